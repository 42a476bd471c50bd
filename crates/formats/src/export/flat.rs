//! A graph as most tools see one: vertices that have values, and arcs between the vertices.

use std::io;

use gul_graph::store::NodeSet;
use gul_graph::{Attributes, Budget, Graph};
use gul_value::{Direction, Label, NodeId, Sort, Sorts, Value};
use hashbrown::HashSet;

use super::losses::{Loss, Losses};
use crate::gdm::by_name;
use crate::ordered::{INDEX, Lists};

const RECORDS: Sorts = Sorts::only(Sort::Record);
const VERTICES: Sorts = RECORDS.or(Sorts::only(Sort::Object));

/// A name with its values, of which there is at least one.
pub(super) struct Property<'g> {
    pub(super) name: &'g str,
    /// Ascending, unless `is_ordered`.
    pub(super) values: Vec<Value<'g>>,
    /// Whether it is a list whose order is kept.
    pub(super) is_ordered: bool,
}

impl Property<'_> {
    pub(super) fn is_list(&self) -> bool {
        self.is_ordered || self.values.len() > 1
    }

    /// The sort of its values, if they have one.
    pub(super) fn sort(&self) -> Option<Sort> {
        let first = self.values[0].sort();
        self.values.iter().all(|value| value.sort() == first).then_some(first)
    }
}

/// Ascending by name.
pub(super) type Properties<'g> = Vec<Property<'g>>;

/// The vertices are the objects and the records, but for the entries of lists that are properties.
pub(super) struct Flat<'g> {
    pub(super) graph: &'g Graph,
    pub(super) budget: &'g Budget,
    pub(super) vertices: Vec<NodeId>,
    /// By node, its position among the vertices from 1, or else 0.
    numbers: Vec<u32>,
    lists: Lists<'g>,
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
        Flat::without(&HashSet::new(), graph, budget)
    }

    /// Makes a property of each list of values whose order is kept, if the format `holds` it.
    pub(super) fn with_lists(
        graph: &'g Graph,
        budget: &'g Budget,
        holds: fn(&Property) -> bool,
    ) -> Flat<'g> {
        let (lists, mut entries) = (Lists::new(graph), Vec::new());
        if graph.find_label(INDEX).is_some() {
            for label in graph.labels().filter(|&label| may_enter(graph, label, RECORDS)) {
                for (holder, row) in graph.adjacency(label, Direction::Forward).rows() {
                    if list_of_values(graph, &lists, holder, label).is_some_and(|list| holds(&list))
                    {
                        entries.extend_from_slice(row);
                    }
                }
            }
        }
        Flat::without(&entries.into_iter().collect(), graph, budget)
    }

    fn without(entries: &HashSet<NodeId>, graph: &'g Graph, budget: &'g Budget) -> Flat<'g> {
        let vertices: Vec<NodeId> = [Sort::Object, Sort::Record]
            .iter()
            .flat_map(|&sort| graph.nodes_of(sort).iter())
            .filter(|node| !entries.contains(node))
            .collect();
        let mut numbers = vec![0; graph.id_bound()];
        vertices.iter().zip(1..).for_each(|(vertex, number)| numbers[vertex.index()] = number);
        Flat { graph, budget, vertices, numbers, lists: Lists::new(graph) }
    }

    pub(super) fn check(&self) -> io::Result<()> {
        self.budget.check().map_err(io::Error::other)
    }

    /// Whether `node` is an entry of a list that is a property.
    #[inline]
    pub(super) fn is_entry(&self, node: NodeId) -> bool {
        self.graph.is_record(node) && self.number(node) == 0
    }

    #[inline]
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
        let graph = self.graph;
        let mut properties = self.properties(graph.edges_at(vertex, Direction::Forward));
        for (label, row) in graph.neighbours(vertex, Direction::Forward) {
            if row.first().is_some_and(|&first| self.is_entry(first)) {
                properties.extend(list_of_values(graph, &self.lists, vertex, label));
            }
        }
        properties.sort_by_key(|property| property.name);
        properties
    }

    pub(super) fn of_arc(&self, arc: Arc) -> Properties<'g> {
        self.properties(self.graph.attributes(arc.attributes).iter().copied())
    }

    /// What [`Flat::of_vertex`] has under `name`.
    pub(super) fn property_of_vertex(&self, vertex: NodeId, name: Label) -> Option<Property<'g>> {
        let targets = self.graph.targets(vertex, name);
        if self.is_entry(*targets.first()?) {
            return list_of_values(self.graph, &self.lists, vertex, name);
        }
        self.property(name, targets.iter().copied())
    }

    /// The basic values among `nodes`, if there are any.
    pub(super) fn property(
        &self,
        name: Label,
        nodes: impl Iterator<Item = NodeId>,
    ) -> Option<Property<'g>> {
        let mut values: Vec<_> = nodes.filter_map(|node| self.graph.value(node)).collect();
        values.sort_unstable();
        let name = self.graph.label_name(name);
        (!values.is_empty()).then_some(Property { name, values, is_ordered: false })
    }

    fn properties(&self, pairs: impl Iterator<Item = (Label, NodeId)>) -> Properties<'g> {
        let graph = self.graph;
        let pairs = by_name(graph, pairs.filter(|pair| graph.sort(pair.1).is_basic()));
        let property = |run: &[(Label, NodeId)]| Property {
            name: graph.label_name(run[0].0),
            values: run.iter().filter_map(|pair| graph.value(pair.1)).collect(),
            is_ordered: false,
        };
        pairs.chunk_by(|a, b| a.0 == b.0).map(property).collect()
    }

    /// The labels that have arcs, ordered by name.
    pub(super) fn labels(&self) -> Vec<Label> {
        let labels = self.graph.labels().filter(|&label| may_enter(self.graph, label, VERTICES));
        let mut labels: Vec<_> =
            labels.filter(|&label| self.arcs(label).next().is_some()).collect();
        labels.sort_by_key(|&label| self.graph.label_name(label));
        labels
    }

    pub(super) fn arcs(&self, label: Label) -> impl Iterator<Item = Arc> {
        let graph = self.graph;
        let rows = graph.adjacency(label, Direction::Forward).rows();
        let pairs = rows.flat_map(|(source, row)| row.iter().map(move |&target| (source, target)));
        pairs.filter(|pair| self.number(pair.1) > 0).flat_map(move |(source, target)| {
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
        losses.add(
            Loss::Record,
            self.vertices.iter().filter(|&&vertex| graph.is_record(vertex)).count(),
        );
        losses.add(Loss::NoClass, classless.count());
        losses.add(Loss::ClassOfValue, self.classed_values().len());
        losses
    }
}

fn may_enter(graph: &Graph, label: Label, sorts: Sorts) -> bool {
    graph.start_sorts(label, Direction::Backward).overlaps(sorts)
}

/// The list under `label`, if its order is kept and each item is a value.
fn list_of_values<'g>(
    graph: &'g Graph,
    lists: &Lists,
    holder: NodeId,
    label: Label,
) -> Option<Property<'g>> {
    let items = lists.under(holder, label)?.into_iter();
    let values = items.map(|item| graph.value(item?)).collect::<Option<_>>()?;
    Some(Property { name: graph.label_name(label), values, is_ordered: true })
}
