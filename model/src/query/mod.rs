//! What can be asked of a graph: patterns, and the expressions in their conditions.
//!
//! Names and constants are ids of one graph, so a pattern is made for the graph that it searches.

mod aggregate;
mod expr;
mod function;
mod pattern;
mod route;

pub use aggregate::{Aggregate, AggregateCall};
pub use expr::{Comparison, Expr, Members, Nested, Operator, Span};
pub use function::Function;
pub use pattern::{Edge, EdgePattern, EdgeRole, NodePattern, Pattern, Var};
pub use route::{Reach, Route};
