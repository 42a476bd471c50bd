//! Text to syntax tree. Nothing here knows a graph.

pub mod ast;
mod expression;
mod lexer;
mod parser;
mod pattern;
mod quote;
mod schema;
mod statement;
mod walk;

pub(crate) use lexer::token_texts;
pub(crate) use quote::hint_back_quotes;
pub use quote::{quote_name, quote_value, quote_variable};
pub(crate) use schema::parse_declarations;
pub(crate) use statement::{parse_graph, parse_program};

/// Nesting deeper than this is refused, so that recursion over a tree is safe.
pub const MAX_NESTING: usize = 256;
