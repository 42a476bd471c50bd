//! Holds engines to the definition of the language.
//!
//! A [`Case`] of `fixtures/` says what a program must do. An [`Outcome`] is what it did on one
//! engine, and [`Plain`] is a graph as the definitions have it, on which results are checked
//! without the help of the code under test. `fixtures/README.md` describes the format.

mod case;
mod cells;
mod files;
mod instance;
mod outcome;
mod plain;
mod schemas;

use gul_eval::Engine;

pub use case::Case;
pub use files::{Fixture, find_fixtures, parse_cases, repository_fixtures};
pub use instance::Content;
pub use outcome::{Ending, MAX_ROUNDS, Outcome, Rows, same_graph};
pub use plain::{Edge, Id, Kind, Node, Plain};

/// The engine that the others are measured against.
pub const YARDSTICK: &dyn Engine = &gul_engine_naive::Naive;

/// Every engine, the yardstick first.
pub const ENGINES: [&dyn Engine; 3] =
    [YARDSTICK, &gul_engine_indexed::Indexed, &gul_engine_bitset::Bitset];

/// `Err` says what is wrong, for a person to read.
pub type Verdict<T = ()> = Result<T, String>;

/// Fails with the formatted message unless the condition holds.
#[macro_export]
macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($message)+));
        }
    };
}
