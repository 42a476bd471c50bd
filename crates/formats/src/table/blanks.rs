//! Noticing that trimming changes a text, where blanks are not just how the file is set out.

use gul_diagnostic::Diagnostic;
use gul_value::Sort;

use super::columns::{Column, Table};
use super::header::Heading;
use super::literal::{self, Notation};
use super::rows::Rows;
use crate::error::shown;

/// The blanks that were cut from the cells of a table.
#[derive(Default)]
pub(super) struct Trimmed {
    /// At the start of a row.
    indent: Side,
    /// After a separator.
    leading: Side,
    /// At the end of a cell.
    trailing: Side,
}

#[derive(Default)]
struct Side {
    is_in_header: bool,
    /// How many cells have just one blank there.
    single_blanks: usize,
    /// The row and the column of the first text that has some there.
    first: Option<(usize, usize)>,
}

impl Trimmed {
    /// Looks at the present row, which is the header.
    pub(super) fn see_header(&mut self, rows: &Rows) {
        for column in 0..rows.fields.len() {
            for (side, blanks) in self.sides(rows, column) {
                side.is_in_header |= blanks > 0;
            }
        }
    }

    /// Looks at a field of the present row that has blanks around it.
    pub(super) fn see(&mut self, rows: &Rows, heading: &Heading, row: usize, column: usize) {
        let field = &rows.fields[column];
        for (side, blanks) in self.sides(rows, column) {
            side.single_blanks += usize::from(blanks == 1);
            let matters = blanks > 0 && !side.is_in_header && side.first.is_none();
            if matters && !field.is_quoted && is_text(&field.text(rows.text.window()), heading) {
                side.first = Some((row, column));
            }
        }
    }

    fn sides(&mut self, rows: &Rows, column: usize) -> [(&mut Side, usize); 2] {
        let [before, after] = rows.padding(column);
        let front = if column == 0 { &mut self.indent } else { &mut self.leading };
        [(front, before), (&mut self.trailing, after)]
    }

    pub(super) fn note(&self, table: &Table) -> Option<Diagnostic> {
        let sides = [&self.indent, &self.leading, &self.trailing];
        sides.iter().find_map(|side| side.first)?;
        // `a, b, c` and `a | b | c` show in the rows even if the header is written otherwise.
        let is_throughout = |side: &Side, columns: &[Column]| {
            let cells = columns.iter().flat_map(|column| column.cells.iter());
            side.single_blanks >= cells.filter(|cell| !cell.is_blank()).count().max(2)
        };
        let is_spaced = is_throughout(&self.leading, &table.columns[1..]);
        let is_spaced_out =
            is_spaced && is_throughout(&self.trailing, &table.columns[..table.columns.len() - 1]);
        // Columns that are set out under their names may be flush right.
        let is_aligned = self.leading.is_in_header && self.trailing.is_in_header;
        let is_style = [is_aligned, is_spaced, is_spaced_out];
        let changed = sides.iter().zip(is_style).filter(|(_, is_style)| !is_style);
        let (row, column) = changed.filter_map(|(side, _)| side.first).min()?;
        let text = shown(&table.columns[column].cells.get(row).text());
        let note = Diagnostic::note(format!("the blanks around a text such as {text} are removed"));
        Some(table.place(note.help("to keep them, say --keep-blanks"), row, column))
    }
}

fn is_text(cell: &str, heading: &Heading) -> bool {
    let is_value = || {
        [Notation::Plain, Notation::Comma].iter().any(|&it| literal::infer(cell, it).is_some())
            || gul_value::is_missing_marker(cell)
    };
    match heading.sort {
        Some(sort) => sort == Sort::String,
        None => *heading != Heading::default() && !cell.is_empty() && !is_value(),
    }
}
