//! Schemas: validation, the promise of the type checker, Theorem 4.9 and inference.
//!
//! `design` makes a schema, `members` graphs that belong to it and `programs` text to run on them.
//! `belonging` says what the definitions make of a graph, without the code under test.

mod belonging;
mod counterexamples;
mod design;
mod inference;
mod members;
mod programs;
mod promise;
mod trial;
mod validation;
mod witnesses;
