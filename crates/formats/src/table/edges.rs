//! Making an edge of each row.

use gul_graph::{CodedColumn, Graph, Stop};
use gul_value::NodeId;

use super::ahead::work_ahead;
use super::cells::Cell;
use super::coded::{Coded, Misfit};
use super::columns::Table;
use super::header::Role;
use super::index::UNKNOWN;
use crate::batch::Batches;
use crate::{DEFAULT_LABEL, Error};

/// Joins the `pairs`, one for each row of `table`, except those with an unknown end.
pub(super) fn add(
    table: &mut Table,
    mut pairs: Vec<(NodeId, NodeId)>,
    graph: &mut Graph,
    batches: &mut Batches,
) -> Result<(), Error> {
    let is_whole = |&(source, target): &(NodeId, NodeId)| source != UNKNOWN && target != UNKNOWN;
    let attributes = table.attributes(graph);
    // The values of a row that is skipped get no ids.
    let is_coded = !attributes.is_empty() && pairs.iter().all(is_whole);
    let coded = if is_coded { intern_columns(table, graph)? } else { Vec::new() };
    let labels = table.position(Role::Label).map(|column| &table.columns[column].cells);
    let default_label = table.default_label();
    if attributes.is_empty() && labels.is_none() {
        pairs.retain(is_whole);
        batches.edges(graph.label(default_label)).join_all(pairs);
        return Ok(());
    }
    let (mut values, mut last_label) = (Vec::new(), None);
    for (row, &(source, target)) in pairs.iter().enumerate().filter(|(_, pair)| is_whole(pair)) {
        table.reading.budget.check()?;
        graph.check_room_for_nodes(attributes.len())?;
        values.clear();
        for &(column, name) in &attributes {
            match coded.get(column) {
                Some(Some(Ok(coded))) => values.extend(coded.get(row).map(|value| (name, value))),
                Some(Some(Err(misfit))) if row < misfit.row => {}
                Some(Some(Err(misfit))) => return Err(table.refuse(misfit, column)),
                _ => table.values(row, column, graph, |value| {
                    values.extend(value.map(|value| (name, value)))
                })?,
            }
        }
        let cell = labels.map_or(Cell::Empty, |labels| labels.get(row));
        let label = match last_label {
            Some((last, label)) if last == cell => label,
            _ => {
                let name = cell.text();
                graph.label(if name.trim().is_empty() { default_label } else { name.trim() })
            }
        };
        last_label = Some((cell, label));
        batches.edges(label).join(source, target, graph.intern_attributes(&mut values));
    }
    Ok(())
}

/// By position, the columns that can be coded. A misfit waits for its row, since an earlier row may
/// have one in a later column.
fn intern_columns(
    table: &mut Table,
    graph: &mut Graph,
) -> Result<Vec<Option<Result<CodedColumn, Misfit>>>, Stop> {
    let (cells, budget) = (table.take_cells(), table.reading.budget);
    let mut columns: Vec<_> = table.columns.iter().map(|_| None).collect();
    let encode = |(at, cells): (usize, _)| (at, Coded::of(&table.columns[at], cells, budget));
    work_ahead(cells, encode, |all| {
        for (at, coded) in all {
            columns[at] = Some(match coded {
                Ok(coded) => Ok(coded.intern(graph, budget)?),
                Err(misfit) => Err(misfit),
            });
        }
        Ok(columns)
    })
}

impl Table<'_> {
    /// The file's name, without the groups of the ends around it.
    fn default_label(&self) -> &str {
        let Some(stem) = self.stem.as_deref() else { return DEFAULT_LABEL };
        let between = || {
            let [from, to] = self.ends().map(|end| end.heading.group.as_deref());
            let (start, rest) = stem.split_at_checked(from?.len())?;
            let (middle, end) = rest.split_at_checked(rest.len().checked_sub(to?.len())?)?;
            let fits = start.eq_ignore_ascii_case(from?) && end.eq_ignore_ascii_case(to?);
            middle.strip_prefix('_')?.strip_suffix('_').filter(|label| fits && !label.is_empty())
        };
        between().unwrap_or(stem)
    }
}
