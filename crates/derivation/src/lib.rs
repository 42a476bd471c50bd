//! The completeness theorem of Andries and Paredaens, put to work.
//!
//! A program cannot tell apart what its input does not. So for a GOOD program to turn A into B,
//! B must *follow* every symmetry of A: there must be a homomorphism from the automorphisms of A to
//! those of B that agrees with each on the objects that the two share. By Theorem 8 such an
//! *extension morphism* is also enough.
//!
//! [`decide`] looks for one: `follow` finds an image for each generator alone, and `agree` chooses
//! the images so that they multiply as the generators do. [`write`] makes a program of it.

mod agree;
mod follow;
mod morphism;
mod obstacle;
mod pair;
mod permutation;
mod program;

use gul_graph::Stop;

pub use follow::{Answer, decide};
pub use morphism::Morphism;
pub use obstacle::Obstacle;
pub use pair::{Named, Pair};
pub use program::write;

/// The largest group whose elements are ever listed: all orders of eight objects.
pub const MOST_AUTOMORPHISMS: usize = 40_320;

/// Why there is no answer, or no program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// A has more than [`MOST_AUTOMORPHISMS`], and the question is not one of the easy ones.
    TooSymmetric,
    /// These two objects of A, described in words, differ only in what no pattern sees.
    Indiscernible([String; 2]),
    /// The program that was written does not give B, which is a fault of this crate.
    Unconfirmed,
    /// The budget ran out.
    Stopped(Stop),
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::Stopped(stop)
    }
}
