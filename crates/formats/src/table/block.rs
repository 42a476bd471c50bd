//! Rows that have been split, on their way into columns.

use rayon::prelude::*;

use super::cells::{Cell, Cells};
use super::plain_rows::{self, Shape, Span};
use super::texts::Texts;

/// A block is read once for each column, so it should stay in the cache.
const FULL_BYTES: usize = 1 << 19;
/// Fewer fields are not worth sharing among threads.
const SHARED_FIELDS: usize = 1 << 12;
/// As the end of a span, this says that its start is a position in [`Block::odd`].
const ODD: u32 = u32::MAX - 1;

#[derive(Default)]
pub(super) struct Block {
    /// The plain rows as they are written.
    plain: String,
    /// What the fields of the other rows say.
    odd: Texts,
    /// Row by row, one for each column.
    fields: Vec<Span>,
}

impl Block {
    pub(super) fn is_full(&self) -> bool {
        self.plain.len() + self.odd.bytes() + size_of_val(&self.fields[..]) >= FULL_BYTES
    }

    /// Takes plain rows from the start of `text`, and returns their number and their length.
    pub(super) fn push_plain_rows(&mut self, text: &str, shape: Shape) -> (usize, usize) {
        let (known, bytes) = (self.fields.len(), &text.as_bytes()[..text.len().min(FULL_BYTES)]);
        let length = plain_rows::split(bytes, self.plain.len(), shape, &mut self.fields);
        self.plain.push_str(&text[..length]);
        ((self.fields.len() - known) / shape.width, length)
    }

    /// Takes one field, which may be empty.
    #[inline]
    pub(super) fn push(&mut self, field: Option<&str>) {
        let odd = field.map(|text| Span { start: self.odd.push(text) as u32, end: ODD });
        self.fields.push(odd.unwrap_or(Span::EMPTY));
    }

    /// Moves all rows to the ends of `columns`.
    pub(super) fn drain_into(&mut self, columns: &mut [Cells]) {
        let width = columns.len();
        let append = |(column, cells)| self.append(column, width, cells);
        if self.fields.len() < SHARED_FIELDS {
            columns.iter_mut().enumerate().for_each(append);
        } else {
            columns.par_iter_mut().enumerate().with_max_len(width.div_ceil(32)).for_each(append);
        }
        self.plain.clear();
        self.odd.clear();
        self.fields.clear();
    }

    fn append(&self, column: usize, width: usize, shared: &mut Cells) {
        // Neighbours share a cache line, which two threads must not both write for every cell.
        let mut cells = std::mem::take(shared);
        for row in self.fields.chunks_exact(width) {
            let Span { start, end } = row[column];
            let text = match end {
                ..ODD => Some(&self.plain[start as usize..end as usize]),
                ODD => Some(self.odd.get(start as usize)),
                _ => None,
            };
            cells.push(if let Some(text) = text { Cell::of(text) } else { Cell::Empty });
        }
        *shared = cells;
    }
}
