//! Dropping what no node with a class leads to (I-REA).
//!
//! Only a node that lost a class or an incoming edge, or whose predecessor is dropped, can have
//! become unreachable. From each such suspect a search runs backwards until it meets a class.
//! Basic values lead nowhere, so they come last, and need no search: all that still holds one is
//! reachable by then.

use gul_graph::store::NodeSet;
use gul_graph::{Budget, Facts, Graph, Mark, Stop};
use gul_value::{Direction, NodeId, Sort, Sorts};
use rayon::prelude::*;

/// From this many nodes on, all threads look for suspects among them.
const LARGE_BATCH: usize = 1 << 15;

/// Returns the number of objects dropped.
pub(super) fn collect(graph: &mut Graph, since: Mark, budget: &Budget) -> Result<usize, Stop> {
    let holders = Sorts::only(Sort::Object).or(Sorts::only(Sort::Record));
    let is_classless = |node| {
        !graph.has_class(node) && !graph.sort(node).is_basic() && graph.nodes().contains(node)
    };
    let mut suspects = weakened(graph, since, holders, is_classless);
    let mut reachability =
        Reachability { graph, reachable: NodeSet::default(), unreachable: NodeSet::default() };
    while let Some(suspect) = suspects.pop() {
        budget.check()?;
        if graph.nodes().contains(suspect) && !reachability.is_decided(suspect) {
            for node in reachability.decide(suspect) {
                let targets = graph.edges_at(node, Direction::Forward).map(|edge| edge.1);
                suspects.extend(targets.filter(|&target| !graph.sort(target).is_basic()));
            }
        }
    }
    let garbage: Vec<NodeId> = reachability.unreachable.iter().collect();
    let objects = garbage.iter().filter(|&&node| graph.sort(node) == Sort::Object).count();
    graph.remove_nodes(garbage);
    let values = weakened(graph, since, Sorts::BASIC, |node| graph.is_loose_value(node));
    graph.remove_nodes(values);
    Ok(objects)
}

/// The nodes that have lost a class or an incoming edge, and that `is_suspect` takes. It takes only
/// nodes of these `sorts`. They may repeat.
fn weakened(
    graph: &Graph,
    since: Mark,
    sorts: Sorts,
    is_suspect: impl Fn(NodeId) -> bool + Sync,
) -> Vec<NodeId> {
    let mut suspects = Vec::new();
    for change in graph.changes_since(since).iter().filter(|change| !change.added) {
        let (nodes, possible) = match &change.facts {
            Facts::Members(class, nodes) => (&nodes[..], graph.class_sorts(*class)),
            Facts::Edges(label, edges) => {
                (edges.targets(), graph.start_sorts(*label, Direction::Backward))
            }
            Facts::Nodes(_) | Facts::Links(..) => continue,
        };
        if !possible.overlaps(sorts) {
            continue;
        }
        let among = |nodes: &[NodeId]| nodes.iter().copied().filter(|&it| is_suspect(it)).collect();
        if nodes.len() < LARGE_BATCH {
            suspects.extend(nodes.iter().filter(|&&node| is_suspect(node)));
        } else {
            let found: Vec<Vec<NodeId>> = nodes.par_chunks(LARGE_BATCH).map(among).collect();
            found.iter().for_each(|found| suspects.extend_from_slice(found));
        }
    }
    suspects
}

struct Reachability<'a> {
    graph: &'a Graph,
    reachable: NodeSet,
    unreachable: NodeSet,
}

impl Reachability<'_> {
    fn is_reachable(&self, node: NodeId) -> bool {
        self.graph.has_class(node) || self.reachable.contains(node)
    }

    fn is_decided(&self, node: NodeId) -> bool {
        self.is_reachable(node) || self.unreachable.contains(node)
    }

    /// Decides `suspect` and some of its ancestors, and returns those that are unreachable.
    fn decide(&mut self, suspect: NodeId) -> Vec<NodeId> {
        let graph = self.graph;
        let predecessors = |node| graph.edges_at(node, Direction::Backward).map(|edge| edge.1);
        if predecessors(suspect).next().is_some_and(|first| self.is_reachable(first)) {
            self.reachable.insert(suspect);
            return Vec::new();
        }
        // Depth first, with all that is visited taken as unreachable until a class turns up.
        let mut visited = vec![suspect];
        let mut path = vec![(suspect, predecessors(suspect))];
        self.unreachable.insert(suspect);
        while let Some((_, untried)) = path.last_mut() {
            match untried.next() {
                None => drop(path.pop()),
                Some(node) if self.is_reachable(node) => break,
                Some(node) if self.unreachable.insert(node) => {
                    visited.push(node);
                    path.push((node, predecessors(node)));
                }
                Some(_) => {}
            }
        }
        // The path is reachable. Any other visited node had all its predecessors tried, so it is
        // reachable exactly if the path leads to it.
        let mut rescued: Vec<NodeId> = path.into_iter().map(|(node, _)| node).collect();
        let strays = visited.len() - rescued.len();
        rescued.iter().for_each(|&node| self.rescue(node));
        while let Some(node) = rescued.pop().filter(|_| strays > 0) {
            for (_, target) in graph.edges_at(node, Direction::Forward) {
                if self.unreachable.contains(target) {
                    self.rescue(target);
                    rescued.push(target);
                }
            }
        }
        visited.retain(|&node| self.unreachable.contains(node));
        visited
    }

    fn rescue(&mut self, node: NodeId) {
        self.unreachable.remove(node);
        self.reachable.insert(node);
    }
}
