//! APOC's export, which has objects and edges in one table.

use gul_diagnostic::Diagnostic;
use gul_value::Sort;
use serde_json::Value;

use super::cells::{Cell, Cells};
use super::columns::{Column, Table};
use super::header::{Heading, Role};
use crate::input::Reading;
use crate::{Error, TableKind};

/// A table of the objects in `table` and one of its edges, if there are some.
pub(super) fn split(table: Table) -> Result<Vec<Table>, Error> {
    let (mut of_objects, mut of_edges) = (Vec::new(), Vec::new());
    let has_objects = table.position(Role::Id).is_some();
    for row in 0..table.rows() {
        table.reading.budget.check()?;
        let filled = |kind| {
            let mut columns = table.columns.iter();
            columns.position(|it| kind_of(it) == Some(kind) && !it.cells.get(row).is_blank())
        };
        match (filled(TableKind::Nodes), filled(TableKind::Edges)) {
            (Some(_), Some(column)) => {
                let error = Diagnostic::error("this row has cells of both an object and an edge")
                    .help("in APOC's layout it is one or the other; --nodes reads a plain table");
                return Err(table.place(error, row, column).into());
            }
            (_, None) if has_objects => of_objects.push(row),
            _ => of_edges.push(row),
        }
    }
    // Two databases have the same ids, but edges that were exported alone refer to another file.
    let group = (!of_objects.is_empty()).then(|| table.source.name.clone());
    let halves = [(TableKind::Nodes, of_objects), (TableKind::Edges, of_edges)];
    let mut tables = Vec::new();
    for (kind, rows) in halves.into_iter().filter(|(_, rows)| !rows.is_empty()) {
        let is_own = |column: &Column| match kind_of(column) {
            Some(own) => own == kind,
            None => rows.iter().any(|&row| !column.cells.get(row).is_blank()),
        };
        // The other half's columns stay, empty, so that positions are those in the file.
        let columns = table.columns.iter().map(|column| match is_own(column) {
            true => select(column, &rows, &group, table.reading),
            false => Column::new("", Heading::default()),
        });
        let mut half =
            Table::new(table.source, table.reading, kind, columns.collect(), table.syntax);
        half.start = table.start;
        half.provenance.file_rows = Some(rows);
        tables.push(half);
    }
    Ok(tables)
}

/// What a row is that has something in `column`, if that tells.
fn kind_of(column: &Column) -> Option<TableKind> {
    column.heading.role.map(|role| match role {
        Role::Id | Role::FileId | Role::Classes => TableKind::Nodes,
        Role::Source | Role::Target | Role::Label => TableKind::Edges,
    })
}

/// The cells of `column` in `rows`, as a table in Neo4j's layout would have them.
fn select(column: &Column, rows: &[usize], group: &Option<String>, reading: Reading) -> Column {
    let mut selected = Column::new(&column.name, column.heading.clone());
    selected.is_typed = column.is_typed;
    // APOC writes `""` for an attribute that a node lacks.
    let cells = rows.iter().map(|&row| column.cells.get(row));
    let cells = cells.map(|cell| if cell.is_blank() { Cell::Empty } else { cell });
    match column.heading.role {
        Some(Role::Classes) => {
            cells.for_each(|cell| selected.cells.push(Cell::of(&cell.text().replace(':', ";"))));
            return selected;
        }
        Some(Role::Id | Role::Source | Role::Target) => selected.heading.group.clone_from(group),
        _ => {}
    }
    if column.heading.role.is_none()
        && column.declared(reading.types).is_none()
        && let Some((sort, lists)) = as_lists(cells.clone())
    {
        selected.heading.sort = Some(sort);
        selected.heading.is_list = true;
        selected.cells = lists;
    } else {
        cells.for_each(|cell| selected.cells.push(cell));
    }
    selected
}

/// If all `cells` are lists in JSON of one sort, that sort and the lists joined by `;`.
fn as_lists<'c>(cells: impl Iterator<Item = Cell<'c>>) -> Option<(Sort, Cells)> {
    let (mut common, mut lists) = (None, Cells::default());
    for cell in cells {
        let items: Vec<Value> = match cell {
            Cell::Empty => Vec::new(),
            Cell::Text(text) if text.starts_with('[') => serde_json::from_str(text).ok()?,
            _ => return None,
        };
        let mut texts = Vec::new();
        for item in items {
            let (sort, text) = match item {
                Value::String(text) if !text.trim().is_empty() => (Sort::String, text),
                Value::Number(number) if number.is_i64() => (Sort::Int, number.to_string()),
                Value::Number(number) if number.is_f64() => (Sort::Float, number.to_string()),
                Value::Bool(truth) => (Sort::Bool, truth.to_string()),
                _ => return None,
            };
            if *common.get_or_insert(sort) != sort || text.contains(';') {
                return None;
            }
            texts.push(text);
        }
        let joined = texts.join(";");
        lists.push(if texts.is_empty() { Cell::Empty } else { Cell::of(&joined) });
    }
    Some((common?, lists))
}
