//! Building both tables of a label from rows that are in order already, writing each cell once.

use gul_value::NodeId;

use super::{Adjacency, FREE, NO_PAGE, NODES_PER_PAGE, Row, page_of};

/// The edges of one label, on their way into a table.
#[derive(Debug)]
pub struct Rows(Adjacency);

impl Rows {
    /// No rows yet, and room for those of about this many consecutive ids.
    pub fn with_capacity(ids: usize) -> Rows {
        Rows(Adjacency { pages: Vec::with_capacity(ids / NODES_PER_PAGE), ..Adjacency::default() })
    }

    /// Adds the one target of `source`, which lies above all sources so far.
    #[inline]
    pub fn push_one(&mut self, source: NodeId, target: NodeId) {
        self.put(source, Row { head: target, len: 1 });
    }

    /// As [`Rows::push_one`], for two or more ascending targets.
    #[inline]
    pub fn push_many(&mut self, source: NodeId, targets: impl Iterator<Item = NodeId>) {
        let start = self.0.pool.len();
        self.0.pool.extend(targets);
        self.put(source, Row::pooled(start..self.0.pool.len()));
    }

    #[inline]
    fn put(&mut self, source: NodeId, row: Row) {
        if page_of(source) >= self.0.directory.len() {
            self.0.add_page(page_of(source));
        }
        let last = self.0.pages.len() - 1;
        self.0.pages[last][source.index() % NODES_PER_PAGE] = row;
    }

    /// The tables, by direction. Their size follows the highest target.
    pub fn finish(self) -> [Adjacency; 2] {
        let mut forward = self.0;
        forward.tally();
        let backward = forward.transposed();
        [forward, backward]
    }
}

impl Adjacency {
    /// The ascending pages that hold rows.
    pub(crate) fn used_pages(&self) -> impl Iterator<Item = usize> {
        (0..self.directory.len()).filter(|&page| self.directory[page] != NO_PAGE)
    }

    /// Works out the keys and the counts from the lengths of the rows.
    fn tally(&mut self) {
        for (page, &place) in self.directory.iter().enumerate() {
            let Some(rows) = self.pages.get(place as usize) else { continue };
            for (rows, word) in rows.as_chunks::<64>().0.iter().zip(page * NODES_PER_PAGE / 64..) {
                let (mut bits, mut edges, mut squares) = (0, 0, 0);
                for (bit, row) in rows.iter().enumerate() {
                    bits |= u64::from(row.len > 0) << bit;
                    edges += row.len as usize;
                    squares += u64::from(row.len).pow(2);
                }
                if bits != 0 {
                    self.keys.insert_word(word, bits);
                }
                self.edge_count += edges;
                self.squared_degrees += squares;
            }
        }
    }

    /// A counting sort that counts in the rows of the result. The pool has no free cells.
    fn transposed(&self) -> Adjacency {
        let mut turned = Adjacency::default();
        self.each_target(|target| {
            let page = page_of(target);
            if page >= turned.directory.len() {
                turned.directory.resize(page + 1, NO_PAGE);
            }
            turned.directory[page] = 0;
        });
        let mut pages = 0;
        for place in turned.directory.iter_mut().filter(|place| **place != NO_PAGE) {
            (*place, pages) = (pages, pages + 1);
        }
        turned.pages = vec![[Row::default(); NODES_PER_PAGE]; pages as usize];

        let (directory, rows) = (&turned.directory[..], turned.pages.as_flattened_mut());
        let position = |node: NodeId| {
            directory[page_of(node)] as usize * NODES_PER_PAGE + node.index() % NODES_PER_PAGE
        };
        self.each_target(|target| rows[position(target)].len += 1);
        // Each row starts out at its end and is filled backwards, from the last source down.
        let mut end = 0;
        for row in rows.iter_mut() {
            end += if row.len > 1 { row.len } else { 0 };
            row.head = NodeId(if row.len > 1 { end } else { 0 });
        }
        let mut pool = vec![FREE; end as usize];
        let mut place = |source: NodeId, target: NodeId| {
            let row = &mut rows[position(target)];
            if row.len == 1 {
                row.head = source;
            } else {
                row.head.0 -= 1;
                pool[row.head.index()] = source;
            }
        };
        for (page, &at) in self.directory.iter().enumerate().rev() {
            let Some(page_rows) = self.pages.get(at as usize) else { continue };
            for (offset, row) in page_rows.iter().enumerate().rev() {
                let source = NodeId((page * NODES_PER_PAGE + offset) as u32);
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

    /// Visits the target of every edge, in no order.
    #[inline]
    fn each_target(&self, mut visit: impl FnMut(NodeId)) {
        for row in self.pages.as_flattened() {
            if row.len == 1 {
                visit(row.head);
            }
        }
        for &target in &self.pool {
            visit(target);
        }
    }
}
