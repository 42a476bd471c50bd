//! The words that all other crates share: sorts, basic values, and the ids of nodes and names.
//!
//! Rule names such as I-NS and the numbers of definitions, here and in the crates above, are those
//! of Jan Hidders' thesis, *A Graph-based Update Language for Object-Oriented Data Models*.

mod array;
mod date;
mod float;
mod ids;
mod markers;
mod simd;
mod sort;
mod value;

pub use array::{Array, Element, Texts, take};
pub use date::Date;
pub use float::Float;
pub use ids::{Class, Direction, Label, NodeId};
pub use markers::is_missing_marker;
pub use simd::{has_gaps, positions, vectorised};
pub use sort::{Sort, Sorts};
pub use value::Value;
