//! The changes since a rule last matched, and the nodes of a pattern that they touch directly.

use gul_graph::store::{EdgeBuffer, EdgeSet};
use gul_graph::{Change, Facts, Graph, Mark};
use gul_plan::{EdgePattern, Pattern, Var};
use gul_value::{Class, Direction, Label, NodeId};

use super::{Dirty, mark};

/// Which changes matter. Only additions can make `exists { … }` true, and only removals can make
/// `not exists { … }` true. What is not monotone, such as a count, watches both.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Watch {
    Additions,
    Removals,
    Both,
    /// Removals, except of a record that was dropped for an equal one: adding that again is in vain.
    Losses,
}

/// A stretch of the journal. A fact that came and went again is in it both ways.
pub(super) struct Delta<'g> {
    /// As it is after the changes.
    pub(super) graph: &'g Graph,
    changes: &'g [Change],
}

impl<'g> Delta<'g> {
    pub(super) fn since(graph: &'g Graph, since: Mark) -> Self {
        Delta { graph, changes: graph.changes_since(since) }
    }

    fn facts(&self, watch: Watch) -> impl Iterator<Item = &'g Facts> + use<'g> {
        let watched = self.changes.iter().filter(move |change| match watch {
            Watch::Additions => change.added,
            Watch::Removals => !change.added,
            Watch::Losses => !change.added && !change.merged,
            Watch::Both => true,
        });
        watched.map(|change| &change.facts)
    }

    pub(super) fn changed_members(&self, class: Class, watch: Watch) -> Vec<NodeId> {
        let batches = self.facts(watch).filter_map(|facts| match facts {
            Facts::Members(other, nodes) if *other == class => Some(nodes),
            _ => None,
        });
        batches.flatten().copied().collect()
    }

    pub(super) fn changed_edges(
        &self,
        label: Label,
        watch: Watch,
    ) -> impl Iterator<Item = &'g EdgeSet> + use<'g> {
        self.facts(watch).filter_map(move |facts| match facts {
            Facts::Edges(other, edges) if *other == label => Some(edges),
            _ => None,
        })
    }

    pub(super) fn has_changed_links(&self) -> bool {
        self.facts(Watch::Both).any(|facts| matches!(facts, Facts::Links(..)))
    }

    /// The pairs whose twins or attributes have changed, which may be for better or worse.
    fn changed_links(&self, label: Label) -> impl Iterator<Item = (NodeId, NodeId)> + use<'g> {
        let batches = self.facts(Watch::Both).filter_map(move |facts| match facts {
            Facts::Links(other, links) if *other == label => Some(links),
            _ => None,
        });
        batches.flatten().map(|link| (link.0, link.1))
    }

    /// The nodes from which a changed edge with `label` can be followed in `direction`.
    pub(super) fn changed_starts(
        &self,
        label: Label,
        direction: Direction,
        watch: Watch,
    ) -> Vec<NodeId> {
        let is_forward = direction == Direction::Forward;
        let plain = self
            .changed_edges(label, watch)
            .flat_map(|edges| if is_forward { edges.sources() } else { edges.targets() });
        plain
            .copied()
            .chain(
                self.changed_links(label)
                    .map(|(source, target)| if is_forward { source } else { target }),
            )
            .collect()
    }

    /// Dirty the end of `edge` from which it is followed in `direction`.
    pub(super) fn mark_end(
        &self,
        edge: &EdgePattern,
        direction: Direction,
        watch: Watch,
        dirty: &mut Dirty,
    ) {
        let (end, _) = edge.ends(direction);
        mark(
            dirty,
            end,
            edge.directions(direction).flat_map(|way| self.changed_starts(edge.label, way, watch)),
        );
    }

    /// Dirty the nodes of `pattern` whose classes have changed, or that have come or gone where
    /// neither a class nor an edge would show it.
    pub(super) fn mark_nodes(
        &self,
        pattern: &Pattern,
        given: &[Var],
        watch: Watch,
        dirty: &mut Dirty,
    ) {
        for node in &pattern.nodes {
            mark(
                dirty,
                node.var,
                node.classes.iter().flat_map(|&class| self.changed_members(class, watch)),
            );
            let has_edge =
                pattern.edges.iter().any(|edge| edge.source == node.var || edge.target == node.var);
            if node.classes.is_empty() && !has_edge && !given.contains(&node.var) {
                let batches = self.facts(watch).filter_map(|facts| {
                    if let Facts::Nodes(nodes) = facts { Some(nodes) } else { None }
                });
                mark(dirty, node.var, batches.flatten().copied());
            }
        }
    }

    /// The pairs of `batches` that still have an edge, and for an undirected one their reverses.
    pub(super) fn surviving(&self, edge: &EdgePattern, batches: &[&EdgeSet]) -> EdgeSet {
        let mut pairs =
            EdgeBuffer::concat(batches.iter().map(|&batch| batch.clone().into()).collect())
                .finish();
        pairs.keep(self.graph.adjacency(edge.label, Direction::Forward), true);
        if !edge.undirected {
            return pairs;
        }
        EdgeBuffer::concat(vec![pairs.transposed().into(), pairs.into()]).finish()
    }
}
