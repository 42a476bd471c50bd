//! The cells of one column, before its sort is known.

use std::borrow::Cow;
use std::mem::take;

use gul_value::is_missing_marker;

use super::texts::{Dictionary, Texts, word};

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
    #[inline(always)]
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
#[inline(always)]
fn plain_int(text: &[u8]) -> Option<i64> {
    let (sign, digits) = match text {
        [b'0'] => return Some(0),
        [b'1'..=b'9', ..] => (1, text),
        [b'-', b'1'..=b'9', ..] => (-1, &text[1..]),
        _ => return None,
    };
    let int = match digits.len() {
        ..=8 => short_number(digits)?,
        9..=MOST_DIGITS => {
            let (head, eights) = digits.as_rchunks::<8>();
            let head = if head.is_empty() { 0 } else { short_number(head)? };
            let add = |int, eight: &[u8; 8]| Some(int * 100_000_000 + short_number(eight)?);
            eights.iter().try_fold(head, add)?
        }
        _ => return None,
    };
    Some(sign * int)
}

/// The number that one to eight bytes spell, if they are digits. All are read at once, since a
/// loop would be mispredicted wherever the lengths in a column vary.
#[inline(always)]
fn short_number(text: &[u8]) -> Option<i64> {
    const BYTES: u64 = 0x0101_0101_0101_0101;
    // The first byte is the lowest, so the shift puts zeros before the number.
    let digits = (word(text) ^ (BYTES * b'0' as u64)) << (8 * (8 - text.len()));
    if (digits.wrapping_add(BYTES * (0x80 - 10)) | digits) & (BYTES * 0x80) != 0 {
        return None;
    }
    // Each step joins neighbours: digits to pairs, pairs to fours, and those to the whole.
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some(i64::from((fours.wrapping_mul(10_000).wrapping_add(fours >> 32)) as u32))
}

/// A slot for each cell: twice its integer, or one more than twice the position of its text, or
/// [`EMPTY`]. A text that repeats is mostly kept once, so that it is also parsed once.
#[derive(Clone, Default)]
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

    /// Whether [`Cells::into_texts`] loses nothing, and gives no text that has been erased.
    pub(super) fn are_all_texts(&self) -> bool {
        !self.has_ints && !self.is_erased.contains(&true)
    }

    /// For each cell the position of its text, or `u32::MAX` if it is empty, and the texts.
    pub(super) fn into_texts(self) -> (Vec<u32>, Texts) {
        (map_slots(self.narrow, self.wide, |slot| (slot >> 1) as u32), self.texts)
    }

    /// The `code` of each cell in turn, which is not asked again for most repeats.
    pub(super) fn into_codes(mut self, mut code: impl FnMut(Cell) -> u32) -> Vec<u32> {
        const UNASKED: u32 = u32::MAX - 1;
        let widen = |(least, most): (i64, i64), int: i64| (least.min(int), most.max(int));
        let (least, most) = self.ints().fold((i64::MAX, i64::MIN), widen);
        // Integers that lie far apart are asked for every time.
        let is_dense = least <= most && most.abs_diff(least) < 2 * self.len() as u64;
        let mut of_ints = vec![UNASKED; if is_dense { (most - least) as usize + 1 } else { 0 }];
        // The first is for the empty cell.
        let mut of_texts = vec![UNASKED; 1 + self.texts.len()];
        let (narrow, wide) = (take(&mut self.narrow), take(&mut self.wide));
        let ask: &mut dyn FnMut(i64) -> u32 = &mut |slot| code(self.cell(slot));
        map_slots(narrow, wide, |slot| {
            let known = match slot & 1 {
                0 => of_ints.get_mut(((slot >> 1) - least) as usize),
                _ => of_texts.get_mut(((slot >> 1) + 1) as usize),
            };
            let Some(known) = known else { return ask(slot) };
            if *known == UNASKED {
                *known = ask(slot);
            }
            *known
        })
    }
}

/// The codes take the place of the narrow slots in memory.
#[inline]
fn map_slots(narrow: Vec<i32>, wide: Vec<i64>, mut code: impl FnMut(i64) -> u32) -> Vec<u32> {
    let mut codes: Vec<u32> = narrow.into_iter().map(|slot| code(slot.into())).collect();
    codes.extend(wide.into_iter().map(code));
    codes
}
