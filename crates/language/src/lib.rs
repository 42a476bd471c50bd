//! The Gul language: from text to a checked plan. This crate knows no graph.
//!
//! `syntax` makes a tree of the text, and `check` refuses what has no meaning and plans the rest.

mod check;
mod program;
mod syntax;

pub use check::{ObjectNames, Parameters};
pub use program::{Program, Refusal, parse_schema, parse_statements, plan_graph};
pub use syntax::{MAX_NESTING, ast, quote_name, quote_value, quote_variable};
