//! A graph as Definition 2.4 has it: labelled nodes and triples, with no index and no invariant.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use gul_graph::Graph;
use gul_language::{quote_name, quote_value};
use gul_value::{Direction, NodeId, Sort, Value};

/// Tells the nodes of one [`Plain`] apart.
pub type Id = u32;

/// A graph that may be weak, or break any other rule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plain {
    /// The nodes.
    pub nodes: BTreeMap<Id, Node>,
    /// The edges. Each of several parallel twins has an entry.
    pub edges: Vec<Edge>,
}

/// What a node is labelled with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    /// Its sort and value.
    pub kind: Kind,
    /// The names of its classes.
    pub classes: BTreeSet<String>,
}

/// The sort of a node, and its value if it has one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An object.
    Object,
    /// A record.
    Record,
    /// A basic value.
    Value(Value<'static>),
}

/// A triple, and what a link has besides.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    /// Where it starts.
    pub source: Id,
    /// Its label.
    pub label: String,
    /// Where it ends.
    pub target: Id,
    /// Pairs of name and value.
    pub attributes: BTreeSet<(String, Value<'static>)>,
}

impl Kind {
    /// The sort.
    pub fn sort(&self) -> Sort {
        match self {
            Kind::Object => Sort::Object,
            Kind::Record => Sort::Record,
            Kind::Value(value) => value.sort(),
        }
    }
}

impl Edge {
    /// An edge without attributes.
    pub fn new(source: Id, label: &str, target: Id) -> Edge {
        Edge { source, label: label.to_owned(), target, attributes: BTreeSet::new() }
    }
}

impl Plain {
    /// What `graph` holds, under the same ids and with the edges ascending.
    pub fn of(graph: &Graph) -> Plain {
        let mut plain = Plain::default();
        for id in graph.nodes().iter() {
            let kind = match graph.value(id) {
                Some(value) => Kind::Value(value.into_owned()),
                None if graph.is_record(id) => Kind::Record,
                None => Kind::Object,
            };
            let classes = graph.classes_of(id).iter().map(|&class| graph.class_name(class).into());
            plain.nodes.insert(id.0, Node { kind, classes: classes.collect() });
        }
        for label in graph.labels() {
            for (source, row) in graph.adjacency(label, Direction::Forward).rows() {
                for &target in row {
                    for &twin in graph.edges_between(source, label, target) {
                        let pairs = graph.attributes(twin).iter().map(|&(name, value)| {
                            let value = graph.value(value).expect("a link holds basic values");
                            (graph.label_name(name).to_owned(), value.into_owned())
                        });
                        let edge = Edge::new(source.0, graph.label_name(label), target.0);
                        plain.edges.push(Edge { attributes: pairs.collect(), ..edge });
                    }
                }
            }
        }
        plain.edges.sort_unstable();
        plain
    }

    /// This instance graph in the store, with the nodes in the same order.
    pub fn to_graph(&self) -> Graph {
        let mut graph = Graph::default();
        let mut ids = BTreeMap::<Id, NodeId>::new();
        let mut members = BTreeMap::<&str, Vec<NodeId>>::new();
        for (&id, node) in &self.nodes {
            let stored = match &node.kind {
                Kind::Value(value) => graph.intern(value),
                other => graph.add_nodes(other.sort(), 1).expect("the graph is small"),
            };
            ids.insert(id, stored);
            node.classes.iter().for_each(|class| members.entry(class).or_default().push(stored));
        }
        for (name, nodes) in members {
            let class = graph.class(name);
            graph.add_class(class, nodes);
        }
        let mut rows = BTreeMap::<&str, Vec<_>>::new();
        for edge in &self.edges {
            let pairs = edge.attributes.iter();
            let mut pairs =
                pairs.map(|(name, value)| (graph.label(name), graph.intern(value))).collect();
            let row = (ids[&edge.source], ids[&edge.target], graph.intern_attributes(&mut pairs));
            rows.entry(&edge.label).or_default().push(row);
        }
        for (name, edges) in rows {
            let label = graph.label(name);
            graph.add_links(label, edges).expect("the graph is small");
        }
        graph.commit();
        graph
    }

    /// Adds a node without classes, even if it repeats a value.
    pub fn add_node(&mut self, kind: Kind) -> Id {
        let id = self.nodes.last_key_value().map_or(0, |(last, _)| last + 1);
        self.nodes.insert(id, Node { kind, classes: BTreeSet::new() });
        id
    }

    /// Gives `node` a class.
    pub fn add_class(&mut self, node: Id, class: &str) {
        self.nodes.get_mut(&node).expect("the node is there").classes.insert(class.to_owned());
    }

    /// Keeps some nodes, and the edges between them.
    pub fn retain_nodes(&mut self, keeps: impl Fn(Id) -> bool) {
        self.nodes.retain(|&id, _| keeps(id));
        self.edges.retain(|edge| keeps(edge.source) && keeps(edge.target));
    }

    /// The sort of `node`.
    pub fn sort(&self, node: Id) -> Sort {
        self.nodes[&node].kind.sort()
    }

    /// Whether both ends of `edge` are objects, so that it may be a link.
    pub fn joins_objects(&self, edge: &Edge) -> bool {
        [edge.source, edge.target].iter().all(|&end| self.sort(end) == Sort::Object)
    }
}

/// As `.gdm` text on one line, with each node and each edge an element of its own.
impl fmt::Display for Plain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = self.nodes.iter().map(|(id, node)| {
            let classes: String =
                node.classes.iter().map(|class| format!(":{}", quote_name(class))).collect();
            match &node.kind {
                Kind::Object => format!("(n{id}{classes})"),
                Kind::Record => format!("(n{id}{classes} record)"),
                Kind::Value(value) => format!("(n{id}{classes} {})", quote_value(value)),
            }
        });
        let mut seen = BTreeSet::new();
        let edges = self.edges.iter().map(|edge| {
            let pairs = edge.attributes.iter();
            let pairs: Vec<String> = pairs
                .map(|(name, value)| format!("{}: {}", quote_name(name), quote_value(value)))
                .collect();
            let is_plain = pairs.is_empty() && seen.insert(edge);
            let braces =
                if is_plain { String::new() } else { format!(" {{{}}}", pairs.join(", ")) };
            format!("(n{})-[:{}{braces}]->(n{})", edge.source, quote_name(&edge.label), edge.target)
        });
        f.write_str(&nodes.chain(edges).collect::<Vec<_>>().join(", "))
    }
}
