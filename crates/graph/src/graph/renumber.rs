//! Copying a graph, or a part of one, under other ids.

use std::collections::BTreeMap;

use gul_value::{Class, Direction, NodeId};

use super::Graph;
use crate::{Attributes, Edge, Stop};

impl Graph {
    /// The same graph with its nodes numbered in the given `order`, which lists each once.
    pub fn renumbered(&self, order: &[NodeId]) -> Graph {
        let mut copy = Graph::default();
        copy.absorb_in_order(self, order).expect("a copy fits where its original did");
        copy.commit();
        copy
    }

    /// Adds a copy of all of `other`. Equal values are shared, and the result may need reducing.
    pub fn absorb(&mut self, other: &Graph) -> Result<(), Stop> {
        self.absorb_in_order(other, &other.nodes().iter().collect::<Vec<_>>())
    }

    /// Whether the ids are mostly gaps, so that [`Graph::commit`] will renumber.
    pub fn is_sparse(&self) -> bool {
        // The values of links have ids without being nodes.
        let links: usize = self
            .labels()
            .filter(|&label| self.has_links(label))
            .map(|label| self.edge_count(label))
            .sum();
        self.id_bound() > 4 * (self.size() + links * self.attribute_names().count()) + (1 << 16)
    }

    /// The same graph without gaps between its ids.
    pub fn compacted(&self) -> Graph {
        self.renumbered(&self.nodes().iter().collect::<Vec<_>>())
    }

    /// Ids are not reused, so the tables are rebuilt once they are mostly gaps.
    pub(super) fn renumber_if_sparse(&mut self) {
        if self.is_sparse() {
            *self = self.compacted();
        }
    }

    /// The ascending `nodes` with their classes, and the ascending `edges` between them, as a graph
    /// of their own. Its changes are not committed, and it need not keep to the rules.
    pub fn extract(&self, nodes: &[NodeId], edges: &[Edge]) -> Result<Graph, Stop> {
        let mut part = Graph::default();
        let image = part.absorb_nodes(self, nodes)?;
        for of_label in edges.chunk_by(|a, b| a.label == b.label) {
            let label = part.label(self.label_name(of_label[0].label));
            let links = of_label.iter().map(|edge| {
                (
                    image[edge.source.index()],
                    image[edge.target.index()],
                    part.absorb_attributes(self, edge.attributes),
                )
            });
            let links = links.collect();
            part.add_links(label, links)?;
        }
        Ok(part)
    }

    /// Copies `nodes` with their classes, and returns a table of their new ids.
    fn absorb_nodes(&mut self, other: &Graph, nodes: &[NodeId]) -> Result<Vec<NodeId>, Stop> {
        self.check_room_for_nodes(nodes.len())?;
        let mut image = vec![NodeId(0); other.id_bound()];
        let mut members = BTreeMap::<Class, Vec<NodeId>>::new();
        for run in nodes.chunk_by(|&a, &b| other.sort(a) == other.sort(b)) {
            let sort = other.sort(run[0]);
            let first = if sort.is_basic() { NodeId(0) } else { self.add_nodes(sort, run.len())? };
            for (&node, id) in run.iter().zip(first.0..) {
                let copy = other.value(node).map_or(NodeId(id), |value| self.intern(&value));
                other
                    .classes_of(node)
                    .iter()
                    .for_each(|&class| members.entry(class).or_default().push(copy));
                image[node.index()] = copy;
            }
        }
        for (class, members) in members {
            let copy = self.class(other.class_name(class));
            self.add_class(copy, members);
        }
        Ok(image)
    }

    fn absorb_in_order(&mut self, other: &Graph, order: &[NodeId]) -> Result<(), Stop> {
        let image = self.absorb_nodes(other, order)?;
        let image = |node: NodeId| image[node.index()];
        for label in other.labels() {
            let copy = self.label(other.label_name(label));
            let rows = other.adjacency(label, Direction::Forward).rows();
            let pairs =
                rows.flat_map(|(source, row)| row.iter().map(move |&target| (source, target)));
            if !other.has_links(label) {
                self.add_edges(
                    copy,
                    pairs.map(|(source, target)| (image(source), image(target))).collect(),
                )?;
                continue;
            }
            let mut links = Vec::new();
            for (source, target) in pairs {
                for &edge in other.bundle_edges(other.bundle(source, label, target)) {
                    links.push((image(source), image(target), self.absorb_attributes(other, edge)));
                }
            }
            self.add_links(copy, links)?;
        }
        Ok(())
    }

    fn absorb_attributes(&mut self, other: &Graph, attributes: Attributes) -> Attributes {
        let pairs = other.attributes(attributes).iter();
        let pairs =
            pairs.filter_map(|&(name, value)| Some((other.label_name(name), other.value(value)?)));
        let mut pairs =
            pairs.map(|(name, value)| (self.label(name), self.intern(&value))).collect();
        self.intern_attributes(&mut pairs)
    }
}
