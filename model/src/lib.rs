//! The data model of Gul: graphs, values, patterns and the contract of an engine.
//!
//! This crate knows no text and no files. Rule names such as I-NS and the numbers of definitions
//! are those of Jan Hidders' thesis, *A Graph-based Update Language for Object-Oriented Data Models*.

mod budget;
mod engine;
pub mod eval;
pub mod explain;
mod graph;
mod ids;
pub mod isomorphism;
mod markers;
pub mod query;
mod settle;
pub mod store;
mod value;

pub use budget::{Budget, Stop};
pub use engine::{Batch, Engine, Focus, Matcher, Search, Sink};
pub use graph::{Assembly, Breach, Change, Facts, Graph, Mark, Misfit};
pub use ids::{Attributes, Bundle, Class, Direction, Label, NodeId};
pub use markers::is_missing_marker;
pub use settle::{Settled, settle};
pub use value::{Date, Float, Sort, Sorts, Value};
