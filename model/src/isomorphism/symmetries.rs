//! The automorphisms that a search comes across.

use super::Vertex;
use crate::store::Lists;

/// A group of permutations of vertices.
#[derive(Debug)]
pub(super) struct Symmetries {
    /// Each lists only the vertices that it moves, with their images.
    pub(super) generators: Lists<(Vertex, Vertex)>,
    /// The number of elements; `None` when that is too large to hold.
    pub(super) order: Option<u128>,
}

impl Default for Symmetries {
    fn default() -> Self {
        Symmetries { generators: Lists::default(), order: Some(1) }
    }
}

impl Symmetries {
    pub(super) fn multiply_order(&mut self, factor: Option<u128>) {
        self.order = self.order.zip(factor).and_then(|(order, factor)| order.checked_mul(factor));
    }

    /// Moves the generators of `other` here, and leaves both orders as they are.
    pub(super) fn take_generators(&mut self, other: &mut Symmetries) {
        let taken = std::mem::take(&mut other.generators);
        if self.generators.is_empty() {
            self.generators = taken;
        } else {
            taken.iter().for_each(|generator| self.generators.push(generator.iter().copied()));
        }
    }
}
