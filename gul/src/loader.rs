//! Reading files into a graph.

use std::path::Path;
use std::sync::Arc;

use gul_formats::{Origin, Progress, ReadOptions, TableKind};
use gul_language::ObjectNames;

use crate::supervisor::supervise_files;
use crate::{Format, Graph, Options, Result, Schema};

/// Something to load.
#[derive(Clone, Debug)]
#[must_use]
pub struct Input(gul_formats::Input);

impl Input {
    /// A file, or a folder of files.
    pub fn path(path: impl AsRef<Path>) -> Input {
        Input(Origin::Path(path.as_ref().to_owned()).into())
    }

    /// The content of a file. `name` serves as the file's would: for the format, classes and labels.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Input {
        Input(Origin::Bytes { name: name.into(), bytes: bytes.into() }.into())
    }

    /// A table of typed columns. It serves the Python package, and may change in any release.
    #[doc(hidden)]
    pub fn typed(table: crate::TypedTable) -> Input {
        Input(Origin::Table(table).into())
    }

    /// Standard input.
    pub fn stdin() -> Input {
        Input(Origin::Stdin.into())
    }

    /// Reads it in this format, whatever its ending.
    pub fn format(mut self, format: Format) -> Input {
        self.0.format = Some(format);
        self
    }

    /// Takes each row of this table as an object, whatever its header suggests.
    pub fn nodes(mut self) -> Input {
        self.0.table = Some(TableKind::Nodes);
        self
    }

    /// Takes each row of this table as an edge, whatever its header suggests.
    pub fn edges(mut self) -> Input {
        self.0.table = Some(TableKind::Edges);
        self
    }
}

/// Loads any number of inputs into one graph.
///
/// ```
/// use gul::{Input, Loader, Options};
///
/// let graph = Loader::new()
///     .input(Input::bytes("Person.csv", "id,name\n1,Ann\n2,Bob\n"))
///     .input(Input::bytes("knows.csv", ":START_ID,:END_ID\n1,2\n1,3\n"))
///     .skip_dangling(true)
///     .load(&Options::new())?;
/// assert!(graph.summary().labels().any(|label| label == ("knows", 1)));
/// assert_eq!(graph.notices().len(), 1);
/// # Ok::<(), gul::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    inputs: Vec<gul_formats::Input>,
    reading: ReadOptions,
}

impl Loader {
    /// A loader with no inputs, which gives the empty graph.
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Adds an input.
    pub fn input(mut self, input: Input) -> Loader {
        self.inputs.push(input.0);
        self
    }

    /// Adds a file, or a folder of files.
    pub fn path(self, path: impl AsRef<Path>) -> Loader {
        self.input(Input::path(path))
    }

    /// Skips and counts the edges to unknown ids, instead of refusing them.
    pub fn skip_dangling(mut self, skip: bool) -> Loader {
        self.reading.skip_dangling = skip;
        self
    }

    /// The encoding of text that has no byte-order mark, such as `windows-1251`.
    pub fn encoding(mut self, encoding: impl Into<String>) -> Loader {
        self.reading.encoding = Some(encoding.into());
        self
    }

    /// What stands between the cells of a table.
    pub fn separator(mut self, separator: char) -> Loader {
        self.reading.separator = Some(separator);
        self
    }

    /// The decimal mark in tables: `.` or `,`.
    pub fn decimal(mut self, mark: char) -> Loader {
        self.reading.decimal = Some(mark);
        self
    }

    /// The line, from 1, on which each table has its header.
    pub fn header_line(mut self, line: usize) -> Loader {
        self.reading.header_line = Some(line);
        self
    }

    /// Takes a cell with this text as no value, in every column. Each call adds one text.
    pub fn null(mut self, text: impl Into<String>) -> Loader {
        self.reading.nulls.push(text.into());
        self
    }

    /// Gives the columns and keys with this name a type, such as `string`, `int[]` or
    /// `date:%d/%m/%Y`. An unknown type is an error on loading.
    pub fn column_type(mut self, column: impl Into<String>, r#type: impl Into<String>) -> Loader {
        self.reading.types.push((column.into(), r#type.into()));
        self
    }

    /// Takes the first row of each table as data, and calls the columns `column1`, `column2`, ….
    pub fn no_header(mut self, no_header: bool) -> Loader {
        self.reading.no_header = no_header;
        self
    }

    /// Takes the first row of each table as data, and these names as its header.
    pub fn columns(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Loader {
        self.reading.columns = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Takes quotes in tables as ordinary characters.
    pub fn no_quotes(mut self, no_quotes: bool) -> Loader {
        self.reading.no_quotes = no_quotes;
        self
    }

    /// Leaves the blanks around a cell in it.
    pub fn keep_blanks(mut self, keep: bool) -> Loader {
        self.reading.keep_blanks = keep;
        self
    }

    /// Makes each item of a list a record `{index: i, item: …}`, counting from 0.
    pub fn keep_order(mut self, keep: bool) -> Loader {
        self.reading.keep_order = keep;
        self
    }

    /// As [`keep_order`](Loader::keep_order), for these keys and columns only. Each call adds some.
    pub fn keep_order_of(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Loader {
        self.reading.keep_order_of.extend(names.into_iter().map(Into::into));
        self
    }

    /// Calls `listener` with the bytes of the inputs that have been read, and with their total. It
    /// is called often, and by one thread at a time.
    pub fn on_progress(mut self, listener: impl Fn(u64, u64) + Send + Sync + 'static) -> Loader {
        self.reading.progress = Some(Progress(Arc::new(listener)));
        self
    }

    /// Reads the inputs.
    pub fn load(&self, options: &Options) -> Result<Graph> {
        Ok(self.read(&self.reading, options)?.0)
    }

    /// With what a `.gdm` or `.gdm.json` file calls its objects.
    pub(crate) fn load_named(&self, options: &Options) -> Result<(Graph, ObjectNames)> {
        self.read(&ReadOptions { keep_names: true, ..self.reading.clone() }, options)
    }

    fn read(&self, reading: &ReadOptions, options: &Options) -> Result<(Graph, ObjectNames)> {
        let engine = options.engine.implementation();
        let (loaded, notices) = supervise_files(options, |budget, notices| {
            gul_formats::load(&self.inputs, reading, engine, budget, notices)
        })?;
        Ok((
            Graph { store: loaded.graph, schema: loaded.schema.map(Schema), notices },
            loaded.names,
        ))
    }
}

impl Graph {
    /// The graph that `.gdm` text describes: one pattern, read as `add` would.
    pub fn parse(text: &str) -> Result<Graph> {
        Loader::new().input(Input::bytes("<graph>", text).format(Format::Gdm)).load(&Options::new())
    }

    /// Loads a file or a folder. A [`Loader`] takes several, and settles what is ambiguous.
    pub fn load(path: impl AsRef<Path>) -> Result<Graph> {
        Loader::new().path(path).load(&Options::new())
    }
}
