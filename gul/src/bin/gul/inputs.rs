//! Reading the programs and graphs that the arguments name.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use gul::{Format, Graph, Input, Loader, Options, Program};

use crate::arguments::{Inputs, Reading, Source, Tables, Task};
use crate::failure::Failure;
use crate::limits::Limits;
use crate::output::is_dash;
use crate::progress;

impl Source {
    /// The program, and those of the `files` that are inputs.
    pub(crate) fn program<'f>(
        &self,
        files: &'f [PathBuf],
    ) -> Result<(Program, &'f [PathBuf]), Failure> {
        match (&self.text, files.split_first()) {
            (None, Some((path, inputs))) if is_dash(path) => {
                Ok((Program::read("<stdin>", std::io::stdin())?, inputs))
            }
            (None, Some((path, _)))
                if !path.exists() && path.to_string_lossy().contains(['(', ' ']) =>
            {
                Err(Failure::Call(
                    format!("there is no file called {:?}", path.display()),
                    "to give the program itself, write `-e` before it",
                ))
            }
            (None, Some((path, inputs))) => match Program::load(path) {
                Err(_)
                    if path.is_dir()
                        || path.exists()
                            && Format::of_path(path)
                                .is_some_and(|format| format != Format::EdgeList) =>
                {
                    Err(Failure::Call(
                        format!("{} is data, not a program", path.display()),
                        "the program comes first: a .gul file, or `-e TEXT`",
                    ))
                }
                program => Ok((program?, inputs)),
            },
            (text, _) => {
                Ok((Program::parse_named("-e", text.as_deref().unwrap_or_default())?, files))
            }
        }
    }

    pub(crate) fn with_parameters(&self, options: Options) -> Options {
        self.params
            .iter()
            .cloned()
            .fold(options, |options, (name, value)| options.param(name, value))
    }
}

impl Task {
    pub(crate) fn program(&self) -> Result<(Program, &[PathBuf]), Failure> {
        refuse_second_dash(all_paths(&self.files, &self.tables))?;
        self.source.program(&self.files)
    }

    pub(crate) fn options(&self, limits: &Limits) -> Options {
        self.source.with_parameters(limits.options().max_rounds(self.rounds.max_rounds))
    }
}

impl Inputs {
    pub(crate) fn all_paths(&self) -> impl Iterator<Item = &Path> {
        all_paths(&self.paths, &self.tables)
    }

    pub(crate) fn load(&self, limits: &Limits) -> Result<ManuallyDrop<Graph>, Failure> {
        refuse_second_dash(self.all_paths())?;
        load(&self.paths, &self.tables, &self.reading, limits)
    }
}

pub(crate) fn all_paths<'a>(
    paths: &'a [PathBuf],
    tables: &'a Tables,
) -> impl Iterator<Item = &'a Path> {
    paths.iter().chain(&tables.nodes).chain(&tables.edges).map(PathBuf::as_path)
}

pub(crate) fn refuse_second_dash<'a>(paths: impl Iterator<Item = &'a Path>) -> Result<(), Failure> {
    match paths.filter(|path| is_dash(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::Call(
            "standard input can be read only once".to_owned(),
            "put all but one `-` into files",
        )),
    }
}

/// The graph is never freed: the process ends sooner without.
pub(crate) fn load(
    paths: &[PathBuf],
    tables: &Tables,
    reading: &Reading,
    limits: &Limits,
) -> Result<ManuallyDrop<Graph>, Failure> {
    read_graph(paths, tables, reading, &limits.options()).map(ManuallyDrop::new)
}

pub(crate) fn read_graph(
    paths: &[PathBuf],
    tables: &Tables,
    reading: &Reading,
    options: &Options,
) -> Result<Graph, Failure> {
    let graph = loader(paths, tables, reading).load(options);
    progress::clear();
    Ok(graph?)
}

pub(crate) fn loader(paths: &[PathBuf], tables: &Tables, reading: &Reading) -> Loader {
    let input = |path: &PathBuf| {
        let input = if is_dash(path) { Input::stdin() } else { Input::path(path) };
        reading.from.into_iter().fold(input, Input::format)
    };
    let inputs = paths.iter().map(input).chain(tables.nodes.iter().map(input).map(Input::nodes));
    let mut loader = inputs
        .chain(tables.edges.iter().map(input).map(Input::edges))
        .fold(Loader::new(), Loader::input);
    loader =
        reading.encoding.iter().fold(loader.skip_dangling(reading.skip_dangling), Loader::encoding);
    loader = reading.separator.into_iter().fold(loader, Loader::separator);
    loader = reading.decimal.into_iter().fold(loader, Loader::decimal);
    loader = reading.header_line.map(usize::from).into_iter().fold(loader, Loader::header_line);
    loader = reading.nulls.iter().fold(loader, Loader::null);
    for (column, written) in &reading.types {
        loader = loader.column_type(column, written);
    }
    if let Some(names) = &reading.columns {
        loader = loader.columns(names);
    }
    if let Some(names) = &reading.keep_order {
        loader = loader.keep_order(names.is_empty()).keep_order_of(names);
    }
    loader = loader.no_header(reading.no_header).no_quotes(reading.no_quotes);
    progress::watch(loader.keep_blanks(reading.keep_blanks))
}
