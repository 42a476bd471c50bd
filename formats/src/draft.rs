//! Nodes and edges as a reader meets them, before it knows how many there are.
//!
//! The graph gives out ids in blocks, so objects and records are numbered here until the end.

use gul_model::{Attributes, Budget, Class, Graph, Label, NodeId, Sort, Stop, Value};

use crate::batch::Batches;

/// A node of a draft.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Object(u32),
    Record(u32),
    Value(NodeId),
}

pub(crate) struct Draft<'g> {
    /// Has the names and the values already.
    pub(crate) graph: &'g mut Graph,
    objects: u32,
    records: u32,
    members: Vec<(Class, Node)>,
    attributes: Vec<(Node, Label, Node)>,
    links: Vec<(Node, Label, Node, Attributes)>,
}

impl<'g> Draft<'g> {
    pub(crate) fn new(graph: &'g mut Graph) -> Draft<'g> {
        let (members, attributes, links) = Default::default();
        Draft { graph, objects: 0, records: 0, members, attributes, links }
    }

    fn check_room(&self) -> Result<(), Stop> {
        self.graph.check_room_for_nodes((self.objects + self.records) as usize + 1)
    }

    pub(crate) fn object(&mut self) -> Result<Node, Stop> {
        self.check_room()?;
        self.objects += 1;
        Ok(Node::Object(self.objects - 1))
    }

    pub(crate) fn record(&mut self) -> Result<Node, Stop> {
        self.check_room()?;
        self.records += 1;
        Ok(Node::Record(self.records - 1))
    }

    pub(crate) fn value(&mut self, value: &Value) -> Result<NodeId, Stop> {
        self.check_room()?;
        Ok(self.graph.intern(value))
    }

    pub(crate) fn classify(&mut self, node: Node, class: Class) {
        self.members.push((class, node));
    }

    /// Adds an edge to a record or a value.
    pub(crate) fn hold(&mut self, holder: Node, label: Label, held: Node) {
        self.attributes.push((holder, label, held));
    }

    /// Adds an edge of its own between two objects.
    pub(crate) fn join(&mut self, source: Node, label: Label, target: Node, link: Attributes) {
        self.links.push((source, label, target, link));
    }

    /// Adds everything to the graph, without reducing.
    pub(crate) fn finish(self, budget: &Budget) -> Result<(), Stop> {
        let first_object = self.graph.add_nodes(Sort::Object, self.objects as usize)?;
        let first_record = self.graph.add_nodes(Sort::Record, self.records as usize)?;
        let id = |node| match node {
            Node::Object(number) => NodeId(first_object.0 + number),
            Node::Record(number) => NodeId(first_record.0 + number),
            Node::Value(id) => id,
        };
        let mut batches = Batches::default();
        for (class, node) in self.members {
            batches.members(class).push(id(node));
        }
        for (holder, label, held) in self.attributes {
            budget.check()?;
            batches.edges(label).attributes.push(id(holder), id(held));
        }
        for (source, label, target, link) in self.links {
            budget.check()?;
            batches.edges(label).join(id(source), id(target), link);
        }
        batches.add_to(self.graph, budget)
    }
}
