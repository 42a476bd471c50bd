//! Noticing a quote that was meant as a character, and has swallowed the rows up to the next one.

use super::literal::{self, Notation};
use super::rows::Rows;

/// Whether the lines of the present row, where `field` has a line break in quotes, each look like a
/// row of `width` cells.
pub(super) fn swallows_rows(rows: &Rows, field: usize, separator: u8, width: usize) -> bool {
    // A program that quotes other cells, or doubles a quote, meant this one too.
    let has_doubled = rows.text.window()[rows.fields[field].span.clone()].contains('"');
    if width < 2 || has_doubled || rows.fields.iter().any(|it| it.is_quoted && !it.has_break) {
        return false;
    }
    let separator = char::from(separator);
    let mut lines = rows.written().split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    let Some(first) = lines.next() else { return false };
    let shape = |line: &str| {
        let start = line.split(separator).next().unwrap_or_default().trim();
        // In `Springfield, Illinois` the comma is punctuation.
        let is_spaced =
            separator != '\t' && line.split(separator).skip(1).any(|cell| cell.starts_with(' '));
        (line.split(separator).count(), literal::infer(start, Notation::Plain).is_some(), is_spaced)
    };
    let usual = shape(first);
    let (alike, unlike): (Vec<_>, Vec<_>) = lines.partition(|line| shape(line) == usual);
    usual.0 == width && alike.len() > unlike.len()
}
