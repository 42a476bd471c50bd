//! Evaluating expressions and running searches: what is the same for every engine.

mod accumulator;
mod arithmetic;
mod context;
mod exact_sum;
mod expression;
mod functions;
mod generator;
mod item;
mod nested;
mod reach;
mod record_values;
mod search;

pub use accumulator::Accumulator;
pub use context::{Context, Fault, Halt, Scope};
pub use generator::Generator;
pub use item::Item;
pub use record_values::RecordValues;
pub use search::{Split, Task};
