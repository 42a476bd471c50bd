//! `.gdm.json`: a graph as a list of nodes and a list of edges.

mod json;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::{write, write_value};
