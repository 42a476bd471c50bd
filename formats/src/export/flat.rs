//! A graph as most tools see one: vertices that have values, and arcs between the vertices.

use std::io;

use gul_model::store::NodeSet;
use gul_model::{Attributes, Budget, Direction, Graph, Label, NodeId, Sort, Value};

use super::losses::{Loss, Losses};
use crate::gdm::by_name;

/// Names, each with its values. Both ascend.
pub(super) type Properties<'g> = Vec<(&'g str, Vec<Value<'g>>)>;

/// The vertices are the objects and the records.
pub(super) struct Flat<'g> {
    pub(super) graph: &'g Graph,
    pub(super) budget: &'g Budget,
    pub(super) vertices: Vec<NodeId>,
    /// By node, its position among the vertices, from 1.
    numbers: Vec<u32>,
}

/// One edge between vertices.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) source: NodeId,
    pub(super) target: NodeId,
    pub(super) attributes: Attributes,
}

impl<'g> Flat<'g> {
    pub(super) fn new(graph: &'g Graph, budget: &'g Budget) -> Flat<'g> {
        let vertices: Vec<NodeId> = [Sort::Object, Sort::Record]
            .iter()
            .flat_map(|&sort| graph.nodes_of(sort).iter())
            .collect();
        let mut numbers = vec![0; graph.id_bound()];
        vertices.iter().zip(1..).for_each(|(vertex, number)| numbers[vertex.index()] = number);
        Flat { graph, budget, vertices, numbers }
    }

    pub(super) fn check(&self) -> io::Result<()> {
        self.budget.check().map_err(io::Error::other)
    }

    pub(super) fn number(&self, vertex: NodeId) -> u32 {
        self.numbers[vertex.index()]
    }

    /// The names of the classes of `node`, ascending.
    pub(super) fn classes(&self, node: NodeId) -> Vec<&'g str> {
        let graph = self.graph;
        let mut names: Vec<_> =
            graph.classes_of(node).iter().map(|&class| graph.class_name(class)).collect();
        names.sort_unstable();
        names
    }

    pub(super) fn of_vertex(&self, vertex: NodeId) -> Properties<'g> {
        self.properties(self.graph.edges_at(vertex, Direction::Forward))
    }

    pub(super) fn of_arc(&self, arc: Arc) -> Properties<'g> {
        self.properties(self.graph.attributes(arc.attributes).iter().copied())
    }

    fn properties(&self, pairs: impl Iterator<Item = (Label, NodeId)>) -> Properties<'g> {
        let graph = self.graph;
        let pairs = by_name(graph, pairs.filter(|pair| graph.sort(pair.1).is_basic()));
        let property = |run: &[(Label, NodeId)]| {
            (
                graph.label_name(run[0].0),
                run.iter().filter_map(|pair| graph.value(pair.1)).collect(),
            )
        };
        pairs.chunk_by(|a, b| a.0 == b.0).map(property).collect()
    }

    /// The labels that have arcs, ordered by name.
    pub(super) fn labels(&self) -> Vec<Label> {
        let mut labels: Vec<_> =
            self.graph.labels().filter(|&label| self.arcs(label).next().is_some()).collect();
        labels.sort_by_key(|&label| self.graph.label_name(label));
        labels
    }

    pub(super) fn arcs(&self, label: Label) -> impl Iterator<Item = Arc> {
        let graph = self.graph;
        let rows = graph.adjacency(label, Direction::Forward).rows();
        let pairs = rows.flat_map(|(source, row)| row.iter().map(move |&target| (source, target)));
        pairs.filter(|pair| !graph.sort(pair.1).is_basic()).flat_map(move |(source, target)| {
            let twins = graph.bundle_edges(graph.bundle(source, label, target)).iter();
            twins.map(move |&attributes| Arc { source, target, attributes })
        })
    }

    /// The basic values that have a class, ascending.
    pub(super) fn classed_values(&self) -> Vec<NodeId> {
        let graph = self.graph;
        let classed = NodeSet::union(graph.classes().map(|class| graph.members(class)));
        let mut values: Vec<_> =
            classed.iter().filter(|&node| graph.sort(node).is_basic()).collect();
        values.sort_by_key(|&node| graph.value(node));
        values
    }

    /// What a format loses that has nothing but vertices and arcs.
    pub(super) fn losses(&self) -> Losses {
        let graph = self.graph;
        let mut losses = Losses::default();
        let classless =
            graph.nodes_of(Sort::Object).iter().filter(|&node| graph.classes_of(node).is_empty());
        losses.add(Loss::Record, graph.nodes_of(Sort::Record).len());
        losses.add(Loss::NoClass, classless.count());
        losses.add(Loss::ClassOfValue, self.classed_values().len());
        losses
    }
}
