//! Removing nodes with all that touches them, a label at a time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use gul_value::{Class, Direction, Label, NodeId};
use rayon::prelude::*;

use super::edges::release;
use super::{Facts, Graph, Relation, Store};
use crate::store::{EdgeSet, PARALLEL_BATCH, page_of, sorted};

/// A label, and the positions of some nodes that may have edges with it.
type Stretch = (Label, Range<usize>);

impl Graph {
    /// Removes those of `nodes` that are there, with their classes and edges.
    pub fn remove_nodes(&mut self, mut nodes: Vec<NodeId>) {
        sorted::normalise_nodes(&mut nodes);
        nodes.retain(|&node| self.nodes().contains(node));
        if nodes.is_empty() {
            return;
        }
        let mut members = BTreeMap::<Class, Vec<NodeId>>::new();
        for run in nodes.chunk_by(|&a, &b| self.store.nodes.have_same_classes(a, b)) {
            for &class in self.classes_of(run[0]) {
                members.entry(class).or_default().extend_from_slice(run);
            }
        }
        for (class, nodes) in members {
            self.record(Facts::Members(class, nodes), false);
        }
        for direction in [Direction::Forward, Direction::Backward] {
            let stretches = self.stretches(&nodes, direction);
            for (label, edges) in self.store.take_edges(&nodes, &stretches, direction) {
                self.forget_links(label, &edges);
                self.journal.push(Facts::Edges(label, edges), false);
            }
        }
        self.record(Facts::Nodes(nodes), false);
    }

    /// The ascending stretches in which the ascending `nodes` may have edges in `direction`.
    fn stretches(&self, nodes: &[NodeId], direction: Direction) -> Vec<Stretch> {
        let (mut stretches, mut start) = (Vec::new(), 0);
        for run in nodes.chunk_by(|&a, &b| page_of(a) == page_of(b)) {
            let positions = start..start + run.len();
            let by_page = self.store.labels_by_page[direction as usize].get(page_of(run[0]));
            let mut into_values = &[][..];
            if direction == Direction::Backward {
                // The pages do not know the edges into values. It is the same list for each value.
                for &node in run.iter().filter(|&&node| self.store.is_referenced(node)) {
                    into_values = self.labels_into_value(node);
                }
            }
            let all = by_page.into_iter().flatten().chain(into_values);
            stretches.extend(all.map(|&label| (label, positions.clone())));
            start = positions.end;
        }
        stretches.sort_unstable_by_key(|(label, positions)| (*label, positions.start));
        stretches.dedup_by(|next, last| {
            let continues = next.0 == last.0 && next.1.start <= last.1.end;
            if continues {
                last.1.end = next.1.end;
            }
            continues
        });
        stretches
    }
}

impl Store {
    /// Removes the edges that can be followed in `direction` from the `stretches` of `nodes`, and
    /// returns them by ascending label.
    fn take_edges(
        &mut self,
        nodes: &[NodeId],
        stretches: &[Stretch],
        direction: Direction,
    ) -> Vec<(Label, EdgeSet)> {
        let (mut relations, mut next) = (self.relations.iter_mut(), 0);
        let work = stretches.chunk_by(|a, b| a.0 == b.0).map(|own| {
            let skipped = own[0].0.index() - std::mem::replace(&mut next, own[0].0.index() + 1);
            (relations.nth(skipped).expect("the labels ascend"), own)
        });
        // A label's references are released by the thread that has its edges in its cache.
        let references = Mutex::new(&mut self.references);
        let take = |(relation, own): (&mut Relation, &[Stretch])| {
            let edges = relation.take_rows(own.iter().map(|it| &nodes[it.1.clone()]), direction)?;
            let mut references = references.lock().unwrap_or_else(PoisonError::into_inner);
            let sorts = relation.sorts[Direction::Backward as usize];
            release(&mut references, &self.nodes, &edges, sorts);
            Some((own[0].0, edges))
        };
        if nodes.len() < PARALLEL_BATCH {
            return work.filter_map(take).collect();
        }
        work.collect::<Vec<_>>().into_par_iter().with_max_len(1).filter_map(take).collect()
    }
}

impl Relation {
    /// Removes the edges that can be followed in `direction` from `nodes`. `None` if there are none.
    fn take_rows<'n>(
        &mut self,
        nodes: impl Iterator<Item = &'n [NodeId]> + Clone,
        direction: Direction,
    ) -> Option<EdgeSet> {
        let (forward, backward) = (&mut self.edges.forward, self.edges.backward.get_mut());
        let (near, far) = match direction {
            Direction::Forward => (forward, backward),
            Direction::Backward => (backward?, Some(forward)),
        };
        let rows = Some(near.take_rows(nodes)).filter(|rows| !rows.is_empty())?;
        self.undirected.take();
        let Some(far) = far else { return Some(rows) };
        let turned = rows.transposed();
        far.remove(&turned);
        Some(if direction == Direction::Forward { rows } else { turned })
    }
}
