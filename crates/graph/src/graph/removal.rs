//! Removing nodes with all that touches them, a label at a time.

use std::collections::BTreeMap;
use std::ops::Range;

use gul_value::{Class, Direction, Label, NodeId};
use rayon::prelude::*;

use super::edges::PARALLEL_BATCH;
use super::{Facts, Graph};
use crate::store::{EdgeBuffer, EdgeSet, page_of, sorted};

/// The rows of so many nodes are copied at a time, which keeps them in the cache.
const CHUNK: usize = 2048;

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
            let batches = self.edges_at_all(&nodes, direction);
            batches.iter().for_each(|(label, edges)| self.forget_links(*label, edges));
            self.store.remove_edges(&batches);
            for (label, edges) in batches {
                self.journal.push(Facts::Edges(label, edges), false);
            }
        }
        self.record(Facts::Nodes(nodes), false);
    }

    /// By ascending label, the edges that can be followed in `direction` from the ascending `nodes`.
    fn edges_at_all(&self, nodes: &[NodeId], direction: Direction) -> Vec<(Label, EdgeSet)> {
        let edges_of = |stretches: &[(Label, Range<usize>)]| {
            let (label, mut rows) = (stretches[0].0, EdgeBuffer::default());
            let table = self.store.relation(label).edges.built(direction)?;
            if nodes.len() >= CHUNK {
                let len: usize = stretches.iter().map(|stretch| stretch.1.len()).sum();
                rows.reserve(len.min(table.keys().len()));
            }
            for (_, stretch) in stretches {
                for some in nodes[stretch.clone()].chunks(CHUNK) {
                    rows.push_rows_of(table, some);
                }
            }
            let rows = Some(rows.finish()).filter(|rows| !rows.is_empty())?;
            Some((label, if direction == Direction::Forward { rows } else { rows.transposed() }))
        };
        let stretches = self.stretches(nodes, direction);
        let by_label = stretches.chunk_by(|a, b| a.0 == b.0);
        if nodes.len() < PARALLEL_BATCH {
            return by_label.filter_map(edges_of).collect();
        }
        by_label.collect::<Vec<_>>().into_par_iter().with_max_len(1).filter_map(edges_of).collect()
    }

    /// Each label that may have edges at the ascending `nodes`, with the positions of those nodes.
    fn stretches(&self, nodes: &[NodeId], direction: Direction) -> Vec<(Label, Range<usize>)> {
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
