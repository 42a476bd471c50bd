//! Gathering classes and edges, so that the graph takes one batch for each name.

use std::collections::BTreeMap;
use std::mem::take;

use gul_graph::store::{EdgeBuffer, EdgeSet};
use gul_graph::{Attributes, Budget, CodedColumn, Graph, Stop};
use gul_value::{Class, Label, NodeId};
use rayon::prelude::*;

/// What is still to be added to a graph.
#[derive(Default)]
pub(crate) struct Batches {
    members: BTreeMap<Class, Vec<NodeId>>,
    edges: BTreeMap<Label, Edges>,
}

/// The edges with one label.
#[derive(Default)]
pub(crate) struct Edges {
    /// Edges from or to a record or a value, where a repeat is the same edge.
    pub(crate) attributes: EdgeBuffer,
    /// Attributes of consecutive objects, each with the first of those.
    pub(crate) columns: Vec<(NodeId, CodedColumn)>,
    /// Edges between objects, where a repeat is a parallel twin.
    plain: Vec<(NodeId, NodeId)>,
    links: Vec<(NodeId, NodeId, Attributes)>,
}

impl Edges {
    /// Adds an edge of its own between two objects.
    #[inline]
    pub(crate) fn join(&mut self, source: NodeId, target: NodeId, attributes: Attributes) {
        if attributes == Attributes::NONE {
            self.plain.push((source, target));
        } else {
            self.links.push((source, target, attributes));
        }
    }

    /// Adds an edge of its own for each pair of objects.
    pub(crate) fn join_all(&mut self, pairs: Vec<(NodeId, NodeId)>) {
        if self.plain.is_empty() {
            self.plain = pairs;
        } else {
            self.plain.extend(pairs);
        }
    }

    /// The sets of pairs to join, and the links to add beside them.
    fn finish(self) -> ([EdgeSet; 2], Vec<(NodeId, NodeId, Attributes)>) {
        let Edges { attributes, plain, mut links, .. } = self;
        let pairs: EdgeSet = plain.iter().copied().collect();
        if pairs.len() < plain.len() {
            links.extend(
                repeats(plain, &pairs).map(|(source, target)| (source, target, Attributes::NONE)),
            );
        }
        ([attributes.finish(), pairs], links)
    }
}

/// What `all` has beyond the first of each pair. `distinct` is its set, and is not empty.
fn repeats(
    mut all: Vec<(NodeId, NodeId)>,
    distinct: &EdgeSet,
) -> impl Iterator<Item = (NodeId, NodeId)> {
    // Repeats are mostly few, so only the sources that have some are sorted.
    let sources = distinct.sources();
    let low = sources[0].index();
    let mut surplus = vec![0u32; sources[sources.len() - 1].index() - low + 1];
    all.iter().for_each(|pair| surplus[pair.0.index() - low] += 1);
    distinct.rows().for_each(|(source, row)| surplus[source.index() - low] -= row.len() as u32);
    all.retain(|pair| surplus[pair.0.index() - low] > 0);
    all.par_sort_unstable();
    let mut last = None;
    all.into_iter().filter(move |&pair| last.replace(pair) == Some(pair))
}

impl Batches {
    pub(crate) fn members(&mut self, class: Class) -> &mut Vec<NodeId> {
        self.members.entry(class).or_default()
    }

    pub(crate) fn edges(&mut self, label: Label) -> &mut Edges {
        self.edges.entry(label).or_default()
    }

    /// Adds everything to `graph`, where no edge joins two of the objects yet. The columns
    /// cannot be rolled back.
    pub(crate) fn add_to(mut self, graph: &mut Graph, budget: &Budget) -> Result<(), Stop> {
        for (class, members) in self.members {
            budget.check()?;
            graph.add_class(class, members);
        }
        let columns = self.edges.iter_mut().map(|(&label, it)| (label, take(&mut it.columns)));
        graph.load_columns(columns.filter(|(_, columns)| !columns.is_empty()).collect(), budget)?;
        let finished = self.edges.into_par_iter().map(|(label, edges)| {
            budget.check()?;
            Ok((label, edges.finish()))
        });
        for (label, (sets, links)) in finished.collect::<Result<Vec<_>, Stop>>()? {
            for pairs in sets {
                budget.check()?;
                graph.add_edges(label, pairs)?;
            }
            if !links.is_empty() {
                graph.add_links(label, links)?;
            }
        }
        Ok(())
    }
}
