//! Choosing the sort of each column, and saying so where the choice may surprise.

use gul_language::Diagnostic;
use gul_model::{Budget, Date, Sort, Sorts, Stop, Value};

use super::cells::{Cell, Cells};
use super::columns::{Column, Table};
use super::literal::{self, Notation};
use super::rows::Syntax;
use crate::error::shown;
use crate::input::Reading;
use crate::text::in_file;

/// Finding a place means reading the file again, so only this many remarks on a file get one.
const PLACED_REMARKS: usize = 5;
/// How many cells tell what a column of text was meant to be.
const SAMPLE_CELLS: usize = 200;

/// Something to say about the cell in a row.
type Remark = (usize, Diagnostic);

/// Sets the sort and the notation of each column that gives an attribute.
pub(super) fn decide(table: &mut Table, notices: &mut Vec<Diagnostic>) -> Result<(), Stop> {
    let budget = table.reading.budget;
    let mut remarks = Vec::new();
    let asked = table
        .reading
        .options
        .decimal
        .map(|mark| if mark == ',' { Notation::Comma } else { Notation::Point });
    let has_decimal_commas =
        asked.is_none() && table.syntax == Syntax::Separated(b';') && shows_decimal_commas(table)?;
    if has_decimal_commas {
        let message = format!(
            "{}: numbers are read with a decimal comma (--decimal says otherwise)",
            table.source.name
        );
        notices.push(Diagnostic::note(message));
    }
    for (index, column) in table.columns.iter_mut().enumerate() {
        declare(column, table.reading);
        if column.heading.attribute.is_none() {
            continue;
        }
        let could_use_commas = has_decimal_commas
            && may_be_numbers(column)
            && is_numeric(column, Notation::Comma, budget)?;
        // Without a comma of its own, `192.168.100.200` is better left as it is.
        let uses_commas =
            could_use_commas && texts(&column.cells).any(|(_, text)| text.contains(','));
        column.notation =
            asked.unwrap_or(if uses_commas { Notation::Comma } else { Notation::Plain });
        let remark = match column.heading.sort {
            Some(sort) => obey(column, sort),
            None => infer(column, asked.is_some(), budget)?,
        };
        let is_doubtful = could_use_commas && !uses_commas && column.sort == Sort::Float;
        let remark = remark.or_else(|| is_doubtful.then(|| doubtful_point(column))?);
        remarks.extend(remark.map(|(row, diagnostic)| (diagnostic, row, index)));
    }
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

/// Makes the heading say what `--type` does.
fn declare(column: &mut Column, reading: Reading) {
    let name = column.heading.attribute.as_deref().unwrap_or(&column.name);
    if let Some(declared) = reading.types.of(name) {
        column.heading.sort = Some(declared.sort);
        column.heading.is_list = declared.is_list;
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

/// The one sort that all of `cells` have, or else `string`.
fn common_sort<'a>(
    cells: impl Iterator<Item = Cell<'a>>,
    notation: Notation,
    budget: &Budget,
) -> Result<Sort, Stop> {
    let mut sorts = Sorts::NONE;
    for cell in cells.filter(|cell| !cell.is_blank()) {
        budget.check()?;
        match sort_of(cell, notation) {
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
    column.heading.role.is_none()
        && column.heading.sort.is_none_or(|sort| Sorts::NUMBERS.contains(sort))
}

fn is_numeric(column: &Column, notation: Notation, budget: &Budget) -> Result<bool, Stop> {
    let is_list = column.heading.is_list;
    let items =
        texts(&column.cells).flat_map(|(_, text)| text.split(move |mark| is_list && mark == ';'));
    Ok(Sorts::NUMBERS.contains(common_sort(items.map(Cell::of), notation, budget)?))
}

/// The cells that are neither blank nor plain integers, with their rows.
fn texts(cells: &Cells) -> impl Iterator<Item = (usize, &str)> {
    cells.iter().enumerate().filter_map(|(row, cell)| match cell {
        Cell::Text(text) if !text.is_empty() => Some((row, text)),
        _ => None,
    })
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

fn name_of(column: &Column) -> String {
    shown(column.heading.attribute.as_deref().unwrap_or_default())
}

fn doubtful_point(column: &Column) -> Option<Remark> {
    let (row, text) = texts(&column.cells).find(|(_, text)| text.contains('.'))?;
    let message = format!(
        "{} is read with a decimal point, though other columns have decimal commas",
        shown(text)
    );
    Some((row, Diagnostic::warning(message).help("if the point groups thousands, say --decimal ,")))
}

fn obey(column: &mut Column, sort: Sort) -> Option<Remark> {
    column.sort = sort;
    // Neptune's dates may have a time of day, which Gul's would lose.
    let has_time = |text: &str| {
        text.split_once(['T', ' '])
            .is_some_and(|(day, time)| Date::parse(day).is_some() && time.contains(':'))
    };
    let (row, _) =
        (sort == Sort::Date).then(|| texts(&column.cells).find(|(_, text)| has_time(text)))??;
    column.sort = Sort::String;
    Some((
        row,
        Diagnostic::warning(format!(
            "{} is kept as text, because a date has no time of day",
            name_of(column)
        )),
    ))
}

fn infer(
    column: &mut Column,
    is_mark_given: bool,
    budget: &Budget,
) -> Result<Option<Remark>, Stop> {
    if column.heading.role.is_some() {
        column.notation = Notation::Plain;
        column.sort = id_sort(column.cells.iter(), budget)?;
        return Ok(None);
    }
    column.sort = common_sort(column.cells.iter(), column.notation, budget)?;
    if column.sort == Sort::Float {
        return Ok(exact_integer(column));
    }
    if column.sort != Sort::String {
        return Ok(None);
    }
    let could_be_numbers = is_numeric(column, Notation::Comma, budget)?
        || is_numeric(column, Notation::Point, budget)?;
    let misfit = |(_, text): &(usize, &str)| literal::infer(text, column.notation).is_none();
    if could_be_numbers && let Some((row, text)) = texts(&column.cells).find(misfit) {
        let (name, text) = (name_of(column), shown(text));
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
    Ok(stray_text(column).or_else(|| other_dates(column)))
}

fn exact_integer(column: &Column) -> Option<Remark> {
    let stays_int = |cell: Cell| match cell {
        Cell::Text(text) if text.len() < 16 || text.contains('.') => false,
        _ => {
            matches!(literal::read(cell, Sort::Float, column.notation, false), Some(Value::Int(_)))
        }
    };
    let row = column.cells.iter().position(stays_int)?;
    let message = format!(
        "{} holds floats, but an integer that no float equals stays an int",
        name_of(column)
    );
    Some((row, Diagnostic::note(message)))
}

/// The first cell that keeps a column from the sort that most of its cells have.
fn stray_text(column: &Column) -> Option<Remark> {
    let kind = |cell: Cell| match sort_of(cell, column.notation) {
        Sort::Int | Sort::Float => "numbers",
        Sort::Date => "dates",
        _ => "",
    };
    let filled = || column.cells.iter().enumerate().filter(|(_, cell)| !cell.is_blank());
    let sample: Vec<&str> = filled().take(SAMPLE_CELLS).map(|(_, cell)| kind(cell)).collect();
    let prevails =
        |usual: &&str| 2 * sample.iter().filter(|&kind| kind == usual).count() > sample.len();
    let usual = ["numbers", "dates"].into_iter().find(prevails)?;
    let (row, cell) = filled().find(|&(_, cell)| kind(cell) != usual)?;
    // Digits alone are a code, such as a postal one.
    if cell.text().bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let message = format!(
        "{} holds mostly {usual}, but is text because of {}",
        name_of(column),
        shown(&cell.text())
    );
    Some((
        row,
        Diagnostic::warning(message)
            .help("mend or empty the cell, or add `:string` to the column's name"),
    ))
}

/// Dates such as `01/02/2024` and `1 Feb 2024`.
fn other_dates(column: &Column) -> Option<Remark> {
    let is_date = |text: &str| {
        let parts: Vec<&str> = text.split(['/', '.', '-', ' ']).collect();
        let has_digits = |part: &str, counts: &[usize]| {
            counts.contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit())
        };
        let is_month = |part: &str| {
            has_digits(part, &[1, 2]) || (part.len() == 3 && part.chars().all(char::is_alphabetic))
        };
        let [first, month, last] = parts[..] else { return false };
        let fits = |day, year| has_digits(day, &[1, 2]) && has_digits(year, &[4]);
        is_month(month) && (fits(first, last) || fits(last, first))
    };
    let (row, _) = texts(&column.cells).next()?;
    texts(&column.cells).take(SAMPLE_CELLS).all(|(_, text)| is_date(text)).then(|| {
        let message =
            format!("{} is kept as text, because only ISO dates become dates", name_of(column));
        (row, Diagnostic::note(message).help("write dates like 2024-03-01"))
    })
}
