//! Carrying out `set`, and the deletion of single edges, which can meet on one link.

use std::collections::BTreeMap;

use gul_diagnostic::Span;
use gul_graph::store::{EdgeBuffer, EdgeSet, NodeSet, sorted};
use gul_graph::{Attributes, Budget, Edge, Graph, RecordValues, Stop};
use gul_plan::Assignment;
use gul_plan::AssignmentMode::{self, Add, Remove, Replace};
use gul_value::{Label, NodeId};

use super::bins::Bin;
use super::copies;
use crate::error::Failure;

#[derive(Default)]
pub(super) struct Assignments {
    attributes: BTreeMap<Label, Attribute>,
    edits: Vec<Edit>,
}

/// The assignments to one label, on all nodes.
#[derive(Default)]
struct Attribute {
    cleared: Vec<NodeSet>,
    /// By mode: owners with objects and values, and owners with records.
    shared: [Vec<EdgeBuffer>; 3],
    records: [Vec<(NodeId, NodeId)>; 3],
}

/// A change to one old edge, which is found by its attributes, since additions move its twins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Edit {
    edge: Edge,
    /// `None` deletes it.
    change: Option<(AssignmentMode, Label, Attributes)>,
}

impl Assignments {
    pub(super) fn take(&mut self, assignment: &Assignment, mut bin: Bin) {
        if assignment.is_on_edge {
            let edits = bin.edges.into_iter().zip(bin.links);
            let change = |values| Some((assignment.mode, assignment.label, values));
            return self
                .edits
                .extend(edits.map(|(edge, link)| Edit { edge, change: change(link.attributes) }));
        }
        let attribute = self.attributes.entry(assignment.label).or_default();
        attribute.cleared.extend((assignment.mode == Replace).then_some(bin.nodes));
        attribute.shared[assignment.mode as usize].push(bin.forward);
        attribute.records[assignment.mode as usize].append(&mut bin.copies);
    }

    pub(super) fn take_deletions(&mut self, edges: Vec<Edge>) {
        self.edits.extend(edges.into_iter().map(|edge| Edit { edge, change: None }));
    }

    /// Records are copied as they were, so this comes before the rule's additions. From then on
    /// each record is a copy, or is already in its place and stays there.
    pub(super) fn copy_records(
        &mut self,
        graph: &mut Graph,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let mut started = Vec::new();
        for (&label, attribute) in &mut self.attributes {
            attribute.cleared = vec![NodeSet::union(&attribute.cleared)];
            attribute.records.iter_mut().for_each(sorted::normalise);
            let [replaced, added, removed] = std::mem::take(&mut attribute.records);
            let is_there =
                |&(owner, record): &(NodeId, NodeId)| graph.has_edge(owner, label, record);
            let (kept, copied): (Vec<_>, Vec<_>) = replaced.into_iter().partition(is_there);
            let stays = |pair: &(NodeId, NodeId)| {
                is_there(pair)
                    && (!attribute.cleared[0].contains(pair.0) || kept.binary_search(pair).is_ok())
            };
            let added = added.into_iter().filter(|pair| !stays(pair)).collect();
            let mut start =
                |requests| copies::start(graph, requests, Span::default(), &mut started);
            attribute.records = [[start(copied)?, kept].concat(), start(added)?, start(removed)?];
        }
        copies::fill(graph, started, budget)
    }

    /// Clears, adds and removes. Edges are deleted last.
    pub(super) fn make(self, graph: &mut Graph, budget: &Budget) -> Result<(), Stop> {
        let mut doomed_copies = Vec::new();
        for (label, Attribute { cleared, shared, records }) in self.attributes {
            budget.check()?;
            let [replaced_records, added_records, removed_records] = records;
            let [mut replaced, mut added, removed] = shared;
            replaced.push(EdgeSet::from_iter(replaced_records).into());
            added.push(EdgeSet::from_iter(added_records).into());
            let replaced = EdgeBuffer::concat(replaced).finish();

            let (mut stale, mut kept) = (EdgeBuffer::default(), replaced.rows().peekable());
            let cleared = if graph.edge_count(label) > 0 { &cleared[..] } else { &[] };
            for owner in cleared.iter().flat_map(NodeSet::iter) {
                stale.push_row(
                    owner,
                    graph.targets(owner, label),
                    kept.next_if(|row| row.0 == owner).map_or(&[], |row| row.1),
                );
            }
            drop(kept);
            graph.remove_edges(label, stale.finish());
            added.push(replaced.into());
            graph.add_edges(label, EdgeBuffer::concat(added).finish())?;
            graph.remove_edges(label, EdgeBuffer::concat(removed).finish());
            doomed_copies
                .extend(removed_records.into_iter().map(|(owner, copy)| (owner, label, copy)));
        }
        remove_equal_records(graph, &doomed_copies);
        edit_edges(graph, self.edits)
    }
}

/// Removes from each attribute the records that the rule has put there and that equal the copy.
fn remove_equal_records(graph: &mut Graph, copies: &[(NodeId, Label, NodeId)]) {
    let (mut values, mut doomed) = (RecordValues::default(), Vec::new());
    for &(owner, label, copy) in copies {
        let to_remove = values.representative(graph, copy);
        doomed.extend(
            graph
                .targets(owner, label)
                .iter()
                .filter(|&&target| values.representative(graph, target) == to_remove),
        );
        doomed.push(copy);
    }
    graph.remove_nodes(doomed);
}

fn edit_edges(graph: &mut Graph, mut edits: Vec<Edit>) -> Result<(), Stop> {
    sorted::normalise(&mut edits);
    for of_label in edits.chunk_by(|a, b| a.edge.label == b.edge.label) {
        let label = of_label[0].edge.label;
        let mut bundles = Vec::new();
        for of_pair in of_label
            .chunk_by(|a, b| (a.edge.source, a.edge.target) == (b.edge.source, b.edge.target))
        {
            let Edge { source, target, .. } = of_pair[0].edge;
            // Twins are numbered in the order of their attributes, so one pass finds them all.
            let mut edited = of_pair.chunk_by(|a, b| a.edge == b.edge).peekable();
            let mut twins = Vec::new();
            for old in graph.edges_between(source, label, target).to_vec() {
                while edited.next_if(|edits| edits[0].edge.attributes < old).is_some() {}
                twins.extend(
                    edited
                        .next_if(|edits| edits[0].edge.attributes == old)
                        .map_or(Some(old), |edits| edited_attributes(graph, edits)),
                );
            }
            bundles.push((source, target, graph.intern_bundle(&mut twins)));
        }
        graph.set_bundles(label, bundles)?;
    }
    Ok(())
}

/// What all `edits` of one edge make of it; `None` if one deletes it.
fn edited_attributes(graph: &mut Graph, edits: &[Edit]) -> Option<Attributes> {
    let changes: Vec<_> = edits.iter().map(|edit| edit.change).collect::<Option<_>>()?;
    let values = |modes: &'static [AssignmentMode]| {
        changes
            .iter()
            .filter(move |change| modes.contains(&change.0))
            .flat_map(|change| graph.attributes(change.2))
    };
    let is_cleared =
        |name: Label| changes.iter().any(|change| change.0 == Replace && change.1 == name);
    let old = graph.attributes(edits[0].edge.attributes).iter().filter(|pair| !is_cleared(pair.0));
    let mut removed: Vec<_> = values(&[Remove]).collect();
    removed.sort_unstable();
    let mut pairs = old
        .chain(values(&[Replace, Add]))
        .filter(|pair| removed.binary_search(pair).is_err())
        .copied()
        .collect();
    Some(graph.intern_attributes(&mut pairs))
}
