//! Writing a batch of edges into the rows of its label, and into the tables that are kept beside them.

use gul_value::{Direction, Label, NodeId, Sort, Sorts};

use super::Store;
use super::nodes::Nodes;
use crate::store::{EdgeSet, both, page_of, sorted};

/// A value with this many references is held for good.
const COUNTLESS: u32 = u32::MAX;

/// Whether a label between these sorts can do without reverse rows. Those into objects and records
/// find garbage, and those out of records find equal records, after every rule.
pub(super) fn is_attribute(sources: Sorts, targets: Sorts) -> bool {
    !sources.contains(Sort::Record) && targets.is_within(Sorts::BASIC)
}

/// Notes that `label` has rows on the ascending `pages`.
pub(super) fn note_pages(
    labels_by_page: &mut Vec<Vec<Label>>,
    label: Label,
    pages: impl Iterator<Item = usize>,
) {
    for page in pages {
        if labels_by_page.len() <= page {
            labels_by_page.resize_with(page + 1, Vec::new);
        }
        note_label(&mut labels_by_page[page], label);
    }
}

pub(super) fn note_label(labels: &mut Vec<Label>, label: Label) {
    if let Err(place) = labels.binary_search(&label) {
        labels.insert(place, label);
    }
}

/// Counts `edges` more into `target`, and tells whether they are the first into a basic value.
#[inline]
pub(super) fn refer(
    references: &mut Vec<u32>,
    nodes: &Nodes,
    target: NodeId,
    edges: usize,
) -> bool {
    if !nodes.sort(target).is_basic() {
        return false;
    }
    if references.len() <= target.index() {
        references.resize(nodes.len(), 0);
    }
    let count = &mut references[target.index()];
    std::mem::replace(count, count.saturating_add(edges as u32)) == 0
}

impl Store {
    #[inline]
    pub(super) fn is_referenced(&self, value: NodeId) -> bool {
        self.references.get(value.index()).is_some_and(|&count| count > 0)
    }

    /// Adds `edges`: at least one, and none that is there. Returns the ascending values that nothing
    /// entered before.
    pub(super) fn insert_edges(&mut self, label: Label, edges: &EdgeSet) -> Vec<NodeId> {
        let Store { nodes, references, .. } = self;
        let relation = &mut self.relations[label.index()];
        relation.undirected.take();
        let [source_sorts, target_sorts] = &mut relation.sorts;
        *source_sorts = source_sorts.or(nodes.sorts_of(edges.sources()));
        if relation.edges.backward.get().is_none() {
            // The first edge mostly tells a label that is no attribute.
            let is_value = nodes.sort(edges.targets()[0]).is_basic();
            let told = if is_value { edges.targets() } else { &edges.targets()[..1] };
            *target_sorts = target_sorts.or(nodes.sorts_of(told));
            if !is_attribute(*source_sorts, *target_sorts) {
                relation.edges.get(Direction::Backward);
            }
        }
        let (forward, backward) = (&mut relation.edges.forward, relation.edges.backward.get_mut());
        let [forward_pages, backward_pages] = &mut self.labels_by_page;
        let at_sources = || {
            note_pages(forward_pages, label, pages_of(edges.sources()));
            forward.insert(edges);
        };
        let at_targets = || {
            let Some(backward) = backward else {
                // Without reverse rows all are values. Whether one is new could only be guessed.
                references.resize(references.len().max(nodes.len()), 0);
                let (mut first, mut kept) = (vec![NodeId(0); edges.len()], 0);
                for &target in edges.targets() {
                    let count = &mut references[target.index()];
                    first[kept] = target;
                    kept += usize::from(*count == 0);
                    *count = count.saturating_add(1);
                }
                first.truncate(kept);
                sorted::normalise_nodes(&mut first);
                return first;
            };
            let turned = edges.transposed();
            let sorts = nodes.sorts_of(turned.sources());
            *target_sorts = target_sorts.or(sorts);
            note_pages(backward_pages, label, pages_of(turned.sources()));
            let mut first = Vec::new();
            if sorts.overlaps(Sorts::BASIC) {
                let rows = turned.rows();
                let fresh =
                    rows.filter(|&(target, row)| refer(references, nodes, target, row.len()));
                first.extend(fresh.map(|(target, _)| target));
            }
            backward.insert_owned(turned);
            first
        };
        let first = both(edges.len(), at_sources, at_targets);
        if target_sorts.overlaps(Sorts::BASIC) {
            note_label(&mut self.value_labels, label);
        }
        first
    }

    /// Removes `edges`, all of which are there.
    pub(super) fn remove_edges(&mut self, label: Label, edges: &EdgeSet) {
        let relation = &mut self.relations[label.index()];
        relation.undirected.take();
        let forward = &mut relation.edges.forward;
        match relation.edges.backward.get_mut() {
            Some(backward) => {
                both(edges.len(), || forward.remove(edges), || backward.remove(&edges.transposed()))
            }
            None => forward.remove(edges),
        }
        let sorts = relation.sorts[Direction::Backward as usize];
        release(&mut self.references, &self.nodes, edges, sorts);
    }
}

/// Counts `edges`, which enter nodes of these `sorts`, out of the references to basic values.
pub(super) fn release(references: &mut [u32], nodes: &Nodes, edges: &EdgeSet, sorts: Sorts) {
    let release = |target: &NodeId| {
        let count = &mut references[target.index()];
        *count -= u32::from(*count != COUNTLESS);
    };
    let targets = edges.targets().iter();
    if sorts.is_within(Sorts::BASIC) {
        targets.for_each(release);
    } else if sorts.overlaps(Sorts::BASIC) {
        targets.filter(|&&target| nodes.sort(target).is_basic()).for_each(release);
    }
}

fn pages_of(ascending: &[NodeId]) -> impl Iterator<Item = usize> {
    ascending.chunk_by(|&a, &b| page_of(a) == page_of(b)).map(|run| page_of(run[0]))
}
