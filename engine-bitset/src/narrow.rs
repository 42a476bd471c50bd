//! The candidates of each variable, before any is bound.
//!
//! Narrowing spreads from the smallest set along the edges, so a selective pattern never lists the
//! large sets at all. It follows no edge that would rule little out.

use std::ops::RangeInclusive;

use gul_eval::{FitNode, Focus, Search};
use gul_graph::Graph;
use gul_graph::store::{Adjacency, NodeSet};
use gul_plan::{EdgePattern, NodePattern, Var};
use gul_value::{Direction, NodeId};
use roaring::RoaringBitmap;

use crate::bitmap::{self, Union};
use crate::constraints::{ends, recent};
use crate::domain::{Domain, Domains, sets_of};

/// A set is followed along its edges again when it has shrunk to this share.
const WORTHWHILE_SHRINKING: f64 = 0.75;
/// An edge is followed if that is expected to reach at most this share of the nodes at its far end.
const WORTHWHILE_REACH: f64 = 0.5;
/// A variable gets no set if making it lists this many times more nodes than a search starts from.
const MOST_GROWTH: usize = 256;
/// Intersecting sets by words costs about as much as testing one in this many of their nodes.
const NODES_PER_TEST: usize = 16;
/// Roaring keeps a set of this size as a sorted array. Its runs are quicker to search, if there are
/// few, as in most classes. A larger set may be plain bits, which beat both.
const WORTH_RUNS: RangeInclusive<u64> = 256..=4096;

pub(crate) fn domains<'a>(graph: &'a Graph, search: &Search<'a, '_>) -> Domains<'a> {
    let pattern = search.pattern;
    let open = || pattern.nodes.iter().filter(|node| !search.given.contains(&node.var));
    let domains = open().map(|node| {
        let smallest = required(graph, search, node).min_by_key(|set| set.len());
        (node.var, Domain::new(graph, node, smallest.unwrap_or(graph.nodes())))
    });
    let mut narrowing =
        Narrowing { graph, search, domains: domains.collect(), pending: Vec::new(), start: 0 };
    match search.focus {
        Some(Focus::Nodes(var, nodes)) => narrowing.restrict(var, bitmap::of_nodes(nodes)),
        Some(Focus::Edge(edge, pairs)) => {
            narrowing.restrict(pattern.edges[edge].source, bitmap::of_nodes(pairs.sources()));
            narrowing.restrict(pattern.edges[edge].target, bitmap::of_nodes(pairs.targets()));
        }
        None => {}
    }
    for node in open() {
        if let Some(constant) = &node.value {
            let value = Some(constant.id).filter(|&value| graph.nodes().contains(value));
            narrowing.restrict(node.var, bitmap::of_ascending(value));
        }
    }
    // Each connected part needs a set to start from, unless a given node leads into it.
    let mut reached = search.given.to_vec();
    loop {
        reached.extend(&narrowing.pending);
        while let Some(edge) = pattern
            .edges
            .iter()
            .find(|edge| reached.contains(&edge.source) != reached.contains(&edge.target))
        {
            reached.extend([edge.source, edge.target]);
        }
        let unreached = open().map(|node| node.var).filter(|var| !reached.contains(var));
        let Some(var) = unreached.min_by_key(|var| narrowing.domains[var].size()) else { break };
        narrowing.replace(var, narrowing.all_candidates(var));
    }
    narrowing.spread();
    let mut domains = narrowing.domains;
    for domain in domains.values_mut() {
        if let Some(mut set) = domain.take_set() {
            if WORTH_RUNS.contains(&set.len()) {
                set.optimize();
            }
            domain.put_set(set);
        }
    }
    domains
}

/// The sets that the graph keeps and that each hold all candidates for `node`.
fn required<'a>(
    graph: &'a Graph,
    search: &Search<'a, '_>,
    node: &'a NodePattern,
) -> impl Iterator<Item = &'a NodeSet> + use<'a> {
    let directed = ends(&search.pattern.edges, node.var).filter(|(edge, ..)| !edge.undirected);
    let starts = directed.map(|(edge, direction, _)| graph.adjacency(edge.label, direction).keys());
    sets_of(graph, node).chain(starts)
}

/// The tables that hold the rows of `edge` in `direction`.
pub(crate) fn tables<'a>(
    graph: &'a Graph,
    edge: &EdgePattern,
    direction: Direction,
) -> impl Iterator<Item = &'a Adjacency> + use<'a> {
    let label = edge.label;
    edge.directions(direction).map(move |way| graph.adjacency(label, way))
}

/// The share of all pairs that `edge` joins, among the nodes that have such an edge at all.
pub(crate) fn density(graph: &Graph, edge: &EdgePattern) -> f64 {
    let pairs: usize = tables(graph, edge, Direction::Forward).map(Adjacency::edge_count).sum();
    let [sources, targets] = [Direction::Forward, Direction::Backward].map(|direction| {
        tables(graph, edge, direction).map(|table| table.keys().len()).fold(1, usize::max) as f64
    });
    (pairs as f64 / sources / targets).min(1.0)
}

struct Narrowing<'s, 'a> {
    graph: &'a Graph,
    search: &'s Search<'a, 's>,
    domains: Domains<'a>,
    /// The variables whose sets have not been followed since they shrank.
    pending: Vec<Var>,
    /// The size of the largest set that the search starts from.
    start: usize,
}

impl Narrowing<'_, '_> {
    /// All that the classes, the sort and the edges of `var` allow.
    fn all_candidates(&self, var: Var) -> RoaringBitmap {
        let domain = &self.domains[&var];
        let sets: Vec<_> = required(self.graph, self.search, domain.pattern).collect();
        if sets.len() > 1 {
            bitmap::of_set(&NodeSet::intersection(&sets))
        } else {
            bitmap::of_set(domain.superset)
        }
    }

    fn restrict(&mut self, var: Var, mut allowed: RoaringBitmap) {
        let Some(domain) = self.domains.get(&var) else { return };
        if let Some(set) = domain.set() {
            allowed &= set;
        } else if domain.pattern.value.is_none()
            && domain.size() < allowed.len() as usize * NODES_PER_TEST
        {
            allowed &= self.all_candidates(var);
        } else {
            allowed.retain(|node| domain.pattern.admits(self.graph, NodeId(node)));
        }
        self.replace(var, allowed);
    }

    fn replace(&mut self, var: Var, set: RoaringBitmap) {
        let domain = self.domains.get_mut(&var).expect("the variable is open");
        let is_news = domain.set().is_none()
            || (set.len() as f64) < domain.size() as f64 * WORTHWHILE_SHRINKING;
        if is_news && !self.pending.contains(&var) {
            self.pending.push(var);
        }
        domain.put_set(set);
    }

    fn spread(&mut self) {
        self.start = self.pending.iter().map(|var| self.domains[var].size()).max().unwrap_or(0);
        while let Some(smallest) =
            (0..self.pending.len()).min_by_key(|&at| self.domains[&self.pending[at]].size())
        {
            let var = self.pending.swap_remove(smallest);
            for (edge, direction, other) in ends(&self.search.pattern.edges, var) {
                if self.domains.contains_key(&other) && recent(self.search, edge).is_none() {
                    self.follow(var, edge, direction, other);
                }
            }
        }
    }

    /// Narrows `other` to the nodes that `edge` reaches from a candidate for `var`, if that pays.
    fn follow(&mut self, var: Var, edge: &EdgePattern, direction: Direction, other: Var) {
        let (graph, near, far) = (self.graph, &self.domains[&var], &self.domains[&other]);
        let Some(from) = near.set() else { return };
        // A search around a few nodes, as in a loop, must stay small. Any other may grow by steps.
        let is_local = self.search.focus.is_some() || !self.search.given.is_empty();
        let allowance = self.start.max(if is_local { 0 } else { near.size() }) * MOST_GROWTH;
        if near.size() as f64 * density(graph, edge) > WORTHWHILE_REACH {
            if far.set().is_none() && far.size() <= allowance {
                self.replace(other, self.all_candidates(other));
            }
            return;
        }
        // A variable with no further edge passes nothing on.
        if ends(&self.search.pattern.edges, other).count() == 1 {
            return;
        }
        let rows = |node: u32, direction| {
            tables(graph, edge, direction).map(move |table| table.row(NodeId(node)))
        };
        if let Some(to) = far.set().filter(|_| far.size() <= near.size()) {
            let mut reached = to.clone();
            reached.retain(|node| {
                rows(node, direction.reversed()).flatten().any(|back| from.contains(back.0))
            });
            return self.replace(other, reached);
        }
        let (mut reached, mut listed) = (Union::default(), 0);
        for row in from.iter().flat_map(|node| rows(node, direction)) {
            listed += row.len();
            if listed > allowance {
                return;
            }
            reached.add(row);
        }
        self.restrict(other, reached.take());
    }
}
