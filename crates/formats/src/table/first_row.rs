//! Whether the first row of a table is names or data, by how it compares with the rows below.

use std::borrow::Cow;

use gul_value::Sort;

use super::cells::Cell;
use super::columns::Column;
use super::literal::{self, Notation};

/// How many cells of a column are looked at.
const SAMPLE_CELLS: usize = 100;
/// Words that are far more often names than data.
const USUAL_NAMES: &str = "name title label key code type kind class category group item date year \
    month time value count total country region state city description text word index";

/// Whether the names of `columns` are more likely a row of data.
pub(super) fn header_is_data(columns: &[Column]) -> bool {
    let named: Vec<Sample> = columns.iter().filter_map(|it| Sample::new(&it.name, it, 0)).collect();
    // Data frames leave their index nameless, and number the other columns.
    let has_index = columns[0].name.is_empty();
    if !has_index && named.iter().all(|sample| sort_of(sample.top).is_some()) {
        return true;
    }
    let is_usual = |sample: &Sample| {
        USUAL_NAMES.split(' ').any(|usual| sample.top.eq_ignore_ascii_case(usual))
    };
    // Headers seldom start with a value, so in `1,Delft,city` the last word proves nothing.
    let starts_with_value = named.first().is_some_and(|first| sort_of(first.top).is_some());
    if !starts_with_value && named.iter().any(is_usual) {
        return false;
    }
    let (values, words): (Vec<_>, Vec<_>) = named.iter().partition(|it| sort_of(it.top).is_some());
    // A word above numbers is a name.
    if words.iter().any(|word| word.heads_values()) {
        return false;
    }
    // Files that were joined have their header again.
    let is_repeated = named.iter().all(Sample::recurs) && named.len() > 1;
    if words.iter().any(|word| word.has_pattern_of_cells() || (word.recurs() && !is_repeated)) {
        return true;
    }
    let are_names = is_series(&values) && !words.iter().any(|word| word.has_shape_of_cells());
    !are_names && values.iter().any(|value| value.is_like_cells())
}

/// Whether the first row, which was to be data, is more likely a header.
pub(super) fn data_is_header(columns: &[Column]) -> bool {
    let tops: Vec<Cow<str>> =
        columns.iter().map(|it| it.cells.iter().next().unwrap_or(Cell::Empty).text()).collect();
    let samples = || tops.iter().zip(columns).filter_map(|(top, it)| Sample::new(top, it, 1));
    tops.iter().zip(columns).all(|(top, column)| top.eq_ignore_ascii_case(&column.name))
        || (samples().all(|sample| sort_of(sample.top).is_none())
            && samples().any(|sample| sample.heads_values()))
}

/// The top of a column, and the first cells below it that say something.
struct Sample<'t> {
    top: &'t str,
    cells: Vec<Cow<'t, str>>,
}

impl<'t> Sample<'t> {
    fn new(top: &'t str, column: &'t Column, skipped: usize) -> Option<Sample<'t>> {
        let cells = column.cells.iter().skip(skipped).take(SAMPLE_CELLS);
        let cells = cells.filter(|cell| !cell.is_blank()).map(Cell::text).collect();
        (!top.is_empty()).then_some(Sample { top, cells })
    }

    fn mostly(&self, holds: impl Fn(&str) -> bool) -> bool {
        2 * self.cells.iter().filter(|cell| holds(cell)).count() > self.cells.len()
    }

    fn recurs(&self) -> bool {
        self.top.chars().count() > 1 && self.cells.iter().any(|cell| cell == self.top)
    }

    fn heads_values(&self) -> bool {
        self.top.contains(char::is_alphabetic)
            && !gul_value::is_missing_marker(self.top)
            && self.mostly(|cell| sort_of(cell).is_some())
    }

    /// For a value. A year is a name, unless there are years below it.
    fn is_like_cells(&self) -> bool {
        let is_year = |text: &str| text.parse().is_ok_and(|year: u16| (1800..2200).contains(&year));
        match is_year(self.top) {
            true => self.mostly(is_year),
            false => self.cells.is_empty() || self.mostly(|it| sort_of(it) == sort_of(self.top)),
        }
    }

    /// For codes such as `tt0133093`, times and addresses.
    fn has_pattern_of_cells(&self) -> bool {
        let is_digit = |letter: char| letter.is_ascii_digit();
        let pattern = |text: &str| text.replace(is_digit, "");
        let is_address = |text: &str| {
            text.contains("://") || text.split_once('@').is_some_and(|at| at.1.contains('.'))
        };
        let is_code = |text: &str| text.contains(is_digit) && pattern(text) == pattern(self.top);
        (is_code(self.top) && self.mostly(is_code))
            || (is_address(self.top) && self.mostly(is_address))
    }

    /// For a word: whether it starts in the same case as the cells, and is about as long.
    fn has_shape_of_cells(&self) -> bool {
        let is_capital = |text: &str| text.starts_with(char::is_uppercase);
        self.mostly(|cell| {
            is_capital(cell) == is_capital(self.top) && cell.len().abs_diff(self.top.len()) <= 1
        })
    }
}

/// Whether the numbers at the tops of columns rise as numbered columns, doses or percentiles do.
fn is_series(values: &[&Sample]) -> bool {
    let numbers: Vec<f64> = values.iter().filter_map(|value| value.top.parse().ok()).collect();
    let counts = numbers.len() == 2 && numbers[1] == numbers[0] + 1.0;
    numbers.len() == values.len()
        && (counts || (numbers.len() > 2 && numbers.is_sorted_by(|a, b| a < b)))
}

/// The sort of a value, with all numbers as floats.
fn sort_of(text: &str) -> Option<Sort> {
    let infer = |notation| literal::infer(text.trim(), notation);
    let sort = infer(Notation::Plain).or_else(|| infer(Notation::Comma))?.sort();
    Some(if sort == Sort::Int { Sort::Float } else { sort })
}
