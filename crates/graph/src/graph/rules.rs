//! Checking a whole graph against the rules for weak instance graphs (Definition 2.4).

use gul_value::{Direction, NodeId, Sort, Sorts};

use super::Graph;
use crate::store::NodeSet;

/// A broken rule, and the node that breaks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Breach {
    /// An edge leaves this basic value.
    #[error("a basic value cannot have attributes (I-BVA)")]
    ValueWithAttribute(NodeId),
    /// This record is in no place, or in several.
    #[error("a record needs exactly one incoming edge or exactly one class, never both (I-NS)")]
    SharedRecord(NodeId),
    /// No node with a class leads to this one.
    #[error("a node needs a class, or a path from a node that has one (I-REA)")]
    Unreachable(NodeId),
}

impl Breach {
    /// The node that breaks the rule.
    pub fn node(self) -> NodeId {
        match self {
            Breach::ValueWithAttribute(node)
            | Breach::SharedRecord(node)
            | Breach::Unreachable(node) => node,
        }
    }
}

impl Graph {
    /// Checks I-BVA, I-NS and I-REA. The other rules for weak instance graphs hold by construction.
    pub fn check_rules(&self) -> Result<(), Breach> {
        let values = NodeSet::union(Sorts::BASIC.iter().map(|sort| self.nodes_of(sort)));
        for label in self.labels() {
            let sources = self.adjacency(label, Direction::Forward).keys();
            if let Some(value) = NodeSet::intersection(&[sources, &values]).iter().next() {
                return Err(Breach::ValueWithAttribute(value));
            }
        }
        for record in self.nodes_of(Sort::Record).iter() {
            if self.classes_of(record).len() + self.edges_at(record, Direction::Backward).count()
                != 1
            {
                return Err(Breach::SharedRecord(record));
            }
        }
        if self.is_all_reachable(&values) {
            return Ok(());
        }
        self.unreachable().first().map_or(Ok(()), |&node| Err(Breach::Unreachable(node)))
    }

    /// Whether I-REA holds, at the cost of the objects and records that have no class. Once those
    /// are all reached, any edge to one of the `values` reaches it too.
    fn is_all_reachable(&self, values: &NodeSet) -> bool {
        let mut reached = NodeSet::union(self.classes().map(|class| self.members(class)));
        let holders = [Sort::Object, Sort::Record].map(|sort| self.nodes_of(sort));
        let classless = holders.iter().filter(|nodes| !nodes.is_subset(&reached));
        let classless =
            classless.flat_map(|nodes| nodes.iter()).filter(|&node| !reached.contains(node));
        let is_next = |&node: &NodeId| {
            self.edges_at(node, Direction::Backward).any(|edge| reached.contains(edge.1))
        };
        let mut pending: Vec<NodeId> = classless.filter(is_next).collect();
        reached.insert_all(&pending);
        while let Some(node) = pending.pop() {
            let targets = self.edges_at(node, Direction::Forward).map(|edge| edge.1);
            pending.extend(targets.filter(|&target| reached.insert(target)));
        }
        holders.iter().all(|nodes| nodes.is_subset(&reached))
            && values.iter().all(|value| self.store.is_referenced(value) || reached.contains(value))
    }

    /// The ascending nodes that break I-REA.
    pub fn unreachable(&self) -> Vec<NodeId> {
        let mut reached = NodeSet::union(self.classes().map(|class| self.members(class)));
        let mut pending: Vec<NodeId> = reached.iter().collect();
        while let Some(node) = pending.pop() {
            let targets = self.edges_at(node, Direction::Forward).map(|edge| edge.1);
            pending.extend(targets.filter(|&target| reached.insert(target)));
        }
        self.nodes().iter().filter(|&node| !reached.contains(node)).collect()
    }
}
