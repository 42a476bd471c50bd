//! Batches of edges: what a rule adds or removes, and what the journal remembers.

use super::{Adjacency, Lists, sorted};
use crate::NodeId;

/// An immutable set of pairs of nodes, as one ascending row of targets per source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EdgeSet {
    sources: Vec<NodeId>,
    rows: Lists<NodeId>,
}

impl EdgeSet {
    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.rows.items.len()
    }

    /// Whether there is no pair.
    pub fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    /// The nodes that have a row, ascending.
    pub fn sources(&self) -> &[NodeId] {
        &self.sources
    }

    /// The targets of all rows, with repeats.
    pub fn targets(&self) -> &[NodeId] {
        &self.rows.items
    }

    /// The row of `sources()[index]`.
    #[inline]
    pub fn row_at(&self, index: usize) -> &[NodeId] {
        self.rows.get(index)
    }

    /// Each source with its row, which is never empty.
    pub fn rows(&self) -> impl Iterator<Item = (NodeId, &[NodeId])> + Clone {
        self.sources.iter().copied().zip(self.rows.iter())
    }

    /// The pairs, ascending.
    pub fn pairs(&self) -> impl Iterator<Item = (NodeId, NodeId)> + Clone {
        self.rows().flat_map(|(source, row)| row.iter().map(move |&target| (source, target)))
    }

    /// The same pairs, turned round.
    pub fn transposed(&self) -> EdgeSet {
        group(self.pairs().map(|(source, target)| (target, source)), self.targets(), self.len())
    }

    /// Keeps the pairs whose presence in `adjacency` equals `wanted`.
    pub fn keep(&mut self, adjacency: &Adjacency, wanted: bool) {
        if wanted || adjacency.edge_count() > 0 {
            self.shrink_rows(|source, row| sorted::keep(row, adjacency.row(source), wanted));
        }
    }

    /// Lets `shrink` move what it keeps of each row to the front and say how much that is.
    fn shrink_rows(&mut self, mut shrink: impl FnMut(NodeId, &mut [NodeId]) -> usize) {
        let Lists { items, ends } = &mut self.rows;
        let (mut start, mut written, mut rows) = (0, 0, 0);
        for index in 0..ends.len() {
            let (source, end) = (self.sources[index], ends[index]);
            let kept = shrink(source, &mut items[start..end]);
            if written != start {
                items.copy_within(start..start + kept, written);
            }
            (start, written) = (end, written + kept);
            (self.sources[rows], ends[rows]) = (source, written);
            rows += usize::from(kept > 0);
        }
        self.sources.truncate(rows);
        ends.truncate(rows);
        items.truncate(written);
    }
}

impl FromIterator<(NodeId, NodeId)> for EdgeSet {
    fn from_iter<I: IntoIterator<Item = (NodeId, NodeId)>>(pairs: I) -> Self {
        let mut buffer = EdgeBuffer::default();
        pairs.into_iter().for_each(|(source, target)| buffer.push(source, target));
        buffer.finish()
    }
}

/// Groups `len` pairs by their first node, all of which are in `keys`. A row keeps the order of
/// `pairs` or is ascending, and keeps its duplicates.
fn group(
    pairs: impl Iterator<Item = (NodeId, NodeId)> + Clone,
    keys: &[NodeId],
    len: usize,
) -> EdgeSet {
    let (low, high) =
        keys.iter().fold((u32::MAX, 0), |(low, high), key| (low.min(key.0), high.max(key.0)));
    let span = high.saturating_sub(low) as usize + 1;
    if span > len * 16 || len > u32::MAX as usize {
        let mut packed: Vec<u64> =
            pairs.map(|(key, node)| u64::from(key.0) << 32 | u64::from(node.0)).collect();
        packed.sort_unstable();
        let mut buffer = EdgeBuffer::default();
        packed
            .iter()
            .for_each(|&pair| buffer.push(NodeId((pair >> 32) as u32), NodeId(pair as u32)));
        return buffer.edges;
    }
    // The keys are dense enough to count.
    let mut next = vec![0u32; span];
    pairs.clone().for_each(|(key, _)| next[(key.0 - low) as usize] += 1);
    let mut edges = EdgeSet::default();
    edges.sources.reserve(span.min(len));
    edges.rows.ends.reserve(span.min(len));
    let mut total = 0;
    for (key, count) in (low..).zip(&mut next).filter(|(_, count)| **count > 0) {
        total += std::mem::replace(count, total);
        edges.sources.push(NodeId(key));
        edges.rows.ends.push(total as usize);
    }
    let mut items = vec![NodeId(0); len];
    pairs.for_each(|(key, node)| {
        let place = &mut next[(key.0 - low) as usize];
        items[*place as usize] = node;
        *place += 1;
    });
    edges.rows.items = items;
    edges
}

/// Collects pairs in any order, with repeats. Pairs that arrive ascending are never sorted.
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
        self.edges.rows.items.push(target);
        self.close_row(source, start);
    }

    /// Adds a pair for each of `targets`, which ascend, unless it is among the ascending `except`.
    #[inline]
    pub fn push_row(&mut self, source: NodeId, targets: &[NodeId], except: &[NodeId]) {
        let start = self.len();
        let items = &mut self.edges.rows.items;
        items.extend_from_slice(targets);
        if !except.is_empty() {
            let kept = sorted::keep(&mut items[start..], except, false);
            items.truncate(start + kept);
        }
        if items.len() > start {
            self.close_row(source, start);
        }
    }

    /// Adds all pairs of `other`.
    pub fn append(&mut self, other: EdgeBuffer) {
        if self.is_empty() {
            *self = other;
        } else if let Some(first) = other.edges.sources.first() {
            let offset = self.len();
            self.sources_unordered |=
                other.sources_unordered || self.edges.sources.last() >= Some(first);
            self.targets_unordered |= other.targets_unordered;
            self.edges.sources.extend(other.edges.sources);
            self.edges.rows.items.extend(other.edges.rows.items);
            self.edges.rows.ends.extend(other.edges.rows.ends.iter().map(|end| end + offset));
        }
    }

    /// Adds `offset` to every source.
    pub fn shift_sources(&mut self, offset: u32) {
        self.edges.sources.iter_mut().for_each(|source| source.0 += offset);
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
            edges = group(edges.pairs(), &edges.sources, edges.len());
        }
        if self.sources_unordered || self.targets_unordered {
            edges.shrink_rows(|_, row| sort_and_dedup(row));
        }
        edges
    }

    /// Makes the targets from `start` on belong to `source`.
    #[inline]
    fn close_row(&mut self, source: NodeId, start: usize) {
        let EdgeSet { sources, rows: Lists { items, ends } } = &mut self.edges;
        match (sources.last(), ends.last_mut()) {
            (Some(&last), Some(end)) if last == source => {
                self.targets_unordered |= items[start - 1] >= items[start];
                *end = items.len();
            }
            (last, _) => {
                self.sources_unordered |= last > Some(&source);
                sources.push(source);
                ends.push(items.len());
            }
        }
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
