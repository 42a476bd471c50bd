//! Writing a graph to a stream, or to a file that appears whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Graph};

use crate::file::{self, buffered, check_replace, failure, follow_links, is_descriptor};
use crate::format::strip_ending;
use crate::{Contents, Error, Format, Staged, database, export, gdm, gdm_json, parquet, swap};

/// Writes a graph. It reports a `Stop` or an [`Error`] wrapped in an I/O error.
type Writer = fn(Contents<'_>, &mut dyn Write, &Budget, &mut Vec<Diagnostic>) -> io::Result<()>;

fn writer_of(format: Format) -> Option<Writer> {
    match format {
        Format::Gdm => Some(|all, out, budget, _| gdm::write(all.graph, out, budget)),
        Format::GdmJson => Some(|all, out, budget, _| gdm_json::write(all.graph, out, budget)),
        Format::Database => Some(|all, out, budget, _| database::write(all, out, budget)),
        Format::Json => {
            Some(|all, out, budget, notices| export::json::write(all.graph, out, budget, notices))
        }
        Format::GraphMl => Some(|all, out, budget, notices| {
            export::graphml::write(all.graph, out, budget, notices)
        }),
        Format::Dot => Some(|all, out, budget, _| export::dot::write(all.graph, out, budget)),
        Format::Csv
        | Format::Tsv
        | Format::EdgeList
        | Format::JsonLines
        | Format::Yaml
        | Format::Parquet => None,
    }
}

impl Format {
    /// Whether graphs can be written to one file in this format. As [`Format::Csv`] and
    /// [`Format::Parquet`] they are a folder.
    pub fn is_writable(self) -> bool {
        writer_of(self).is_some()
    }
}

/// Writes `graph` to `out`, which need not be buffered. What the format leaves out goes to `notices`.
pub fn write<'a>(
    graph: impl Into<Contents<'a>>,
    format: Format,
    out: &mut dyn Write,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let (graph, writer) = (graph.into(), choose_writer(Some(format), "the graph")?);
    buffered(out, |out| writer(graph, out, budget, notices))
        .map_err(|cause| failure("the graph", cause))
}

/// Writes `graph` to `path`, in `format` or else that of the ending. `.gz` compresses.
///
/// The file appears whole or not at all. One that was there keeps its permissions, a symbolic link
/// is followed, and a device or a pipe is simply written to. For Parquet, `path` is a folder.
pub fn save<'a>(
    graph: impl Into<Contents<'a>>,
    path: &Path,
    format: Option<Format>,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    stage(graph, path, format, budget, notices)?.publish(budget, notices)
}

/// Does all of [`save`] but the last step.
pub fn stage<'a>(
    graph: impl Into<Contents<'a>>,
    path: &Path,
    format: Option<Format>,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<Staged, Error> {
    let (graph, name) = (graph.into(), path.display().to_string());
    let format = format_for(path, format);
    if format == Some(Format::Parquet) {
        swap::recover(path, budget, notices)?;
        return parquet::stage(graph.graph, path, budget);
    }
    if format == Some(Format::Database) && strip_ending(&name, "gz").is_none() {
        let path = follow_links(path).map_err(|cause| failure(&name, cause))?;
        if !is_descriptor(&path) && (path.is_file() || !path.exists()) {
            return database::stage(graph, &path, &name, budget);
        }
    }
    let writer = choose_writer(format, &name)?;
    let fill = |out: &mut dyn Write| {
        if strip_ending(&name, "gz").is_some() {
            let mut packed = GzEncoder::new(out, Compression::default());
            buffered(&mut packed, |out| writer(graph, out, budget, notices))?;
            packed.finish()?.flush()
        } else {
            buffered(out, |out| writer(graph, out, budget, notices))
        }
    };
    file::stage(path, fill).map_err(|cause| failure(&name, cause))
}

/// Writes `graph` as a folder of tables, which appears whole or not at all. Unless `raw_cells`, no
/// text starts a formula.
pub fn save_tables(
    graph: &Graph,
    path: &Path,
    raw_cells: bool,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    stage_tables(graph, path, raw_cells, budget, notices)?.publish(budget, notices)
}

/// Does all of [`save_tables`] but the last step.
pub fn stage_tables(
    graph: &Graph,
    path: &Path,
    raw_cells: bool,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<Staged, Error> {
    swap::recover(path, budget, notices)?;
    export::csv::stage(graph, path, raw_cells, budget, notices)
}

/// Writes `text` to `path` as [`save`] would write a graph, but never compressed, and with no warning.
pub fn save_text(text: &str, path: &Path, budget: &Budget) -> Result<(), Error> {
    file::stage(path, |out| out.write_all(text.as_bytes()))
        .map_err(|cause| failure(&path.display().to_string(), cause))?
        .publish(budget, &mut Vec::new())
}

/// Refuses what [`save`], or for CSV [`save_tables`], would refuse for any graph.
pub fn check_save(path: &Path, format: Option<Format>) -> Result<(), Error> {
    if format == Some(Format::Csv) {
        return export::csv::check_tables_folder(path);
    }
    match format_for(path, format) {
        Some(Format::Parquet) => parquet::check_save(path),
        format => {
            check_replace(path)?;
            Ok(choose_writer(format, &path.display().to_string()).map(drop)?)
        }
    }
}

fn format_for(path: &Path, asked: Option<Format>) -> Option<Format> {
    asked.or(Format::of_path(path)).or((path == Path::new("/dev/null")).then_some(Format::Gdm))
}

fn choose_writer(format: Option<Format>, name: &str) -> Result<Writer, Diagnostic> {
    format.and_then(writer_of).ok_or_else(|| {
        let message = match format {
            Some(Format::Csv) => {
                return Diagnostic::error(format!("{name} cannot be written as one table"))
                    .help("for a folder of tables say --to csv -o FOLDER; for the rows of a `return`, --format csv");
            }
            Some(Format::Parquet) => {
                return Diagnostic::error(format!("{name} cannot be written as one Parquet file"))
                    .help("for a folder of tables say --to parquet -o FOLDER");
            }
            Some(format) => format!("{name} cannot be written as {}", format.name()),
            None => format!("the format for {name} is not known"),
        };
        let formats = Format::listed(Format::is_writable);
        Diagnostic::error(message).help(format!("choose one by the ending or with --to: {formats}, or csv or parquet for a folder"))
    })
}
