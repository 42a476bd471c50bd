//! Writing one neighbour each for consecutive nodes, straight into the plain arrays.

use std::ops::Range;

use gul_value::NodeId;

use super::Adjacency;
use crate::store::paged::PAGE;

impl Adjacency {
    /// Whether no node has several neighbours, and none of `ids` has any.
    pub(crate) fn can_load(&self, mut ids: Range<usize>) -> bool {
        self.rows.cells().is_empty()
            && (self.edge_count == 0 || ids.all(|id| !self.keys.contains(NodeId(id as u32))))
    }

    /// Gives each node from `first` on, which it [can load](Self::can_load), the `neighbour` for its code.
    /// [`NodeId::NONE`] stands for none.
    #[inline]
    pub(crate) fn load(
        &mut self,
        first: NodeId,
        mut codes: &[u32],
        mut neighbour: impl FnMut(u32) -> NodeId,
    ) {
        self.singles.reserve(codes.len() + 2 * PAGE);
        let mut id = first.index();
        // A word of the set of keys at a time, which lies within one page.
        while let Some(some) = codes.split_off(..codes.len().min(64 - id % 64))
            && !some.is_empty()
        {
            let (mut cells, mut bits) = ([NodeId::NONE; 64], 0u64);
            for (cell, &code) in cells.iter_mut().zip(some).rev() {
                *cell = neighbour(code);
                bits = bits << 1 | u64::from(*cell != NodeId::NONE);
            }
            if bits != 0 {
                self.singles.entry(id);
                let page = self.singles.page_mut(id / PAGE).expect("it has just been made");
                page[id % PAGE..][..some.len()].copy_from_slice(&cells[..some.len()]);
                let added = self.keys.insert_word(id / 64, bits << (id % 64));
                self.edge_count += added;
                self.squared_degrees += added as u64;
            }
            id += some.len();
        }
    }
}
