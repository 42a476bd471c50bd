//! Making an object of each row.

use gul_graph::{CodedColumn, Graph};
use gul_value::{Label, NodeId, Sort, Value};

use super::ahead::work_ahead;
use super::cells::Cells;
use super::coded::{Coded, Misfit};
use super::columns::{Column, Table};
use super::header::Role;
use super::owners::Owners;
use crate::batch::{Batches, Edges};
use crate::ordered::{INDEX, ITEM, LIST, SHAPE};
use crate::{DEFAULT_CLASS, Error};

/// Gives the objects their classes and attributes. `cells` is what [`Table::take_cells`] gave.
pub(super) fn describe(
    tables: &[Table],
    cells: Vec<Vec<(usize, Cells)>>,
    owners: &[Owners],
    graph: &mut Graph,
    batches: &mut Batches,
) -> Result<(), Error> {
    let columns = tables.iter().zip(cells).flat_map(|(table, cells)| {
        cells.into_iter().map(|(at, cells)| (&table.columns[at], cells, table.reading.budget))
    });
    work_ahead(
        columns.collect(),
        |(column, cells, budget)| Coded::of(column, cells, budget),
        |coded| {
            let mut tables = tables.iter().zip(owners);
            tables.try_for_each(|(table, owners)| add_table(table, coded, owners, graph, batches))
        },
    )
}

/// `coded` goes on with those columns of `table` that can be coded.
fn add_table(
    table: &Table,
    coded: &mut dyn Iterator<Item = Result<Coded, Misfit>>,
    owners: &Owners,
    graph: &mut Graph,
    batches: &mut Batches,
) -> Result<(), Error> {
    add_classes(table, owners, graph, batches)?;
    for (column, label) in table.attributes(graph) {
        if table.columns[column].can_be_coded() {
            let coded = coded.next().expect("its cells were taken");
            let coded = coded.map_err(|misfit| table.refuse(&misfit, column))?;
            add_column(coded.intern(graph, table.reading.budget)?, owners, batches.edges(label));
            continue;
        }
        graph.check_room_for_nodes(table.rows())?;
        let Column { heading, .. } = &table.columns[column];
        if heading.is_list && table.reading.options.keeps_order(graph.label_name(label)) {
            add_ordered(table, (column, label), owners, graph, batches)?;
            continue;
        }
        let edges = &mut batches.edges(label).attributes;
        for row in 0..table.rows() {
            table.values(row, column, graph, |value| {
                if let Some(value) = value {
                    edges.push(owners.of(row), value);
                }
            })?;
        }
    }
    Ok(())
}

fn add_column(values: CodedColumn, owners: &Owners, edges: &mut Edges) {
    if let Owners::From(first) = owners {
        return edges.columns.push((*first, values));
    }
    for (row, value) in values.iter() {
        edges.attributes.push(owners.of(row), value);
    }
}

/// Gives each object a record `{index: i, item: …}` for each item of its list in a column.
fn add_ordered(
    table: &Table,
    (column, label): (usize, Label),
    owners: &Owners,
    graph: &mut Graph,
    batches: &mut Batches,
) -> Result<(), Error> {
    let (mut entries, mut of_nulls) = (Vec::new(), Vec::new());
    for row in 0..table.rows() {
        graph.check_room_for_nodes(entries.len())?;
        let start = entries.len();
        table.values(row, column, graph, |value| {
            entries.push((owners.of(row), entries.len() - start, value));
        })?;
        if entries.len() > start && entries[start..].iter().all(|entry| entry.2.is_none()) {
            of_nulls.push(start as u32);
        }
    }
    let first = graph.add_nodes(Sort::Record, entries.len())?.0;
    for at in of_nulls {
        let mark = graph.intern(&Value::from(LIST));
        batches.edges(graph.label(SHAPE)).attributes.push(NodeId(first + at), mark);
    }
    let records = (first..).map(NodeId);
    let [index, item] = [INDEX, ITEM].map(|name| graph.label(name));
    for ((object, position, value), record) in entries.into_iter().zip(records) {
        table.reading.budget.check()?;
        batches.edges(label).attributes.push(object, record);
        batches.edges(index).attributes.push(record, graph.intern(&Value::Int(position as i64)));
        if let Some(value) = value {
            batches.edges(item).attributes.push(record, value);
        }
    }
    Ok(())
}

impl Table<'_> {
    /// The column that identifies the objects.
    pub(super) fn id_column(&self) -> Option<usize> {
        self.position(Role::Id).or_else(|| self.position(Role::FileId))
    }
}

fn add_classes(
    table: &Table,
    owners: &Owners,
    graph: &mut Graph,
    batches: &mut Batches,
) -> Result<(), Error> {
    let columns: Vec<_> =
        table.columns.iter().filter(|column| column.heading.role == Some(Role::Classes)).collect();
    let mut classless = Vec::new();
    for row in 0..table.rows() {
        let object = owners.of(row);
        table.reading.budget.check()?;
        let mut has_class = owners.has_class_elsewhere(row);
        for column in &columns {
            for part in column.split(&column.cells.get(row).text()) {
                if !part.trim().is_empty() {
                    batches.members(graph.class(part.trim())).push(object);
                    has_class = true;
                }
            }
        }
        classless.extend((!has_class).then_some(object));
    }
    if !classless.is_empty() {
        let class = graph.class(table.stem.as_deref().unwrap_or(DEFAULT_CLASS));
        batches.members(class).extend(classless);
    }
    Ok(())
}
