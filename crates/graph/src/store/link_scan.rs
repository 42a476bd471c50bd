//! Reading the links of many sources in the order in which they lie.

use std::ops::Range;

use gul_value::NodeId;

use crate::edge::Bundle;

/// So many origins are written for a short row, and the next row overwrites what was too much. A
/// loop of the row's own length would be mispredicted once for each row.
const STRIDE: usize = 8;

pub(crate) struct LinkScan<'a> {
    pub(super) cells: &'a [(NodeId, Bundle)],
    /// From `next` on, the cells that are yet to be read.
    pub(super) rows: Vec<Range<usize>>,
    pub(super) next: usize,
}

impl LinkScan<'_> {
    /// Reads at most `limit` more cells, and returns for each the position of its row. `visit` gets
    /// them in stretches, each with those positions. Rows that lie end to end make one stretch.
    #[inline]
    pub(crate) fn read(
        &mut self,
        limit: usize,
        mut visit: impl FnMut(&[u32], &[(NodeId, Bundle)]),
    ) -> Vec<u32> {
        let (rows, mut next) = (&mut self.rows[..], self.next);
        if next == rows.len() {
            return Vec::new();
        }
        let (mut origins, mut len) = (vec![0; limit + STRIDE], 0);
        while len < limit && next < rows.len() {
            let (first, start) = (len, rows[next].start);
            while let Some(row) = rows.get_mut(next)
                && len < limit
                && (row.start == start + len - first || row.start == row.end)
            {
                let count = (row.end - row.start).min(limit - len);
                origins[len..len + STRIDE].fill(next as u32);
                if count > STRIDE {
                    origins[len..len + count].fill(next as u32);
                }
                (row.start, len) = (row.start + count, len + count);
                if row.start < row.end {
                    break;
                }
                next += 1;
            }
            visit(&origins[first..len], &self.cells[start..start + len - first]);
        }
        self.next = next;
        origins.truncate(len);
        origins
    }
}
