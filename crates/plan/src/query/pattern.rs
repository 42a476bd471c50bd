//! Patterns and their embeddings (Definitions 3.8 and 3.10 of the thesis).

use gul_diagnostic::Span;
use gul_value::{Class, Direction, Label, Sort};

use super::{Constant, Expr};

/// A variable: one slot among the bindings of a rule, nested patterns included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    /// A slot that no pattern uses and nothing reads.
    pub const UNUSED: Var = Var(0);

    /// This variable as a position in a table.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What to find. An embedding binds each of `nodes` to a node and each of `edges` to an edge.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    /// One entry for each variable that `edges` or `distinct` name, or that stands alone.
    pub nodes: Vec<NodePattern>,
    /// The edges.
    pub edges: Vec<EdgePattern>,
    /// Named edges that may have one of several labels. They lead to no node: each is bound when its
    /// ends are.
    pub loose_edges: Vec<EdgePattern>,
    /// No two variables of one list bind the same object.
    pub distinct: Vec<Vec<Var>>,
    /// All of these hold.
    pub conditions: Vec<Expr>,
}

impl Pattern {
    /// The variables of its nodes and named edges.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.nodes.iter().map(|node| node.var).chain(self.edge_vars())
    }

    /// Its one edge, if it asks for nothing but that edge's label between two variables.
    pub fn sole_edge(&self) -> Option<&EdgePattern> {
        let ([edge], [_, _]) = (&self.edges[..], &self.nodes[..]) else { return None };
        let is_bare = |node: &NodePattern| {
            node.sort.is_none() && node.value.is_none() && node.classes.is_empty()
        };
        let is_all =
            self.conditions.is_empty() && self.loose_edges.is_empty() && self.distinct.is_empty();
        let is_plain = edge.source != edge.target && edge.attributes.is_empty();
        (is_all && is_plain && self.nodes.iter().all(is_bare)).then_some(edge)
    }

    /// The variables of its named edges.
    pub fn edge_vars(&self) -> impl Iterator<Item = Var> {
        self.edges.iter().chain(&self.loose_edges).filter_map(EdgePattern::name)
    }
}

/// What one node must be like.
#[derive(Clone, Debug)]
pub struct NodePattern {
    /// The variable that it binds.
    pub var: Var,
    /// Its sort, if that matters.
    pub sort: Option<Sort>,
    /// Classes that it has.
    pub classes: Vec<Class>,
    /// The basic value that it is.
    pub value: Option<Constant>,
}

impl NodePattern {
    /// Any node at all.
    pub fn any(var: Var) -> NodePattern {
        NodePattern { var, sort: None, classes: Vec::new(), value: None }
    }
}

/// How a pattern edge counts when several edges fit between its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeRole {
    /// Each gives an embedding.
    Each,
    /// Each gives an embedding, in which this variable holds it.
    Named(Var),
    /// Together they give one embedding.
    Once,
}

/// What one edge must be like.
#[derive(Clone, Debug)]
pub struct EdgePattern {
    /// The node that it leaves.
    pub source: Var,
    /// Its label.
    pub label: Label,
    /// For a loose edge, the labels that it may have instead.
    pub other_labels: Vec<Label>,
    /// The node that it enters.
    pub target: Var,
    /// Whether an edge from `target` to `source` fits too.
    pub undirected: bool,
    /// Pairs of name and value that are among its attributes.
    pub attributes: Vec<(Label, Constant)>,
    /// How it counts.
    pub role: EdgeRole,
    /// Where it was written.
    pub span: Span,
}

impl EdgePattern {
    /// Any edge with `label` from `source` to `target`.
    pub fn plain(source: Var, label: Label, target: Var) -> EdgePattern {
        EdgePattern {
            source,
            label,
            other_labels: Vec::new(),
            target,
            undirected: false,
            attributes: Vec::new(),
            role: EdgeRole::Each,
            span: Span::default(),
        }
    }

    /// The variable that holds the edge, if there is one.
    pub fn name(&self) -> Option<Var> {
        match self.role {
            EdgeRole::Named(var) => Some(var),
            EdgeRole::Each | EdgeRole::Once => None,
        }
    }

    /// The end from which it is followed in `direction`, and the other.
    pub fn ends(&self, direction: Direction) -> (Var, Var) {
        match direction {
            Direction::Forward => (self.source, self.target),
            Direction::Backward => (self.target, self.source),
        }
    }

    /// The ways in which graph edges are followed to follow this one in `direction`.
    pub fn directions(&self, direction: Direction) -> impl Iterator<Item = Direction> + use<> {
        [direction, direction.reversed()].into_iter().take(1 + usize::from(self.undirected))
    }
}
