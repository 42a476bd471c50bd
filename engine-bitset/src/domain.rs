//! The candidates of one variable.

use gul_eval::FitNode;
use gul_graph::Graph;
use gul_graph::store::{NodeSet, sorted};
use gul_plan::{NodePattern, Var};
use gul_value::NodeId;
use hashbrown::HashMap;
use roaring::RoaringBitmap;

use crate::bitmap;
use crate::by_node::ByNode;

/// Of each node variable that is not given.
pub(crate) type Domains<'a> = HashMap<Var, Domain<'a>>;

pub(crate) struct Domain<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) pattern: &'a NodePattern,
    /// The smallest set that the graph keeps and that holds all candidates.
    pub(crate) superset: &'a NodeSet,
    /// The candidates, unless they are better tested one by one.
    set: Option<RoaringBitmap>,
    size: usize,
    /// For how many embeddings beyond the first each candidate stands, if any does.
    pub(crate) surplus: Option<ByNode<u64>>,
}

impl<'a> Domain<'a> {
    pub(crate) fn new(graph: &'a Graph, pattern: &'a NodePattern, superset: &'a NodeSet) -> Self {
        Domain { graph, pattern, superset, set: None, size: superset.len(), surplus: None }
    }

    pub(crate) fn set(&self) -> Option<&RoaringBitmap> {
        self.set.as_ref()
    }

    pub(crate) fn take_set(&mut self) -> Option<RoaringBitmap> {
        self.set.take()
    }

    pub(crate) fn put_set(&mut self, set: RoaringBitmap) {
        self.size = set.len() as usize;
        self.set = Some(set);
    }

    /// The number of candidates; without a set, at least that.
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    #[inline]
    pub(crate) fn contains(&self, node: NodeId) -> bool {
        match &self.set {
            Some(set) => set.contains(node.0),
            None => self.pattern.admits(self.graph, node),
        }
    }

    /// For how many embeddings of the folded branches the candidate `node` stands.
    #[inline]
    pub(crate) fn weight(&self, node: NodeId) -> u64 {
        self.surplus.as_ref().map_or(1, |surplus| surplus.get(node) + 1)
    }

    /// Whether all of `nodes` are known to be candidates, after a look at about `effort` words.
    pub(crate) fn covers(&self, nodes: &NodeSet, effort: usize) -> bool {
        if let Some(set) = &self.set {
            return nodes.len() <= self.size && bitmap::of_set(nodes).is_subset(set);
        }
        let is_within = |set| nodes.len() / 64 <= effort && nodes.is_subset(set);
        self.pattern.value.is_none() && sets_of(self.graph, self.pattern).all(is_within)
    }

    /// Appends the candidates in `row` to `out`, at the cost of the smaller of the two.
    #[inline]
    pub(crate) fn select(&self, row: &[NodeId], out: &mut Vec<NodeId>) {
        match &self.set {
            Some(set) if self.size * sorted::GALLOP_RATIO < row.len() => {
                out.extend(set.iter().map(NodeId).filter(|&node| sorted::contains(row, node)));
            }
            _ => out.extend(row.iter().filter(|&&node| self.contains(node))),
        }
    }

    /// Appends the candidates to `out`: of so many equal `parts` of a set, just one.
    pub(crate) fn list(&self, (part, parts): (usize, usize), out: &mut Vec<NodeId>) {
        match &self.set {
            None => out.extend(self.superset.iter().filter(|&node| self.contains(node))),
            Some(set) if parts == 1 => bitmap::append_to(set, out),
            Some(set) => {
                let (start, end) = (self.size * part / parts, self.size * (part + 1) / parts);
                let first = set.select(start as u32).unwrap_or(u32::MAX);
                out.extend(set.range(first..).take(end - start).map(NodeId));
            }
        }
    }
}

/// The sets of the classes and of the sort that `node` asks for.
pub(crate) fn sets_of<'a>(
    graph: &'a Graph,
    node: &'a NodePattern,
) -> impl Iterator<Item = &'a NodeSet> {
    let classes = node.classes.iter().map(|&class| graph.members(class));
    classes.chain(node.sort.map(|sort| graph.nodes_of(sort)))
}
