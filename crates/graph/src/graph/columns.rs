//! Reading an attribute of many nodes or links at once.

use gul_value::{Array, Direction, Label, NodeId, Sort, Sorts};

use super::Graph;
use crate::Edge;

impl Graph {
    /// For each of `owners` its one target under `label`. [`NodeId::NONE`] stands for no target,
    /// and has none itself. `None` if some owner has several.
    pub fn attribute_column(&self, label: Label, owners: &[NodeId]) -> Option<Vec<NodeId>> {
        let rows = self.adjacency(label, Direction::Forward);
        let mut has_several = false;
        let column = owners.iter().map(|&owner| {
            let row = rows.row(owner);
            has_several |= row.len() > 1;
            row.first().copied().unwrap_or(NodeId::NONE)
        });
        let column = column.collect();
        (!has_several).then_some(column)
    }

    /// As [`Graph::attribute_column`], for the attribute `name` of links.
    pub fn link_column(&self, name: Label, edges: &[Edge]) -> Option<Vec<NodeId>> {
        let only = |edge: &Edge| {
            let mut values = self.attributes(edge.attributes).iter().filter(|pair| pair.0 == name);
            let first = values.next().map_or(NodeId::NONE, |pair| pair.1);
            values.next().is_none().then_some(first)
        };
        edges.iter().map(only).collect()
    }

    /// The sorts of `nodes`, among which [`NodeId::NONE`] has none.
    pub fn sorts_of(&self, nodes: &[NodeId]) -> Sorts {
        nodes.iter().filter(|&&node| node != NodeId::NONE).map(|&node| self.sort(node)).collect()
    }

    /// The values of `nodes`, which are all of the basic `sort`. [`NodeId::NONE`] gives a filler.
    pub fn values_of(&self, sort: Sort, nodes: &[NodeId]) -> Array<'_> {
        let value = |&node: &NodeId| if node == NodeId::NONE { None } else { self.value(node) };
        Array::collect(sort, nodes.iter().map(value))
    }
}
