//! The containers that a graph is made of. None of them knows the rules of the data model.

mod adjacency;
mod both;
mod digests;
mod edge_buffer;
mod edge_set;
mod hash_index;
mod interner;
mod link_attributes;
mod link_rows;
mod link_scan;
mod lists;
mod node_set;
mod paged;
pub mod sorted;
mod two_way;
mod undirected;

pub(crate) use adjacency::page_of;
pub use adjacency::{Adjacency, Neighbours, Rows};
pub(crate) use both::{PARALLEL_BATCH, both};
pub use digests::repeated_digests;
pub use edge_buffer::EdgeBuffer;
pub use edge_set::EdgeSet;
pub(crate) use hash_index::{HashIndex, spread};
pub use interner::Interner;
pub(crate) use link_attributes::LinkAttributes;
pub use link_rows::LinkCursor;
pub(crate) use link_rows::LinkRows;
pub use lists::Lists;
pub use node_set::NodeSet;
pub(crate) use two_way::TwoWay;
pub use undirected::Undirected;
