//! The members of an expression's value.

use crate::query::Edge;
use crate::{Graph, NodeId, Value};

/// One member of a set. `==` and the order are those of identity, not of the language's `=`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item<'a> {
    /// A basic value, in the graph or not.
    Value(Value<'a>),
    /// An object or a record.
    Node(NodeId),
    /// An edge.
    Edge(Edge),
}

impl<'a> Item<'a> {
    /// What `node` stands for.
    #[inline]
    pub fn of(graph: &'a Graph, node: NodeId) -> Item<'a> {
        graph.value(node).map_or(Item::Node(node), Item::Value)
    }

    /// Its id, if it is a node or a value that has one.
    #[inline]
    pub fn node(&self, graph: &Graph) -> Option<NodeId> {
        match self {
            Item::Value(value) => graph.find_value(value),
            Item::Node(node) => Some(*node),
            Item::Edge(_) => None,
        }
    }

    /// A few words that name it in a message.
    pub fn describe(&self, graph: &Graph) -> String {
        match self {
            Item::Value(value) => describe(value),
            Item::Node(node) if graph.is_record(*node) => "a record".to_owned(),
            Item::Node(_) => "an object".to_owned(),
            Item::Edge(_) => "an edge".to_owned(),
        }
    }
}

pub(super) fn describe(value: &Value<'_>) -> String {
    match value {
        Value::String(text) => match text.char_indices().nth(40) {
            Some((cut, _)) => format!("the string {:?}…", &text[..cut]),
            None => format!("the string {text:?}"),
        },
        other => format!("the {} {other}", other.sort()),
    }
}
