//! A number for each member of a bitmap.

use gul_value::NodeId;
use hashbrown::HashMap;
use roaring::RoaringBitmap;

/// An array is used if it has at most this many cells for each member.
const CELLS_PER_MEMBER: u64 = 8;

/// Every number starts as zero.
pub(crate) enum ByNode<T> {
    Dense { first: u32, cells: Vec<T> },
    Sparse(HashMap<NodeId, T>),
}

impl<T: Copy + Default> ByNode<T> {
    /// A table for the members of `set`, and for no other nodes.
    pub(crate) fn over(set: &RoaringBitmap) -> Self {
        let first = set.min().unwrap_or(0);
        let span = set.max().map_or(0, |last| last - first + 1);
        if u64::from(span) <= set.len() * CELLS_PER_MEMBER {
            ByNode::Dense { first, cells: vec![T::default(); span as usize] }
        } else {
            ByNode::Sparse(HashMap::new())
        }
    }

    #[inline]
    pub(crate) fn get(&self, node: NodeId) -> T {
        match self {
            ByNode::Dense { first, cells } => cells[(node.0 - first) as usize],
            ByNode::Sparse(cells) => cells.get(&node).copied().unwrap_or_default(),
        }
    }

    #[inline]
    pub(crate) fn entry(&mut self, node: NodeId) -> &mut T {
        match self {
            ByNode::Dense { first, cells } => &mut cells[(node.0 - *first) as usize],
            ByNode::Sparse(cells) => cells.entry(node).or_default(),
        }
    }
}
