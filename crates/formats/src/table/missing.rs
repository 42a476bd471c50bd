//! The cells that stand for no value: those that `--null` names, and the usual markers.

use gul_diagnostic::Diagnostic;

use super::cells::Cell;
use super::columns::{Column, Table};
use crate::declared::{flag, shell_word};
use crate::error::shown;

/// Empties the cells that are one of `nulls`.
pub(super) fn erase_nulls(column: &mut Column, nulls: &[String]) {
    for null in nulls.iter().map(|null| Cell::of(null)) {
        column.cells.erase(|cell| cell == null);
    }
}

/// The markers that were taken as no value in one table.
#[derive(Default)]
pub(super) struct Markers {
    /// The row and the column of the first.
    first: Option<(usize, usize)>,
    count: usize,
    spellings: Vec<String>,
    columns: Vec<usize>,
}

impl Markers {
    /// Empties and notes the markers of a column whose type is known, and which is at `position`.
    pub(super) fn erase(&mut self, column: &mut Column, position: usize, nulls: &[String]) {
        if !column.drops_markers() || !column.cells.has_text() {
            return;
        }
        let is_marker = |text| Cell::Text(text).is_marker();
        if !column.heading.is_list && !column.cells.vocabulary().any(is_marker) {
            return;
        }
        let before = self.count;
        for (row, text) in column.cells.texts() {
            if !column.heading.is_list {
                self.note(text, row, position);
                continue;
            }
            for item in column.split(text) {
                if !nulls.iter().any(|null| null == item.trim()) {
                    self.note(&item, row, position);
                }
            }
        }
        if self.count > before {
            self.columns.push(position);
            column.cells.erase(|cell| cell.is_marker());
        }
    }

    #[inline]
    fn note(&mut self, text: &str, row: usize, column: usize) {
        if Cell::Text(text).is_marker() {
            self.first.get_or_insert((row, column));
            self.count += 1;
            if !self.spellings.iter().any(|known| known == text.trim()) {
                self.spellings.push(text.trim().to_owned());
            }
        }
    }

    /// One note for the whole table, with its row and column.
    pub(super) fn remark(&self, table: &Table) -> Option<(Diagnostic, usize, usize)> {
        let (row, first) = self.first?;
        let spellings: Vec<String> = self.spellings.iter().map(|text| shown(text)).collect();
        let names: Vec<String> =
            self.columns.iter().map(|&at| shown(table.columns[at].attribute())).collect();
        let note = Diagnostic::note(format!(
            "{} {} taken as no value in {} ({} in all)",
            spellings.join(", "),
            if spellings.len() == 1 { "is" } else { "are" },
            names.join(", "),
            self.count
        ));
        let keep = flag(table.columns[first].attribute(), "string");
        let help = match self.kept_elsewhere(table) {
            Some((column, marker)) => format!(
                "it stays text in {}, unless you say --null {}; {keep} keeps it here too",
                shown(column.attribute()),
                shell_word(marker)
            ),
            None => format!(
                "--null {} says so for every column, and {keep} keeps the text",
                shell_word(&self.spellings[0])
            ),
        };
        Some((note.help(help), row, first))
    }

    /// A column of text that has one of the markers, where it may well mean the same.
    fn kept_elsewhere<'t>(&self, table: &'t Table) -> Option<(&'t Column, &'t str)> {
        let is_text = |column: &&Column| column.heading.attribute.is_some() && !column.is_id();
        table.columns.iter().filter(is_text).find_map(|column| {
            let mut texts = column.cells.texts().map(|(_, text)| text);
            Some((column, texts.find(|text| self.spellings.iter().any(|known| known == text))?))
        })
    }
}
