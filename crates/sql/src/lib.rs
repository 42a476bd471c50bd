//! Checked programs as Spark SQL, over the tables of a Parquet export.
//!
//! The whole graph is one table of edges, in which a class is an edge from a root, as in GDM. Each
//! node is a `key`. A `pattern` is a join, and an `expression` adds outer joins to it. A `query`
//! groups that, and an update makes a table of `changes`, which `apply` carries out.
//!
//! Nothing here knows the data. What depends on it, such as how deep records nest, is a loop or a
//! condition in the [`Script`].

mod apply;
mod changes;
mod compiler;
mod expression;
mod functions;
mod groups;
mod key;
mod loops;
mod members;
mod merge;
mod pattern;
mod query;
mod records;
mod rounds;
mod script;
mod statement;
mod tables;
mod text;
mod value;

pub use compiler::compile;
pub use script::{Column, Script, Step};
