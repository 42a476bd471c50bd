//! The second half of an update: making the gathered changes, a batch per label and class.

use std::collections::BTreeMap;

use gul_graph::store::{EdgeBuffer, EdgeSet, NodeSet};
use gul_graph::{Attributes, Budget, Graph, Stop};
use gul_plan::{Effect, EffectKind, Fixed, Owner, Update};
use gul_value::{Class, Direction, Label, NodeId, Sort};
use rayon::prelude::*;

use super::assign::Assignments;
use super::bins::{self, Bin, Gathered, fixed_attributes};
use super::copies::{self, Copy};
use super::merge::merge_rows;
use crate::error::Failure;
use crate::settings::Repair;

/// The least that a new node takes, with its class or its edge and their journal entries.
const BYTES_PER_NODE: usize = 16;
/// From this many edges on, the labels are sorted side by side.
const LARGE_BATCH: usize = 1 << 14;

/// Adds, sets, and then deletes. The graph is left to be settled.
pub(crate) fn apply(
    graph: &mut Graph,
    update: &Update,
    mut parts: Vec<Gathered>,
    repair: Option<&dyn Repair>,
    budget: &Budget,
) -> Result<(), Failure> {
    bins::intern(&mut parts, graph)?;
    if let Some(merge) = &update.merge {
        merge_rows(graph, update, merge, &mut parts, budget)?;
    }
    let rows: usize = parts.iter().map(|part| part.rows).sum();
    budget.check_allocation(rows.saturating_mul(update.new_nodes.len() * BYTES_PER_NODE))?;
    let first_new = NodeId(graph.id_bound() as u32);
    let mut changes = Changes::new(graph, update, rows)?;
    let mut first_row = 0;
    for part in parts {
        budget.check()?;
        for (effect, bin) in update.effects.iter().zip(part.bins) {
            changes.take(graph, effect, bin, first_row)?;
        }
        first_row += part.rows as u32;
    }
    changes.make(graph, repair, budget)?;
    if !update.new_nodes.is_empty() && update.effects.iter().any(|it| it.members.is_some()) {
        drop_unattached(graph, first_new);
    }
    Ok(())
}

/// Removes the new nodes that only a counted variable without members would have led to. Settling
/// would miss them, since they have lost nothing.
fn drop_unattached(graph: &mut Graph, first_new: NodeId) {
    let new = (first_new.0..graph.id_bound() as u32).map(NodeId);
    let mut lost: NodeSet = new.filter(|&node| graph.nodes().contains(node)).collect();
    let is_held = |&node: &NodeId| {
        graph.has_class(node)
            || graph.edges_at(node, Direction::Backward).any(|edge| edge.1 < first_new)
    };
    let mut pending: Vec<NodeId> = lost.iter().filter(is_held).collect();
    while let Some(node) = pending.pop() {
        if lost.contains(node) {
            lost.remove(node);
            pending.extend(graph.edges_at(node, Direction::Forward).map(|edge| edge.1));
        }
    }
    graph.remove_nodes(lost.iter().collect::<Vec<_>>());
}

/// Edges with one label, as they were gathered from either end.
#[derive(Default)]
struct Edges {
    forward: Vec<EdgeBuffer>,
    backward: Vec<EdgeBuffer>,
    /// Whether some were noted without asking whether the graph has them.
    may_be_there: bool,
}

impl Edges {
    fn take(&mut self, bin: Bin) {
        self.may_be_there |= bin.may_be_there;
        self.forward.extend(Some(bin.forward).filter(|edges| !edges.is_empty()));
        self.backward.extend(Some(bin.backward).filter(|edges| !edges.is_empty()));
    }

    fn len(&self) -> usize {
        self.forward.iter().chain(&self.backward).map(EdgeBuffer::len).sum()
    }

    fn finish(mut self) -> EdgeSet {
        if !self.backward.is_empty() {
            self.forward.push(EdgeBuffer::concat(self.backward).finish().transposed().into());
        }
        EdgeBuffer::concat(self.forward).finish()
    }
}

/// All changes of a rule, with real ids. Ordered maps keep the ids of new nodes reproducible.
#[derive(Default)]
struct Changes {
    /// For each new node of the update, its id in the first row. The other rows follow it.
    first_ids: Vec<u32>,
    edges: BTreeMap<Label, Edges>,
    links: BTreeMap<Label, Vec<(NodeId, NodeId, Attributes)>>,
    classes: BTreeMap<Class, Vec<NodeId>>,
    copies: Vec<Copy>,
    deleted_nodes: Vec<NodeId>,
    deleted_classes: BTreeMap<Class, Vec<NodeId>>,
    deleted_pairs: BTreeMap<Label, Edges>,
    assignments: Assignments,
}

impl Changes {
    /// Makes the new nodes, and notes what is the same in every row.
    fn new(graph: &mut Graph, update: &Update, rows: usize) -> Result<Changes, Stop> {
        let mut changes =
            Changes { first_ids: vec![0; update.new_nodes.len()], ..Changes::default() };
        for sort in [Sort::Object, Sort::Record] {
            let of_sort =
                || (0..update.new_nodes.len()).filter(|&new| update.new_nodes[new] == sort);
            let first = graph.add_nodes(sort, rows.saturating_mul(of_sort().count()))?;
            of_sort()
                .zip((first.0..).step_by(rows.max(1)))
                .for_each(|(new, id)| changes.first_ids[new] = id);
        }
        let id = |fixed, row| match fixed {
            Fixed::New(new) => NodeId(changes.first_ids[new] + row),
            Fixed::Value(value) => update.values[value].id,
        };
        let rows = 0..rows as u32;
        for &(node, class, _) in &update.fixed_classes {
            changes.classes.entry(class).or_default().extend(rows.clone().map(|row| id(node, row)));
        }
        for edge in &update.fixed_edges {
            let pairs =
                rows.clone().map(|row| (id(Fixed::New(edge.source), row), id(edge.target, row)));
            if let Some(link) = &edge.link {
                let attributes = fixed_attributes(link, graph);
                changes
                    .links
                    .entry(edge.label)
                    .or_default()
                    .extend(pairs.map(|(source, target)| (source, target, attributes)));
            } else {
                let edges = &mut changes.edges.entry(edge.label).or_default().forward;
                match edges.last_mut() {
                    Some(last) if rows.len() == 1 => {
                        pairs.for_each(|(source, target)| last.push(source, target))
                    }
                    _ => {
                        let column = |node| rows.clone().map(|row| id(node, row)).collect();
                        edges.push(EdgeBuffer::of_columns(
                            column(Fixed::New(edge.source)),
                            column(edge.target),
                        ));
                    }
                }
            }
        }
        Ok(changes)
    }

    /// Takes over what `effect` gathered in the part that starts at `first_row`.
    fn take(
        &mut self,
        graph: &mut Graph,
        effect: &Effect,
        mut bin: Bin,
        first_row: u32,
    ) -> Result<(), Stop> {
        let offset =
            |owner| if let Owner::New(new) = owner { self.first_ids[new] + first_row } else { 0 };
        let shifted = |node: NodeId, offset: u32| NodeId(node.0 + offset);
        match effect.kind {
            EffectKind::AddEdges { source, label, .. } => {
                let offset = offset(source);
                for (source, copy) in copies::start(
                    graph,
                    std::mem::take(&mut bin.copies),
                    effect.span,
                    &mut self.copies,
                )? {
                    bin.forward.push(source, copy);
                }
                bin.forward.shift_sources(offset);
                self.edges.entry(label).or_default().take(bin);
            }
            EffectKind::Attach { label, new, .. } => {
                bin.backward.shift_sources(offset(Owner::New(new)));
                self.edges.entry(label).or_default().take(bin);
            }
            EffectKind::AddLink { source, label, target, .. } => {
                let offsets = [offset(source), offset(target)];
                let links = bin.links.into_iter().map(|link| {
                    let [source, target] = [0, 1].map(|end| {
                        let is_new = link.ends[end] == NodeId::NONE;
                        if is_new { NodeId(link.row + offsets[end]) } else { link.ends[end] }
                    });
                    (source, target, link.attributes)
                });
                self.links.entry(label).or_default().extend(links);
            }
            EffectKind::AddClass(_, class) => {
                let copies = copies::start(graph, bin.copies, effect.span, &mut self.copies)?;
                self.classes
                    .entry(class)
                    .or_default()
                    .extend(bin.nodes.iter().chain(copies.into_iter().map(|(_, copy)| copy)));
            }
            EffectKind::Copy { new, .. } => {
                let offset = offset(Owner::New(new));
                let copies = bin.copies.into_iter();
                self.copies.extend(copies.map(|(row, original)| Copy {
                    node: shifted(row, offset),
                    original,
                    span: effect.span,
                }));
            }
            EffectKind::Require(..) => {}
            EffectKind::DeleteNode { .. } => bin.nodes.append_to(&mut self.deleted_nodes),
            EffectKind::Assign(ref assignment) => self.assignments.take(assignment, bin),
            EffectKind::DeleteEdge(_) => self.assignments.take_deletions(bin.edges),
            EffectKind::DeleteClass(_, class) => {
                bin.nodes.append_to(self.deleted_classes.entry(class).or_default())
            }
            EffectKind::DeleteEdges { label, .. } => {
                self.deleted_pairs.entry(label).or_default().take(bin);
            }
        }
        Ok(())
    }

    fn make(
        mut self,
        graph: &mut Graph,
        repair: Option<&dyn Repair>,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let start = graph.mark();
        self.assignments.copy_records(graph, budget)?;
        self.edges
            .iter()
            .try_for_each(|(&label, edges)| graph.check_room_for_edges(label, edges.len()))?;
        let is_large = self.edges.values().map(Edges::len).sum::<usize>() > LARGE_BATCH;
        let finish = |(label, edges): (Label, Edges)| (label, edges.may_be_there, edges.finish());
        let edges: Vec<_> = if is_large {
            self.edges.into_par_iter().map(finish).collect()
        } else {
            self.edges.into_iter().map(finish).collect()
        };
        for (label, may_be_there, edges) in edges {
            budget.check()?;
            let add = if may_be_there { Graph::add_edges } else { Graph::add_missing_edges };
            add(graph, label, edges)?;
        }
        for (label, links) in self.links {
            budget.check()?;
            graph.add_links(label, links)?;
        }
        self.classes.into_iter().for_each(|(class, nodes)| graph.add_class(class, nodes));
        copies::fill(graph, self.copies, budget)?;
        let complete = |graph: &mut Graph, since| match repair {
            Some(repair) if graph.mark() > since => repair.complete(graph, budget),
            _ => Ok(()),
        };
        complete(graph, start)?;

        let added = graph.mark();
        self.assignments.make(graph, budget)?;
        complete(graph, added)?;
        for (label, edges) in self.deleted_pairs {
            budget.check()?;
            graph.remove_edges(label, edges.finish());
        }
        self.deleted_classes
            .into_iter()
            .for_each(|(class, nodes)| graph.remove_class(class, nodes));
        graph.remove_nodes(self.deleted_nodes);
        repair.into_iter().try_for_each(|repair| repair.prune(graph, added, budget))?;
        Ok(budget.check()?)
    }
}
