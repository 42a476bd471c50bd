//! What can be asked of a graph. Patterns and expressions hold each other: a pattern has
//! conditions, and a condition may count the embeddings of another pattern.

mod aggregate;
mod expr;
mod pattern;
mod route;

pub use aggregate::{Aggregate, AggregateCall};
pub use expr::{Comparison, Constant, Expr, Members, Nested, UNKNOWN_PARAMETER};
pub use pattern::{EdgePattern, EdgeRole, NodePattern, Pattern, Var};
pub use route::{Automaton, Reach, Route, State};

fn sort_and_dedup<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}
