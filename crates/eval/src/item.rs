//! The members of an expression's value.

use gul_graph::{Edge, Graph};
use gul_value::{NodeId, Sort, Value};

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

    /// The basic value that it is, if it is one.
    #[inline]
    pub fn value(&self) -> Option<&Value<'a>> {
        if let Item::Value(value) = self { Some(value) } else { None }
    }

    /// Its sort, unless it is an edge.
    pub fn sort(&self, graph: &Graph) -> Option<Sort> {
        match self {
            Item::Value(value) => Some(value.sort()),
            Item::Node(node) => Some(graph.sort(*node)),
            Item::Edge(_) => None,
        }
    }

    /// A few words that name it in a message.
    pub fn describe(&self, graph: &Graph) -> String {
        match self {
            Item::Value(value) => value.describe(),
            Item::Node(node) if graph.is_record(*node) => "a record".to_owned(),
            Item::Node(_) => "an object".to_owned(),
            Item::Edge(_) => "an edge".to_owned(),
        }
    }
}
