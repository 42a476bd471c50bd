//! Where the rows of a table were written, if it is not simply one file.

use crate::source::Source;

#[derive(Default)]
pub(super) struct Provenance<'a> {
    /// Whether other files may hold more rows of the table.
    pub(super) is_part: bool,
    /// The files after the first.
    pub(super) later_parts: Vec<Part<'a>>,
    /// Which rows of its file the table has, if not all.
    pub(super) file_rows: Option<Vec<usize>>,
}

/// A file with rows of a table.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) source: &'a Source<'a>,
    /// Where in the text the rows start.
    pub(super) start: usize,
    /// Which row of the table its first is.
    pub(super) first_row: usize,
}

impl<'a> Provenance<'a> {
    /// The file that has `row`, and which of its rows that is.
    pub(super) fn locate(&self, first: Part<'a>, row: usize) -> (Part<'a>, usize) {
        if let Some(rows) = &self.file_rows {
            return (first, rows[row]);
        }
        let part = *self.later_parts.iter().rfind(|part| part.first_row <= row).unwrap_or(&first);
        (part, row - part.first_row)
    }
}
