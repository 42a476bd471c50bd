//! The automorphism group of a graph.

use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::NodeId;

use super::Canoniser;
use super::encode::Palette;
use super::union_find::UnionFind;

/// All isomorphisms from a graph to itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// Every automorphism is a product of these. Each lists only the nodes that it moves, with
    /// their images.
    pub generators: Lists<(NodeId, NodeId)>,
    /// The sets of nodes that automorphisms map onto each other. Every node is in one, if only by
    /// itself. Each ascends, and so do their first nodes.
    pub orbits: Lists<NodeId>,
    /// The number of automorphisms, or `u128::MAX` if there are more.
    pub order: u128,
    /// Whether `order` is the true number.
    pub order_is_exact: bool,
}

/// The automorphisms of `graph`, which keep all that [`compare`](super::compare) keeps. They move
/// nodes: exchanging two equal parallel links does not count as one.
pub fn automorphisms(graph: &Graph, budget: &Budget) -> Result<Group, Stop> {
    automorphisms_fixing(graph, &[], budget)
}

/// Those [`automorphisms`] that leave each of `nodes` in its place.
pub fn automorphisms_fixing(
    graph: &Graph,
    nodes: &[NodeId],
    budget: &Budget,
) -> Result<Group, Stop> {
    let tuples = Lists::from_iter([nodes.iter().copied()]);
    let encoded = Palette::new(graph).encode(graph, &tuples, budget)?;
    let mut canoniser = Canoniser::default();
    canoniser.canonical_form(&encoded.structure, budget)?;
    let symmetries = &canoniser.whole().symmetries;
    let node = |vertex| encoded.nodes[vertex as usize];

    let mut generators = Lists::default();
    let mut alike = UnionFind::new(encoded.nodes.len());
    for moves in symmetries.generators.iter() {
        budget.check()?;
        generators.push(moves.iter().map(|&(from, to)| (node(from), node(to))));
        moves.iter().for_each(|&(from, to)| alike.join(from, to));
    }
    let mut orbits = Lists::default();
    let mut grouped = Vec::new();
    alike.group(0..encoded.nodes.len() as u32, &mut grouped);
    for orbit in grouped.chunk_by(|a, b| a.0 == b.0) {
        orbits.push(orbit.iter().map(|&(_, vertex)| node(vertex)));
    }
    let order = symmetries.order.unwrap_or(u128::MAX);
    Ok(Group { generators, orbits, order, order_is_exact: symmetries.order.is_some() })
}
