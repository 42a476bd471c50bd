//! An extension morphism, as one group that acts on the nodes of both graphs.

use gul_graph::Budget;
use gul_value::NodeId;

use crate::pair::{Node, Pair};
use crate::permutation::{Generators, Permutation};
use crate::{Error, MOST_AUTOMORPHISMS};

/// What each automorphism of A does to A, and to what B adds.
#[derive(Clone, Debug)]
pub struct Morphism {
    pub(crate) generators: Generators<Node>,
    /// Whether A has more than [`MOST_AUTOMORPHISMS`].
    pub(crate) is_large: bool,
    /// No orbit of a node or an edge is larger than its graph, and no other than the group.
    most_in_orbit: usize,
}

impl Morphism {
    pub(crate) fn new(
        pair: &Pair<'_>,
        on_a: &[Permutation],
        on_b: &[Permutation],
        is_large: bool,
    ) -> Morphism {
        let both = on_a.iter().zip(on_b).map(|(on_a, on_b)| {
            let old = on_a.moves().map(|(from, to)| (Node::Old(from), Node::Old(to)));
            Permutation::new(
                old.chain(on_b.moves().map(|(from, to)| (pair.of_b(from), pair.of_b(to)))),
            )
        });
        let most_in_orbit = MOST_AUTOMORPHISMS.max(pair.a.graph.size()).max(pair.b.graph.size());
        Morphism { generators: Generators::new(both.collect()), is_large, most_in_orbit }
    }

    /// All that the group makes of `tuple`, which comes first.
    pub(crate) fn orbit(&self, tuple: &[Node], budget: &Budget) -> Result<Vec<Vec<Node>>, Error> {
        self.generators.orbit(tuple, self.most_in_orbit, budget)?.ok_or(Error::TooSymmetric)
    }

    /// The orbit of a tuple of old objects.
    pub(crate) fn orbit_in_a(
        &self,
        tuple: &[NodeId],
        budget: &Budget,
    ) -> Result<Vec<Vec<NodeId>>, Error> {
        let orbit =
            self.orbit(&tuple.iter().copied().map(Node::Old).collect::<Vec<_>>(), budget)?;
        Ok(orbit.iter().map(|tuple| old_ones(tuple)).collect())
    }
}

/// The ids in A of those of `nodes` that are old.
pub(crate) fn old_ones(nodes: &[Node]) -> Vec<NodeId> {
    nodes
        .iter()
        .filter_map(|node| if let Node::Old(id) = node { Some(*id) } else { None })
        .collect()
}
