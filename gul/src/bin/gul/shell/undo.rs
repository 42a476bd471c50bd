//! The graph, and copies of what it was.

use std::collections::VecDeque;

use gul::Graph;

use crate::failure::tell;

const MOST_LEVELS: usize = 50;
/// A generous guess at what a node or an edge takes.
const BYTES_PER_ITEM: usize = 48;

struct Earlier {
    graph: Graph,
    bytes: usize,
    is_saved: bool,
}

pub(super) struct Timeline {
    pub(super) graph: Graph,
    is_saved: bool,
    /// The oldest is first.
    earlier: VecDeque<Earlier>,
    most_bytes: usize,
}

impl Timeline {
    pub(super) fn new(graph: Graph, most_bytes: usize) -> Timeline {
        Timeline { graph, is_saved: true, earlier: VecDeque::new(), most_bytes }
    }

    /// A copy to come back to, if there is room for one.
    pub(super) fn copy(&self) -> Option<Graph> {
        (estimated_bytes(&self.graph) <= self.most_bytes).then(|| self.graph.clone())
    }

    /// Notes that the graph has changed since `copy` was taken.
    pub(super) fn changed_from(&mut self, copy: Option<Graph>) {
        let is_saved = std::mem::replace(&mut self.is_saved, false);
        let Some(graph) = copy else {
            self.earlier.clear();
            return tell("note: the graph is too large for `.undo` within `--max-memory`");
        };
        self.earlier.push_back(Earlier { bytes: estimated_bytes(&graph), graph, is_saved });
        while self.earlier.len() > MOST_LEVELS
            || self.earlier.iter().map(|earlier| earlier.bytes).sum::<usize>() > self.most_bytes
        {
            self.earlier.pop_front();
        }
    }

    /// Goes on with a graph that has just been read from files.
    pub(super) fn open(&mut self, graph: Graph) {
        let old = std::mem::replace(&mut self.graph, graph);
        self.changed_from(Some(old).filter(|old| estimated_bytes(old) <= self.most_bytes));
        self.is_saved = true;
    }

    /// Whether there was a change to take back.
    pub(super) fn undo(&mut self) -> bool {
        let Some(Earlier { graph, is_saved, .. }) = self.earlier.pop_back() else { return false };
        (self.graph, self.is_saved) = (graph, is_saved);
        true
    }

    pub(super) fn is_saved(&self) -> bool {
        self.is_saved
    }

    pub(super) fn mark_saved(&mut self) {
        // The file that held an earlier graph may just have been replaced.
        self.earlier.iter_mut().for_each(|earlier| earlier.is_saved = false);
        self.is_saved = true;
    }
}

fn estimated_bytes(graph: &Graph) -> usize {
    let sizes = graph.summary();
    (sizes.objects() + sizes.records() + sizes.values() + sizes.edges()) * BYTES_PER_ITEM
}
