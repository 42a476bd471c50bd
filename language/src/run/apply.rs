//! The second half of an update: making the gathered changes, a batch per label and class.

use std::collections::BTreeMap;

use gul_model::query::{Edge, Span};
use gul_model::store::{EdgeBuffer, EdgeSet, sorted};
use gul_model::{Attributes, Budget, Class, Graph, Label, NodeId, Sort, Stop};

use super::copies::{self, Copy};
use super::gather::{Bin, Gathered};
use crate::checked::{Effect, EffectKind, Fixed, Owner, Update};
use crate::problem::Failure;

/// The least that a new node takes, with its class or its edge and their journal entries.
const BYTES_PER_NODE: usize = 16;

/// Adds, and then deletes. The graph is left to be settled.
pub(super) fn apply(
    graph: &mut Graph,
    update: &Update,
    parts: Vec<Gathered>,
    budget: &Budget,
) -> Result<(), Failure> {
    let rows: usize = parts.iter().map(|part| part.rows).sum();
    if rows == 0 {
        return Ok(());
    }
    budget.check_allocation(rows.saturating_mul(update.new_nodes.len() * BYTES_PER_NODE))?;
    let mut changes = Changes::new(graph, update, rows)?;
    let mut first_row = 0;
    for part in parts {
        budget.check()?;
        for (effect, bin) in update.effects.iter().zip(part.bins) {
            changes.take(graph, effect, bin, first_row)?;
        }
        first_row += part.rows as u32;
    }
    changes.make(graph, budget)
}

/// Edges with one label, as they were gathered from either end.
#[derive(Default)]
struct Edges {
    forward: Vec<EdgeBuffer>,
    backward: Vec<EdgeBuffer>,
}

impl Edges {
    fn take(&mut self, bin: Bin) {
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
    deleted_edges: Vec<(Edge, Attributes)>,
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
                .zip((first.0..).step_by(rows))
                .for_each(|(new, id)| changes.first_ids[new] = id);
        }
        let id = |fixed, row| match fixed {
            Fixed::New(new) => NodeId(changes.first_ids[new] + row),
            Fixed::Value(value) => value,
        };
        let rows = 0..rows as u32;
        for &(node, class) in &update.fixed_classes {
            changes.classes.entry(class).or_default().extend(rows.clone().map(|row| id(node, row)));
        }
        for edge in &update.fixed_edges {
            let pairs =
                rows.clone().map(|row| (id(Fixed::New(edge.source), row), id(edge.target, row)));
            if let Some(attributes) = edge.link {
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
                graph.check_room_for_nodes(bin.values.len())?;
                bin.values
                    .iter()
                    .for_each(|(source, value)| bin.forward.push(*source, graph.intern(value)));
                for (source, copy) in
                    self.start_copies(graph, std::mem::take(&mut bin.copies), effect.span)?
                {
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
                let (source_offset, target_offset) = (offset(source), offset(target));
                graph.check_room_for_nodes(bin.link_values.items().len())?;
                let (links, mut pairs) = (self.links.entry(label).or_default(), Vec::new());
                for (&(source, target), values) in bin.link_ends.iter().zip(bin.link_values.iter())
                {
                    pairs.clear();
                    pairs.extend(values.iter().map(|(name, value)| (*name, graph.intern(value))));
                    links.push((
                        shifted(source, source_offset),
                        shifted(target, target_offset),
                        graph.intern_attributes(&mut pairs),
                    ));
                }
            }
            EffectKind::AddClass(_, class) => {
                let copies = self.start_copies(graph, bin.copies, effect.span)?;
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
            EffectKind::DeleteEdge(_) => self.deleted_edges.append(&mut bin.edges),
            EffectKind::DeleteClass(_, class) => {
                bin.nodes.append_to(self.deleted_classes.entry(class).or_default())
            }
            EffectKind::DeleteEdges { label, .. } => {
                self.deleted_pairs.entry(label).or_default().take(bin);
            }
        }
        Ok(())
    }

    /// Makes an empty record for each pair of holder and original, and returns it with its holder.
    fn start_copies(
        &mut self,
        graph: &mut Graph,
        mut wanted: Vec<(NodeId, NodeId)>,
        span: Span,
    ) -> Result<Vec<(NodeId, NodeId)>, Stop> {
        sorted::normalise(&mut wanted);
        let first = graph.add_nodes(Sort::Record, wanted.len())?;
        for ((_, record), id) in wanted.iter_mut().zip(first.0..) {
            self.copies.push(Copy {
                node: NodeId(id),
                original: std::mem::replace(record, NodeId(id)),
                span,
            });
        }
        Ok(wanted)
    }

    fn make(self, graph: &mut Graph, budget: &Budget) -> Result<(), Failure> {
        for (label, edges) in self.edges {
            budget.check()?;
            graph.check_room_for_edges(label, edges.len())?;
            graph.add_missing_edges(label, edges.finish())?;
        }
        for (label, links) in self.links {
            budget.check()?;
            graph.add_links(label, links)?;
        }
        self.classes.into_iter().for_each(|(class, nodes)| graph.add_class(class, nodes));
        copies::fill(graph, self.copies, budget)?;

        delete_edges(graph, self.deleted_edges)?;
        for (label, edges) in self.deleted_pairs {
            budget.check()?;
            graph.remove_edges(label, edges.finish());
        }
        self.deleted_classes
            .into_iter()
            .for_each(|(class, nodes)| graph.remove_class(class, nodes));
        graph.remove_nodes(self.deleted_nodes);
        Ok(budget.check()?)
    }
}

/// Deletes single edges, and leaves their twins.
fn delete_edges(graph: &mut Graph, mut edges: Vec<(Edge, Attributes)>) -> Result<(), Stop> {
    sorted::normalise(&mut edges);
    for of_label in edges.chunk_by(|a, b| a.0.label == b.0.label) {
        let label = of_label[0].0.label;
        let mut bundles = Vec::new();
        for twins in of_label.chunk_by(|a, b| (a.0.source, a.0.target) == (b.0.source, b.0.target))
        {
            let Edge { source, target, .. } = twins[0].0;
            // Twins are numbered in the order of their attributes, so one pass finds them all.
            let mut doomed = twins.iter().map(|twin| twin.1).peekable();
            let mut left = graph.edges_between(source, label, target).to_vec();
            left.retain(|edge| doomed.next_if_eq(edge).is_none());
            bundles.push((source, target, graph.intern_bundle(&mut left)));
        }
        graph.set_bundles(label, bundles)?;
    }
    Ok(())
}
