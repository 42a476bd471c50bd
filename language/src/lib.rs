//! The Gul language: text to checked program, and running that on any engine.
//!
//! Data flows one way: `syntax` makes a tree of the text, `compile` checks it and ties it to a
//! graph, and `run` carries it out.

mod cell;
pub mod checked;
mod compile;
mod diagnostic;
mod lint;
mod problem;
mod program;
mod refusals;
mod run;
mod syntax;
mod update;

pub use cell::{Cell, Entity, Table, basic_value};
pub use diagnostic::{Diagnostic, Place, Severity, nearest};
pub use problem::Error;
pub use program::{
    ObjectNames, Parameters, Program, Repair, Report, Settings, parse_schema, parse_statements,
    read_graph,
};
pub use run::{Embedding, Matches, Observer, RulePlan, describe_node, show_edge, show_node};
pub use syntax::{MAX_NESTING, ast, quote_name, quote_value, quote_variable};
