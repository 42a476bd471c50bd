//! Counting what many pairs of rows have in common.
//!
//! Merging two short rows is mostly mispredicted branches. Comparing a block of one with every node
//! in a block of the other has none, and takes a few vector instructions.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x8, u32x16};
use gul_value::NodeId;

use super::{Adjacency, Row};
use crate::store::sorted;

const WIDE: usize = 16;
const NARROW: usize = 8;
/// Beyond so many pairs of blocks, merging is quicker.
const MOST_BLOCKS: usize = 12;

impl Adjacency {
    /// For each of `nodes`, how many of its neighbours the node beside it in `others` has in `other`.
    pub fn count_common(&self, nodes: &[NodeId], other: &Adjacency, others: &[NodeId]) -> Vec<u64> {
        let (own_rows, other_rows) = (self.rows_of_nodes(nodes), other.rows_of_nodes(others));
        let mut counts = vec![0; nodes.len()];
        dispatch!(Level::new(), simd => {
            for (at, count) in counts.iter_mut().enumerate() {
                let common = by_blocks(simd, [&self.pool, &other.pool], [own_rows[at], other_rows[at]]);
                let merged = || sorted::count_common(self.row(nodes[at]), other.row(others[at]));
                *count = common.unwrap_or_else(merged) as u64;
            }
        });
        counts
    }
}

/// `None` if the rows are too long, or if a block would reach past the end of its pool.
#[inline(always)]
fn by_blocks<S: Simd>(simd: S, pools: [&[NodeId]; 2], [wide, narrow]: [Row; 2]) -> Option<usize> {
    let (wide_len, narrow_len) = (wide.len as usize, narrow.len as usize);
    if wide_len.div_ceil(WIDE) * narrow_len.div_ceil(NARROW) > MOST_BLOCKS {
        return None;
    }
    let mut common = 0;
    for offset in (0..wide_len).step_by(WIDE) {
        let own = u32x16::load_array(simd, block::<WIDE>(pools[0], wide, offset)?);
        let own =
            u32x16::splat(simd, wide.len).simd_gt(1).select(own, u32x16::splat(simd, wide.head.0));
        let mut hits = 0;
        for offset in (0..narrow_len).step_by(NARROW) {
            let others = u32x8::load_array(simd, block::<NARROW>(pools[1], narrow, offset)?);
            // The lanes past the row's end repeat its first node, which changes no hit.
            let first = select_unpredictable(narrow.len > 1, others[0], narrow.head.0);
            let lanes = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
            let used = select_unpredictable(narrow.len > 1, narrow.len - offset as u32, 0);
            let others = lanes.simd_lt(used).select(others, u32x8::splat(simd, first));
            for node in others.to_array() {
                hits |= own.simd_eq(node).to_bitmask();
            }
        }
        common += (hits & ((1 << (wide_len - offset).min(WIDE)) - 1)).count_ones() as usize;
    }
    Some(common)
}

/// So many cells of the pool, from `offset` in `row` on; any at all if the row is not in the pool.
#[inline(always)]
fn block<const CELLS: usize>(pool: &[NodeId], row: Row, offset: usize) -> Option<[u32; CELLS]> {
    let start = select_unpredictable(row.len > 1, row.head.index(), 0) + offset;
    let cells = pool.get(start..)?.first_chunk::<CELLS>()?;
    let mut block = [0; CELLS];
    for lane in 0..CELLS {
        block[lane] = cells[lane].0;
    }
    Some(block)
}
