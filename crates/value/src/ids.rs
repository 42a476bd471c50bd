//! The small numbers that stand for nodes and names. Each means something only in its own graph,
//! or for a name in its own plan.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// This id as a position in a table.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A node. A basic value keeps its id while it is out of the graph, so a value that leaves
    /// and comes back is no change at all.
    NodeId
}
id! {
    /// The name of an edge or of a link's attribute.
    Label
}
id! {
    /// The name of a class.
    Class
}
impl NodeId {
    /// No node: a missing value in a column, or a constant that the graph does not know.
    pub const NONE: NodeId = NodeId(u32::MAX);
}

impl Label {
    /// A label that the graph does not know, and that therefore has no edges.
    pub const UNKNOWN: Label = Label(u32::MAX);
}

impl Class {
    /// A class that the graph does not know, and that therefore has no members.
    pub const UNKNOWN: Class = Class(u32::MAX);
}

/// Which way an edge is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    /// From source to target.
    Forward,
    /// From target to source.
    Backward,
}

impl Direction {
    /// The other way.
    pub fn reversed(self) -> Direction {
        match self {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        }
    }
}
