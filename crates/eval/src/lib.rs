//! The contract of an engine, and the evaluation of expressions that all engines share.
//!
//! The two are one crate because each calls the other: an engine asks whether a condition holds,
//! and a condition such as `count { … }` starts a search of its own. `search` has both. The other
//! modules are the data that passes between them: an [`Item`] is one member of a set, a [`Vector`]
//! is one expression's value for many rows, and a [`Batch`] is many rows.

mod batch;
mod exact_sum;
mod exclusion;
pub mod explain;
mod fit;
mod halt;
mod item;
mod search;
mod vector;

pub use batch::{BATCH_ROWS, Batch, Bindings};
pub use exclusion::Exclusion;
pub use fit::{FitEdge, FitNode, FitPattern};
pub use halt::Halt;
pub use item::Item;
pub use search::{
    Accumulators, BatchSink, Coder, Context, Destinations, Engine, ExtensionSink, Focus, Generator,
    HashJoin, Matcher, Scope, Search, Sink, Split, Task, by_value,
};
pub use vector::{Typed, Vector};
