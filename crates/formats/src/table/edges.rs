//! Making an edge of each row.

use gul_graph::Graph;
use gul_value::NodeId;

use super::cells::Cell;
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
    let coded = if is_coded { table.encode() } else { Vec::new() }.into_iter();
    let budget = table.reading.budget;
    let coded = coded.map(|coded| coded.map(|coded| coded.intern(graph, budget)).transpose());
    let coded = coded.collect::<Result<Vec<_>, _>>()?;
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
                Some(Some(coded)) => values.extend(coded.get(row).map(|value| (name, value))),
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
