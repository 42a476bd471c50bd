//! The candidates of each variable, before any is bound.
//!
//! Narrowing spreads from the smallest set along the edges, so a selective pattern never lists the
//! large sets at all.

use gul_eval::FitNode;
use gul_eval::{Focus, Search};
use gul_graph::Graph;
use gul_graph::store::NodeSet;
use gul_plan::{EdgePattern, NodePattern, Var};
use gul_value::{Direction, NodeId};
use hashbrown::HashMap;
use roaring::RoaringBitmap;

use crate::bitmap;

/// A set is followed along its edges again when it has shrunk to this share.
const WORTHWHILE_SHRINKING: f64 = 0.75;
/// Following a set to a variable that has none is left out if it lists this many times more nodes
/// than the largest set that a search starts from.
const MOST_GROWTH: usize = 256;

/// Holds no set for a variable whose candidates are better tested one by one.
pub(crate) type Candidates = HashMap<Var, RoaringBitmap>;

pub(crate) fn candidates(graph: &Graph, search: &Search<'_, '_>) -> Candidates {
    let pattern = search.pattern;
    let open: Vec<&NodePattern> =
        pattern.nodes.iter().filter(|node| !search.given.contains(&node.var)).collect();
    let mut narrowing =
        Narrowing { graph, search, sets: Candidates::new(), pending: Vec::new(), allowance: 0 };
    match search.focus {
        Some(Focus::Nodes(var, nodes)) => narrowing.restrict(var, bitmap(nodes.iter().copied())),
        Some(Focus::Edge(edge, pairs)) => {
            narrowing.restrict(pattern.edges[edge].source, bitmap(pairs.sources().iter().copied()));
            narrowing.restrict(pattern.edges[edge].target, bitmap(pairs.targets().iter().copied()));
        }
        None => {}
    }
    for node in &open {
        if let Some(constant) = &node.value {
            narrowing.restrict(
                node.var,
                bitmap(Some(constant.id).filter(|&value| graph.nodes().contains(value))),
            );
        }
    }
    // Each connected part needs a set to start from, unless a given node leads into it.
    let mut reached = search.given.to_vec();
    loop {
        reached.extend(narrowing.sets.keys());
        while let Some(edge) = pattern
            .edges
            .iter()
            .find(|edge| reached.contains(&edge.source) != reached.contains(&edge.target))
        {
            reached.extend([edge.source, edge.target]);
        }
        let unreached = open.iter().filter(|node| !reached.contains(&node.var));
        let Some((node, set)) = unreached
            .map(|node| (node, smallest_set(graph, search, node)))
            .min_by_key(|(_, set)| set.len())
        else {
            break;
        };
        narrowing.restrict(node.var, bitmap(set.iter()));
    }
    narrowing.allowance =
        narrowing.sets.values().map(|set| set.len() as usize).max().unwrap_or(0) * MOST_GROWTH;
    narrowing.spread();
    narrowing.sets
}

/// The smallest set that the graph keeps and that holds all candidates for `node`.
pub(crate) fn smallest_set<'g>(
    graph: &'g Graph,
    search: &Search<'_, '_>,
    node: &NodePattern,
) -> &'g NodeSet {
    let directed = ends(search, node.var).filter(|(edge, ..)| !edge.undirected);
    let starts = directed.map(|(edge, direction, _)| graph.adjacency(edge.label, direction).keys());
    let sets = node
        .classes
        .iter()
        .map(|&class| graph.members(class))
        .chain(node.sort.map(|sort| graph.nodes_of(sort)));
    sets.chain(starts).min_by_key(|set| set.len()).unwrap_or(graph.nodes())
}

/// The edges at `var`, each with the direction that leads away from it and the variable there.
pub(crate) fn ends<'a>(
    search: &Search<'a, '_>,
    var: Var,
) -> impl Iterator<Item = (&'a EdgePattern, Direction, Var)> + use<'a> {
    search.pattern.edges.iter().filter(|edge| edge.source != edge.target).filter_map(move |edge| {
        match var {
            _ if edge.source == var => Some((edge, Direction::Forward, edge.target)),
            _ if edge.target == var => Some((edge, Direction::Backward, edge.source)),
            _ => None,
        }
    })
}

struct Narrowing<'s, 'a> {
    graph: &'s Graph,
    search: &'s Search<'a, 's>,
    sets: Candidates,
    /// The variables whose sets have not been followed since they shrank.
    pending: Vec<Var>,
    allowance: usize,
}

impl Narrowing<'_, '_> {
    fn restrict(&mut self, var: Var, mut allowed: RoaringBitmap) {
        let before = self.sets.get(&var).map(|set| set.len() as f64);
        match self.sets.get(&var) {
            Some(set) => allowed &= set,
            None => {
                for node in self.search.pattern.nodes.iter().filter(|node| node.var == var) {
                    allowed = bitmap(
                        allowed
                            .iter()
                            .map(NodeId)
                            .filter(|&candidate| node.admits(self.graph, candidate)),
                    );
                }
            }
        }
        if before.is_none_or(|before| (allowed.len() as f64) < before * WORTHWHILE_SHRINKING)
            && !self.pending.contains(&var)
        {
            self.pending.push(var);
        }
        self.sets.insert(var, allowed);
    }

    fn spread(&mut self) {
        while let Some(smallest) =
            (0..self.pending.len()).min_by_key(|&at| self.sets[&self.pending[at]].len())
        {
            let var = self.pending.swap_remove(smallest);
            for (edge, direction, other) in
                ends(self.search, var).filter(|(.., other)| !self.search.given.contains(other))
            {
                if let Some(neighbours) = self.neighbours(var, edge, direction, other) {
                    self.restrict(other, neighbours);
                }
            }
        }
    }

    /// At least the candidates for `other` that `edge` reaches from a candidate for `var`.
    fn neighbours(
        &self,
        var: Var,
        edge: &EdgePattern,
        direction: Direction,
        other: Var,
    ) -> Option<RoaringBitmap> {
        let (graph, from) = (self.graph, &self.sets[&var]);
        let rows = |node: u32, direction| {
            edge.directions(direction)
                .map(move |way| graph.adjacency(edge.label, way).row(NodeId(node)))
        };
        if let Some(to) = self.sets.get(&other).filter(|to| to.len() <= 4 * from.len()) {
            let is_reached = |&node: &u32| {
                rows(node, direction.reversed()).flatten().any(|back| from.contains(back.0))
            };
            return Some(to.iter().filter(is_reached).collect());
        }
        let rows = || from.iter().flat_map(|node| rows(node, direction));
        (rows().map(<[NodeId]>::len).sum::<usize>() <= self.allowance).then(|| {
            let mut reached: Vec<NodeId> = rows().flatten().copied().collect();
            reached.sort_unstable();
            bitmap(reached)
        })
    }
}
