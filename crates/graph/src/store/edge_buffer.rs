//! Collecting edges into an [`EdgeSet`].

use gul_value::NodeId;

use super::edge_set::group;
use super::{EdgeSet, both, sorted};

/// Collects pairs in any order, with repeats. Pairs that arrive ascending are never sorted. It holds
/// fewer than 2^32; callers that could get near check [`EdgeBuffer::len`] as they go.
#[derive(Clone, Debug, Default)]
pub struct EdgeBuffer {
    edges: EdgeSet,
    sources_unordered: bool,
    targets_unordered: bool,
    /// The size when there were last known to be no repeats.
    distinct: usize,
}

impl EdgeBuffer {
    /// The number of pairs so far, repeats included.
    #[inline]
    pub fn len(&self) -> usize {
        self.edges.len()
    }

    /// Whether there is no pair.
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Adds one pair.
    #[inline]
    pub fn push(&mut self, source: NodeId, target: NodeId) {
        let start = self.len();
        self.edges.targets.push(target);
        self.close_row(source, start);
    }

    /// Adds a pair for each of `targets`, which ascend, unless it is among the ascending `except`.
    #[inline]
    pub fn push_row(&mut self, source: NodeId, targets: &[NodeId], except: &[NodeId]) {
        let start = self.len();
        let all = &mut self.edges.targets;
        if let &[only] = targets {
            all.extend((!sorted::contains(except, only)).then_some(only));
        } else {
            all.extend_from_slice(targets);
            let kept = if except.is_empty() {
                targets.len()
            } else {
                sorted::keep(&mut all[start..], except, false)
            };
            all.truncate(start + kept);
        }
        if all.len() > start {
            self.close_row(source, start);
        }
    }

    /// Adds a pair for each of `sources`, with the target at the same position.
    pub fn push_columns(&mut self, sources: &[NodeId], targets: &[NodeId]) {
        let [first, rest @ ..] = sources else { return };
        // A fold has no early exit, and so becomes vector instructions.
        let (repeats, descents) = sources.iter().zip(rest).fold((0u32, 0u32), |counts, (a, b)| {
            (counts.0 + u32::from(a == b), counts.1 + u32::from(a > b))
        });
        let last = self.edges.sources.last();
        // Pairs that must be sorted anyway gain little from being joined into rows here.
        let is_mixed = descents > repeats;
        if self.edges.ends.is_empty() && (is_mixed || repeats == 0 && last != Some(first)) {
            self.sources_unordered |= descents > 0 || last >= Some(first);
            self.edges.sources.extend_from_slice(sources);
            return self.edges.targets.extend_from_slice(targets);
        }
        let mut previous = None;
        for pair in sources.iter().zip(targets) {
            if previous.replace(pair) != Some(pair) {
                self.push(*pair.0, *pair.1);
            }
        }
    }

    /// Makes room for so many more pairs, each with a source of its own.
    pub fn reserve(&mut self, pairs: usize) {
        self.edges.sources.reserve(pairs);
        self.edges.targets.reserve(pairs);
    }

    /// The targets, if each has a source of its own and those ascend.
    pub fn as_column(&self) -> Option<&[NodeId]> {
        (self.edges.ends.is_empty() && !self.sources_unordered).then_some(&self.edges.targets)
    }

    /// The pairs of `sources`, which ascend, each with the target at the same position.
    pub fn of_columns(sources: Vec<NodeId>, targets: Vec<NodeId>) -> EdgeBuffer {
        debug_assert!(sources.len() == targets.len() && sources.is_sorted_by(|a, b| a < b));
        EdgeSet { sources, targets, ends: Vec::new() }.into()
    }

    /// All pairs of `buffers`.
    pub fn concat(mut buffers: Vec<EdgeBuffer>) -> EdgeBuffer {
        buffers.retain(|buffer| !buffer.is_empty());
        if buffers.len() <= 1 {
            return buffers.pop().unwrap_or_default();
        }
        let rows = buffers.iter().map(|buffer| buffer.edges.sources.len()).sum();
        let len = buffers.iter().map(EdgeBuffer::len).sum();
        let mut all = EdgeBuffer::default();
        let (mut last, mut offset) = (None, 0);
        all.edges.ends.reserve(if rows == len { 0 } else { rows });
        for EdgeBuffer { edges, sources_unordered, targets_unordered, .. } in &buffers {
            all.sources_unordered |= *sources_unordered || last >= edges.sources.first();
            all.targets_unordered |= targets_unordered;
            if rows != len {
                let ends = (0..edges.sources.len()).map(|row| offset + edges.end_of(row) as u32);
                all.edges.ends.extend(ends);
            }
            (last, offset) = (edges.sources.last(), offset + edges.len() as u32);
        }
        let join = |all: &mut Vec<NodeId>, len, column: fn(&EdgeSet) -> &[NodeId]| {
            all.reserve(len);
            buffers.iter().for_each(|buffer| all.extend_from_slice(column(&buffer.edges)));
        };
        let EdgeSet { sources, targets, .. } = &mut all.edges;
        both(
            len,
            || join(sources, rows, EdgeSet::sources),
            || join(targets, len, EdgeSet::targets),
        );
        all
    }

    /// The pairs so far, in the order in which they came or in ascending order.
    pub fn pairs(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        self.edges.pairs()
    }

    /// Adds `offset` to every source.
    pub fn shift_sources(&mut self, offset: u32) {
        if offset > 0 {
            self.edges.sources.iter_mut().for_each(|source| source.0 += offset);
        }
    }

    /// Drops the repeats each time that they may have doubled the size.
    #[inline]
    pub fn limit_repeats(&mut self) {
        if (self.sources_unordered || self.targets_unordered)
            && self.len() > 2 * self.distinct + (1 << 18)
        {
            *self = std::mem::take(self).finish().into();
        }
    }

    /// The set of the pairs.
    pub fn finish(self) -> EdgeSet {
        let mut edges = self.edges;
        if self.sources_unordered {
            let columns = edges.sources.iter().copied().zip(edges.targets.iter().copied());
            edges = match edges.ends.is_empty() {
                true => group(columns, &edges.sources, edges.len()),
                false => group(edges.pairs(), &edges.sources, edges.len()),
            };
        }
        if (self.sources_unordered || self.targets_unordered) && !edges.ends.is_empty() {
            edges.shrink_rows(|_, row| sort_and_dedup(row));
        }
        edges
    }

    /// Makes the targets from `start` on belong to `source`.
    #[inline]
    fn close_row(&mut self, source: NodeId, start: usize) {
        let EdgeSet { sources, targets, ends } = &mut self.edges;
        let last = sources.last().copied();
        let continues = last == Some(source);
        self.sources_unordered |= last > Some(source);
        if ends.is_empty() {
            if !continues && targets.len() == start + 1 {
                return sources.push(source);
            }
            ends.extend(1..=sources.len() as u32);
        }
        if continues {
            self.targets_unordered |= targets[start - 1] >= targets[start];
            ends.pop();
        } else {
            sources.push(source);
        }
        ends.push(targets.len() as u32);
    }
}

impl From<EdgeSet> for EdgeBuffer {
    fn from(edges: EdgeSet) -> Self {
        EdgeBuffer {
            distinct: edges.len(),
            edges,
            sources_unordered: false,
            targets_unordered: false,
        }
    }
}

impl FromIterator<(NodeId, NodeId)> for EdgeSet {
    fn from_iter<I: IntoIterator<Item = (NodeId, NodeId)>>(pairs: I) -> Self {
        let mut buffer = EdgeBuffer::default();
        pairs.into_iter().for_each(|(source, target)| buffer.push(source, target));
        buffer.finish()
    }
}

fn sort_and_dedup(row: &mut [NodeId]) -> usize {
    if row.is_sorted_by(|a, b| a < b) {
        return row.len();
    }
    row.sort_unstable();
    let mut kept = 1;
    for next in 1..row.len() {
        let node = row[next];
        let is_new = node != row[kept - 1];
        row[kept] = node;
        kept += usize::from(is_new);
    }
    kept
}
