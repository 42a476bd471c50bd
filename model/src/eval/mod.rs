//! Evaluating expressions and running searches: what is the same for every engine.

mod arithmetic;
mod context;
mod expression;
mod functions;
mod generator;
mod item;
mod record_values;
mod search;

pub use context::{Context, Fault, Halt, Scope};
pub use generator::Generator;
pub use item::Item;
pub use record_values::RecordValues;
