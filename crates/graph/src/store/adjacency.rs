//! The edges of one label in one direction: an ascending row of neighbours per node.
//!
//! A search wants rows packed end to end, and an update wants to change one row without moving the
//! others. This table serves both, in three forms:
//!
//! - Most attributes give a node one value. A page of such nodes is a plain array of that one
//!   neighbour. When one of them gains a second, just that page becomes a page of [`Row`]s.
//! - A [`Row`] with one neighbour holds it in place.
//! - A longer row is a stretch of one shared pool.
//!
//! ```text
//! rows:  a: 3 cells at 0     b: just x     c: 2 cells at 5
//! pool:  [ p q r FREE FREE s t FREE ]
//! ```
//!
//! A cell that no row uses holds [`FREE`], and a row grows into free cells on either side, so there
//! are no capacities to keep. A row without room moves to the end of the pool and takes spare cells
//! there, as a `Vec` would, and the pool is packed once most of it is free. So a small change costs
//! the rows that it touches. A batch that concerns much of the table would move most rows that way.
//! It is instead merged into the packed pool in one sweep, in place.

mod bulk;
mod columns;
mod common;
mod load;

use std::borrow::Cow;
use std::ops::Range;

use gul_value::{NodeId, has_gaps};

use super::paged::{Blank, PAGE, Paged};
use super::{EdgeBuffer, EdgeSet, NodeSet, sorted};

pub use bulk::Rows;
pub use columns::Neighbours;

const FREE: NodeId = NodeId(u32::MAX);
/// A row this long is changed from its nearer end, and gets spare cells on both sides.
const LONG_ROW: usize = 256;

/// Changing a row where it lies costs about as much as moving this many cells.
const CELLS_PER_ROW_CHANGE: usize = 32;

/// So many cells of a plain array are read before they are cleared, which finds them in the cache.
const CHUNK: usize = 1024;

/// The page of the row table that holds `node`.
#[inline]
pub(crate) fn page_of(node: NodeId) -> usize {
    node.index() / PAGE
}

#[derive(Clone, Copy, Debug)]
struct Row {
    /// The neighbour itself if there is just one, and else a pool position.
    head: NodeId,
    len: u32,
}

impl Blank for Row {
    const BLANK: Row = Row { head: NodeId(0), len: 0 };
}

impl Row {
    /// The row for a cell of a plain array.
    fn of_single(neighbour: NodeId) -> Row {
        if neighbour == NodeId::NONE { Row::BLANK } else { Row { head: neighbour, len: 1 } }
    }

    fn pooled(cells: Range<usize>) -> Row {
        Row { head: NodeId(cells.start as u32), len: cells.len() as u32 }
    }

    #[inline]
    fn cells(self) -> Range<usize> {
        self.head.index()..self.head.index() + self.len as usize
    }
}

/// For each node, its neighbours in ascending order.
#[derive(Clone, Debug, Default)]
pub struct Adjacency {
    /// A page is in at most one of these two.
    rows: Paged<Row>,
    singles: Paged<NodeId>,
    pool: Vec<NodeId>,
    /// Whether the rows may lie in the pool with gaps, or not in the order of their nodes.
    is_loose: bool,
    keys: NodeSet,
    edge_count: usize,
    squared_degrees: u64,
}

impl Adjacency {
    /// The neighbours of `node`.
    #[inline]
    pub fn row(&self, node: NodeId) -> &[NodeId] {
        match self.entry(node) {
            Some(Row { head, len: 1 }) => std::slice::from_ref(head),
            Some(row) => &self.pool[row.cells()],
            None => match self.singles.get(node.index()) {
                None | Some(&NodeId::NONE) => &[],
                Some(only) => std::slice::from_ref(only),
            },
        }
    }

    /// The number of neighbours of `node`.
    #[inline]
    pub fn degree(&self, node: NodeId) -> usize {
        match self.entry(node) {
            Some(row) => row.len as usize,
            None => {
                self.singles.get(node.index()).map_or(0, |&only| usize::from(only != NodeId::NONE))
            }
        }
    }

    /// Whether `to` is a neighbour of `from`.
    #[inline]
    pub fn contains(&self, from: NodeId, to: NodeId) -> bool {
        sorted::contains(self.row(from), to)
    }

    /// The nodes that have a neighbour.
    pub fn keys(&self) -> &NodeSet {
        &self.keys
    }

    /// Each node that has a neighbour, with its row.
    pub fn rows(&self) -> impl Iterator<Item = (NodeId, &[NodeId])> {
        self.keys.iter().map(|node| (node, self.row(node)))
    }

    /// The sum of all degrees.
    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// The sum of the squares of all degrees, which shows skew to a planner.
    pub fn squared_degrees(&self) -> u64 {
        self.squared_degrees
    }

    /// Adds `edges`, none of which may be there yet.
    pub fn insert(&mut self, edges: &EdgeSet) {
        let fits_singles = self.fits_singles(edges);
        self.keys.insert_all(edges.sources());
        if fits_singles {
            for (node, &only) in edges.sources().iter().zip(edges.targets()) {
                *self.singles.entry(node.index()) = only;
            }
            self.edge_count += edges.len();
            self.squared_degrees += edges.len() as u64;
            return;
        }
        if self.is_worth_a_sweep(edges) {
            return self.sweep(edges);
        }
        self.is_loose = true;
        for (node, fresh) in edges.rows() {
            let old = *self.entry_mut(node);
            let new = self.grown(old, fresh);
            self.replace(node, old, new);
        }
        self.pack_if_sparse();
    }

    /// Removes `edges`, all of which must be there.
    pub(crate) fn remove(&mut self, edges: &EdgeSet) {
        if self.rows.cells().is_empty() {
            return self.remove_singles(edges.sources());
        }
        self.is_loose = true;
        for (node, gone) in edges.rows() {
            if let Some(only) = self.singles.get_mut(node.index()) {
                *only = NodeId::NONE;
                self.keys.remove(node);
                self.edge_count -= 1;
                self.squared_degrees -= 1;
                continue;
            }
            let old = *self.entry_mut(node);
            let new = if old.len == 1 { Row::BLANK } else { self.shrunk(old.cells(), gone) };
            self.replace(node, old, new);
            if new.len == 0 {
                self.keys.remove(node);
            }
        }
        self.pack_if_sparse();
    }

    /// Removes the rows of `nodes`, which come in ascending stretches, and returns them.
    pub(crate) fn take_rows<'n>(
        &mut self,
        nodes: impl Iterator<Item = &'n [NodeId]> + Clone,
    ) -> EdgeSet {
        let (mut rows, count) = (EdgeBuffer::default(), nodes.clone().map(<[_]>::len).sum());
        if count < CHUNK || !self.rows.cells().is_empty() {
            nodes.flatten().for_each(|&node| rows.push_row(node, self.row(node), &[]));
            let rows = rows.finish();
            self.remove(&rows);
            return rows;
        }
        rows.reserve(self.edge_count.min(count));
        for sources in nodes.flat_map(|stretch| stretch.chunks(CHUNK)) {
            let mut sources = Cow::from(sources);
            let mut targets = self.column(&sources).expect("there are only plain arrays");
            if has_gaps(&targets) {
                sources.to_mut().retain(|&node| self.keys.contains(node));
                targets.retain(|&target| target != NodeId::NONE);
            }
            rows.push_columns(&sources, &targets);
            self.remove_singles(&sources);
        }
        rows.finish()
    }

    /// Takes the neighbour from each of the ascending `nodes`, which all have one in a plain array.
    fn remove_singles(&mut self, nodes: &[NodeId]) {
        for run in nodes.chunk_by(|&a, &b| page_of(a) == page_of(b)) {
            let page = self.singles.page_mut(page_of(run[0])).expect("the edges are there");
            let mut words = [0u64; PAGE / 64];
            for offset in run.iter().map(|node| node.index() % PAGE) {
                page[offset] = NodeId::NONE;
                words[offset / 64] |= 1 << (offset % 64);
            }
            for (bits, at) in words.into_iter().zip(page_of(run[0]) * PAGE / 64..) {
                self.keys.remove_word(at, bits);
            }
        }
        self.edge_count -= nodes.len();
        self.squared_degrees -= nodes.len() as u64;
    }

    /// Whether `edges` give one neighbour each to nodes that have none, and no page of rows.
    fn fits_singles(&self, edges: &EdgeSet) -> bool {
        let is_blank = |&node: &NodeId| self.entry(node).is_none() && !self.keys.contains(node);
        edges.len() == edges.sources().len()
            && (self.edge_count + self.rows.cells().len() == 0
                || edges.sources().iter().all(is_blank))
    }

    /// Whether changing the rows one by one would cost about as much as moving them all.
    fn is_worth_a_sweep(&self, edges: &EdgeSet) -> bool {
        let sweep = self.edge_count + self.rows.cells().len() + self.rows.page_bound();
        let rows = edges.sources();
        let mut one_by_one = edges.len() + rows.len() * CELLS_PER_ROW_CHANGE;
        // A few long rows are left to their spare cells.
        if one_by_one < sweep && rows.len() * 4 >= self.keys.len() && rows.len() >= LONG_ROW {
            one_by_one += 2 * rows.iter().map(|&node| self.degree(node)).sum::<usize>();
        }
        one_by_one >= sweep
    }

    /// Lengthens the packed pool by what `edges` add, and then goes from the last row to the first.
    /// Each row moves towards the end by the growth of those before it, so only into cells that have
    /// been read. Once no addition is left, the rows before stay where they are.
    fn sweep(&mut self, edges: &EdgeSet) {
        if self.is_loose {
            self.pack(|_| 0);
        }
        let pooled = |len: usize| if len > 1 { len } else { 0 };
        let mut growth = 0;
        for (node, fresh) in edges.rows() {
            let old = self.entry_mut(node).len as usize;
            growth += pooled(old + fresh.len()) - pooled(old);
            self.squared_degrees += (fresh.len() * (2 * old + fresh.len())) as u64;
        }
        self.edge_count += edges.len();
        self.pool.resize(self.pool.len() + growth, FREE);

        let (pool, mut additions) = (&mut self.pool[..], edges.rows().rev());
        let (mut next, mut end) = (additions.next(), pool.len());
        for page in (0..self.rows.page_bound()).rev() {
            let Some(rows) = self.rows.page_mut(page) else { continue };
            for (offset, row) in rows.iter_mut().enumerate().rev() {
                let Some((node, fresh)) = next else { return };
                let fresh = if node.index() == page * PAGE + offset { fresh } else { &[] };
                if !fresh.is_empty() {
                    next = additions.next();
                }
                let len = row.len as usize + fresh.len();
                let start = end - pooled(len);
                match (row.len, fresh) {
                    (0 | 1, []) => continue,
                    (0, &[only]) => {
                        *row = Row { head: only, len: 1 };
                        continue;
                    }
                    (0, _) => pool[start..end].copy_from_slice(fresh),
                    (1, _) => {
                        pool[start] = row.head;
                        merge_at_back(&mut pool[start..end], 1, fresh);
                    }
                    (old, _) => {
                        merge_at_back(&mut pool[row.head.index()..end], old as usize, fresh)
                    }
                }
                (*row, end) = (Row::pooled(start..end), start);
            }
        }
    }

    #[inline]
    fn entry(&self, node: NodeId) -> Option<&Row> {
        self.rows.get(node.index())
    }

    #[inline]
    fn entry_mut(&mut self, node: NodeId) -> &mut Row {
        if self.entry(node).is_none() {
            self.widen(page_of(node));
        }
        self.rows.entry(node.index())
    }

    /// Makes `page` a page of rows.
    #[cold]
    fn widen(&mut self, page: usize) {
        let singles = self.singles.take_page(page);
        self.rows
            .put_page(page, singles.map_or([Row::BLANK; PAGE], |cells| cells.map(Row::of_single)));
    }

    #[inline]
    fn replace(&mut self, node: NodeId, old: Row, new: Row) {
        *self.entry_mut(node) = new;
        self.edge_count = self.edge_count + new.len as usize - old.len as usize;
        self.squared_degrees =
            self.squared_degrees + u64::from(new.len).pow(2) - u64::from(old.len).pow(2);
    }

    /// `row` with the `fresh` neighbours, in place if the cells beside it are free.
    #[inline]
    fn grown(&mut self, row: Row, fresh: &[NodeId]) -> Row {
        let end = self.pool.len();
        let cells = match (row.len, fresh) {
            (0, &[only]) => return Row { head: only, len: 1 },
            (0, _) => {
                self.pool.extend_from_slice(fresh);
                return Row::pooled(end..self.pool.len());
            }
            (1, _) => {
                self.pool.push(row.head);
                self.pool.resize(end + 1 + fresh.len() + spare_cells(1, fresh.len()), FREE);
                end..end + 1
            }
            _ => row.cells(),
        };
        let extra = fresh.len();
        if cells.len() >= LONG_ROW && fresh[extra - 1] < self.pool[cells.start + cells.len() / 2] {
            let has_room = cells.start >= extra && self.is_free(cells.start - extra..cells.start);
            let cells = if has_room { cells } else { self.relocate(cells, extra, 0) };
            merge_at_front(&mut self.pool[cells.start - extra..cells.end], fresh);
            return Row::pooled(cells.start - extra..cells.end);
        }
        let has_room = self.is_free(cells.end..cells.end + extra);
        let cells = if has_room { cells } else { self.relocate(cells, 0, extra) };
        merge_at_back(&mut self.pool[cells.start..cells.end + extra], cells.len(), fresh);
        Row::pooled(cells.start..cells.end + extra)
    }

    #[inline]
    fn is_free(&self, cells: Range<usize>) -> bool {
        self.pool.get(cells).is_some_and(|cells| cells.iter().all(|&cell| cell == FREE))
    }

    /// Moves a row to the end of the pool, with at least the given room before and after it.
    fn relocate(&mut self, cells: Range<usize>, before: usize, after: usize) -> Range<usize> {
        let spare = spare_cells(cells.len(), before + after);
        let spare_before = if cells.len() >= LONG_ROW { spare / 2 } else { 0 };
        let start = self.pool.len() + before + spare_before;
        let end = start + cells.len();
        self.pool.resize(start, FREE);
        self.pool.extend_from_within(cells.clone());
        self.pool.resize(end + after + spare - spare_before, FREE);
        self.pool[cells].fill(FREE);
        start..end
    }

    /// The row in `cells` without the neighbours that are `gone`.
    fn shrunk(&mut self, cells: Range<usize>, gone: &[NodeId]) -> Row {
        let row = &mut self.pool[cells.clone()];
        let first = row.partition_point(|&node| node < gone[0]);
        let last = row.partition_point(|&node| node <= gone[gone.len() - 1]);
        let kept = first + sorted::keep(&mut row[first..last], gone, false);
        let len = row.len() - gone.len();
        // Close the gap by moving the shorter side.
        let start = if kept < row.len() - last {
            row.copy_within(..kept, gone.len());
            row[..gone.len()].fill(FREE);
            cells.start + gone.len()
        } else {
            row.copy_within(last.., kept);
            row[len..].fill(FREE);
            cells.start
        };
        match len {
            0 => Row::BLANK,
            1 => Row { head: std::mem::replace(&mut self.pool[start], FREE), len: 1 },
            _ => Row::pooled(start..start + len),
        }
    }

    fn pack_if_sparse(&mut self) {
        if self.pool.len() > 2 * self.edge_count + self.rows.cells().len() + 1024 {
            self.pack(|len| len / 16);
            self.is_loose = true;
        }
    }

    /// Lays the rows out in the order of their nodes, each with its `spare` cells after it.
    fn pack(&mut self, spare: impl Fn(usize) -> usize) {
        let mut pool = Vec::with_capacity(self.edge_count + spare(self.edge_count));
        for page in 0..self.rows.page_bound() {
            let Some(rows) = self.rows.page_mut(page) else { continue };
            for row in rows.iter_mut().filter(|row| row.len > 1) {
                let start = pool.len();
                pool.extend_from_slice(&self.pool[row.cells()]);
                *row = Row::pooled(start..pool.len());
                pool.resize(pool.len() + spare(row.len as usize), FREE);
            }
        }
        (self.pool, self.is_loose) = (pool, false);
    }
}

/// Room for later growth. A change as large as this one pays for the next move by itself.
#[inline]
fn spare_cells(len: usize, extra: usize) -> usize {
    if extra >= 16 && extra * 8 >= len { 0 } else { (len + extra) / 2 + 3 }
}

/// Merges the first `old` of `cells` with `fresh`, into the last of `cells`.
#[inline]
fn merge_at_back(cells: &mut [NodeId], mut old: usize, fresh: &[NodeId]) {
    let (mut new, shift) = (fresh.len(), cells.len() - old - fresh.len());
    if old > (new + 1) * sorted::GALLOP_RATIO {
        for (smaller, &node) in fresh.iter().enumerate().rev() {
            let place = cells[..old].partition_point(|&cell| cell < node);
            cells.copy_within(place..old, shift + place + smaller + 1);
            cells[shift + place + smaller] = node;
            old = place;
        }
        return cells.copy_within(..if shift > 0 { old } else { 0 }, shift);
    }
    // The other way round: a few old nodes among many fresh ones.
    while old > 0 && new > old * 4 {
        let kept = cells[old - 1];
        let place = fresh[..new].partition_point(|&node| node < kept);
        cells[shift + old + place..shift + old + new].copy_from_slice(&fresh[place..new]);
        cells[shift + old + place - 1] = kept;
        (old, new) = (old - 1, place);
    }
    while old > 0 && new > 0 {
        let (kept, added) = (cells[old - 1], fresh[new - 1]);
        cells[shift + old + new - 1] = kept.max(added);
        old -= usize::from(kept > added);
        new -= usize::from(kept <= added);
    }
    if new > 0 {
        cells[shift..shift + new].copy_from_slice(&fresh[..new]);
    } else if shift > 0 {
        cells.copy_within(..old, shift);
    }
}

/// Merges `fresh` into a row whose first `fresh.len()` cells are unused.
fn merge_at_front(cells: &mut [NodeId], fresh: &[NodeId]) {
    let (mut read, mut write) = (fresh.len(), 0);
    for &node in fresh {
        let smaller = sorted::gallop(&cells[read..], node);
        cells.copy_within(read..read + smaller, write);
        cells[write + smaller] = node;
        (read, write) = (read + smaller, write + smaller + 1);
    }
}
