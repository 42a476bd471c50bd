//! Seeded properties over generated graphs and programs.
//!
//! `generate` makes a `Scenario` of a plain graph and a `program` tree, `property` tries a claim on
//! many of them, and `reference` says what the definitions make of one.
//!
//! A new construct of the language needs a variant in `program`, with its text and its simpler
//! forms, a place in `generate`, and its meaning in `reference`. Every property then covers it.
//! One that `reference` does not know is written as text in `generate::written`, and held to a
//! second program in `equivalence`.

mod agreement;
mod bitmaps;
mod columns;
mod derivation;
mod dice;
mod documents;
mod equivalence;
mod exports;
mod extensions;
mod files;
mod generate;
mod id_spelling;
mod invariance;
mod pictures;
mod program;
mod property;
mod reference;
mod scenario;
mod schemas;
mod store;
mod store_columns;
mod tables;
mod values;
mod watch;
