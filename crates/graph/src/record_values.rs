//! Equality of records by value (Definition 2.5), for conditions and grouping.

use gul_value::{Direction, Label, NodeId, Sort};
use hashbrown::HashMap;

use crate::Graph;
use crate::store::{Interner, sorted};

/// Remembers which records of an unchanging graph are equal. It looks only at those asked about.
#[derive(Debug, Default)]
pub struct RecordValues {
    representatives: HashMap<NodeId, NodeId>,
    contents: Interner<(Label, NodeId)>,
    /// By content, the first record that had it.
    firsts: Vec<NodeId>,
    /// By representative, all records; filled on first use.
    equals: HashMap<NodeId, Vec<NodeId>>,
}

impl RecordValues {
    /// The same record for all that are equal in value to `record`; any other node itself.
    #[inline]
    pub fn representative(&mut self, graph: &Graph, node: NodeId) -> NodeId {
        if graph.is_record(node) { self.of_record(graph, node) } else { node }
    }

    fn of_record(&mut self, graph: &Graph, record: NodeId) -> NodeId {
        if let Some(&known) = self.representatives.get(&record) {
            return known;
        }
        let tree = graph.records_within(record, |inner| self.representatives.contains_key(&inner));
        let mut content = Vec::new();
        for &node in tree.iter().rev() {
            content.clear();
            content.extend(graph.edges_at(node, Direction::Forward).map(|(label, target)| {
                (
                    label,
                    if graph.is_record(target) { self.representatives[&target] } else { target },
                )
            }));
            let first = self.first_with(&mut content, node);
            self.representatives.insert(node, first);
        }
        self.representatives[&record]
    }

    /// What stands for a record that is not in the graph, whose `content` has representatives for
    /// its records. This id and those given out later may be no node's, and serve only to compare.
    pub fn of_content(&mut self, content: &mut Vec<(Label, NodeId)>) -> NodeId {
        self.first_with(content, NodeId(u32::MAX - 1 - self.firsts.len() as u32))
    }

    fn first_with(&mut self, content: &mut Vec<(Label, NodeId)>, record: NodeId) -> NodeId {
        sorted::normalise(content);
        let id = self.contents.intern(content) as usize;
        if id == self.firsts.len() {
            self.firsts.push(record);
        }
        self.firsts[id]
    }

    /// All records of the graph that are equal in value to `record`, ascending.
    pub fn equals(&mut self, graph: &Graph, record: NodeId) -> &[NodeId] {
        if self.equals.is_empty() {
            for other in graph.nodes_of(Sort::Record).iter() {
                let representative = self.representative(graph, other);
                self.equals.entry(representative).or_default().push(other);
            }
        }
        let representative = self.representative(graph, record);
        self.equals.get(&representative).map_or(&[], Vec::as_slice)
    }
}
