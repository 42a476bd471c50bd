//! I-NS and I-REA on the nodes as a file lists them.
//!
//! The graph cannot be asked: it has merged equal values, so a value that nothing leads to would
//! hide behind its twin.

use gul_graph::store::{Adjacency, EdgeBuffer};
use gul_graph::{Breach, Budget, Stop};
use gul_value::{Label, NodeId, Sort};

/// Who leads to whom. Nodes are numbered by their position in the file.
#[derive(Default)]
pub(crate) struct Outline {
    nodes: Vec<Node>,
    edges: EdgeBuffer,
}

struct Node {
    sort: Sort,
    classes: usize,
    /// The first edge that leads here.
    owner: Option<(NodeId, Label)>,
    has_other_owner: bool,
}

impl Outline {
    pub(crate) fn add_node(&mut self, sort: Sort, classes: usize) {
        self.nodes.push(Node { sort, classes, owner: None, has_other_owner: false });
    }

    /// Counts one more class of `node`. No edge may have been added yet.
    #[cfg(feature = "parquet")]
    pub(crate) fn add_class(&mut self, node: NodeId) {
        self.nodes[node.index()].classes += 1;
    }

    pub(crate) fn sort(&self, node: NodeId) -> Sort {
        self.nodes[node.index()].sort
    }

    pub(crate) fn add_edge(&mut self, source: NodeId, label: Label, target: NodeId) {
        let node = &mut self.nodes[target.index()];
        node.has_other_owner |= *node.owner.get_or_insert((source, label)) != (source, label);
        if node.classes == 0 {
            self.edges.push(source, target);
        }
    }

    /// The first breach, if there is one.
    pub(crate) fn breach(self, budget: &Budget) -> Result<Option<Breach>, Stop> {
        let numbered = || (0..).map(NodeId).zip(&self.nodes);
        let places = |node: &Node| {
            node.classes + usize::from(node.owner.is_some()) + usize::from(node.has_other_owner)
        };
        if let Some((id, _)) =
            numbered().find(|(_, node)| node.sort == Sort::Record && places(node) != 1)
        {
            return Ok(Some(Breach::SharedRecord(id)));
        }
        let mut targets = Adjacency::default();
        targets.insert(&self.edges.finish());
        let mut reached: Vec<bool> = self.nodes.iter().map(|node| node.classes > 0).collect();
        let mut pending: Vec<NodeId> =
            numbered().map(|(id, _)| id).filter(|id| reached[id.index()]).collect();
        while let Some(node) = pending.pop() {
            budget.check()?;
            let row = targets.row(node).iter();
            pending.extend(
                row.filter(|target| !std::mem::replace(&mut reached[target.index()], true)),
            );
        }
        Ok(reached
            .iter()
            .position(|reached| !reached)
            .map(|at| Breach::Unreachable(NodeId(at as u32))))
    }
}

/// What to do about a breach.
pub(crate) fn remedy(breach: Breach) -> &'static str {
    match breach {
        Breach::ValueWithAttribute(_) => "let the edge start at an object or a record",
        Breach::SharedRecord(_) => "give each place a record of its own, or make this an object",
        Breach::Unreachable(_) => "give it a class or an incoming edge, or remove it",
    }
}
