//! Deep copies of records.
//!
//! A copy equals its original as that stands after the rule's additions, and those may include
//! other copies. So copies are first placed empty, and filled when all else has been added.

use std::collections::{BTreeMap, VecDeque};

use gul_diagnostic::Span;
use gul_graph::store::{EdgeBuffer, NodeSet, sorted};
use gul_graph::{Budget, Graph, Stop};
use gul_plan::refusals;
use gul_value::{Direction, Label, NodeId, Sort};
use hashbrown::HashMap;

use crate::error::Failure;

/// A new, empty record that is to equal an old one.
pub(super) struct Copy {
    pub(super) node: NodeId,
    pub(super) original: NodeId,
    pub(super) span: Span,
}

/// Makes an empty record for each pair of holder and original, notes it in `started`, and returns
/// it with its holder.
pub(super) fn start(
    graph: &mut Graph,
    mut requests: Vec<(NodeId, NodeId)>,
    span: Span,
    started: &mut Vec<Copy>,
) -> Result<Vec<(NodeId, NodeId)>, Stop> {
    sorted::normalise(&mut requests);
    let first = graph.add_nodes(Sort::Record, requests.len())?;
    for ((_, record), id) in requests.iter_mut().zip(first.0..) {
        started.push(Copy {
            node: NodeId(id),
            original: std::mem::replace(record, NodeId(id)),
            span,
        });
    }
    Ok(requests)
}

pub(super) fn fill(
    graph: &mut Graph,
    mut copies: Vec<Copy>,
    budget: &Budget,
) -> Result<(), Failure> {
    if copies.is_empty() {
        return Ok(());
    }
    // `b is a` may be written twice.
    copies.sort_by_key(|copy| copy.node);
    copies.dedup_by_key(|copy| copy.node);
    let originals: HashMap<NodeId, NodeId> =
        copies.iter().map(|copy| (copy.node, copy.original)).collect();
    let model_of = |record: NodeId| originals.get(&record).copied().unwrap_or(record);
    refuse_cycles(graph, &copies, model_of, budget)?;

    let mut edges = BTreeMap::<Label, EdgeBuffer>::new();
    let mut created = 0;
    let mut pending: VecDeque<(NodeId, NodeId)> =
        copies.iter().map(|copy| (copy.node, copy.original)).collect();
    while let Some((copy, original)) = pending.pop_front() {
        budget.check()?;
        graph.check_room_for_nodes(created)?;
        for (label, mut target) in graph.edges_at(original, Direction::Forward) {
            if graph.is_record(target) {
                let inner = NodeId((graph.id_bound() + created) as u32);
                pending.push_back((inner, model_of(target)));
                (target, created) = (inner, created + 1);
            }
            edges.entry(label).or_default().push(copy, target);
        }
    }
    graph.add_nodes(Sort::Record, created)?;
    Ok(edges
        .into_iter()
        .try_for_each(|(label, edges)| graph.add_missing_edges(label, edges.finish()))?)
}

/// A-NRI: a depth-first search for an original that holds a copy of itself, however indirectly.
fn refuse_cycles(
    graph: &Graph,
    copies: &[Copy],
    model_of: impl Fn(NodeId) -> NodeId,
    budget: &Budget,
) -> Result<(), Failure> {
    let inner = |record| {
        graph
            .edges_at(record, Direction::Forward)
            .map(|edge| edge.1)
            .filter(|&node| graph.is_record(node))
    };
    let (mut entered, mut left) = (NodeSet::default(), NodeSet::default());
    let mut path = Vec::new();
    for copy in copies {
        if entered.insert(copy.original) {
            path.push((copy.original, inner(copy.original)));
        }
        while let Some((record, unvisited)) = path.last_mut() {
            budget.check()?;
            match unvisited.next().map(&model_of) {
                Some(next) if entered.insert(next) => path.push((next, inner(next))),
                Some(next) if !left.contains(next) => {
                    return Err(refusals::record_contains_itself(copy.span).into());
                }
                Some(_) => {}
                None => {
                    left.insert(*record);
                    path.pop();
                }
            }
        }
    }
    Ok(())
}
