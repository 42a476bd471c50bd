//! Searching and evaluating, which call each other.
//!
//! To read it, begin with `engine`, the contract. `task` is the match operator: it runs an engine on
//! all threads and cuts what that reports into batches. `scalar` evaluates an expression for one
//! row, and is the definition. `columnar` does the same for a whole batch where it has a kernel.

mod accumulator;
mod accumulators;
mod call;
mod codes;
mod columnar;
mod comparison;
mod context;
mod engine;
mod generator;
mod hash_join;
mod members;
mod nested;
mod questions;
mod reach;
mod scalar;
mod sums;
mod task;

use accumulator::Accumulator;
pub use accumulators::Accumulators;
pub use codes::{Coder, by_value};
pub use context::{Context, Scope};
pub use engine::{BatchSink, Engine, ExtensionSink, Focus, Matcher, Search, Sink};
pub use generator::Generator;
pub use hash_join::HashJoin;
pub use sums::Destinations;
use sums::Sums;
pub use task::{Split, Task};
