//! Runs a checked plan on a graph.
//!
//! Data flows one way. `bind` ties the plan to the graph. `pipeline` runs a rule's operators over
//! batches of rows, with an engine as its match. `query` makes a table of the rows that come out,
//! or `update` gathers the changes that they ask for and then makes them, after which `settle`
//! restores the rules of the graph. `run` is the flow of control around all that: loops and calls.

mod bind;
mod cell;
mod error;
mod explain;
mod formatter;
mod lint;
mod pipeline;
mod program;
mod query;
mod run;
mod settings;
mod settle;
mod table;
mod update;

pub use cell::{Cell, Entity, basic_value};
pub use error::Error;
pub use explain::RulePlan;
pub use formatter::{describe_node, show_edge, show_node};
pub use program::{explain, named_nodes, query, read_graph, run};
pub use run::Report;
pub use settings::{Embedding, Matches, Observer, Repair, Settings};
pub use settle::{Settled, settle};
pub use table::{Column, Content, Field, Row, Table, column_of, rows_from, table_of};
