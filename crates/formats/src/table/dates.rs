//! Columns of dates that are not written as ISO has them.

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Stop};
use gul_value::{Date, Sort};

use super::cells::Cell;
use super::columns::{Column, Remark};
use crate::days::{self, FORMATS, SAMPLE};
use crate::declared::{TimeFormat, flag};
use crate::error::shown;

fn day(cell: Cell, format: &str) -> Option<Date> {
    let Cell::Text(text) = cell else { return None };
    days::day(text, format)
}

/// Makes `column` one of dates if its cells have one reading, and else says why it does not.
pub(super) fn read(column: &mut Column, budget: &Budget) -> Result<Option<Remark>, Stop> {
    let sample: Vec<Cell> = column.sample(SAMPLE).collect();
    let is_date = |cell: Cell| {
        days::may_be_date(&cell.text()) && FORMATS.iter().any(|format| day(cell, format).is_some())
    };
    if 2 * sample.iter().filter(|&&cell| is_date(cell)).count() <= sample.len() {
        return Ok(None);
    }
    let readings = readings(column, budget)?;
    let name = column.attribute();
    let flags: Vec<String> =
        readings.iter().map(|format| flag(name, &format!("date:{format}"))).collect();
    let kept = |cause: String| {
        Diagnostic::warning(format!("{} is kept as text, because {cause}", shown(name)))
    };
    let Some(((row, first), &format)) = column.meant().next().zip(readings.first()) else {
        return Ok(stray(column, &sample));
    };
    if format.contains("%y") {
        let warning = kept(format!("{} does not tell its century", shown(&first.text())));
        let help = format!("for dates from 1969 to 2068, say {}", flags.join(" or "));
        return Ok(Some((row, warning.help(help))));
    }
    if let Some((row, a, b)) = readings.get(1).and_then(|other| difference(column, format, other)) {
        let warning = kept(format!("{} may be {a} or {b}", shown(&column.cells.get(row).text())));
        return Ok(Some((row, warning.help(format!("say {}", flags.join(" or "))))));
    }
    let note = day(first, format).map(|date| {
        let (text, keep) = (shown(&first.text()), flag(name, "string"));
        Diagnostic::note(format!("{} is read as dates, so {text} is {date}", shown(name)))
            .help(format!("{} says so, and {keep} keeps the text", flags[0]))
    });
    column.sort = Sort::Date;
    column.time_format = Some(TimeFormat::Date(format.to_owned()));
    Ok(note.map(|note| (row, note)))
}

/// The formats that fit every cell, less those that give the same days as an earlier one.
fn readings(column: &Column, budget: &Budget) -> Result<Vec<&'static str>, Stop> {
    let mut readings: Vec<&str> = Vec::new();
    for format in FORMATS.iter() {
        if column.all_meant(budget, |cell| day(cell, format).is_some())?
            && readings.iter().all(|earlier| difference(column, earlier, format).is_some())
        {
            readings.push(format);
        }
    }
    Ok(readings)
}

/// The first row that is another day in each of two formats, and those days.
fn difference(column: &Column, one: &str, other: &str) -> Option<(usize, Date, Date)> {
    let days = |(row, cell)| Some((row, day(cell, one)?, day(cell, other)?));
    column.meant().filter_map(days).find(|(_, a, b)| a != b)
}

/// The first cell that does not fit the format of most of the `sample`.
fn stray(column: &Column, sample: &[Cell]) -> Option<Remark> {
    let fitting = |format: &&String| sample.iter().filter_map(|&cell| day(cell, format)).count();
    let format = FORMATS.iter().rev().max_by_key(fitting)?;
    let usual = sample.iter().find(|&&cell| day(cell, format).is_some())?;
    let (row, cell) = column.meant().find(|&(_, cell)| day(cell, format).is_none())?;
    let warning = Diagnostic::warning(format!(
        "{} holds mostly dates, but is text because {} is no date like {}",
        shown(column.attribute()),
        shown(&cell.text()),
        shown(&usual.text())
    ));
    Some((row, warning.help(column.help_with_stray(cell))))
}
