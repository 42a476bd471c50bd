//! Batches of edges: what a rule adds or removes, and what the journal remembers.

use gul_value::{NodeId, positions, take};

use super::{Adjacency, sorted};

/// An immutable set of pairs of nodes, as one ascending row of targets per source.
#[derive(Clone, Debug, Default)]
pub struct EdgeSet {
    pub(super) sources: Vec<NodeId>,
    pub(super) targets: Vec<NodeId>,
    /// Where each row ends in `targets`. Left empty while every row has one target, as the rows of
    /// most attributes do.
    pub(super) ends: Vec<u32>,
}

impl EdgeSet {
    /// The number of pairs.
    #[inline]
    pub fn len(&self) -> usize {
        self.targets.len()
    }

    /// Whether there is no pair.
    pub fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    /// The nodes that have a row, ascending.
    #[inline]
    pub fn sources(&self) -> &[NodeId] {
        &self.sources
    }

    /// The targets of all rows, with repeats.
    pub fn targets(&self) -> &[NodeId] {
        &self.targets
    }

    /// The row of `sources()[index]`.
    #[inline]
    pub fn row_at(&self, index: usize) -> &[NodeId] {
        &self.targets
            [index.checked_sub(1).map_or(0, |before| self.end_of(before))..self.end_of(index)]
    }

    #[inline]
    pub(super) fn end_of(&self, index: usize) -> usize {
        self.ends.get(index).map_or(index + 1, |&end| end as usize)
    }

    /// Each source with its row, which is never empty.
    #[inline]
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = (NodeId, &[NodeId])> + Clone {
        self.sources.iter().enumerate().map(|(index, &source)| (source, self.row_at(index)))
    }

    /// The pairs, ascending.
    pub fn pairs(&self) -> impl Iterator<Item = (NodeId, NodeId)> + Clone {
        self.rows().flat_map(|(source, row)| row.iter().map(move |&target| (source, target)))
    }

    /// The same pairs, turned round.
    pub fn transposed(&self) -> EdgeSet {
        if self.len() == 1 {
            let (sources, targets) = (self.targets.clone(), self.sources.clone());
            return EdgeSet { sources, targets, ends: Vec::new() };
        }
        if !self.ends.is_empty() {
            let pairs = self.pairs().map(|(source, target)| (target, source));
            return group(pairs, &self.targets, self.len());
        }
        if !self.targets.is_sorted() {
            let pairs = self.targets.iter().copied().zip(self.sources.iter().copied());
            return group(pairs, &self.targets, self.len());
        }
        // The pairs are in order already, as a table is that is sorted by its foreign key.
        let next = self.targets.iter().skip(1).chain([&NodeId::NONE]);
        let is_last: Vec<bool> = self.targets.iter().zip(next).map(|(a, b)| a != b).collect();
        let mut ends = positions(&is_last, true);
        let sources = take(&self.targets, &ends);
        ends.iter_mut().for_each(|end| *end += 1);
        if ends.len() == self.len() {
            ends = Vec::new();
        }
        EdgeSet { sources, targets: self.sources.clone(), ends }
    }

    /// Keeps the pairs whose presence in `adjacency` equals `wanted`.
    pub fn keep(&mut self, adjacency: &Adjacency, wanted: bool) {
        if wanted || adjacency.edge_count() > 0 {
            self.shrink_rows(|source, row| sorted::keep(row, adjacency.row(source), wanted));
        }
    }

    /// Lets `shrink` move what it keeps of each row to the front and say how much that is.
    pub(super) fn shrink_rows(&mut self, mut shrink: impl FnMut(NodeId, &mut [NodeId]) -> usize) {
        let (mut start, mut written, mut rows) = (0, 0, 0);
        for index in 0..self.sources.len() {
            let (source, end) = (self.sources[index], self.end_of(index));
            let kept = shrink(source, &mut self.targets[start..end]);
            if written != start {
                self.targets.copy_within(start..start + kept, written);
            }
            (start, written) = (end, written + kept);
            self.sources[rows] = source;
            self.ends.get_mut(rows).into_iter().for_each(|end| *end = written as u32);
            rows += usize::from(kept > 0);
        }
        self.sources.truncate(rows);
        self.ends.truncate(rows);
        self.targets.truncate(written);
    }
}

impl PartialEq for EdgeSet {
    fn eq(&self, other: &EdgeSet) -> bool {
        self.rows().eq(other.rows())
    }
}

impl Eq for EdgeSet {}

/// Groups `len` pairs by their first node. `keys` has that of each pair, or of each run of pairs
/// that share it. A row keeps the order of `pairs` or is ascending, and keeps its duplicates.
pub(super) fn group(
    pairs: impl Iterator<Item = (NodeId, NodeId)> + Clone,
    keys: &[NodeId],
    len: usize,
) -> EdgeSet {
    let (low, high) =
        keys.iter().fold((u32::MAX, 0), |(low, high), key| (low.min(key.0), high.max(key.0)));
    let span = high.saturating_sub(low) as usize + 1;
    let mut edges = EdgeSet::default();
    if span > len * 16 {
        let mut packed: Vec<u64> =
            pairs.map(|(key, node)| u64::from(key.0) << 32 | u64::from(node.0)).collect();
        packed.sort_unstable();
        for row in packed.chunk_by(|a, b| a >> 32 == b >> 32) {
            edges.sources.push(NodeId((row[0] >> 32) as u32));
            edges.targets.extend(row.iter().map(|&pair| NodeId(pair as u32)));
            edges.ends.push(edges.targets.len() as u32);
        }
        return edges;
    }
    // The keys are dense enough to count.
    let mut next = vec![0u32; span];
    let mut count = |key: NodeId| next[(key.0 - low) as usize] += 1;
    if keys.len() == len {
        // One flat loop, without a branch at the end of each row.
        keys.iter().copied().for_each(count);
    } else {
        pairs.clone().for_each(|(key, _)| count(key));
    }
    let rows = next.iter().filter(|&&count| count > 0).count();
    // One entry to spare, since every key is written and only those with a row are kept.
    (edges.sources, edges.ends) = (vec![NodeId(0); rows + 1], vec![0; rows + 1]);
    let (mut total, mut row) = (0, 0);
    for (key, place) in (low..=high).zip(&mut next) {
        let count = std::mem::replace(place, total);
        total += count;
        (edges.sources[row], edges.ends[row]) = (NodeId(key), total);
        row += usize::from(count > 0);
    }
    edges.sources.pop();
    edges.ends.pop();
    if rows == len {
        edges.ends = Vec::new();
    }
    edges.targets = vec![NodeId(0); len];
    let targets = &mut edges.targets[..];
    pairs.for_each(|(key, node)| {
        let place = &mut next[(key.0 - low) as usize];
        targets[*place as usize] = node;
        *place += 1;
    });
    edges
}
