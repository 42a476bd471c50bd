//! A table of typed columns, under a header like any other.
//!
//! Attributes come straight from the typed column. Only two kinds of column are spelled out as
//! cells: ids, classes and labels, which are compared as text, and those that are declared to be of
//! another type than they are, which are then read as a file's would be.

use std::iter::once;

use gul_diagnostic::Diagnostic;
use gul_graph::{Graph, Stop};
use gul_value::{NodeId, Sort, Value};
use hashbrown::HashSet;

use super::cells::Cell;
use super::columns::{Column, Table};
use super::frame_values::{Survey, spelled, value_of};
use super::header::{Header, Heading, Role};
use super::rows::Syntax;
use super::{frame_remarks, sheet, typing};
use crate::Error;
use crate::error::shown;
use crate::input::Reading;
use crate::source::Source;
use crate::typed::{TypedColumn, TypedTable};

pub(super) fn read<'a>(
    source: &'a Source,
    given: &TypedTable,
    reading: Reading<'a>,
    notices: &mut Vec<Diagnostic>,
) -> Result<Table<'a>, Error> {
    let names: Vec<String> = given.columns.iter().map(|it| it.name.trim().to_owned()).collect();
    let header = Header::new(&names, source.stem.as_deref(), source.table).map_err(|fault| {
        let column = names.get(fault.column).map(|name| format!(", column {}", shown(name)));
        let message = format!("{}{}: {}", source.name, column.unwrap_or_default(), fault.message);
        // The other help speaks of separators.
        Diagnostic {
            help: (names.len() > 1).then(|| fault.help.into()),
            ..Diagnostic::error(message)
        }
    })?;
    sheet::remark_on_header(&header, &names, source, notices);
    let mut table = sheet::headed(header, &names, source, reading, Syntax::Words);
    let mut surveys = Vec::new();
    for (position, data) in given.columns.iter().enumerate() {
        let survey = Survey::of(&table, position, data, given.rows)?;
        fill(&mut table.columns[position], data, survey.sort, given.rows, reading)?;
        surveys.push(survey);
    }
    if table.columns.is_empty() {
        // The rows are objects all the same.
        let mut column = Column::new("", Heading::default());
        (0..given.rows).for_each(|_| column.cells.push(Cell::Empty));
        table.columns.push(column);
    }
    notices.extend(frame_remarks::all(&table, given, &surveys)?);
    Ok(table)
}

/// Gives `column` its cells, and settles whether its values come from them or from `data`.
fn fill(
    column: &mut Column,
    data: &TypedColumn,
    own_sort: Option<Sort>,
    rows: usize,
    reading: Reading,
) -> Result<(), Stop> {
    typing::declare(column, reading);
    let heading = &mut column.heading;
    let is_as_declared = heading.sort.is_none()
        || (heading.sort == own_sort && !heading.is_list && column.time_format.is_none());
    column.is_typed = heading.attribute.is_some() && (is_as_declared || data.has_lists());
    heading.is_list |= column.is_typed && data.has_lists();
    if matches!(heading.role, Some(Role::Source | Role::Target)) && !data.has_lists() {
        // Objects that are made for the ends get ids of this sort.
        heading.sort = heading.sort.or(own_sort);
    }
    let needs_text = !column.is_typed || heading.role.is_some() || heading.is_single;
    for row in 0..rows {
        reading.budget.check()?;
        let mut values = data.items(row).filter_map(|datum| value_of(datum, reading));
        match values.next() {
            None => column.cells.push(Cell::Empty),
            // It only shows that there is something.
            Some(_) if !needs_text => column.cells.push(Cell::Int(0)),
            Some(Value::Int(int)) if !data.has_lists() && Cell::holds(int) => {
                column.cells.push(Cell::Int(int));
            }
            Some(only) if !data.has_lists() => column.cells.push(Cell::of(&spelled(only))),
            Some(first) => {
                let mut seen = HashSet::new();
                let mut items: Vec<_> = once(first).chain(values).map(spelled).collect();
                items.retain(|item| seen.insert(item.clone()));
                column.cells.push(Cell::of(&items.join(";")));
            }
        }
    }
    Ok(())
}

/// Makes ends that are whole floats ints, if other ends of their group are.
pub(super) fn align_ends(tables: &mut [&mut Table]) {
    let is_end = |column: &Column| matches!(column.heading.role, Some(Role::Source | Role::Target));
    let columns = tables.iter().flat_map(|table| &table.columns);
    let of_ints = columns.filter(|column| is_end(column) && column.heading.sort == Some(Sort::Int));
    let groups: Vec<_> = of_ints.map(|column| column.heading.group.clone()).collect();
    for table in tables.iter_mut().filter(|table| table.source.typed().is_some()) {
        let types = table.reading.types;
        for end in table.columns.iter_mut().filter(|column| is_end(column)) {
            if end.heading.sort == Some(Sort::Float)
                && end.declared(types).is_none()
                && groups.contains(&end.heading.group)
                && end.filled().all(|(_, id)| matches!(id, Cell::Int(_)))
            {
                end.heading.sort = Some(Sort::Int);
            }
        }
    }
}

impl Table<'_> {
    /// As [`Table::values`], for a column that [`is_typed`](Column::is_typed).
    pub(super) fn typed_values(
        &self,
        row: usize,
        position: usize,
        graph: &mut Graph,
        mut take: impl FnMut(Option<NodeId>),
    ) -> Result<(), Error> {
        let (column, (part, given_row)) = (&self.columns[position], self.locate(row));
        let data =
            &part.source.typed().expect("only a typed source has typed columns").columns[position];
        let fits = |value: &Value| {
            column.time_format.is_none() && column.heading.sort.is_none_or(|it| it == value.sort())
        };
        for datum in data.items(given_row) {
            take(match value_of(datum, self.reading) {
                Some(value) if fits(&value) => Some(graph.intern(&value)),
                Some(value) => self.interned(Cell::of(&spelled(value)), row, position, graph)?,
                None => None,
            });
        }
        Ok(())
    }
}
