//! The cells of one column, before its sort is known.

use std::borrow::Cow;

use gul_value::is_missing_marker;

/// Any integer with this many digits fits a slot, and leaves room for the other meanings.
const MOST_DIGITS: usize = 18;
const EMPTY: i64 = i64::MIN;
const FIRST_TEXT: i64 = EMPTY + 1;
const LEAST_INT: i64 = -(10i64.pow(MOST_DIGITS as u32));
const PLACEHOLDERS: [&str; 6] =
    ["inf", "infinity", "missing", "unknown", "undefined", "0000-00-00"];

/// What a cell says. Cells are equal exactly if their texts are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell<'a> {
    /// Nothing, not even `""`.
    Empty,
    /// The text that this integer prints as.
    Int(i64),
    Text(&'a str),
}

impl<'a> Cell<'a> {
    #[inline]
    pub(super) fn of(text: &'a str) -> Cell<'a> {
        plain_int(text.as_bytes()).map_or(Cell::Text(text), Cell::Int)
    }

    /// Whether `int` is short enough for a [`Cell::Int`].
    pub(super) fn holds(int: i64) -> bool {
        int.unsigned_abs() < LEAST_INT.unsigned_abs()
    }

    /// Whether it is empty or `""`.
    #[inline]
    pub(super) fn is_blank(self) -> bool {
        matches!(self, Cell::Empty | Cell::Text(""))
    }

    /// Whether it is a usual marker of a missing value, such as `NA`.
    #[inline]
    pub(super) fn is_marker(self) -> bool {
        // No marker ends in a digit, which spares numbers and dates the search.
        matches!(self, Cell::Text(text)
            if !text.ends_with(|last: char| last.is_ascii_digit()) && is_missing_marker(text.trim()))
    }

    /// Whether it may well stand for no value, though it is no usual marker: `..`, `#DIV/0!`, `Inf`.
    pub(super) fn is_placeholder(self) -> bool {
        let Cell::Text(text) = self else { return false };
        let word = text.trim().trim_start_matches(['-', '+']);
        word.chars().all(|mark| ".-_*?".contains(mark))
            || word.starts_with('#') && word.ends_with(['!', '?'])
            || PLACEHOLDERS.iter().any(|known| known.eq_ignore_ascii_case(word))
    }

    pub(super) fn text(self) -> Cow<'a, str> {
        match self {
            Cell::Empty => "".into(),
            Cell::Int(int) => int.to_string().into(),
            Cell::Text(text) => text.into(),
        }
    }
}

/// The integer that prints as `text`, if it is short enough for a slot.
#[inline]
fn plain_int(text: &[u8]) -> Option<i64> {
    let (sign, digits) = match text {
        [b'0'] => return Some(0),
        [b'1'..=b'9', ..] => (1, text),
        [b'-', b'1'..=b'9', ..] => (-1, &text[1..]),
        _ => return None,
    };
    if digits.len() > MOST_DIGITS {
        return None;
    }
    let add =
        |int: i64, digit: &u8| digit.is_ascii_digit().then(|| int * 10 + i64::from(digit - b'0'));
    Some(sign * digits.iter().try_fold(0, add)?)
}

/// Eight bytes a cell, and its text too unless that is an integer, as most ids are.
#[derive(Default)]
pub(super) struct Cells {
    slots: Vec<i64>,
    text: String,
    text_ends: Vec<usize>,
}

impl Cells {
    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(super) fn push(&mut self, cell: Cell) {
        self.slots.push(match cell {
            Cell::Empty => EMPTY,
            Cell::Int(int) => int,
            Cell::Text(text) => {
                self.text.push_str(text);
                self.text_ends.push(self.text.len());
                FIRST_TEXT + (self.text_ends.len() - 1) as i64
            }
        });
    }

    #[inline]
    pub(super) fn get(&self, row: usize) -> Cell<'_> {
        self.cell(self.slots[row])
    }

    #[inline]
    fn cell(&self, slot: i64) -> Cell<'_> {
        match slot {
            int @ LEAST_INT.. => Cell::Int(int),
            EMPTY => Cell::Empty,
            slot => {
                let index = (slot - FIRST_TEXT) as usize;
                let start = index.checked_sub(1).map_or(0, |before| self.text_ends[before]);
                Cell::Text(&self.text[start..self.text_ends[index]])
            }
        }
    }

    /// Empties the cells that are `unwanted`.
    pub(super) fn erase(&mut self, unwanted: impl Fn(Cell) -> bool) {
        for row in 0..self.len() {
            if unwanted(self.get(row)) {
                self.slots[row] = EMPTY;
            }
        }
    }

    /// Whether any cell has ever been more than an integer.
    pub(super) fn has_text(&self) -> bool {
        !self.text.is_empty()
    }

    /// The cells that are neither blank nor plain integers, with their rows.
    pub(super) fn texts(&self) -> impl Iterator<Item = (usize, &str)> {
        self.iter().enumerate().filter_map(|(row, cell)| match cell {
            Cell::Text(text) if !text.is_empty() => Some((row, text)),
            _ => None,
        })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        self.iter_from(0)
    }

    #[inline]
    pub(super) fn iter_from(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        self.slots[row..].iter().map(|&slot| self.cell(slot))
    }
}
