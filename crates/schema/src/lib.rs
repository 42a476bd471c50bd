//! Schemas: whether a graph belongs to one, which one it belongs to, and whether a program keeps to it.
//!
//! A [`Schema`] is the thesis's schema graph, whose nodes are called *types* here, since a class is
//! also a name on a node. `extension` works out which nodes of a graph are in which type, and
//! [`validate`], [`infer`] and [`Conformer`] are built on that. [`check`] needs no graph.

mod check;
mod conform;
mod constraints;
mod extension;
mod infer;
mod resolve;
mod schema;
mod validate;
mod words;

pub use check::{Complaint, Typing, Verdict, check};
pub use conform::Conformer;
pub use gul_language::ast::Constraint;
pub use infer::{Inference, infer};
pub use schema::{Field, FieldId, Model, Naming, Schema, Type, TypeId};
pub use validate::{Violation, validate};
