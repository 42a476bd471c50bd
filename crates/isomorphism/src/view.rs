//! What can be seen of one graph from close by: the keys that `difference` counts.

use std::cmp::Reverse;

use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Direction, NodeId, Sort};

use super::Vertex;
use super::encode::{Encoded, Palette};
use super::structure::Edge;
use super::trace::mix;
use super::union_find::UnionFind;

/// One graph, with colours that mean the same as the other's.
pub(crate) struct View<'g> {
    graph: &'g Graph,
    pub(crate) encoded: Encoded,
    /// By vertex, a hash of its colour and of its edges to basic values.
    pub(crate) profiles: Vec<u64>,
    /// The edges between objects and records.
    pub(crate) inner_edges: Vec<Edge>,
}

impl<'g> View<'g> {
    pub(crate) fn new(
        graph: &'g Graph,
        palette: &mut Palette<'g>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let encoded = palette.encode(graph, &Lists::default(), budget)?;
        let colours = &encoded.structure.colours;
        let mut profiles: Vec<u64> = colours.iter().map(|&colour| mix(0, colour)).collect();
        let mut inner_edges = Vec::new();
        for &edge in &encoded.structure.edges {
            budget.check()?;
            if graph.sort(encoded.nodes[edge.target as usize]).is_basic() {
                // Only the value counts: its classes are its own affair.
                let value = Palette::without_classes(colours[edge.target as usize]);
                add(&mut profiles[edge.source as usize], [edge.colour, value]);
            } else {
                inner_edges.push(edge);
            }
        }
        Ok(View { graph, encoded, profiles, inner_edges })
    }

    pub(crate) fn node(&self, vertex: Vertex) -> NodeId {
        self.encoded.nodes[vertex as usize]
    }

    /// The vertices of basic values, or all others.
    pub(crate) fn vertices(&self, basic: bool) -> impl Iterator<Item = Vertex> {
        let all = 0..self.encoded.nodes.len() as Vertex;
        all.filter(move |&vertex| self.graph.sort(self.node(vertex)).is_basic() == basic)
    }

    /// Greater for a node that is easier to find in a file.
    pub(crate) fn recognisability(&self, vertex: Vertex) -> impl Ord + use<> {
        let (graph, node) = (self.graph, self.node(vertex));
        let mut edges = graph.edges_at(node, Direction::Forward);
        let has_value = edges.any(|(_, target)| graph.sort(target).is_basic());
        (has_value, graph.sort(node) == Sort::Object, !graph.classes_of(node).is_empty())
    }

    /// From hashes of the neighbourhoods of some radius, those of the next.
    pub(crate) fn widen(&self, hashes: &[u64], budget: &Budget) -> Result<Vec<u64>, Stop> {
        let mut wider: Vec<u64> = hashes.iter().map(|&hash| mix(0, hash)).collect();
        for edge in &self.inner_edges {
            budget.check()?;
            let (source, target) = (edge.source as usize, edge.target as usize);
            let is_loop = u64::from(source == target);
            add(&mut wider[source], [is_loop, edge.colour, hashes[target]]);
            add(&mut wider[target], [2, edge.colour, hashes[source]]);
        }
        Ok(wider)
    }

    /// The size of each component, with its most recognisable vertex.
    pub(crate) fn components(&self, budget: &Budget) -> Result<Vec<(u64, Vertex)>, Stop> {
        let mut components = UnionFind::new(self.encoded.nodes.len());
        for edge in &self.inner_edges {
            budget.check()?;
            components.join(edge.source, edge.target);
        }
        let mut grouped = Vec::new();
        components.group(self.vertices(false), &mut grouped);
        let sizes = grouped.chunk_by(|a, b| a.0 == b.0).filter_map(|members| {
            let vertices = members.iter().map(|&(_, vertex)| vertex);
            let best = vertices.min_by_key(|&vertex| Reverse(self.recognisability(vertex)))?;
            Some((members.len() as u64, best))
        });
        Ok(sizes.collect())
    }
}

/// Adds `facts` to the hash of a multiset, in which order must not matter.
fn add<const N: usize>(hash: &mut u64, facts: [u64; N]) {
    *hash = hash.wrapping_add(facts.into_iter().fold(1, mix));
}
