//! The subgraph that the nodes and edges of some rows span: QGRAPH's answer to a query.

use gul_eval::{Item, Scope};
use gul_graph::store::{NodeSet, sorted};
use gul_graph::{Graph, Mark, Stop};
use gul_value::{Direction, NodeId, Sort};

use crate::settle::settle;

/// The class of a node that would otherwise break I-REA, having lost what led to it.
const ORPHAN_CLASS: &str = "Node";

/// A node comes with its classes, its values and its records. Between objects there are the edges
/// among `items`, or all edges if there is none among them.
pub(super) fn spanned<'a>(
    scope: &Scope<'a>,
    items: impl Iterator<Item = Item<'a>>,
) -> Result<Graph, Stop> {
    let graph = scope.graph();
    let (mut pending, mut edges) = (Vec::new(), Vec::new());
    for item in items {
        match item {
            Item::Node(node) => pending.push(node),
            Item::Edge(edge) => edges.push(edge),
            Item::Value(_) => {}
        }
    }
    let is_induced = edges.is_empty();
    pending.extend(edges.iter().flat_map(|edge| [edge.source, edge.target]));
    let returned: NodeSet = pending.iter().copied().collect();
    let mut nodes = NodeSet::default();
    while let Some(source) = pending.pop() {
        scope.budget().check()?;
        for (label, target) in
            graph.edges_at(source, Direction::Forward).filter(|_| !nodes.contains(source))
        {
            if graph.is_record(source)
                || graph.sort(target) != Sort::Object
                || is_induced && returned.contains(source) && returned.contains(target)
            {
                edges.extend(graph.edges(source, label, target));
                pending.push(target);
            }
        }
        nodes.insert(source);
    }
    sorted::normalise(&mut edges);

    let mut subgraph = graph.extract(&nodes.iter().collect::<Vec<NodeId>>(), &edges)?;
    let class = subgraph.class(ORPHAN_CLASS);
    // Those without an incoming edge first, which may be enough to reach the rest.
    let is_root = |graph: &Graph, node: NodeId| !graph.is_entered(node);
    subgraph.add_class(
        class,
        subgraph.unreachable().into_iter().filter(|&node| is_root(&subgraph, node)).collect(),
    );
    subgraph.add_class(
        class,
        subgraph
            .unreachable()
            .into_iter()
            .filter(|&node| subgraph.sort(node) == Sort::Object)
            .collect(),
    );
    settle(&mut subgraph, Mark::default(), scope.engine(), scope.budget())?;
    subgraph.commit();
    Ok(subgraph)
}
