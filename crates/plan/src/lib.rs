//! What a checked program means. A plan knows no graph.
//!
//! Each rule is a pipeline of operators that ends in rows or in changes. Its classes and labels are
//! positions in the plan's own [`Names`], and its constants are plain values. The schema's prover
//! and the SQL compiler read it as it is. The executor first binds it to a graph, which is to
//! [rename](Rename) those to the graph's ids.

mod names;
mod program;
mod query;
pub mod refusals;
mod rename;
mod rule;
mod update;

pub use names::Names;
pub use program::{Method, PASSED_CLASS, Plan, Repeat, Statement};
pub use query::{
    Aggregate, AggregateCall, Automaton, Comparison, Constant, EdgePattern, EdgeRole, Expr,
    Members, Nested, NodePattern, Pattern, Reach, Route, State, UNKNOWN_PARAMETER, Var,
};
pub use rename::{Rename, Renaming};
pub use rule::{Abstraction, Action, Column, Grouping, Operator, Rule, SortKey, Variable};
pub use update::{
    Assignment, AssignmentMode, Effect, EffectKind, Fixed, FixedEdge, Merge, Owner, Update,
};
