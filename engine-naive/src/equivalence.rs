//! Algorithm 2.1 of the thesis.

use std::collections::{BTreeSet, HashSet};

use gul_graph::{Budget, Graph, Stop};
use gul_value::{Direction, NodeId};

/// The pairs of different records that are equal in value, among `roots` and the records in them.
pub(crate) fn value_equivalence(
    graph: &Graph,
    roots: &[NodeId],
    budget: &Budget,
) -> Result<HashSet<(NodeId, NodeId)>, Stop> {
    let records = records_within(graph, roots);
    // The algorithm starts from the pairs of equal basic values, which here are one node.
    let mut equal = HashSet::new();
    loop {
        let known = equal.len();
        for &a in &records {
            for &b in &records {
                budget.check()?;
                if a != b && covers(graph, &equal, a, b) && covers(graph, &equal, b, a) {
                    equal.extend([(a, b), (b, a)]);
                }
            }
        }
        if equal.len() == known {
            return Ok(equal);
        }
    }
}

/// Whether `b` has, for every edge of `a`, one with the same label and an equal target.
fn covers(graph: &Graph, equal: &HashSet<(NodeId, NodeId)>, a: NodeId, b: NodeId) -> bool {
    graph.edges_at(a, Direction::Forward).all(|(label, target)| {
        graph
            .targets(b, label)
            .iter()
            .any(|&other| other == target || equal.contains(&(target, other)))
    })
}

fn records_within(graph: &Graph, roots: &[NodeId]) -> BTreeSet<NodeId> {
    let mut records = BTreeSet::new();
    let mut pending = roots.to_vec();
    while let Some(node) = pending.pop() {
        if graph.is_record(node) && records.insert(node) {
            pending.extend(graph.edges_at(node, Direction::Forward).map(|(_, target)| target));
        }
    }
    records
}
