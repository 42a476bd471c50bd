//! The value that the text of a cell stands for.

use std::borrow::Cow;

use gul_value::{Date, Float, Sort, Sorts, Value};

use super::cells::Cell;
use crate::declared;

/// What may stand between thousands, whatever the decimal mark.
const SPACES: [char; 4] = [' ', '\u{A0}', '\u{202F}', '\''];

/// How numbers are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    /// `1234.5`
    Plain,
    /// `1234.5` or `1,234.5`
    Point,
    /// `1234,5` or `1.234,5`
    Comma,
}

impl Notation {
    /// `text` in plain notation, if its marks are where this notation has them.
    pub(super) fn plain(self, text: &str) -> Option<Cow<'_, str>> {
        let (decimal, grouping) = match self {
            Notation::Plain => return Some(text.into()),
            Notation::Point => ('.', ','),
            Notation::Comma => (',', '.'),
        };
        let is_grouping = |mark| mark == grouping || SPACES.contains(&mark);
        let (whole, fraction) = text.split_at(text.find(decimal).unwrap_or(text.len()));
        let mut groups = whole.trim_start_matches('-').split(is_grouping);
        let first = groups.next()?;
        let leads_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
        let is_sound =
            groups.all(|group| leads_well && group.len() == 3) && !fraction.contains(is_grouping);
        is_sound.then(|| (whole.replace(is_grouping, "") + &fraction.replace(decimal, ".")).into())
    }
}

/// What `text` is in a column without a type, unless it is just text.
pub(super) fn infer(text: &str, notation: Notation) -> Option<Value<'static>> {
    match text.as_bytes().first()? {
        b't' | b'T' | b'f' | b'F' => truth(text).map(Value::Bool),
        b'0'..=b'9' | b'-' | b'.' | b',' => {
            if notation == Notation::Plain
                && let Some(float) = short_decimal(text)
            {
                return Some(Value::Float(float));
            }
            Date::parse(text).map(Value::Date).or_else(|| number(&notation.plain(text)?))
        }
        _ => None,
    }
}

/// The value that prints as `text`, unless that is just text. How an exponent prints varies.
pub(super) fn verbatim(text: &str) -> Option<Value<'static>> {
    let value = infer(text, Notation::Plain)?;
    let has_exponent = value.sort() == Sort::Float && text.contains('e');
    (!has_exponent && value.to_string() == text).then_some(value)
}

/// The value of `cell` in a column of `sort`. A declared sort admits more ways to write one.
#[inline]
pub(super) fn read(
    cell: Cell<'_>,
    sort: Sort,
    notation: Notation,
    is_declared: bool,
) -> Option<Value<'_>> {
    let value = match (cell, sort) {
        (_, Sort::String) => return Some(Value::String(cell.text())),
        (Cell::Int(int), _) => Value::Int(int),
        (_, _) if is_declared => declared(cell.text().trim(), sort, notation)?,
        (_, _) => infer(&cell.text(), notation)?,
    };
    match (value, sort) {
        (Value::Int(int), Sort::Float) if is_declared => Float::new(int as f64).map(Value::Float),
        // An integer that no float equals is worth more exact than of the column's sort.
        (int @ Value::Int(_), Sort::Float) => int.numeric_twin().or(Some(int)),
        (Value::Int(bit @ (0 | 1)), Sort::Bool) => Some(Value::Bool(bit == 1)),
        (value, _) => Some(value).filter(|value| value.sort() == sort),
    }
}

fn declared(text: &str, sort: Sort, notation: Notation) -> Option<Value<'static>> {
    let text = if Sorts::NUMBERS.contains(sort) { notation.plain(text)? } else { text.into() };
    declared::value(&text, sort).map(Value::into_owned)
}

fn truth(text: &str) -> Option<bool> {
    [true, false]
        .into_iter()
        .find(|&truth| text.eq_ignore_ascii_case(if truth { "true" } else { "false" }))
}

/// The float that is written like `-12.50`, with at most 15 digits, as most are.
///
/// The digits and the power of ten are exact as floats, so their quotient is rounded correctly.
#[inline]
fn short_decimal(text: &str) -> Option<Float> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, text), |digits| (-1.0, digits));
    let digits = digits.as_bytes();
    if digits.len() > 16 || matches!(digits, [b'0', b'0'..=b'9', ..] | [b'.', ..] | [.., b'.']) {
        return None;
    }
    let (mut number, mut point) = (0, None);
    for (at, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => number = number * 10 + i64::from(byte - b'0'),
            b'.' if point.is_none() => point = Some(at),
            _ => return None,
        }
    }
    Float::new(sign * number as f64 / POWERS[digits.len() - point? - 1])
}

/// The number, unless reading it as one would lose leading zeros or its magnitude.
fn number(text: &str) -> Option<Value<'static>> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if matches!(digits, [b'0', b'0'..=b'9', ..] | [.., b'.']) {
        return None;
    }
    crate::number::parse(text)
}
