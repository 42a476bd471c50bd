//! Whether a list loses anything by becoming a set.

use gul_graph::Graph;
use gul_value::{Label, NodeId};

/// What an item is sorted by: a value by itself, and a map by its first value under that key.
#[derive(Clone, Copy)]
pub(super) struct Rank {
    pub(super) key: Option<Label>,
    pub(super) value: NodeId,
}

/// Gul writes a set in ascending order, so a list that ascends comes out as it went in.
#[derive(Clone, Copy, Default)]
pub(super) enum Sequence {
    #[default]
    Empty,
    /// With its last item's rank. A list, and a map without a value, have none.
    Ascending(Option<Rank>),
    Unsorted,
}

impl Sequence {
    #[inline]
    pub(super) fn push(&mut self, next: Option<Rank>, graph: &Graph) {
        let ascends = match (*self, next) {
            (Sequence::Empty, _) => true,
            (Sequence::Ascending(Some(last)), Some(next)) => {
                last.key == next.key && graph.value(last.value) < graph.value(next.value)
            }
            _ => false,
        };
        *self = if ascends { Sequence::Ascending(next) } else { Sequence::Unsorted };
    }
}
