//! The cases that both benchmarks run: `times` by the clock, and `instructions` under Callgrind.
//!
//! All work is done on the calling thread, which is the one that Callgrind counts. What threads
//! gain is for `benches/compare` to show.

mod cases;
mod graphs;
mod trial;

pub use cases::{CASES, Case};
pub use trial::{Answer, Contender, Trial};
