//! Records as values, so that those of A can be compared with those of B, and written.

use std::collections::BTreeSet;

use gul_graph::Graph;
use gul_value::{Direction, NodeId};
use hashbrown::HashMap;

use super::helpers;
use crate::pair::Node;

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Member {
    Value(String),
    Object(Node),
    Record(usize),
}

/// Gives equal records equal numbers.
#[derive(Default)]
pub(super) struct Contents(HashMap<BTreeSet<(String, Member)>, usize>);

impl Contents {
    /// `identify` says what an object of `graph` is.
    pub(super) fn number(
        &mut self,
        graph: &Graph,
        record: NodeId,
        identify: impl Fn(NodeId) -> Node,
    ) -> usize {
        let mut numbers = HashMap::new();
        for inner in graph.records_within(record, |_| false).into_iter().rev() {
            let content = graph.edges_at(inner, Direction::Forward).map(|(label, end)| {
                let other = || {
                    numbers.get(&end).map_or_else(
                        || Member::Object(identify(end)),
                        |&number| Member::Record(number),
                    )
                };
                (
                    helpers::label(graph, label),
                    helpers::literal(graph, end).map_or_else(other, Member::Value),
                )
            });
            let (content, unused) = (content.collect(), self.0.len());
            numbers.insert(inner, *self.0.entry(content).or_insert(unused));
        }
        numbers[&record]
    }
}

/// The pattern that adds `record` as `r0`. Each record in it has a variable, since text may nest
/// only so deep. `variable` names an object.
pub(super) fn addition(
    graph: &Graph,
    record: NodeId,
    mut variable: impl FnMut(NodeId) -> String,
) -> String {
    let tree = graph.records_within(record, |_| false);
    let places: HashMap<NodeId, usize> = tree.iter().copied().zip(0..).collect();
    let nodes = tree.iter().map(|&inner| {
        let attributes = graph.edges_at(inner, Direction::Forward).map(|(label, end)| {
            let term = places
                .get(&end)
                .map(|place| format!("r{place}"))
                .or_else(|| helpers::literal(graph, end));
            (helpers::label(graph, label), term.unwrap_or_else(|| variable(end)))
        });
        helpers::node(
            &format!("r{}", places[&inner]),
            helpers::classes(graph, inner),
            "record",
            attributes.collect(),
        )
    });
    nodes.collect::<Vec<_>>().join(", ")
}
