//! Finding the rows that repeat an earlier one, in columns of nodes.

use gul_graph::store::{Interner, NodeSet};
use gul_value::{NodeId, positions};

/// The slots of the table of recent rows, as a power of two.
const RECENT_BITS: u32 = 9;

/// The rows that have been seen so far.
#[derive(Default)]
pub(super) struct Seen {
    of_one_column: NodeSet,
    of_several: Interner<NodeId>,
}

impl Seen {
    /// The positions of those of the `len` rows that are seen for the first time.
    pub(super) fn fresh_rows(&mut self, columns: &[&[NodeId]], len: usize) -> Vec<u32> {
        if let [only] = columns {
            return rows_where(len, |row| self.of_one_column.insert(only[row]));
        }
        let mut tuple = Vec::new();
        rows_where(len, |row| {
            tuple.clear();
            tuple.extend(columns.iter().map(|column| column[row]));
            let known = self.of_several.len();
            self.of_several.intern(&tuple) as usize == known
        })
    }
}

/// Of the `len` rows at least the first of each kind. It takes no memory to speak of, and finds
/// nearly all repeats where there are few kinds.
pub(super) fn without_recent_repeats(columns: &[&[NodeId]], len: usize) -> Vec<u32> {
    let mut hashes = vec![0u32; len];
    for column in columns {
        for (hash, node) in hashes.iter_mut().zip(*column) {
            *hash = (hash.rotate_left(11) ^ node.0).wrapping_mul(0x9E37_79B9);
        }
    }
    // Each slot has the last row with such a hash, or else row 0.
    let mut recent = [0u32; 1 << RECENT_BITS];
    rows_where(len, |row| {
        let slot = &mut recent[(hashes[row] >> (u32::BITS - RECENT_BITS)) as usize];
        let other = std::mem::replace(slot, row as u32) as usize;
        columns.iter().fold(row == 0, |differs, column| differs | (column[row] != column[other]))
    })
}

#[inline]
fn rows_where(len: usize, is_kept: impl FnMut(usize) -> bool) -> Vec<u32> {
    positions(&(0..len).map(is_kept).collect::<Vec<_>>(), true)
}
