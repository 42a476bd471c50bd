//! Reading an attribute of many nodes or links at once.

use gul_value::{Array, Direction, Label, NodeId, Sort, Sorts};

use super::Graph;
use crate::Edge;

impl Graph {
    /// For each of `owners` its one target under `label`. [`NodeId::NONE`] stands for no target,
    /// and has none itself. `None` if some owner has several.
    pub fn attribute_column(&self, label: Label, owners: &[NodeId]) -> Option<Vec<NodeId>> {
        self.adjacency(label, Direction::Forward).column(owners)
    }

    /// As [`Graph::attribute_column`], for the attribute `name` of links.
    pub fn link_column(&self, name: Label, edges: &[Edge]) -> Option<Vec<NodeId>> {
        self.store.link_attributes.column(name, edges.iter().map(|edge| edge.attributes))
    }

    /// The value of the attribute `name` of one link, if it has just one.
    #[inline]
    pub fn link_value(&self, name: Label, edge: Edge) -> Option<NodeId> {
        self.store.link_attributes.only(name, edge.attributes)
    }

    /// The sorts of `nodes`, among which [`NodeId::NONE`] has none.
    pub fn sorts_of(&self, nodes: &[NodeId]) -> Sorts {
        nodes.iter().filter(|&&node| node != NodeId::NONE).map(|&node| self.sort(node)).collect()
    }

    /// The values of `nodes`, which are all of the basic `sort`. [`NodeId::NONE`] gives a filler.
    pub fn values_of(&self, sort: Sort, nodes: &[NodeId]) -> Array<'_> {
        self.store.nodes.values(sort, nodes)
    }
}
