//! Noting one effect for a whole batch at once.
//!
//! This covers only the usual case: at most one value in each row, no record to copy, and nothing
//! to refuse. On anything else it gives up, and `effects` takes the rows one by
//! one. So what an effect means, and what is an error, is written down only there.

use std::borrow::Cow;

use gul_eval::{Batch, Typed, Vector};
use gul_graph::Graph;
use gul_plan::{Assignment, AssignmentMode, EffectKind, Owner, Var};
use gul_value::{Label, NodeId, Sort, Sorts, has_gaps, take};

use super::bins::{Bin, Link};

const OBJECTS: Sorts = Sorts::only(Sort::Object);
const OWNERS: Sorts = OBJECTS.or(Sorts::only(Sort::Record));

pub(super) struct ColumnRecorder<'a, 'b> {
    pub(super) graph: &'a Graph,
    /// Each row acts once.
    pub(super) batch: &'b Batch<'a>,
    /// The new row of the batch's first.
    pub(super) first_new: u32,
    pub(super) is_merge: bool,
}

impl<'a, 'b> ColumnRecorder<'a, 'b> {
    /// `values` are those of the effect's expressions. They are left as they were if it gives up,
    /// which it tells by `None`.
    pub(super) fn note(
        &self,
        effect: &EffectKind,
        values: &mut [Vector<'a>],
        bin: &mut Bin,
    ) -> Option<()> {
        let graph = self.graph;
        match *effect {
            EffectKind::AddEdges { source: Owner::New(_), .. } => {
                self.require_plain(&values[0], Sorts::BASIC.or(OBJECTS))?;
                note_edges(&self.new_rows(), std::mem::take(&mut values[0]), bin);
            }
            EffectKind::AddEdges { source: Owner::Matched(owner), label, .. } => {
                let owners = self.nodes(owner, OWNERS)?;
                self.require_plain(&values[0], Sorts::BASIC.or(OBJECTS))?;
                require(has_fresh_owners(owners, &values[0], bin))?;
                let mut targets = std::mem::take(&mut values[0]);
                if let Vector::Nodes(targets, _) = &mut targets {
                    self.blank_known(owners, label, targets);
                }
                note_edges(owners, targets, bin);
            }
            EffectKind::Attach { source, .. } => {
                bin.backward.push_columns(&self.new_rows(), self.nodes(source, OWNERS)?)
            }
            EffectKind::Assign(Assignment { owner, is_on_edge: false, mode, .. }) => {
                let owners = self.nodes(owner, OWNERS)?;
                self.require_plain(&values[0], Sorts::BASIC.or(OBJECTS))?;
                let has_numbers = || values[0].sorts(graph).overlaps(Sorts::NUMBERS);
                require(mode == AssignmentMode::Replace || !has_numbers())?;
                require(has_fresh_owners(owners, &values[0], bin))?;
                note_edges(owners, std::mem::take(&mut values[0]), bin);
            }
            EffectKind::AddLink { source, target, ref attributes, .. } => {
                let ends = [self.end(source)?, self.end(target)?];
                values.iter().try_for_each(|value| self.require_plain(value, Sorts::BASIC))?;
                let links = ends[0].iter().zip(&*ends[1]).zip(self.first_new..);
                bin.links.extend(links.map(|((&source, &target), row)| Link {
                    row,
                    ends: [source, target],
                    ..Link::default()
                }));
                let columns = attributes.iter().zip(values);
                let columns = columns.map(|((name, _), value)| (*name, std::mem::take(value)));
                note_attributes(columns.collect(), self.batch.len(), bin);
            }
            EffectKind::AddClass(var, class) => {
                let nodes = self.nodes(var, Sorts::BASIC.or(OBJECTS))?.iter().copied();
                let lacking = nodes.filter(|&node| !graph.members(class).contains(node));
                bin.nodes.insert_all(&lacking.collect::<Vec<_>>());
            }
            EffectKind::DeleteNode { node, may_be_value } => {
                let sorts = if may_be_value { Sorts::ANY } else { OWNERS };
                bin.nodes.insert_all(self.nodes(node, sorts)?);
            }
            EffectKind::DeleteClass(var, _) => bin.nodes.insert_all(self.batch.nodes(var)),
            _ => return None,
        }
        Some(())
    }

    /// What the rows bind to `var`, if that is all of these `sorts`.
    fn nodes(&self, var: Var, sorts: Sorts) -> Option<&'b [NodeId]> {
        Some(self.batch.nodes(var)).filter(|nodes| self.graph.sorts_of(nodes).is_within(sorts))
    }

    fn new_rows(&self) -> Vec<NodeId> {
        (self.first_new..self.first_new + self.batch.len() as u32).map(NodeId).collect()
    }

    /// One end of each link, as [`Link::ends`] has it.
    fn end(&self, end: Owner) -> Option<Cow<'b, [NodeId]>> {
        Some(match end {
            Owner::Matched(var) => self.nodes(var, OBJECTS)?.into(),
            Owner::New(_) => vec![NodeId::NONE; self.batch.len()].into(),
        })
    }

    /// Each row must have at most one member, of these `sorts`, and for a `merge` just one.
    fn require_plain(&self, value: &Vector<'a>, sorts: Sorts) -> Option<()> {
        require(match value {
            Vector::Nodes(nodes, _) => {
                value.sorts(self.graph).is_within(sorts) && !(self.is_merge && has_gaps(nodes))
            }
            Vector::Values(typed) => !self.is_merge || typed.missing.is_none(),
            _ => false,
        })
    }

    /// Blanks the `targets` that their owners have already.
    fn blank_known(&self, owners: &[NodeId], label: Label, targets: &mut [NodeId]) {
        if self.graph.edge_count(label) > 0 {
            for (&owner, target) in owners.iter().zip(targets) {
                if self.graph.has_edge(owner, label, *target) {
                    *target = NodeId::NONE;
                }
            }
        }
    }
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

/// Enters `owners` among the bin's nodes, and tells whether the `values` may be noted as they are.
/// Repeats of a computed value are not found before it has an id, so memory would grow with the
/// embeddings if owners kept coming back.
fn has_fresh_owners(owners: &[NodeId], values: &Vector<'_>, bin: &mut Bin) -> bool {
    let known = bin.nodes.len();
    bin.nodes.insert_all(owners);
    matches!(values, Vector::Nodes(..)) || 2 * (bin.nodes.len() - known) >= owners.len()
}

/// Notes an edge from each of `sources` to the member in its row, if that has one.
fn note_edges(sources: &[NodeId], targets: Vector<'_>, bin: &mut Bin) {
    let rows = 0..sources.len() as u32;
    match targets {
        Vector::Nodes(targets, _) if has_gaps(&targets) => {
            let rows: Vec<u32> =
                rows.filter(|&row| targets[row as usize] != NodeId::NONE).collect();
            bin.forward.push_columns(&take(sources, &rows), &take(&targets, &rows));
        }
        Vector::Nodes(targets, _) => bin.forward.push_columns(sources, &targets),
        Vector::Values(Typed { array, missing: None }) => {
            bin.computed.push_all(sources.to_vec(), array)
        }
        Vector::Values(typed) => {
            let rows: Vec<u32> = rows.filter(|&row| typed.has(row as usize)).collect();
            bin.computed.push_all(take(sources, &rows), typed.array.take(&rows));
        }
        _ => unreachable!("no other vector is plain"),
    }
}

/// Notes a list of attributes for each of `len` links.
fn note_attributes(mut columns: Vec<(Label, Vector<'_>)>, len: usize, bin: &mut Bin) {
    // The graph keeps them in this order.
    columns.sort_by_key(|column| column.0);
    // By column, where in the lists the value of each row goes, if it is a computed one.
    let mut positions = vec![Vec::new(); columns.len()];
    let mut next = bin.link_values.items().len() as u32;
    bin.link_values.reserve(len, len * columns.len());
    for row in 0..len {
        let pairs = columns.iter().zip(&mut positions).filter_map(|((name, column), positions)| {
            let value = match column {
                Vector::Nodes(values, _) => Some(values[row]).filter(|&it| it != NodeId::NONE)?,
                computed => {
                    positions.push(NodeId(next));
                    require(computed.size(row) > 0)?;
                    NodeId::NONE
                }
            };
            next += 1;
            Some((*name, value))
        });
        bin.link_values.push(pairs);
    }
    for ((_, column), positions) in columns.into_iter().zip(positions) {
        if let Vector::Values(_) = column {
            note_edges(&positions, column, bin);
        }
    }
}
