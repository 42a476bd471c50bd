//! Single edges, and the ids of what links hold.

use gul_value::{Label, NodeId};

/// One edge of a graph, for as long as the graph does not change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    /// Its label.
    pub label: Label,
    /// Where it starts.
    pub source: NodeId,
    /// Where it ends.
    pub target: NodeId,
    /// Its position among its parallel twins.
    pub twin: u32,
    /// Its attributes.
    pub attributes: Attributes,
}

/// The attributes of one edge. Equal attributes have equal ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Attributes(pub u32);

impl Attributes {
    /// What a plain edge has.
    pub const NONE: Attributes = Attributes(0);
}

/// All the edges with one label, source and target: a sorted list of their [`Attributes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bundle(pub u32);

impl Bundle {
    /// One edge without attributes.
    pub const PLAIN: Bundle = Bundle(1);

    /// One edge with these attributes.
    #[inline]
    pub(crate) fn alone(attributes: Attributes) -> Bundle {
        Bundle(2 * attributes.0 + 1)
    }
}
