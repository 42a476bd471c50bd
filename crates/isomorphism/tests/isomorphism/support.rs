//! What the tests of isomorphism share.

use std::collections::BTreeSet;

use gul_graph::store::Lists;
use gul_value::NodeId;

/// A seeded source of numbers: a linear congruential generator with Knuth's constants.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    /// A number from 0 up to, but without, `bound`.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    /// `items` in a random order.
    pub(crate) fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        for last in 1..items.len() {
            items.swap(last, self.below(last + 1));
        }
        items
    }
}

/// Every order of `items`.
pub(crate) fn permutations<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..(1..=items.len()).product()).map(|mut code: usize| {
        let mut order = items.to_vec();
        for last in 1..order.len() {
            order.swap(last, code % (last + 1));
            code /= last + 1;
        }
        order
    })
}

/// The images of `nodes` under all products of `generators`.
pub(crate) fn products(
    generators: &Lists<(NodeId, NodeId)>,
    nodes: &[NodeId],
) -> BTreeSet<Vec<NodeId>> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![nodes.to_vec()]);
    while let Some(order) = pending.pop() {
        if found.insert(order.clone()) {
            for moves in generators.iter() {
                let image =
                    |&node| moves.iter().find(|pair| pair.0 == node).map_or(node, |pair| pair.1);
                pending.push(order.iter().map(image).collect());
            }
        }
    }
    found
}
