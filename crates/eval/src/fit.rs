//! Which nodes and edges of a graph fit the parts of a pattern that is bound to it.

use gul_graph::store::{LinkCursor, sorted};
use gul_graph::{Attributes, Edge, Graph};
use gul_plan::{EdgePattern, EdgeRole, NodePattern, Pattern, Var};
use gul_value::{Direction, NodeId, Sorts, positions, take};

/// What a graph says of a [`Pattern`].
pub trait FitPattern {
    /// At least the sorts that `var` can have in an embedding in `graph`.
    fn possible_sorts(&self, graph: &Graph, var: Var) -> Sorts;
}

impl FitPattern for Pattern {
    fn possible_sorts(&self, graph: &Graph, var: Var) -> Sorts {
        let mut sorts = Sorts::ANY;
        for node in self.nodes.iter().filter(|node| node.var == var) {
            sorts = node
                .classes
                .iter()
                .fold(sorts, |sorts, &class| sorts.and(graph.class_sorts(class)));
            let sort = node.sort.or(node.value.as_ref().map(|constant| constant.value.sort()));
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

/// What a graph says of a [`NodePattern`].
pub trait FitNode {
    /// Whether `node` has the sort, classes and value asked for.
    fn admits(&self, graph: &Graph, node: NodeId) -> bool;
}

impl FitNode for NodePattern {
    #[inline]
    fn admits(&self, graph: &Graph, node: NodeId) -> bool {
        self.value.as_ref().is_none_or(|constant| constant.id == node)
            && self.sort.is_none_or(|sort| sort == graph.sort(node))
            && self.classes.iter().all(|&class| graph.members(class).contains(node))
    }
}

/// What a graph says of an [`EdgePattern`].
pub trait FitEdge {
    /// Whether it asks only for one label in one direction.
    fn is_plain(&self) -> bool;

    /// Appends, ascending, the nodes that the label leads to from `node`. Attributes are not tested.
    fn neighbours(&self, graph: &Graph, node: NodeId, direction: Direction, out: &mut Vec<NodeId>);

    /// The edges that fit when the ends are bound to `source` and `target`. A loop fits once.
    fn edges<'a>(
        &'a self,
        graph: &'a Graph,
        source: NodeId,
        target: NodeId,
    ) -> impl Iterator<Item = Edge> + 'a;

    /// As [`FitEdge::edges`], and quicker in a hot loop.
    fn try_for_each_edge<E>(
        &self,
        graph: &Graph,
        source: NodeId,
        target: NodeId,
        cursor: &mut LinkCursor,
        visit: impl FnMut(Edge) -> Result<(), E>,
    ) -> Result<(), E>;

    /// The edges that fit each of `sources` with the target beside it, each with the position of its
    /// pair. `are_joined` says that the label is known to lead from each to the other.
    fn edges_of_pairs(
        &self,
        graph: &Graph,
        ends: [&[NodeId]; 2],
        are_joined: bool,
        cursor: &mut LinkCursor,
    ) -> (Vec<u32>, Vec<Edge>);

    /// By how much this edge multiplies the embeddings with these ends.
    fn multiplicity(&self, graph: &Graph, source: NodeId, target: NodeId) -> u64;
}

impl FitEdge for EdgePattern {
    #[inline]
    fn is_plain(&self) -> bool {
        !self.undirected && self.other_labels.is_empty() && self.attributes.is_empty()
    }

    fn neighbours(&self, graph: &Graph, node: NodeId, direction: Direction, out: &mut Vec<NodeId>) {
        let row = |direction| graph.adjacency(self.label, direction).row(node);
        sorted::union(
            row(direction),
            if self.undirected { row(direction.reversed()) } else { &[] },
            out,
        );
    }

    #[inline]
    fn edges<'a>(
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
        edges.filter(move |edge| has_attributes(self, graph, edge.attributes))
    }

    #[inline(always)]
    fn try_for_each_edge<E>(
        &self,
        graph: &Graph,
        source: NodeId,
        target: NodeId,
        cursor: &mut LinkCursor,
        mut visit: impl FnMut(Edge) -> Result<(), E>,
    ) -> Result<(), E> {
        if !self.is_plain() {
            return self.edges(graph, source, target).try_for_each(visit);
        }
        let label = self.label;
        for (&attributes, twin) in
            graph.next_edges_between(source, label, target, cursor).iter().zip(0..)
        {
            visit(Edge { label, source, target, twin, attributes })?;
        }
        Ok(())
    }

    fn edges_of_pairs(
        &self,
        graph: &Graph,
        [sources, targets]: [&[NodeId]; 2],
        are_joined: bool,
        cursor: &mut LinkCursor,
    ) -> (Vec<u32>, Vec<Edge>) {
        if are_joined && self.is_plain() {
            return graph.edges_of_pairs(self.label, sources, targets, cursor);
        }
        let mut edges: Vec<(u32, Edge)> = Vec::new();
        for &label in [&self.label].into_iter().chain(&self.other_labels) {
            for direction in self.directions(Direction::Forward) {
                let is_turned = direction == Direction::Backward;
                let (from, to) = if is_turned { (targets, sources) } else { (sources, targets) };
                let mut joined = positions(&graph.has_edges(label, from, to), true);
                // A loop fits once.
                joined.retain(|&pair| !is_turned || from[pair as usize] != to[pair as usize]);
                let (from, to) = (take(from, &joined), take(to, &joined));
                let (pairs, found) = graph.edges_of_pairs(label, &from, &to, cursor);
                edges.extend(pairs.into_iter().map(|pair| joined[pair as usize]).zip(found));
            }
        }
        edges.retain(|(_, edge)| has_attributes(self, graph, edge.attributes));
        edges.sort_by_key(|(pair, _)| *pair);
        edges.into_iter().unzip()
    }

    #[inline]
    fn multiplicity(&self, graph: &Graph, source: NodeId, target: NodeId) -> u64 {
        let between = |source, target| graph.edges_between(source, self.label, target).len();
        let fitting = match (self.attributes.is_empty(), self.undirected && source != target) {
            (true, false) => between(source, target),
            (true, true) => between(source, target) + between(target, source),
            (false, _) => self.edges(graph, source, target).count(),
        } as u64;
        if self.role == EdgeRole::Once { fitting.min(1) } else { fitting }
    }
}

#[inline]
fn has_attributes(pattern: &EdgePattern, graph: &Graph, attributes: Attributes) -> bool {
    let mut asked = pattern.attributes.iter();
    asked.all(|(name, constant)| graph.attributes(attributes).contains(&(*name, constant.id)))
}
