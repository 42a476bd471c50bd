//! Building a whole table at once, from rows that are in order already or from its reverse.

use std::borrow::Cow;

use gul_value::NodeId;

use super::{Adjacency, FREE, Row};
use crate::store::paged::PAGE;
use crate::store::{EdgeSet, NodeSet};

/// The edges of one label, on their way into a table.
#[derive(Debug)]
pub struct Rows(Adjacency);

impl Rows {
    /// No rows yet, and room for those of about this many consecutive ids.
    pub fn with_capacity(ids: usize) -> Rows {
        let mut table = Adjacency::default();
        table.rows.reserve(ids);
        table.singles.reserve(ids);
        Rows(table)
    }

    /// Adds the one target of `source`, which lies above all sources so far.
    #[inline]
    pub fn push_one(&mut self, source: NodeId, target: NodeId) {
        match self.0.rows.get_mut(source.index()) {
            Some(row) => *row = Row { head: target, len: 1 },
            None => *self.0.singles.entry(source.index()) = target,
        }
    }

    /// As [`Rows::push_one`], for two or more ascending targets.
    #[inline]
    pub fn push_many(&mut self, source: NodeId, targets: impl Iterator<Item = NodeId>) {
        let start = self.0.pool.len();
        self.0.pool.extend(targets);
        *self.0.entry_mut(source) = Row::pooled(start..self.0.pool.len());
    }

    /// The table.
    pub fn finish(mut self) -> Adjacency {
        self.0.tally();
        self.0
    }
}

impl Adjacency {
    /// As [`Adjacency::insert`]. The first edges of a table become its pool as they lie.
    pub(crate) fn insert_owned(&mut self, edges: EdgeSet) {
        if self.edge_count + self.rows.page_bound() + self.singles.page_bound() > 0
            || edges.ends.is_empty()
        {
            return self.insert(&edges);
        }
        let EdgeSet { sources, targets: mut pool, ends } = edges;
        self.keys.insert_all(&sources);
        self.rows.reserve(sources.len());
        let mut start = 0;
        for (source, end) in sources.into_iter().zip(ends) {
            let cells = std::mem::replace(&mut start, end as usize)..end as usize;
            self.squared_degrees += (cells.len() as u64).pow(2);
            *self.rows.entry(source.index()) = match cells.len() {
                1 => Row::of_single(std::mem::replace(&mut pool[cells.start], FREE)),
                _ => Row::pooled(cells),
            };
        }
        (self.edge_count, self.pool, self.is_loose) = (pool.len(), pool, true);
    }

    /// The ascending pages that may hold neighbours.
    pub(crate) fn used_pages(&self) -> impl DoubleEndedIterator<Item = usize> {
        let is_used =
            |&page: &usize| self.rows.page(page).is_some() || self.singles.page(page).is_some();
        (0..self.rows.page_bound().max(self.singles.page_bound())).filter(is_used)
    }

    /// A used page as rows, whichever form it has.
    fn rows_of(&self, page: usize) -> Cow<'_, [Row; PAGE]> {
        match self.singles.page(page) {
            Some(singles) => Cow::Owned(singles.map(Row::of_single)),
            None => Cow::Borrowed(self.rows.page(page).expect("the page is used")),
        }
    }

    /// Works out the keys and the counts from the lengths of the rows.
    fn tally(&mut self) {
        let (mut keys, mut all_edges, mut all_squares) = (NodeSet::default(), 0, 0);
        for page in self.used_pages() {
            for (rows, word) in
                self.rows_of(page).as_chunks::<64>().0.iter().zip(page * PAGE / 64..)
            {
                let (mut bits, mut edges, mut squares) = (0, 0, 0);
                for (bit, row) in rows.iter().enumerate() {
                    bits |= u64::from(row.len > 0) << bit;
                    edges += row.len as usize;
                    squares += u64::from(row.len).pow(2);
                }
                if bits != 0 {
                    keys.insert_word(word, bits);
                }
                all_edges += edges;
                all_squares += squares;
            }
        }
        (self.keys, self.edge_count, self.squared_degrees) = (keys, all_edges, all_squares);
    }

    /// The same edges turned round, by a counting sort that counts in the rows of the result.
    pub(crate) fn transposed(&self) -> Adjacency {
        let mut turned = Adjacency::default();
        self.each_neighbour(|target| turned.rows.entry(target.index()).len += 1);
        // Each row starts out at its end and is filled backwards, from the last source down.
        let mut end = 0;
        for page in 0..turned.rows.page_bound() {
            let Some(rows) = turned.rows.page_mut(page) else { continue };
            for row in rows {
                end += if row.len > 1 { row.len } else { 0 };
                row.head = NodeId(if row.len > 1 { end } else { 0 });
            }
        }
        let mut pool = vec![FREE; end as usize];
        let mut place = |source: NodeId, target: NodeId| {
            let row = turned.rows.entry(target.index());
            if row.len == 1 {
                row.head = source;
            } else {
                row.head.0 -= 1;
                pool[row.head.index()] = source;
            }
        };
        for page in self.used_pages().rev() {
            for (offset, row) in self.rows_of(page).iter().enumerate().rev() {
                let source = NodeId((page * PAGE + offset) as u32);
                match row.len {
                    0 => {}
                    1 => place(source, row.head),
                    _ => self.pool[row.cells()].iter().for_each(|&target| place(source, target)),
                }
            }
        }
        turned.pool = pool;
        turned.tally();
        turned
    }

    /// Visits the far end of every edge, in no order.
    #[inline]
    pub(crate) fn each_neighbour(&self, mut visit: impl FnMut(NodeId)) {
        self.singles
            .cells()
            .iter()
            .filter(|&&only| only != NodeId::NONE)
            .for_each(|&only| visit(only));
        self.rows.cells().iter().filter(|row| row.len == 1).for_each(|row| visit(row.head));
        self.pool.iter().filter(|&&cell| cell != FREE).for_each(|&cell| visit(cell));
    }
}
