//! Turning graphs into structures, so that the same meaning gets the same colour in each.

use gul_graph::store::{Interner, Lists};
use gul_graph::{Attributes, Budget, Bundle, Graph, Stop};
use gul_value::{Class, Direction, Label, NodeId, Sort};
use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;

use super::{Structure, Vertex};

/// Stands in a colour where the number of a set of classes or of a label would.
const NOT_IN_GRAPH: u32 = u32::MAX;
/// The colour of a vertex that stands for a tuple.
const TUPLE: u64 = u64::MAX;
const NO_VERTEX: Vertex = Vertex::MAX;
/// How many nodes are coloured between two looks at the budget.
const BATCH: usize = 1 << 15;

/// A graph as a structure. Its nodes come first, then what was added for the tuples.
pub(crate) struct Encoded {
    pub(crate) structure: Structure,
    /// By vertex, ascending.
    pub(crate) nodes: Vec<NodeId>,
    /// By label, its number in the palette.
    labels: Vec<u32>,
}

impl Encoded {
    /// The label of the graph's edges that have `colour`.
    pub(crate) fn label_of(&self, colour: u64) -> Label {
        let label = self.labels.iter().position(|&number| u64::from(number) == colour >> 32);
        Label(label.expect("the colour is that of an edge") as u32)
    }
}

/// Numbers for names, values and sets of them, shared by at most two graphs.
pub(crate) struct Palette<'g> {
    /// A value is numbered by its id in this graph, so that no table of values is needed.
    first: &'g Graph,
    names: HashMap<&'g str, u32>,
    class_sets: Interner<u32>,
    attributes: Interner<(u32, u32)>,
    bundles: Interner<u32>,
}

impl<'g> Palette<'g> {
    pub(crate) fn new(first: &'g Graph) -> Palette<'g> {
        Palette {
            first,
            names: HashMap::new(),
            class_sets: Interner::default(),
            attributes: Interner::default(),
            bundles: Interner::default(),
        }
    }

    /// What the colour of a node's vertex says of its sort or value alone.
    pub(crate) fn without_classes(colour: u64) -> u64 {
        colour & u64::from(u32::MAX)
    }

    /// A node becomes a vertex, coloured by its classes and its sort or value. All edges with one
    /// label between two nodes become one edge, coloured by the label and their attributes. A tuple
    /// becomes a vertex with an edge to each member, coloured by the position.
    pub(crate) fn encode(
        &mut self,
        graph: &'g Graph,
        tuples: &Lists<NodeId>,
        budget: &Budget,
    ) -> Result<Encoded, Stop> {
        let mut encoder = Encoder::new(self, graph);
        let mut nodes = Vec::new();
        graph.nodes().append_to(&mut nodes);
        encoder.add_nodes(&nodes, budget)?;
        graph.labels().try_for_each(|label| encoder.add_edges(label, budget))?;
        encoder.add_tuples(tuples, budget)?;
        Ok(Encoded { structure: encoder.structure, nodes, labels: encoder.labels.by_id })
    }
}

/// The numbers of one graph's classes, or of its labels.
#[derive(Default)]
struct Numbering {
    by_id: Vec<u32>,
}

impl Numbering {
    fn number<'g>(
        &mut self,
        id: u32,
        names: &mut HashMap<&'g str, u32>,
        text_of: impl Fn(u32) -> &'g str,
    ) -> u32 {
        for next in self.by_id.len() as u32..=id {
            let unused = names.len() as u32;
            self.by_id.push(*names.entry(text_of(next)).or_insert(unused));
        }
        self.by_id[id as usize]
    }
}

struct Encoder<'p, 'g> {
    palette: &'p mut Palette<'g>,
    graph: &'g Graph,
    classes: Numbering,
    labels: Numbering,
    class_sets: HashMap<&'g [Class], u32>,
    bundles: HashMap<Bundle, u32>,
    /// By node.
    vertices: Vec<Vertex>,
    structure: Structure,
}

impl<'p, 'g> Encoder<'p, 'g> {
    fn new(palette: &'p mut Palette<'g>, graph: &'g Graph) -> Self {
        Encoder {
            palette,
            graph,
            classes: Numbering::default(),
            labels: Numbering::default(),
            class_sets: HashMap::new(),
            bundles: HashMap::new(),
            vertices: vec![NO_VERTEX; graph.id_bound()],
            structure: Structure::default(),
        }
    }

    fn add_nodes(&mut self, nodes: &[NodeId], budget: &Budget) -> Result<(), Stop> {
        let mut identities = Vec::new();
        for batch in nodes.chunks(BATCH) {
            budget.check()?;
            // Looking values up in the other graph is mostly waiting for memory.
            let shares = batch.par_iter().with_min_len(BATCH / 16);
            shares.map(|&node| self.identity(node)).collect_into_vec(&mut identities);
            for (&node, &identity) in batch.iter().zip(&identities) {
                let colour = pair(self.class_set(self.graph.classes_of(node)), identity);
                self.vertices[node.index()] = self.structure.add_vertex(colour);
            }
        }
        Ok(())
    }

    fn add_edges(&mut self, label: Label, budget: &Budget) -> Result<(), Stop> {
        let graph = self.graph;
        let (name, plain) = (self.label(label), self.bundle(Bundle::PLAIN));
        for (source, targets) in graph.adjacency(label, Direction::Forward).rows() {
            for &target in targets {
                budget.check()?;
                let bundle = match graph.bundle(source, label, target) {
                    Bundle::PLAIN => plain,
                    links => self.bundle(links),
                };
                let [source, target] = [source, target].map(|node| self.vertices[node.index()]);
                self.structure.add_edge(source, target, pair(name, bundle));
            }
        }
        Ok(())
    }

    fn add_tuples(&mut self, tuples: &Lists<NodeId>, budget: &Budget) -> Result<(), Stop> {
        let mut seen = HashSet::new();
        for tuple in tuples.iter().filter(|&tuple| seen.insert(tuple)) {
            budget.check()?;
            let vertex = self.structure.add_vertex(TUPLE);
            for (&node, position) in tuple.iter().zip(0..) {
                if self.vertices[node.index()] == NO_VERTEX {
                    let colour = pair(NOT_IN_GRAPH, self.identity(node));
                    self.vertices[node.index()] = self.structure.add_vertex(colour);
                }
                let member = self.vertices[node.index()];
                self.structure.add_edge(vertex, member, pair(NOT_IN_GRAPH, position));
            }
        }
        Ok(())
    }

    /// 0 for an object, 1 for a record, and from 2 on a number for each basic value.
    fn identity(&self, node: NodeId) -> u32 {
        let first = self.palette.first;
        match self.graph.value(node) {
            None => u32::from(self.graph.sort(node) == Sort::Record),
            Some(_) if std::ptr::eq(first, self.graph) => 2 + node.0,
            Some(value) => {
                2 + first.find_value(&value).map_or(first.id_bound() as u32 + node.0, |id| id.0)
            }
        }
    }

    fn class(&mut self, class: Class) -> u32 {
        self.classes.number(class.0, &mut self.palette.names, |id| self.graph.class_name(Class(id)))
    }

    fn label(&mut self, label: Label) -> u32 {
        self.labels.number(label.0, &mut self.palette.names, |id| self.graph.label_name(Label(id)))
    }

    fn class_set(&mut self, classes: &'g [Class]) -> u32 {
        self.class_sets.get(classes).copied().unwrap_or_else(|| {
            let numbers = sorted(classes.iter().map(|&class| self.class(class)));
            let number = self.palette.class_sets.intern(&numbers);
            self.class_sets.insert(classes, number);
            number
        })
    }

    fn bundle(&mut self, bundle: Bundle) -> u32 {
        self.bundles.get(&bundle).copied().unwrap_or_else(|| {
            let edges = self.graph.bundle_edges(bundle);
            let numbers = sorted(edges.iter().map(|&edge| self.attributes(edge)));
            let number = self.palette.bundles.intern(&numbers);
            self.bundles.insert(bundle, number);
            number
        })
    }

    fn attributes(&mut self, attributes: Attributes) -> u32 {
        let pairs = self.graph.attributes(attributes).iter();
        let numbers = sorted(pairs.map(|&(name, value)| (self.label(name), self.identity(value))));
        self.palette.attributes.intern(&numbers)
    }
}

fn pair(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items
}
