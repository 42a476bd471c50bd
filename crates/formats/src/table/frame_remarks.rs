//! What a table of typed columns loses on its way into the graph.

use gul_diagnostic::Diagnostic;
use gul_graph::Stop;
use gul_value::{Sort, Value, is_missing_marker};

use super::cells::Cell;
use super::columns::{Column, Table};
use super::frame_values::{Survey, spelled, value_of};
use super::lists;
use crate::TableKind;
use crate::error::{counted, listed};
use crate::input::Reading;
use crate::lost_order::how_to_keep;
use crate::time_order;
use crate::typed::{TypedColumn, TypedTable};

pub(super) fn all(
    table: &Table,
    given: &TypedTable,
    surveys: &[Survey],
) -> Result<Vec<Diagnostic>, Stop> {
    let mut remarks = on_lists(table, given)?;
    remarks.extend(on_times(table, given, surveys)?);
    remarks.extend(on_nans(table, surveys));
    remarks.extend(on_inexact_ids(table, surveys));
    Ok(remarks)
}

fn on_times(
    table: &Table,
    given: &TypedTable,
    surveys: &[Survey],
) -> Result<Vec<Diagnostic>, Stop> {
    let (reading, mut warnings) = (table.reading, Vec::new());
    for (position, (column, data)) in table.columns.iter().zip(&given.columns).enumerate() {
        let is_text = surveys[position].sort == Some(Sort::String);
        if !is_text || !column.is_typed || column.heading.sort.is_some() || column.is_id() {
            continue;
        }
        let text = |(row, datum)| Some((row, spelled(value_of(datum, reading)?)));
        let texts = || {
            let items = (0..given.rows).flat_map(|row| data.items(row).map(move |it| (row, it)));
            items.filter_map(text).filter(|(_, text)| !text.is_empty() && !is_missing_marker(text))
        };
        if let Some((row, warning)) =
            time_order::misordered(column.attribute(), texts, reading.budget)?
        {
            warnings.push(table.place(warning, row, position));
        }
    }
    Ok(warnings)
}

fn on_nans(table: &Table, surveys: &[Survey]) -> Option<Diagnostic> {
    let (position, row) =
        surveys.iter().enumerate().find_map(|(at, it)| Some((at, it.first_nan?)))?;
    let with_nans = table.columns.iter().zip(surveys).filter(|(_, survey)| survey.nans > 0);
    let note = Diagnostic::note(format!(
        "NaN is taken as no value, {} in {}",
        counted(surveys.iter().map(|survey| survey.nans).sum(), "time"),
        listed(&with_nans.map(|(column, _)| column.attribute()).collect::<Vec<_>>())
    ));
    Some(table.place(note, row, position))
}

fn on_inexact_ids(table: &Table, surveys: &[Survey]) -> Option<Diagnostic> {
    let mut ids =
        surveys.iter().enumerate().filter(|&(at, _)| table.columns[at].heading.role.is_some());
    let (position, row) = ids.find_map(|(at, survey)| Some((at, survey.first_inexact?)))?;
    let warning = Diagnostic::warning("this id is a float so large that it may have been rounded")
        .help("keep ids as integers, such as pandas' `Int64`, or as text");
    Some(table.place(warning, row, position))
}

/// One warning for all the lists that would not come back as they are.
fn on_lists(table: &Table, given: &TypedTable) -> Result<Vec<Diagnostic>, Stop> {
    let reading = table.reading;
    let (mut remarks, mut losing) = (Vec::new(), Vec::new());
    for (position, (column, data)) in table.columns.iter().zip(&given.columns).enumerate() {
        let is_kept =
            table.kind == TableKind::Nodes && reading.options.keeps_order(column.attribute());
        if !column.is_typed {
            continue;
        }
        if !data.has_lists() {
            if let Some((row, remark)) = lists::remark(column, table.kind, reading)? {
                remarks.push(table.place(remark, row, position));
            }
        } else if !is_kept && let Some(row) = first_loss(column, data, given.rows, reading)? {
            losing.push((position, row));
        }
    }
    let Some(&(position, row)) = losing.first() else { return Ok(remarks) };
    let names: Vec<&str> = losing.iter().map(|&(at, _)| table.columns[at].attribute()).collect();
    let help = match table.kind {
        TableKind::Nodes => how_to_keep(&names, reading.options),
        TableKind::Edges => "--keep-order cannot keep them, since a link holds no records".into(),
    };
    let message = format!("the lists in {} lose their order or repeated items", listed(&names));
    remarks.push(table.place(Diagnostic::warning(message).help(help), row, position));
    Ok(remarks)
}

/// The first row whose list does not strictly ascend.
fn first_loss(
    column: &Column,
    data: &TypedColumn,
    rows: usize,
    reading: Reading,
) -> Result<Option<usize>, Stop> {
    let converted = |value| match column.heading.sort {
        Some(_) => column.value(Cell::of(&spelled(value))).map(Value::into_owned),
        None => Some(value),
    };
    for row in 0..rows {
        reading.budget.check()?;
        let values = data.items(row).filter_map(|datum| converted(value_of(datum, reading)?));
        if !values.is_sorted_by(|one, next| one < next) {
            return Ok(Some(row));
        }
    }
    Ok(None)
}
