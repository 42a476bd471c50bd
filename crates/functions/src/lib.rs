//! The functions on basic values, and the operators of arithmetic.
//!
//! A function is one entry in one of the lists here: its name, and for each way to call it a Rust
//! closure and the SQL that does the same. The closure's types give the sorts, and it is compiled
//! into a kernel for one combination of values and into another for whole arrays. The checker, the
//! executor, the schema's prover and the SQL compiler know functions only through these entries.

mod conversion;
mod date;
mod function;
mod number;
mod operator;
mod overload;
mod search;
mod text;

use std::sync::LazyLock;

pub use function::{Function, Kind};
pub use operator::{BinaryOp, negation};
pub use overload::Overload;

static TABLE: LazyLock<Vec<Function>> = LazyLock::new(|| {
    let lists = [number::functions, text::functions, conversion::functions, date::functions];
    lists.iter().flat_map(|list| list()).collect()
});

/// Every function that is called by name.
pub fn all() -> &'static [Function] {
    &TABLE
}

/// The function with this name, in any letter case.
pub fn named(name: &str) -> Option<&'static Function> {
    all().iter().find(|function| function.name().eq_ignore_ascii_case(name))
}
