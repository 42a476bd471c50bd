//! Making bitmaps in bulk. Inserting into one costs a search for each node, so where the nodes lie
//! close together their bits are set in plain bytes, which roaring takes over whole.

use gul_graph::store::NodeSet;
use gul_value::NodeId;
use roaring::RoaringBitmap;

/// Fewer nodes than this are not worth the detour through bytes.
const FEW: usize = 32;
/// Nor are nodes that have more ids than this between them, on average.
const WIDEST_GAP: usize = 256;
/// A union takes in its rows when they have this many nodes.
const MOST_PENDING: usize = 1 << 16;

/// The bitmap of `nodes`, each of which is greater than the one before.
pub(crate) fn of_ascending(nodes: impl IntoIterator<Item = NodeId>) -> RoaringBitmap {
    RoaringBitmap::from_sorted_iter(nodes.into_iter().map(|node| node.0)).expect("they ascend")
}

/// The bitmap of `nodes`, which may come in any order and repeat.
pub(crate) fn of_nodes(nodes: &[NodeId]) -> RoaringBitmap {
    let (low, high) =
        nodes.iter().fold((u32::MAX, 0), |(low, high), node| (low.min(node.0), high.max(node.0)));
    if nodes.len() < FEW || (high - low) as usize > nodes.len() * WIDEST_GAP {
        let mut nodes = nodes.to_vec();
        gul_graph::store::sorted::normalise(&mut nodes);
        return of_ascending(nodes);
    }
    let first = low / 8;
    let mut bytes = vec![0u8; (high / 8 - first) as usize + 1];
    for node in nodes {
        bytes[(node.0 / 8 - first) as usize] |= 1 << (node.0 % 8);
    }
    RoaringBitmap::from_lsb0_bytes(first * 8, &bytes)
}

/// The bitmap of one of the graph's own sets.
pub(crate) fn of_set(set: &NodeSet) -> RoaringBitmap {
    if set.len() < FEW {
        return of_ascending(set.iter());
    }
    let words: Vec<(usize, u64)> = set.words().collect();
    let (first, last) = (words[0].0, words[words.len() - 1].0);
    if (last - first) * 64 > set.len() * WIDEST_GAP {
        return of_ascending(set.iter());
    }
    let mut bytes = vec![[0; 8]; last - first + 1];
    for (at, word) in words {
        bytes[at - first] = word.to_le_bytes();
    }
    RoaringBitmap::from_lsb0_bytes(first as u32 * 64, bytes.as_flattened())
}

/// Appends the members of `set` to `out`, ascending.
pub(crate) fn append_to(set: &RoaringBitmap, out: &mut Vec<NodeId>) {
    out.reserve(set.len() as usize);
    set.iter().for_each(|node| out.push(NodeId(node)));
}

/// The union of many rows, most of them short.
#[derive(Default)]
pub(crate) struct Union {
    united: RoaringBitmap,
    pending: Vec<NodeId>,
}

impl Union {
    #[inline]
    pub(crate) fn add(&mut self, row: &[NodeId]) {
        self.pending.extend_from_slice(row);
        if self.pending.len() >= MOST_PENDING {
            self.take_in_pending();
        }
    }

    /// All that has been added. The union starts afresh.
    pub(crate) fn take(&mut self) -> RoaringBitmap {
        self.take_in_pending();
        std::mem::take(&mut self.united)
    }

    fn take_in_pending(&mut self) {
        self.united |= of_nodes(&self.pending);
        self.pending.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Few and many nodes, close together and far apart, within one of roaring's containers and
    /// across several.
    #[test]
    fn every_way_of_making_a_bitmap_keeps_the_nodes() {
        for first in [0, 13, 65_500, 131_072] {
            for (count, gap) in [(0, 1), (5, 3), (40, 1), (40, 5_000), (900, 200), (70_000, 3)] {
                let nodes: Vec<_> = (0..count).map(|at| NodeId(first + at * gap)).collect();
                let twice: Vec<_> = nodes.iter().rev().chain(&nodes).copied().collect();
                let mut union = Union::default();
                twice.chunks(7).for_each(|row| union.add(row));
                for set in
                    [of_nodes(&twice), of_set(&twice.iter().copied().collect()), union.take()]
                {
                    assert!(
                        set.iter().map(NodeId).eq(nodes.iter().copied()),
                        "{first} {count} {gap}"
                    );
                }
                assert!(union.take().is_empty());
            }
        }
    }
}
