//! Gul is a graph transformation engine. You write what to find and what to change as patterns;
//! every match changes at once, and the result is deterministic.
//!
//! ```
//! let mut graph = gul::Graph::parse(
//!     r#"(:Part {name: "bike"})-[:part]->(:Part {name: "wheel"})-[:part]->(:Part {name: "spoke"})"#,
//! )?;
//! let outcome = graph.run(
//!     "match (p)-[:part]->(q) add (p)-[:contains]->(q);
//!      repeat { match (p)-[:contains]->()-[:part]->(q) add (p)-[:contains]->(q) }
//!      match (p)-[:contains]->() return p.name, count(*) as parts order by parts desc",
//! )?;
//! let first = outcome.tables()[0].rows().next().unwrap();
//! assert_eq!((first[0].as_str(), first[1].as_int()), (Some("bike"), Some(2)));
//! # Ok::<(), gul::Error>(())
//! ```
//!
//! [`Graph`] is the way in. [`Loader`] reads several files into one graph, [`Program`] is checked
//! once and run often, and [`Options`] choose the engine, the threads and the limits. A
//! [`Schema`] says what a graph may hold, and proves that a program keeps to that.
//!
//! The features `naive`, `indexed` and `bitset` each compile in one [`Engine`], `database` adds
//! `Database`, a graph that lives in a `.guldb` file, `parquet` reads and writes
//! [`Format::Parquet`], `studio` adds `Studio`, a page for the browser, and `cli` adds the command.
//! All are on by default. With only an engine, the library is light and needs no C compiler.

#[cfg(not(any(feature = "naive", feature = "indexed", feature = "bitset")))]
compile_error!("gul needs an engine: enable the feature `indexed`, `bitset` or `naive`");

mod compare;
#[cfg(feature = "database")]
mod database;
mod engine;
mod error;
mod graph;
mod guard;
mod hint;
#[doc(hidden)]
pub mod internal;
mod json;
mod loader;
mod options;
mod pair;
mod picture;
mod plan;
mod program;
mod schema;
mod schema_text;
mod sql;
mod staged;
#[cfg(feature = "studio")]
mod studio;
mod summary;
mod supervisor;
mod typing;
mod validation;

pub use compare::Comparison;
#[cfg(feature = "database")]
pub use database::{Database, Transaction};
pub use engine::Engine;
pub use error::{Diagnostic, Error, ErrorKind, Result};
pub use graph::{Graph, Outcome};
pub use gul_executor::{Cell, Entity, Table};
pub use gul_formats::Format;
#[doc(hidden)]
pub use gul_formats::{Datum, TypedColumn, TypedTable};
pub use gul_schema::{Model, Verdict};
pub use gul_value::Date;
pub use json::to_json;
pub use loader::{Input, Loader};
pub use options::{Cancel, Options};
pub use pair::{Derivation, Pair};
pub use picture::{Drawing, Picture};
pub use plan::Plan;
pub use program::Program;
pub use schema::Schema;
pub use sql::Sql;
pub use staged::Staged;
#[cfg(feature = "studio")]
pub use studio::Studio;
pub use summary::Summary;
pub use typing::{Complaint, Typing};
pub use validation::{Validation, Violation};

/// Makes doc tests of the manual's Rust examples. The paths are links, so that a package has them.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[doc = include_str!("../docs/library.md")]
    struct Library;

    #[doc = include_str!("../docs/schemas.md")]
    struct Schemas;

    #[cfg(feature = "database")]
    #[doc = include_str!("../docs/database.md")]
    struct Database;
}
