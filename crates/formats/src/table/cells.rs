//! The cells of one column, before its sort is known.

use std::borrow::Cow;

use gul_value::is_missing_marker;

use super::texts::{Dictionary, Texts};

/// Any integer with this many digits fits a slot, and leaves room for the other meanings.
const MOST_DIGITS: usize = 18;
const EMPTY: i64 = -1;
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
        int.unsigned_abs() < 10u64.pow(MOST_DIGITS as u32)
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

    #[inline]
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

/// A slot for each cell: twice its integer, or one more than twice the position of its text, or
/// [`EMPTY`]. A text that repeats is mostly kept once, so that it is also parsed once.
#[derive(Default)]
pub(super) struct Cells {
    /// The slots up to the first that needs more than four bytes, and those from there on.
    narrow: Vec<i32>,
    wide: Vec<i64>,
    texts: Texts,
    dictionary: Dictionary,
    /// By position, whether no cell has the text any more. It is empty until some are erased.
    is_erased: Vec<bool>,
    /// Whether any cell has ever been an integer.
    has_ints: bool,
}

impl Cells {
    pub(super) fn len(&self) -> usize {
        self.narrow.len() + self.wide.len()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, cell: Cell) {
        let slot = match cell {
            Cell::Empty => EMPTY,
            Cell::Int(int) => {
                self.has_ints = true;
                int << 1
            }
            Cell::Text(text) => (self.dictionary.place(text, &mut self.texts) as i64) << 1 | 1,
        };
        match i32::try_from(slot) {
            Ok(slot) if self.wide.is_empty() => self.narrow.push(slot),
            _ => self.wide.push(slot),
        }
    }

    #[inline]
    pub(super) fn get(&self, row: usize) -> Cell<'_> {
        self.cell(match self.narrow.get(row) {
            Some(&slot) => slot.into(),
            None => self.wide[row - self.narrow.len()],
        })
    }

    #[inline]
    fn cell(&self, slot: i64) -> Cell<'_> {
        match slot {
            _ if slot & 1 == 0 => Cell::Int(slot >> 1),
            EMPTY => Cell::Empty,
            _ => Cell::Text(self.texts.get((slot >> 1) as usize)),
        }
    }

    #[inline]
    fn slots_from(&self, row: usize) -> impl Iterator<Item = i64> {
        let narrow = row.min(self.narrow.len());
        let wide = self.wide[row - narrow..].iter().copied();
        self.narrow[narrow..].iter().map(|&slot| slot.into()).chain(wide)
    }

    /// Empties the cells that are `unwanted`.
    pub(super) fn erase(&mut self, unwanted: impl Fn(Cell) -> bool) {
        self.dictionary = Dictionary::default();
        self.is_erased.resize(self.texts.len(), false);
        for (position, is_erased) in self.is_erased.iter_mut().enumerate() {
            *is_erased |= unwanted(Cell::Text(self.texts.get(position)));
        }
        let goes = |slot: i64| match slot & 1 {
            0 => unwanted(Cell::Int(slot >> 1)),
            _ => slot != EMPTY && self.is_erased[(slot >> 1) as usize],
        };
        let narrow = self.narrow.iter_mut().filter(|slot| goes((**slot).into()));
        narrow.for_each(|slot| *slot = EMPTY as i32);
        self.wide.iter_mut().filter(|slot| goes(**slot)).for_each(|slot| *slot = EMPTY);
    }

    /// Whether any cell has ever been more than an integer.
    pub(super) fn has_text(&self) -> bool {
        self.texts.bytes() > 0
    }

    /// The cells that are neither blank nor plain integers, with their rows.
    pub(super) fn texts(&self) -> impl Iterator<Item = (usize, &str)> {
        self.iter().enumerate().filter_map(|(row, cell)| match cell {
            Cell::Text(text) if !text.is_empty() => Some((row, text)),
            _ => None,
        })
    }

    /// Each of those texts, without most repeats.
    pub(super) fn vocabulary(&self) -> impl Iterator<Item = &str> {
        let kept = (0..self.texts.len()).filter(|&at| self.is_erased.get(at) != Some(&true));
        kept.map(|position| self.texts.get(position)).filter(|text| !text.is_empty())
    }

    /// The first row with one of those texts that `fits`.
    pub(super) fn first_text(&self, fits: impl Fn(&str) -> bool) -> Option<usize> {
        self.vocabulary().find(|text| fits(text))?;
        self.texts().find(|(_, text)| fits(text)).map(|(row, _)| row)
    }

    /// The cells that are plain integers.
    pub(super) fn ints(&self) -> impl Iterator<Item = i64> {
        let slots = self.slots_from(if self.has_ints { 0 } else { self.len() });
        slots.filter(|slot| slot & 1 == 0).map(|slot| slot >> 1)
    }

    /// The [`Cells::vocabulary`], and one integer for all: enough to tell which sorts there are.
    pub(super) fn specimens(&self) -> impl Iterator<Item = Cell<'_>> {
        self.vocabulary().map(Cell::Text).chain(self.ints().take(1).map(Cell::Int))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        self.iter_from(0)
    }

    #[inline]
    pub(super) fn iter_from(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        self.slots_from(row).map(|slot| self.cell(slot))
    }

    /// The `code` of each cell in turn, which is not asked again for most repeats.
    pub(super) fn codes(&self, mut code: impl FnMut(Cell) -> u32) -> Vec<u32> {
        const UNASKED: u32 = u32::MAX - 1;
        let widen = |(least, most): (i64, i64), int: i64| (least.min(int), most.max(int));
        let (least, most) = self.ints().fold((i64::MAX, i64::MIN), widen);
        // Integers that lie far apart are asked for every time.
        let is_dense = least <= most && most.abs_diff(least) < 2 * self.len() as u64;
        let mut of_ints = vec![UNASKED; if is_dense { (most - least) as usize + 1 } else { 0 }];
        // The first is for the empty cell.
        let mut of_texts = vec![UNASKED; 1 + self.texts.len()];
        let mut code_of = |slot: i64| {
            let known = match slot & 1 {
                0 => of_ints.get_mut(((slot >> 1) - least) as usize),
                _ => of_texts.get_mut(((slot >> 1) + 1) as usize),
            };
            let Some(known) = known else { return code(self.cell(slot)) };
            if *known == UNASKED {
                *known = code(self.cell(slot));
            }
            *known
        };
        self.slots_from(0).map(&mut code_of).collect()
    }
}
