//! A graph node by node, where the public API has only copies of values.

use std::collections::BTreeSet;

use gul_draw::Look;
use gul_language::quote_value;
use gul_value::{Date, Direction, Float, NodeId, Sort, Value};

use crate::Graph;

/// A node, by a number that stays its own until the graph is committed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Node(pub(crate) u32);

impl Node {
    pub(super) fn of(id: NodeId) -> Node {
        Node(id.0)
    }

    fn id(self) -> NodeId {
        NodeId(self.0)
    }
}

/// A label that leads from a class to nodes of some classes and a sort.
pub(crate) struct Use<'g> {
    pub(crate) source: &'g str,
    pub(crate) label: &'g str,
    pub(crate) targets: Vec<&'g str>,
    pub(crate) sort: &'static str,
}

#[derive(Clone, Copy)]
pub(crate) struct Nodes<'g>(pub(super) &'g gul_graph::Graph);

impl<'g> Nodes<'g> {
    pub(crate) fn of(graph: &'g Graph) -> Nodes<'g> {
        Nodes(&graph.store)
    }

    pub(crate) fn contains(self, node: Node) -> bool {
        self.0.nodes().contains(node.id())
    }

    pub(crate) fn is_value(self, node: Node) -> bool {
        self.0.sort(node.id()).is_basic()
    }

    /// As messages show it.
    pub(crate) fn describe(self, node: Node) -> String {
        gul_executor::describe_node(self.0, node.id())
    }

    /// As a program writes it, if it is a basic value.
    pub(crate) fn literal(self, node: Node) -> Option<String> {
        Some(quote_value(&self.0.value(node.id())?))
    }

    pub(crate) fn classes(self, node: Node) -> impl Iterator<Item = &'g str> {
        self.0.classes_of(node.id()).iter().map(move |&class| self.0.class_name(class))
    }

    pub(crate) fn members(self, class: &str) -> Vec<Node> {
        let Some(class) = self.0.find_class(class) else { return Vec::new() };
        self.0.members(class).iter().map(Node::of).collect()
    }

    /// The label and the far end of each edge that leaves `node`, or else reaches it, by label.
    pub(crate) fn edges(
        self,
        node: Node,
        is_outgoing: bool,
    ) -> impl Iterator<Item = (&'g str, Node)> {
        let direction = if is_outgoing { Direction::Forward } else { Direction::Backward };
        let edges = self.0.edges_at(node.id(), direction);
        edges.map(move |(label, other)| (self.0.label_name(label), Node::of(other)))
    }

    /// The first basic value that `label` leads to.
    pub(crate) fn attribute(self, node: Node, label: &str) -> Option<Node> {
        let targets = self.0.targets(node.id(), self.0.find_label(label)?);
        targets.iter().copied().map(Node::of).find(|&target| self.is_value(target))
    }

    /// The values that are `text` in any letter case, and then the strings that contain it.
    pub(crate) fn values_like(self, text: &str) -> Vec<Node> {
        let sought = text.to_lowercase();
        let others = [
            sought.parse().ok().map(Value::Int),
            sought.parse().ok().and_then(Float::new).map(Value::Float),
            Date::parse(&sought).map(Value::Date),
        ];
        let mut equal: Vec<NodeId> =
            others.iter().flatten().filter_map(|value| self.0.find_value(value)).collect();
        let mut containing = Vec::new();
        for node in self.0.nodes_of(Sort::String).iter() {
            let Some(Value::String(string)) = self.0.value(node) else { continue };
            let string = string.to_lowercase();
            if string == sought {
                equal.push(node);
            } else if string.contains(&sought) {
                containing.push(node);
            }
        }
        equal.into_iter().chain(containing).map(Node::of).collect()
    }

    /// How the first `sample_size` members of each class use the labels.
    pub(crate) fn uses(self, sample_size: usize) -> Vec<Use<'g>> {
        let (graph, mut uses) = (self.0, BTreeSet::new());
        for class in graph.classes() {
            for node in graph.members(class).iter().take(sample_size) {
                for (label, row) in graph.neighbours(node, Direction::Forward) {
                    for &target in [row.first(), row.last()].into_iter().flatten() {
                        let sort = graph.sort(target).name();
                        uses.insert((class, label, graph.classes_of(target), sort));
                    }
                }
            }
        }
        let named = uses.into_iter().map(|(source, label, targets, sort)| Use {
            source: graph.class_name(source),
            label: graph.label_name(label),
            targets: targets.iter().map(|&class| graph.class_name(class)).collect(),
            sort,
        });
        named.collect()
    }

    /// A picture of `centres` and their neighbours.
    pub(crate) fn svg_around(self, centres: &[Node]) -> String {
        let centres: Vec<NodeId> = centres.iter().map(|node| node.id()).collect();
        gul_draw::around(self.0, &centres, 1, Look::default()).svg()
    }
}
