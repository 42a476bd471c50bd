//! Loading files, bytes and tables into one graph.

use std::path::PathBuf;

use gul::{Input, Loader};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::columns::Table;
use crate::errors::{Failure, text};
use crate::graph::Graph;
use crate::options::{Options, count, format_named};
use crate::worker::work_with;

#[derive(FromPyObject)]
pub enum Source {
    Bytes(String, PyBackedBytes),
    Path(PathBuf),
    Table(Table),
}

impl Source {
    fn input(self) -> Result<Input, Failure> {
        Ok(match self {
            Source::Bytes(name, bytes) => Input::bytes(name, &*bytes),
            Source::Path(path) => Input::path(path),
            Source::Table(table) => Input::typed(table.decode()?),
        })
    }
}

/// The graph, and the notes on what was presumed.
#[pyfunction]
#[pyo3(signature = (
    inputs, nodes, edges, *, format=None, skip_dangling=false, encoding=None, separator=None,
    decimal=None, header_line=None, keep_order=false, keep_order_of=Vec::new(), nulls=Vec::new(),
    types=Vec::new(), no_header=false, columns=None, no_quotes=false, keep_blanks=false,
    timeout=None,
))]
#[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
pub fn load(
    py: Python<'_>,
    inputs: Vec<Source>,
    nodes: Vec<Source>,
    edges: Vec<Source>,
    format: Option<&str>,
    skip_dangling: bool,
    encoding: Option<String>,
    separator: Option<char>,
    decimal: Option<char>,
    header_line: Option<i64>,
    keep_order: bool,
    keep_order_of: Vec<String>,
    nulls: Vec<String>,
    types: Vec<(String, String)>,
    no_header: bool,
    columns: Option<Vec<String>>,
    no_quotes: bool,
    keep_blanks: bool,
    timeout: Option<f64>,
) -> PyResult<(Graph, Vec<String>)> {
    let format = format.map(format_named).transpose()?;
    let mut loader = Loader::new()
        .skip_dangling(skip_dangling)
        .keep_order(keep_order)
        .keep_order_of(keep_order_of)
        .no_header(no_header)
        .no_quotes(no_quotes)
        .keep_blanks(keep_blanks);
    loader = encoding.into_iter().fold(loader, Loader::encoding);
    loader = separator.into_iter().fold(loader, Loader::separator);
    loader = decimal.into_iter().fold(loader, Loader::decimal);
    loader = nulls.into_iter().fold(loader, Loader::null);
    for (column, written) in types {
        loader = loader.column_type(column, written);
    }
    if let Some(names) = columns {
        loader = loader.columns(names);
    }
    if let Some(line) = header_line {
        loader = loader.header_line(count("header_line", line)?);
    }
    work_with(py, &Options::within(timeout)?, move |job| {
        let nodes = nodes.into_iter().map(|source| source.input().map(Input::nodes));
        let edges = edges.into_iter().map(|source| source.input().map(Input::edges));
        for input in inputs.into_iter().map(Source::input).chain(nodes).chain(edges) {
            loader = loader.input(format.into_iter().fold(input?, Input::format));
        }
        let graph = loader.load(&job.options())?;
        let notes = graph.notices().iter().filter(|notice| !notice.is_warning());
        let notes = notes.map(text).collect();
        Ok((Graph::holding(graph.into()), notes))
    })
}
