//! The two graphs, and the objects that they share.

use gul_executor::describe_node;
use gul_graph::Graph;
use gul_value::{NodeId, Sort};
use hashbrown::HashMap;

/// A graph whose objects may have names.
#[derive(Clone, Debug)]
pub struct Named<'g> {
    pub(crate) graph: &'g Graph,
    names: HashMap<NodeId, &'g str>,
}

impl<'g> Named<'g> {
    /// `names` goes by the order of the objects' ids, and may end early.
    pub fn new(graph: &'g Graph, names: &'g [Option<Box<str>>]) -> Named<'g> {
        let named = graph.nodes_of(Sort::Object).iter().zip(names);
        Named {
            graph,
            names: named.filter_map(|(node, name)| Some((node, name.as_deref()?))).collect(),
        }
    }

    /// The name of `node`, or else what it looks like.
    pub fn describe(&self, node: NodeId) -> String {
        self.names
            .get(&node)
            .map_or_else(|| describe_node(self.graph, node), |name| (*name).to_owned())
    }
}

/// A node of either graph. A shared object is old.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Node {
    /// With its id in A.
    Old(NodeId),
    /// With its id in B.
    New(NodeId),
}

/// A graph A, and a graph B that is to be made of it. Objects with the same name are the same
/// object. Values and records have no identity but their content, so their names play no part.
#[derive(Clone, Debug)]
pub struct Pair<'g> {
    pub(crate) a: Named<'g>,
    pub(crate) b: Named<'g>,
    /// The shared objects: their ids in A, ascending, and in the same order those in B.
    pub(crate) shared: [Vec<NodeId>; 2],
    in_a: HashMap<NodeId, NodeId>,
    in_b: HashMap<NodeId, NodeId>,
}

impl<'g> Pair<'g> {
    /// Finds the shared objects.
    pub fn new(a: Named<'g>, b: Named<'g>) -> Pair<'g> {
        let by_name: HashMap<&str, NodeId> =
            b.names.iter().map(|(&node, &name)| (name, node)).collect();
        let mut shared: Vec<(NodeId, NodeId)> =
            a.names.iter().filter_map(|(&node, name)| Some((node, *by_name.get(name)?))).collect();
        shared.sort_unstable();
        Pair {
            a,
            b,
            in_a: shared.iter().map(|&(a, b)| (b, a)).collect(),
            in_b: shared.iter().copied().collect(),
            shared: <(Vec<_>, Vec<_>)>::from_iter(shared).into(),
        }
    }

    /// How many objects are in both graphs.
    pub fn shared(&self) -> usize {
        self.in_a.len()
    }

    /// The id in B of a node of A, if it is shared.
    pub(crate) fn in_b(&self, node: NodeId) -> Option<NodeId> {
        self.in_b.get(&node).copied()
    }

    /// What a node of B is.
    pub(crate) fn of_b(&self, node: NodeId) -> Node {
        self.in_a.get(&node).map_or(Node::New(node), |&old| Node::Old(old))
    }

    /// The objects and records next to a node of B.
    pub(crate) fn neighbours_in_b(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let b = self.b.graph;
        crate::permutation::edges_both_ways(b, node)
            .map(|edge| edge.2)
            .filter(|&end| !b.sort(end).is_basic())
    }
}
