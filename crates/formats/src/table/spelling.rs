//! Numbers that are spelled differently and become one value, such as the versions `2.1` and `2.10`.

use std::borrow::Cow;

use gul_graph::{Budget, Stop};
use gul_value::Value;
use hashbrown::HashMap;

use super::cells::Cell;
use super::columns::{Column, Remark};
use crate::scalar;

/// Decimals with at most this many digits are different floats if they are different numbers.
const EXACT_DIGITS: usize = 15;

/// The warning for two cells of a column of numbers that become one value, if there are such.
///
/// Of two such cells, one is not in the shortest form. Only those are remembered, and most columns
/// have none.
pub(super) fn remark(column: &Column, budget: &Budget) -> Result<Option<Remark>, Stop> {
    if !column.cells.has_text() || has_fixed_decimals(column) {
        return Ok(None);
    }
    let mut odd: HashMap<Value, usize> = HashMap::new();
    for (row, text) in column.cells.texts() {
        budget.check()?;
        if !is_shortest(Cell::Text(text))
            && let Some(value) = compared(column, Cell::Text(text))
        {
            let first = *odd.entry(value).or_insert(row);
            if first != row && plain(column, first) != plain(column, row) {
                return Ok(Some(merged(column, first, row)));
            }
        }
    }
    if odd.is_empty() {
        return Ok(None);
    }
    for (row, cell) in column.filled().filter(|&(_, cell)| is_shortest(cell)) {
        budget.check()?;
        if let Some(&other) = compared(column, cell).and_then(|value| odd.get(&value))
            && plain(column, other) != plain(column, row)
        {
            return Ok(Some(merged(column, other.min(row), other.max(row))));
        }
    }
    Ok(None)
}

/// How many digits follow the point of a short and plain decimal.
fn decimals(cell: Cell) -> Option<usize> {
    let Cell::Text(text) = cell else { return None };
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let point = digits.iter().position(|byte| !byte.is_ascii_digit())?;
    let is_plain = digits[point] == b'.'
        && (point == 1 || point > 1 && digits[0] != b'0')
        && digits.len() <= EXACT_DIGITS + 1
        && digits[point + 1..].iter().all(u8::is_ascii_digit);
    is_plain.then(|| digits.len() - point - 1)
}

fn is_shortest(cell: Cell) -> bool {
    match cell {
        Cell::Text(text) => !text.ends_with(['0', '.']) && decimals(cell).is_some(),
        _ => true,
    }
}

/// Whether all cells have equally many decimals, as prices do.
fn has_fixed_decimals(column: &Column) -> bool {
    let mut counts = column.cells.specimens().map(decimals);
    counts.next().flatten().is_some_and(|first| counts.all(|count| count == Some(first)))
}

/// The value of `cell`, unless it is the `-0.0` that rounding leaves beside `0.0`.
fn compared<'c>(column: &Column, cell: Cell<'c>) -> Option<Value<'c>> {
    let is_minus_zero = matches!(cell, Cell::Text(text)
        if text.starts_with("-0.") && text[3..].bytes().all(|byte| byte == b'0'));
    column.value(cell).filter(|_| !is_minus_zero)
}

/// A cell without the marks between its thousands, which make no other spelling.
fn plain(column: &Column, row: usize) -> Option<Cow<'_, str>> {
    match column.cells.get(row) {
        Cell::Text(text) => column.notation.plain(text),
        cell => Some(cell.text()),
    }
}

fn merged(column: &Column, first: usize, second: usize) -> Remark {
    let [a, b] = [first, second].map(|row| column.cells.get(row).text());
    (second, scalar::one_value([&a, &b], column.attribute(), column.heading.sort.is_some()))
}
