//! Choosing the sort of each column, and saying so where the choice may surprise.

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Stop};
use gul_value::{Date, Sort, Sorts, Value};
use rayon::prelude::*;

use super::cells::Cell;
use super::columns::{Column, Remark, Table};
use super::conventions::Convention;
use super::literal::{self, Notation};
use super::missing::{self, Markers};
use super::rows::Syntax;
use super::{dates, lists, spelling};
use crate::declared::flag;
use crate::error::shown;
use crate::input::Reading;
use crate::text::in_file;
use crate::time_order::Times;

/// Finding a place means reading the file again, so only this many remarks on a file get one.
const PLACED_REMARKS: usize = 5;
/// How many cells tell whether a column of text was meant to hold numbers.
const SAMPLE_CELLS: usize = 200;

/// Empties the cells that are no value, and settles how each column is read.
pub(super) fn decide(table: &mut Table, notices: &mut Vec<Diagnostic>) -> Result<(), Stop> {
    let reading @ Reading { options, budget, .. } = table.reading;
    for column in table.columns.iter_mut().filter(|column| !column.is_typed) {
        column.has_escapes = table.convention == Convention::Neptune;
        declare(column, reading);
        missing::erase_nulls(column, &options.nulls);
    }
    let has_decimal_commas = options.decimal.is_none()
        && table.syntax == Syntax::Separated(b';')
        && shows_decimal_commas(table)?;
    if has_decimal_commas {
        let message = format!(
            "{}: numbers are read with a decimal comma (--decimal says otherwise)",
            table.source.name
        );
        notices.push(Diagnostic::note(message));
    }
    let is_guessed = |column: &Column| column.heading.attribute.is_some() && !column.is_typed;
    let kind = table.kind;
    let columns = table.columns.iter_mut().enumerate().filter(|(_, column)| is_guessed(column));
    let mut columns: Vec<_> = columns.collect();
    let on_sorts = columns.par_iter_mut().with_max_len(1);
    let on_sorts = on_sorts.map(|(_, column)| choose(column, has_decimal_commas, reading));
    let on_sorts: Vec<_> = on_sorts.collect::<Result<_, _>>()?;
    let mut markers = Markers::default();
    for (position, column) in &mut columns {
        markers.erase(column, *position, &options.nulls);
    }
    let remarks =
        columns.par_iter().zip(on_sorts).with_max_len(1).map(|((at, column), on_sort)| {
            let on_spelling =
                if may_merge_spellings(column) { spelling::remark(column, budget)? } else { None };
            let all = [on_sort, on_spelling, lists::remark(column, kind, reading)?];
            Ok(all.map(|remark| remark.map(|(row, diagnostic)| (diagnostic, row, *at))))
        });
    let remarks = remarks.collect::<Result<Vec<_>, Stop>>()?;
    let mut remarks: Vec<_> = remarks.into_iter().flatten().flatten().collect();
    remarks.extend(markers.remark(table));
    for (count, (diagnostic, row, column)) in remarks.into_iter().enumerate() {
        let has_place = count < PLACED_REMARKS;
        notices.push(if has_place {
            table.place(diagnostic, row, column)
        } else {
            in_file(diagnostic, table.source)
        });
    }
    Ok(())
}

/// Puts what `--type` says in the place of what the header does, and obeys either.
pub(super) fn declare(column: &mut Column, reading: Reading) {
    if let Some(declared) = column.declared(reading.types) {
        column.heading.sort = Some(declared.sort);
        column.heading.is_list = declared.is_list;
        column.time_format.clone_from(&declared.time_format);
    }
    column.sort = column.heading.sort.unwrap_or(Sort::String);
}

/// Sets the notation of a column that gives an attribute, and its sort unless that is declared.
fn choose(
    column: &mut Column,
    has_decimal_commas: bool,
    reading: Reading,
) -> Result<Option<Remark>, Stop> {
    let Reading { options, budget, .. } = reading;
    let could_use_commas = has_decimal_commas
        && may_be_numbers(column)
        && is_numeric(column, Notation::Comma, budget)?;
    // Without a comma of its own, `192.168.100.200` is better left as it is.
    let uses_commas = could_use_commas && column.cells.vocabulary().any(|text| text.contains(','));
    column.notation = match options.decimal {
        Some(',') => Notation::Comma,
        Some(_) => Notation::Point,
        None if uses_commas => Notation::Comma,
        None => Notation::Plain,
    };
    let remark = match column.heading.sort {
        Some(_) => review(column, reading)?,
        None => infer(column, options.decimal.is_some(), budget)?,
    };
    let is_doubtful = could_use_commas && !uses_commas && column.sort == Sort::Float;
    Ok(remark.or_else(|| is_doubtful.then(|| doubtful_point(column))?))
}

/// Whoever declares numbers means `2.1` and `2.10` to be one, but not two ids.
fn may_merge_spellings(column: &Column) -> bool {
    match column.heading.sort {
        Some(sort) => column.is_id() && !column.heading.is_list && Sorts::NUMBERS.contains(sort),
        None => column.sort == Sort::Float,
    }
}

/// The one sort in which each of `ids` prints as it is written, which may always be `string`.
///
/// So `2.10`, `1e3`, `-0` and `TRUE` make all of them text, as does `1` beside `2.5`. An id of that
/// sort is [`literal::read`] in plain notation.
pub(super) fn id_sort<'a>(
    ids: impl Iterator<Item = Cell<'a>>,
    budget: &Budget,
) -> Result<Sort, Stop> {
    let mut common = None;
    for id in ids.filter(|id| !id.is_blank()) {
        budget.check()?;
        let sort = match id {
            Cell::Text(text) => literal::verbatim(text).map_or(Sort::String, |value| value.sort()),
            _ => Sort::Int,
        };
        if sort == Sort::String || *common.get_or_insert(sort) != sort {
            return Ok(Sort::String);
        }
    }
    Ok(common.unwrap_or(Sort::String))
}

/// The one sort that all of `cells` have but for the usual markers, or else `string`.
fn common_sort<'a>(
    cells: impl Iterator<Item = Cell<'a>>,
    notation: Notation,
    budget: &Budget,
) -> Result<Sort, Stop> {
    let mut sorts = Sorts::NONE;
    for cell in cells.filter(|cell| !cell.is_blank()) {
        budget.check()?;
        match sort_of(cell, notation) {
            Sort::String if cell.is_marker() => {}
            Sort::String => return Ok(Sort::String),
            sort => sorts = sorts.or(Sorts::only(sort)),
        }
    }
    let only = Sort::ALL.into_iter().find(|&sort| sorts == Sorts::only(sort));
    Ok(only.unwrap_or(if sorts == Sorts::NUMBERS { Sort::Float } else { Sort::String }))
}

#[inline]
fn sort_of(cell: Cell, notation: Notation) -> Sort {
    match cell {
        Cell::Text(text) => {
            literal::infer(text, notation).map_or(Sort::String, |value| value.sort())
        }
        _ => Sort::Int,
    }
}

fn may_be_numbers(column: &Column) -> bool {
    !column.is_id() && column.heading.sort.is_none_or(|sort| Sorts::NUMBERS.contains(sort))
}

fn is_numeric(column: &Column, notation: Notation, budget: &Budget) -> Result<bool, Stop> {
    let is_list = column.heading.is_list;
    let items =
        column.cells.vocabulary().flat_map(|text| text.split(move |mark| is_list && mark == ';'));
    Ok(Sorts::NUMBERS.contains(common_sort(items.map(Cell::of), notation, budget)?))
}

/// Whether some column is numbers only if the comma is the decimal mark. `1,234` does not show it.
fn shows_decimal_commas(table: &Table) -> Result<bool, Stop> {
    let budget = table.reading.budget;
    for column in &table.columns {
        if may_be_numbers(column)
            && is_numeric(column, Notation::Comma, budget)?
            && !is_numeric(column, Notation::Point, budget)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn doubtful_point(column: &Column) -> Option<Remark> {
    let (row, text) = column.cells.texts().find(|(_, text)| text.contains('.'))?;
    let message = format!(
        "{} is read with a decimal point, though other columns have decimal commas",
        shown(text)
    );
    Some((row, Diagnostic::warning(message).help("if the point groups thousands, say --decimal ,")))
}

/// Looks again at a column that is declared to hold dates or times, of which Gul has fewer kinds.
fn review(column: &mut Column, reading: Reading) -> Result<Option<Remark>, Stop> {
    if column.time_format.is_some() {
        return Ok(None);
    }
    if column.sort == Sort::String {
        let word = column.name.rsplit(':').next().unwrap_or_default().to_lowercase();
        let is_of_times = word.contains("time") && column.declared(reading.types).is_none();
        return if is_of_times { times(column, reading.budget) } else { Ok(None) };
    }
    if column.sort != Sort::Date {
        return Ok(None);
    }
    // Neptune's dates may have a time of day, which Gul's would lose.
    let has_time = |text: &str| {
        text.split_once(['T', ' '])
            .is_some_and(|(day, time)| Date::parse(day).is_some() && time.contains(':'))
    };
    if let Some(row) = column.cells.first_text(has_time) {
        column.sort = Sort::String;
        let name = column.attribute();
        let message = format!("{} is kept as text, because a date has no time of day", shown(name));
        let written = if column.heading.is_list { "datetime[]" } else { "datetime" };
        let help = format!("to compare them in time, say {}", flag(name, written));
        return Ok(Some((row, Diagnostic::warning(message).help(help))));
    }
    let is_iso = column.meant().next().is_none_or(|(_, cell)| column.value(cell).is_some());
    if is_iso || column.heading.is_list {
        return Ok(None);
    }
    // Dates with no one reading are refused later, like any cell that does not fit its type.
    let remark = dates::read(column, reading.budget)?;
    Ok(remark.filter(|_| column.time_format.is_some()))
}

fn infer(
    column: &mut Column,
    is_mark_given: bool,
    budget: &Budget,
) -> Result<Option<Remark>, Stop> {
    if column.is_id() {
        column.notation = Notation::Plain;
        column.sort = id_sort(column.cells.specimens(), budget)?;
        return Ok(None);
    }
    column.sort = common_sort(column.cells.specimens(), column.notation, budget)?;
    if column.sort == Sort::Float {
        return Ok(exact_integer(column));
    }
    if column.sort != Sort::String {
        return Ok(None);
    }
    let could_be_numbers = is_numeric(column, Notation::Comma, budget)?
        || is_numeric(column, Notation::Point, budget)?;
    let misfit = |(_, text): &(usize, &str)| {
        literal::infer(text, column.notation).is_none() && !Cell::Text(text).is_marker()
    };
    if could_be_numbers && let Some((row, text)) = column.cells.texts().find(misfit) {
        let (name, text) = (shown(column.attribute()), shown(text));
        let warning = if is_mark_given {
            Diagnostic::warning(format!(
                "{name} is kept as text, because {text} does not fit --decimal"
            ))
        } else {
            Diagnostic::warning(format!(
                "{name} is kept as text, because the decimal mark of {text} is not certain"
            ))
            .help("to read numbers, say --decimal , or --decimal .")
        };
        return Ok(Some((row, warning)));
    }
    if let Some(remark) = times(column, budget)? {
        return Ok(Some(remark));
    }
    Ok(dates::read(column, budget)?.or_else(|| stray_text(column)))
}

/// Notes whether `column`, which is text, holds timestamps or times of day, and says so.
fn times(column: &mut Column, budget: &Budget) -> Result<Option<Remark>, Stop> {
    let texts = || column.meant().map(|(row, cell)| (row, cell.text()));
    let Some(times) = Times::of(texts, budget)? else { return Ok(None) };
    let name = column.attribute();
    let remark = times.warning(name).or_else(|| Some((texts().next()?.0, times.note(name))));
    column.holds_times = true;
    Ok(remark)
}

fn exact_integer(column: &Column) -> Option<Remark> {
    let stays_int = |cell: Cell| match cell {
        Cell::Text(text) if text.len() < 16 || text.contains('.') => false,
        _ => {
            matches!(literal::read(cell, Sort::Float, column.notation, false), Some(Value::Int(_)))
        }
    };
    // Every integer of fewer digits equals a float.
    let long_ints = column.cells.ints().filter(|int| int.abs() >= 10i64.pow(15)).map(Cell::Int);
    column.cells.vocabulary().map(Cell::Text).chain(long_ints).find(|&cell| stays_int(cell))?;
    let row = column.cells.iter().position(stays_int)?;
    let message = format!(
        "{} holds floats, but an integer that no float equals stays an int",
        shown(column.attribute())
    );
    Some((row, Diagnostic::note(message)))
}

/// The first cell that keeps a column from the numbers that most of its cells are.
fn stray_text(column: &Column) -> Option<Remark> {
    let is_number = |cell: Cell| Sorts::NUMBERS.contains(sort_of(cell, column.notation));
    let sample = || column.sample(SAMPLE_CELLS);
    if 2 * sample().filter(|&cell| is_number(cell)).count() <= sample().count() {
        return None;
    }
    let (row, cell) = column.meant().find(|&(_, cell)| !is_number(cell))?;
    // Digits alone are a code, such as a postal one.
    if cell.text().bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let message = format!(
        "{} holds mostly numbers, but is text because of {}",
        shown(column.attribute()),
        shown(&cell.text())
    );
    Some((row, Diagnostic::warning(message).help(column.help_with_stray(cell))))
}
