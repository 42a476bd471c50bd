//! The meaning of an update under a schema (Definitions 7.1 and 7.2 of the thesis).
//!
//! An addition also adds the class names that the schema asks for. A deletion also removes the names
//! and edges that the schema then no longer allows. What no repair can mend is left as it is, for
//! validation to find.

use std::collections::BTreeMap;

use gul_diagnostic::Span;
use gul_executor::Repair;
use gul_graph::store::{EdgeSet, NodeSet};
use gul_graph::{Attributes, Budget, Bundle, Graph, Mark, Stop};
use gul_value::{Class, Direction, Label, NodeId, Sort};

use crate::extension::{Extension, link_attributes};
use crate::{Schema, TypeId, Typing};

/// Repairs a graph against a schema, whose constraints on attributes it ignores.
pub struct Conformer<'a> {
    schema: &'a Schema,
    typing: &'a Typing,
}

impl<'a> Conformer<'a> {
    /// For the program that has `typing` under `schema`. A well-typed rule needs no repair, which
    /// saves looking at the whole graph after it.
    pub fn new(schema: &'a Schema, typing: &'a Typing) -> Self {
        Conformer { schema, typing }
    }
}

impl Repair for Conformer<'_> {
    fn concerns(&self, rule: Span) -> bool {
        !self.typing.needs_no_repair.contains(&rule)
    }

    fn complete(&self, graph: &mut Graph, budget: &Budget) -> Result<(), Stop> {
        loop {
            let (unnamed, mut has_copied) =
                (Extension::of(self.schema, graph, budget)?.unnamed, false);
            for ((id, _), nodes) in unnamed {
                let mut nodes: Vec<NodeId> = nodes.iter().collect();
                if self.schema.types[id].sort == Sort::Record {
                    (nodes, has_copied) = (copies(graph, &nodes)?, true);
                }
                let class = graph.class(&self.schema.types[id].name);
                graph.add_class(class, nodes);
            }
            // A name moves no node into a type, but a copy is a new node.
            if !has_copied {
                return Ok(());
            }
        }
    }

    fn prune(&self, graph: &mut Graph, since: Mark, budget: &Budget) -> Result<(), Stop> {
        if graph.changes_since(since).iter().all(|change| change.added) {
            return Ok(());
        }
        let old_graph = graph.as_of(since);
        let before = Extension::of(self.schema, &old_graph, budget)?;
        loop {
            let (now, start) = (Extension::of(self.schema, graph, budget)?, graph.mark());
            // Names go first, since an edge from a node that loses its class forces nothing.
            let names = subclass_names(&now);
            let (edges, attributes) = if names.is_empty() {
                (lost_edges(&before, &now), lost_attributes(&before, &now))
            } else {
                Default::default()
            };
            names.into_iter().for_each(|(class, nodes)| graph.remove_class(class, nodes));
            edges
                .into_iter()
                .for_each(|(label, edges)| graph.remove_edges(label, EdgeSet::from_iter(edges)));
            attributes.into_iter().try_for_each(|(label, name, sources)| {
                remove_attribute(graph, label, name, &sources)
            })?;
            if graph.mark() == start {
                return Ok(());
            }
        }
    }
}

/// Each type at or under a class, with nodes in it that lack the name of that class.
fn forcing<'e>(now: &'e Extension<'_>) -> impl Iterator<Item = (TypeId, &'e NodeSet)> {
    now.unnamed.iter().flat_map(move |(&(class, _), nodes)| {
        let under =
            (0..now.schema.types.len()).filter(move |&id| now.schema.ancestry(id).contains(&class));
        under.map(move |id| (id, nodes))
    })
}

/// The names that put a node into a class whose own name it lacks.
fn subclass_names(now: &Extension<'_>) -> Vec<(Class, Vec<NodeId>)> {
    let classes = forcing(now).filter(|&(id, _)| now.schema.types[id].is_class());
    let names = classes.filter_map(|(id, nodes)| {
        let class = now.class(id)?;
        Some((
            class,
            nodes
                .iter()
                .filter(|&node| now.graph.members(class).contains(node))
                .collect::<Vec<_>>(),
        ))
    });
    names.filter(|(_, nodes)| !nodes.is_empty()).collect()
}

/// The edges that put a node into a class whose name it lacks, and those that were allowed
/// `before` and are no longer.
fn lost_edges(
    before: &Extension<'_>,
    now: &Extension<'_>,
) -> BTreeMap<Label, Vec<(NodeId, NodeId)>> {
    let (graph, mut edges) = (now.graph, BTreeMap::<Label, Vec<_>>::new());
    for (id, nodes) in forcing(now) {
        for (field, label) in now.schema.types[id]
            .incoming
            .iter()
            .filter_map(|&field| Some((field, now.label(field)?)))
        {
            let pairs = nodes.iter().flat_map(|node| {
                graph.sources(node, label).iter().map(move |&source| (source, node))
            });
            let owners = &now.members[now.schema.fields[field].owner];
            edges.entry(label).or_default().extend(pairs.filter(|pair| owners.contains(pair.0)));
        }
    }
    for label in graph.labels() {
        let allowed = before.allowed(label, None);
        for source in now.uncovered(label).into_iter().filter(|&source| allowed.contains(source)) {
            edges
                .entry(label)
                .or_default()
                .extend(graph.targets(source, label).iter().map(|&target| (source, target)));
        }
    }
    edges
}

/// Label, name and sources of the link attributes that were allowed `before` and are no longer.
fn lost_attributes(
    before: &Extension<'_>,
    now: &Extension<'_>,
) -> Vec<(Label, Label, Vec<NodeId>)> {
    let mut lost = Vec::new();
    for label in now.graph.labels() {
        for ((name, _), sources) in link_attributes(now.graph, label) {
            let [was_allowed, is_allowed] =
                [before, now].map(|extension| extension.allowed(label, Some(name)));
            let sources = sources
                .iter()
                .filter(|&source| was_allowed.contains(source) && !is_allowed.contains(source));
            lost.push((label, name, sources.collect()));
        }
    }
    lost
}

fn remove_attribute(
    graph: &mut Graph,
    label: Label,
    name: Label,
    sources: &[NodeId],
) -> Result<(), Stop> {
    let mut bundles: Vec<(NodeId, NodeId, Bundle)> = Vec::new();
    for &source in sources {
        for target in graph.targets(source, label).to_vec() {
            let mut links: Vec<Attributes> = graph.edges_between(source, label, target).to_vec();
            links.iter_mut().for_each(|link| *link = graph.without_attribute(*link, name));
            bundles.push((source, target, graph.intern_bundle(&mut links)));
        }
    }
    graph.set_bundles(label, bundles)
}

/// A deep copy of each record, not yet in any place.
fn copies(graph: &mut Graph, records: &[NodeId]) -> Result<Vec<NodeId>, Stop> {
    let first = graph.id_bound() as u32;
    let (mut originals, mut next) = (records.to_vec(), 0);
    let mut edges = BTreeMap::<Label, Vec<(NodeId, NodeId)>>::new();
    while let Some(&original) = originals.get(next) {
        for (label, mut target) in graph.edges_at(original, Direction::Forward) {
            if graph.is_record(target) {
                originals.push(target);
                target = NodeId(first + originals.len() as u32 - 1);
            }
            edges.entry(label).or_default().push((NodeId(first + next as u32), target));
        }
        next += 1;
    }
    graph.add_nodes(Sort::Record, originals.len())?;
    edges
        .into_iter()
        .try_for_each(|(label, edges)| graph.add_missing_edges(label, EdgeSet::from_iter(edges)))?;
    Ok((first..).map(NodeId).take(records.len()).collect())
}
