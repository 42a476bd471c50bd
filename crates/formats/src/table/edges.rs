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
    table: &Table,
    mut pairs: Vec<(NodeId, NodeId)>,
    graph: &mut Graph,
    batches: &mut Batches,
) -> Result<(), Error> {
    let is_whole = |&(source, target): &(NodeId, NodeId)| source != UNKNOWN && target != UNKNOWN;
    let attributes = table.attributes(graph);
    let labels = table.position(Role::Label).map(|column| &table.columns[column].cells);
    let default_label = table.default_label();
    if attributes.is_empty() && labels.is_none() {
        pairs.retain(is_whole);
        batches.edges(graph.label(default_label)).join_all(pairs);
        return Ok(());
    }
    let mut values = Vec::new();
    for (row, &(source, target)) in pairs.iter().enumerate().filter(|(_, pair)| is_whole(pair)) {
        table.reading.budget.check()?;
        graph.check_room_for_nodes(attributes.len())?;
        values.clear();
        for &(column, name) in &attributes {
            table.values(row, column, graph, |value| {
                values.extend(value.map(|value| (name, value)))
            })?;
        }
        let name = labels.map_or(Cell::Empty, |labels| labels.get(row)).text();
        let label =
            graph.label(Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or(default_label));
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
