//! Nodes and edges as a reader meets them, before it knows how many there are.
//!
//! The graph gives out ids in blocks, so objects and records are numbered here until the end.

use gul_graph::{Attributes, Budget, Graph, Stop};
use gul_value::{Class, Label, NodeId, Sort, Value};

use crate::batch::Batches;
use crate::ordered::{INDEX, ITEM, LIST, SHAPE};

/// A node of a draft.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Object(u32),
    Record(u32),
    Value(NodeId),
}

/// Where the nodes of a finished draft are in the graph.
#[derive(Clone, Copy)]
pub(crate) struct Ids {
    first_object: NodeId,
    first_record: NodeId,
}

impl Ids {
    pub(crate) fn of(self, node: Node) -> NodeId {
        match node {
            Node::Object(number) => NodeId(self.first_object.0 + number),
            Node::Record(number) => NodeId(self.first_record.0 + number),
            Node::Value(id) => id,
        }
    }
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

    /// The record that gives `item`, or a null, its place in a list whose order is kept.
    pub(crate) fn entry(&mut self, index: usize, item: Option<Node>) -> Result<Node, Stop> {
        let (entry, index) = (self.record()?, self.value(&Value::Int(index as i64))?);
        let label = self.graph.label(INDEX);
        self.hold(entry, label, Node::Value(index));
        if let Some(item) = item {
            let label = self.graph.label(ITEM);
            self.hold(entry, label, item);
        }
        Ok(entry)
    }

    /// Marks a record that would pass for a map as a list, or as part of one.
    pub(crate) fn mark_as_list(&mut self, record: Node) -> Result<(), Stop> {
        let (label, list) = (self.graph.label(SHAPE), self.value(&LIST.into())?);
        self.hold(record, label, Node::Value(list));
        Ok(())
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
    pub(crate) fn finish(self, budget: &Budget) -> Result<Ids, Stop> {
        let first_object = self.graph.add_nodes(Sort::Object, self.objects as usize)?;
        let first_record = self.graph.add_nodes(Sort::Record, self.records as usize)?;
        let ids = Ids { first_object, first_record };
        let id = |node| ids.of(node);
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
        batches.add_to(self.graph, budget)?;
        Ok(ids)
    }
}
