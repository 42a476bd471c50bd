//! What a caller asks to have loaded, and how.

use std::path::PathBuf;

use gul_graph::Budget;

use crate::declared::Declarations;
use crate::{Format, Progress, TypedTable};

/// What the rows of a table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableKind {
    /// Each row is an object.
    Nodes,
    /// Each row is an edge.
    Edges,
}

/// Where an input comes from.
#[derive(Clone, Debug)]
pub enum Origin {
    /// A file or a folder.
    Path(PathBuf),
    /// Standard input.
    Stdin,
    /// The content of a file.
    Bytes {
        /// Serves as the file's name would: for the format, classes, labels and messages.
        name: String,
        /// The content.
        bytes: Vec<u8>,
    },
    /// A table of typed columns.
    Table(TypedTable),
}

/// One thing to load.
#[derive(Clone, Debug)]
pub struct Input {
    /// Where it is.
    pub origin: Origin,
    /// Its format, if the ending is not to decide.
    pub format: Option<Format>,
    /// What its rows are, if the header is not to decide.
    pub table: Option<TableKind>,
}

impl From<Origin> for Input {
    fn from(origin: Origin) -> Input {
        Input { origin, format: None, table: None }
    }
}

/// What settles an ambiguous file. Messages call each field by its flag, such as `--header-line`.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Skips and counts the edges to unknown ids, instead of refusing them.
    pub skip_dangling: bool,
    /// The encoding of text that has no byte-order mark, such as `windows-1251`.
    pub encoding: Option<String>,
    /// What stands between the cells of a table.
    pub separator: Option<char>,
    /// The decimal mark in tables, `.` or `,`. The other one may then group thousands.
    pub decimal: Option<char>,
    /// The line, from 1, on which a table has its header.
    pub header_line: Option<usize>,
    /// The texts that are no value, in any column.
    pub nulls: Vec<String>,
    /// Columns or keys, each with its type as a header would spell it.
    pub types: Vec<(String, String)>,
    /// Takes the first row of a table as data.
    pub no_header: bool,
    /// The names of the columns of a table whose first row is data.
    pub columns: Option<Vec<String>>,
    /// Takes quotes in a table as ordinary characters.
    pub no_quotes: bool,
    /// Leaves the blanks around a cell in it.
    pub keep_blanks: bool,
    /// Makes each item of a list a record `{index: i, item: …}`.
    pub keep_order: bool,
    /// The keys and columns for which that is done in any case.
    pub keep_order_of: Vec<String>,
    /// Fills [`Loaded::names`](crate::Loaded::names).
    pub keep_names: bool,
    /// Who wants to know how far reading has come.
    pub progress: Option<Progress>,
}

impl ReadOptions {
    /// Whether the lists under this key, or in this column, keep their order.
    pub fn keeps_order(&self, name: &str) -> bool {
        self.keep_order || self.keep_order_of.iter().any(|kept| kept == name)
    }
}

/// What every reader needs at hand.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub(crate) options: &'a ReadOptions,
    /// What [`ReadOptions::types`] say.
    pub(crate) types: &'a Declarations,
    pub(crate) budget: &'a Budget,
}
