//! Patterns and their embeddings (Definitions 3.8 and 3.10 of the thesis).

use super::{Expr, Span};
use crate::store::sorted;
use crate::{Attributes, Class, Direction, Graph, Label, NodeId, Sort, Sorts};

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

/// One edge of a graph, for as long as the graph does not change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    /// Its label.
    pub label: Label,
    /// Where it starts.
    pub source: NodeId,
    /// Where it ends.
    pub target: NodeId,
    /// Its position among its parallel twins.
    pub twin: u32,
    /// Its attributes.
    pub attributes: Attributes,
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
        self.nodes
            .iter()
            .map(|node| node.var)
            .chain(self.edges.iter().chain(&self.loose_edges).filter_map(EdgePattern::name))
    }

    /// At least the sorts that `var` can have in an embedding in `graph`.
    pub fn possible_sorts(&self, graph: &Graph, var: Var) -> Sorts {
        let mut sorts = Sorts::ANY;
        for node in self.nodes.iter().filter(|node| node.var == var) {
            sorts = node
                .classes
                .iter()
                .fold(sorts, |sorts, &class| sorts.and(graph.class_sorts(class)));
            let sort = node.sort.or(node.value.map(|value| graph.sort(value)));
            sorts = sorts.and(sort.map_or(Sorts::ANY, Sorts::only));
        }
        for edge in &self.edges {
            for (end, direction) in
                [(edge.source, Direction::Forward), (edge.target, Direction::Backward)]
            {
                if end == var {
                    let starts =
                        edge.directions(direction).map(|way| graph.start_sorts(edge.label, way));
                    sorts = sorts.and(starts.fold(Sorts::NONE, Sorts::or));
                }
            }
        }
        sorts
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
    pub value: Option<NodeId>,
}

impl NodePattern {
    /// Any node at all.
    pub fn any(var: Var) -> NodePattern {
        NodePattern { var, sort: None, classes: Vec::new(), value: None }
    }

    /// Whether `node` has the sort, classes and value asked for.
    #[inline]
    pub fn admits(&self, graph: &Graph, node: NodeId) -> bool {
        self.value.is_none_or(|value| value == node)
            && self.sort.is_none_or(|sort| sort == graph.sort(node))
            && self.classes.iter().all(|&class| graph.members(class).contains(node))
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
    pub attributes: Vec<(Label, NodeId)>,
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

    /// Appends, ascending, the nodes that the label leads to from `node`. Attributes are not tested.
    pub fn neighbours(
        &self,
        graph: &Graph,
        node: NodeId,
        direction: Direction,
        out: &mut Vec<NodeId>,
    ) {
        let row = |direction| graph.adjacency(self.label, direction).row(node);
        sorted::union(
            row(direction),
            if self.undirected { row(direction.reversed()) } else { &[] },
            out,
        );
    }

    /// The edges that fit when the ends are bound to `source` and `target`. A loop fits once.
    #[inline]
    pub fn edges<'a>(
        &'a self,
        graph: &'a Graph,
        source: NodeId,
        target: NodeId,
    ) -> impl Iterator<Item = Edge> + 'a {
        let ways = 1 + usize::from(self.undirected && source != target);
        let labels = [&self.label].into_iter().chain(&self.other_labels);
        let places = labels.flat_map(move |&label| {
            [(source, label, target), (target, label, source)].into_iter().take(ways)
        });
        let edges =
            places.flat_map(move |(source, label, target)| graph.edges(source, label, target));
        edges.filter(move |edge| self.has_attributes(graph, edge.attributes))
    }

    /// As [`EdgePattern::edges`], and quicker in a hot loop.
    #[inline(always)]
    pub fn try_for_each_edge<E>(
        &self,
        graph: &Graph,
        source: NodeId,
        target: NodeId,
        visit: impl FnMut(Edge) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.undirected || !self.other_labels.is_empty() || !self.attributes.is_empty() {
            return self.edges(graph, source, target).try_for_each(visit);
        }
        graph.edges(source, self.label, target).try_for_each(visit)
    }

    #[inline]
    fn has_attributes(&self, graph: &Graph, attributes: Attributes) -> bool {
        self.attributes.iter().all(|pair| graph.attributes(attributes).contains(pair))
    }

    /// By how much this edge multiplies the embeddings with these ends.
    #[inline]
    pub fn multiplicity(&self, graph: &Graph, source: NodeId, target: NodeId) -> u64 {
        let between = |source, target| graph.edges_between(source, self.label, target).len();
        let fitting = match (self.attributes.is_empty(), self.undirected && source != target) {
            (true, false) => between(source, target),
            (true, true) => between(source, target) + between(target, source),
            (false, _) => self.edges(graph, source, target).count(),
        } as u64;
        if self.role == EdgeRole::Once { fitting.min(1) } else { fitting }
    }
}
