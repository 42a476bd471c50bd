//! The union of many rows, by the method that suits its size so far.

use gul_graph::store::sorted;
use gul_value::NodeId;

/// Up to this many nodes are simply listed, and sorted in the end.
const FEW: usize = 64;
/// Once the rows hold a node for every so many ids, reading all marks beats sorting the marked.
const IDS_PER_NODE: usize = 8;
/// The marks are allocated once a node has been added, over all unions, for every so many ids.
const IDS_PER_NODE_EVER: usize = 64;

#[derive(Clone, Default)]
pub(crate) struct Union {
    stage: Stage,
    nodes: Vec<NodeId>,
    /// A byte per id, so that marking is a store that waits for nothing. All 0 between unions.
    marks: Vec<u8>,
    id_bound: usize,
    added: usize,
    added_ever: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    /// The members are in `nodes`, with repeats.
    #[default]
    Listed,
    /// They are in `nodes` once each, and marked.
    Both,
    /// They are only marked.
    Marked,
}

impl Union {
    #[inline]
    pub(super) fn start(&mut self, id_bound: usize) {
        if self.stage != Stage::Listed {
            // The last union was cut short.
            self.marks.fill(0);
        }
        self.nodes.clear();
        self.added_ever += self.added;
        (self.stage, self.id_bound, self.added) = (Stage::Listed, id_bound, 0);
    }

    #[inline]
    pub(super) fn add(&mut self, row: &[NodeId]) {
        self.added += row.len();
        match self.stage {
            Stage::Marked => {
                let marks = &mut self.marks[..];
                row.iter().for_each(|node| marks[node.index()] = 1);
            }
            Stage::Both if self.added * IDS_PER_NODE > self.id_bound => {
                self.stage = Stage::Marked;
                row.iter().for_each(|node| self.marks[node.index()] = 1);
            }
            Stage::Both => {
                let start = self.nodes.len();
                self.nodes.extend_from_slice(row);
                self.drop_marked(start);
            }
            Stage::Listed => {
                let is_first = self.nodes.is_empty();
                self.nodes.extend_from_slice(row);
                if !is_first
                    && self.added > FEW
                    && (self.added_ever + self.added) * IDS_PER_NODE_EVER > self.id_bound
                {
                    self.marks.resize(self.id_bound.next_multiple_of(8), 0);
                    self.stage = Stage::Both;
                    self.drop_marked(0);
                }
            }
        }
    }

    /// Marks the nodes from `start` on, and drops those that were marked already.
    fn drop_marked(&mut self, start: usize) {
        let mut kept = start;
        for next in start..self.nodes.len() {
            let node = self.nodes[next];
            self.nodes[kept] = node;
            kept += usize::from(std::mem::replace(&mut self.marks[node.index()], 1) == 0);
        }
        self.nodes.truncate(kept);
    }

    /// Replaces `out` with the members, ascending.
    #[inline]
    pub(super) fn finish(&mut self, out: &mut Vec<NodeId>) {
        match std::mem::take(&mut self.stage) {
            Stage::Marked => self.collect_marks(),
            Stage::Both => {
                self.nodes.iter().for_each(|node| self.marks[node.index()] = 0);
                self.nodes.sort_unstable();
            }
            Stage::Listed => sorted::normalise(&mut self.nodes),
        }
        std::mem::swap(out, &mut self.nodes);
    }

    fn collect_marks(&mut self) {
        self.nodes.resize(self.added.min(self.id_bound) + 1, NodeId(0));
        let mut count = 0;
        for (marks, first) in self.marks.as_chunks_mut::<8>().0.iter_mut().zip((0u32..).step_by(8))
        {
            if *marks != [0; 8] {
                for (mark, id) in std::mem::take(marks).into_iter().zip(first..) {
                    self.nodes[count] = NodeId(id);
                    count += usize::from(mark);
                }
            }
        }
        self.nodes.truncate(count);
    }
}
