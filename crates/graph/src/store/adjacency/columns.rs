//! Reading the rows of many nodes at once.

use gul_value::{NodeId, vectorised};

use super::{Adjacency, Row};
use crate::store::paged::{Blank, PAGE};

/// A row is copied as so many cells, whatever its length, and the next row overwrites what was too
/// much. A loop of the row's own length would be mispredicted once for each row.
const STRIDE: usize = 8;

impl Adjacency {
    /// Whether no node has more than one neighbour.
    #[inline]
    pub fn is_single_valued(&self) -> bool {
        self.edge_count == self.keys.len()
    }

    /// For each of `nodes` its one neighbour. [`NodeId::NONE`] stands for no neighbour, and has none
    /// itself. `None` if some node has several.
    pub fn column(&self, nodes: &[NodeId]) -> Option<Vec<NodeId>> {
        if self.rows.cells().is_empty() {
            return Some(self.singles_of(nodes));
        }
        let mut has_several = false;
        let column = nodes.iter().map(|&node| {
            let row = self.row_of(node);
            has_several |= row.len > 1;
            if row.len == 0 { NodeId::NONE } else { row.head }
        });
        let column = column.collect();
        (!has_several).then_some(column)
    }

    /// The number of neighbours of each of `nodes`.
    pub fn degrees(&self, nodes: &[NodeId]) -> Vec<u64> {
        nodes.iter().map(|&node| self.row_of(node).len.into()).collect()
    }

    /// The rows of `nodes`, one after the other, in chunks of at most `limit` neighbours.
    pub fn neighbours(&self, nodes: &[NodeId], limit: usize) -> Neighbours<'_> {
        let rows = self.rows_of_nodes(nodes);
        let left = rows.iter().map(|row| row.len as usize).sum();
        Neighbours { pool: &self.pool, rows, next: 0, left, limit }
    }

    /// The number of edges that enter `target`, which takes a pass over the table.
    pub fn count_edges_into(&self, target: NodeId) -> usize {
        let mut count = 0;
        self.each_neighbour(|end| count += usize::from(end == target));
        count
    }

    /// The number of nodes that edges enter, which are below `id_bound`. It takes a pass too.
    pub fn count_targets(&self, id_bound: usize) -> usize {
        // A byte for each id, so that marking is a store that waits for nothing.
        let (mut is_entered, mut count) = (vec![false; id_bound], 0);
        let marks = &mut is_entered[..];
        self.each_neighbour(|end| {
            count += usize::from(!std::mem::replace(&mut marks[end.index()], true))
        });
        count
    }

    /// The same edges turned round, if no two of them share an end, as those of a key do not.
    pub(crate) fn inverted(&self) -> Option<Adjacency> {
        if !self.rows.cells().is_empty() {
            return None;
        }
        let (mut turned, edge_count) = (Adjacency::default(), self.edge_count);
        for page in self.used_pages() {
            let cells = self.singles.page(page)?.iter().zip((page * PAGE) as u32..);
            for (&target, source) in cells.filter(|cell| *cell.0 != NodeId::NONE) {
                let cell = turned.singles.entry(target.index());
                if std::mem::replace(cell, NodeId(source)) != NodeId::NONE {
                    return None;
                }
                turned.keys.insert(target);
            }
        }
        Some(Adjacency { edge_count, squared_degrees: edge_count as u64, ..turned })
    }

    /// A loop of their own lets the cache misses of these loads overlap.
    pub(super) fn rows_of_nodes(&self, nodes: &[NodeId]) -> Vec<Row> {
        nodes.iter().map(|&node| self.row_of(node)).collect()
    }

    #[inline(always)]
    fn row_of(&self, node: NodeId) -> Row {
        match self.entry(node) {
            Some(row) => *row,
            None => self.singles.get(node.index()).map_or(Row::BLANK, |&only| Row::of_single(only)),
        }
    }

    fn singles_of(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        if !are_consecutive(nodes) {
            return self.singles.get_each(nodes.iter().map(|node| node.0));
        }
        let mut column = Vec::with_capacity(nodes.len());
        while let Some(next) = nodes.get(column.len()) {
            let page = self.singles.page(next.index() / PAGE).unwrap_or(&[NodeId::NONE; PAGE]);
            let cells = &page[next.index() % PAGE..];
            column.extend_from_slice(&cells[..cells.len().min(nodes.len() - column.len())]);
        }
        column
    }
}

/// The objects of a table are, as a scan lists them.
fn are_consecutive(nodes: &[NodeId]) -> bool {
    let [first, .., last] = nodes else { return false };
    let differences = |all, at: usize| all | (nodes[at].0 ^ first.0.wrapping_add(at as u32));
    first.index() + nodes.len() == last.index() + 1
        && vectorised(
            #[inline(always)]
            || (0..nodes.len()).fold(0, differences),
        ) == 0
}

/// Gives chunks of neighbours, and with each neighbour the position of the node that has it.
#[derive(Debug)]
pub struct Neighbours<'a> {
    pool: &'a [NodeId],
    /// From `next` on, what is yet to be given: `left` neighbours in all.
    rows: Vec<Row>,
    next: usize,
    left: usize,
    limit: usize,
}

impl Iterator for Neighbours<'_> {
    type Item = (Vec<u32>, Vec<NodeId>);

    fn next(&mut self) -> Option<Self::Item> {
        let (pool, wanted) = (self.pool, self.left.min(self.limit));
        if wanted == 0 {
            return None;
        }
        let (mut origins, mut nodes) = (vec![0; wanted + STRIDE], vec![NodeId(0); wanted + STRIDE]);
        let (mut len, mut next) = (0, self.next);
        while len < wanted {
            let row = self.rows[next];
            let count = (row.len as usize).min(wanted - len);
            let start = if row.len > 1 { row.head.index() } else { 0 };
            match pool.get(start..start + STRIDE) {
                Some(cells) if count <= STRIDE => {
                    origins[len..len + STRIDE].fill(next as u32);
                    nodes[len..len + STRIDE].copy_from_slice(cells);
                    nodes[len] = if row.len > 1 { cells[0] } else { row.head };
                }
                _ => {
                    let cells = if row.len > 1 { &pool[start..] } else { &[row.head] };
                    origins[len..len + count].fill(next as u32);
                    nodes[len..len + count].copy_from_slice(&cells[..count]);
                }
            }
            len += count;
            if count < row.len as usize {
                self.rows[next] = match start + count..row.cells().end {
                    rest if rest.len() == 1 => Row::of_single(pool[rest.start]),
                    rest => Row::pooled(rest),
                };
            } else {
                next += 1;
            }
        }
        (self.next, self.left) = (next, self.left - wanted);
        origins.truncate(wanted);
        nodes.truncate(wanted);
        Some((origins, nodes))
    }
}
