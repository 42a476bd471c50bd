//! Copying a graph under other ids.

use super::Graph;
use crate::{Attributes, Direction, NodeId, Stop};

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

    /// Ids are not reused, so the tables are rebuilt once they are mostly gaps.
    pub(super) fn renumber_if_sparse(&mut self) {
        if self.id_bound() > 4 * self.size() + (1 << 16) {
            *self = self.renumbered(&self.nodes().iter().collect::<Vec<_>>());
        }
    }

    fn absorb_in_order(&mut self, other: &Graph, order: &[NodeId]) -> Result<(), Stop> {
        self.check_room_for_nodes(order.len())?;
        let mut image = vec![NodeId(0); other.id_bound()];
        for run in order.chunk_by(|&a, &b| other.sort(a) == other.sort(b)) {
            let sort = other.sort(run[0]);
            let first = if sort.is_basic() { NodeId(0) } else { self.add_nodes(sort, run.len())? };
            for (&node, id) in run.iter().zip(first.0..) {
                image[node.index()] =
                    other.value(node).map_or(NodeId(id), |value| self.intern(&value));
            }
        }
        let image = |node: NodeId| image[node.index()];
        for class in other.classes() {
            let copy = self.class(other.class_name(class));
            self.add_class(copy, other.members(class).iter().map(image).collect());
        }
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
