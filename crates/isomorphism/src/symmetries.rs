//! The automorphisms that a search comes across.

use gul_graph::store::Lists;

use super::Vertex;

/// A group of permutations of vertices.
#[derive(Debug)]
pub(crate) struct Symmetries {
    /// Each lists only the vertices that it moves, with their images.
    pub(crate) generators: Lists<(Vertex, Vertex)>,
    /// The number of elements; `None` when that is too large to hold.
    pub(crate) order: Option<u128>,
}

impl Default for Symmetries {
    fn default() -> Self {
        Symmetries { generators: Lists::default(), order: Some(1) }
    }
}

impl Symmetries {
    pub(crate) fn multiply_order(&mut self, factor: Option<u128>) {
        self.order = self.order.zip(factor).and_then(|(order, factor)| order.checked_mul(factor));
    }

    /// Moves the generators of `other` here, and leaves both orders as they are.
    pub(crate) fn take_generators(&mut self, other: &mut Symmetries) {
        let taken = std::mem::take(&mut other.generators);
        if self.generators.is_empty() {
            self.generators = taken;
        } else {
            taken.iter().for_each(|generator| self.generators.push(generator.iter().copied()));
        }
    }
}
