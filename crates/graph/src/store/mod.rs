//! The containers that a graph is made of. None of them knows the rules of the data model.

mod adjacency;
mod digests;
mod edge_buffer;
mod edge_set;
mod interner;
mod lists;
mod node_set;
pub mod sorted;
mod undirected;

pub(crate) use adjacency::page_of;
pub use adjacency::{Adjacency, Rows};
pub use digests::repeated_digests;
pub use edge_buffer::EdgeBuffer;
pub use edge_set::EdgeSet;
pub use interner::Interner;
pub use lists::Lists;
pub use node_set::NodeSet;
pub use undirected::Undirected;
