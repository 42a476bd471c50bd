//! The graph and its store. This crate knows no patterns, no text and no files.

mod budget;
mod edge;
mod graph;
mod record_values;
pub mod store;

pub use budget::{Budget, Stop};
pub use edge::{Attributes, Bundle, Edge};
pub use graph::{Assembly, Breach, Change, CodedColumn, Facts, Graph, Mark, Misfit, PreparedLabel};
pub use record_values::RecordValues;
