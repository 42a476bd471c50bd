//! The data model of Gul: graphs, values, patterns and the contract of an engine.

mod value;

pub use value::{Date, Float, Sort, Sorts, Value};
