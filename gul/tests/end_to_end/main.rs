//! Gul as its users meet it: the manual, the command and the library.

mod command;
mod derive;
mod errors;
mod known_answers;
mod library;
mod limits;
mod manual;
mod markdown;
mod other_formats;
mod other_tools;
#[cfg(feature = "parquet")]
mod parquet;
mod pictures;
mod queries;
mod reading_flags;
mod reference;
mod results;
mod schemas;
mod shell;
mod sql;
mod support;
