//! The small numbers that stand for nodes and names. Each means something only in its own graph.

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
id! {
    /// The attributes of one edge. Equal attributes have equal ids.
    Attributes
}
id! {
    /// All the edges with one label, source and target: a sorted list of their [`Attributes`].
    Bundle
}

impl Attributes {
    /// What a plain edge has.
    pub const NONE: Attributes = Attributes(0);
}

impl Bundle {
    /// One edge without attributes.
    pub const PLAIN: Bundle = Bundle(1);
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
