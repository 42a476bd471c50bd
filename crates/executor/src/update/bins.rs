//! What the embeddings of an update ask for, between the match and the change.

use gul_graph::store::{EdgeBuffer, Lists, NodeSet};
use gul_graph::{Attributes, Edge, Graph, Stop};
use gul_plan::Constant;
use gul_value::{Label, NodeId, Value};

/// What one part of a search asks for.
pub(crate) struct Gathered {
    /// How many rows of new nodes.
    pub(super) rows: usize,
    /// One for each effect.
    pub(super) bins: Vec<Bin>,
    /// For `merge … per`, row after row, what those variables bind. An edge takes four numbers, and a
    /// counter two.
    pub(super) merge_keys: Vec<u32>,
}

impl Gathered {
    pub(super) fn new(effects: usize) -> Gathered {
        Gathered {
            rows: 0,
            bins: (0..effects).map(|_| Bin::default()).collect(),
            merge_keys: Vec::new(),
        }
    }
}

/// What one effect asks for. Where the effect speaks of a new node, the id is that of the row.
#[derive(Default)]
pub(super) struct Bin {
    /// Edges by source, and edges by target, whichever came cheaper.
    pub(super) forward: EdgeBuffer,
    pub(super) backward: EdgeBuffer,
    pub(super) nodes: NodeSet,
    /// The node that a copy belongs to or is, and its original.
    pub(super) copies: Vec<(NodeId, NodeId)>,
    /// New links, or the values that are assigned to old ones.
    pub(super) links: Vec<Link>,
    /// Old edges, to be changed or deleted one by one.
    pub(super) edges: Vec<Edge>,
    /// Until [`Bin::intern`]: edges to values that have no id, and the attributes of each of `links`.
    pub(super) values: Vec<(NodeId, Value<'static>)>,
    pub(super) link_values: Lists<(Label, LinkValue)>,
}

/// The value of a link's attribute.
pub(super) enum LinkValue {
    /// Read from the graph, so that it need not be looked up again.
    Stored(NodeId),
    Computed(Value<'static>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub(super) row: u32,
    /// `None` for a new node, which the effect names.
    pub(super) ends: [Option<NodeId>; 2],
    pub(super) attributes: Attributes,
}

impl Bin {
    /// Gives ids to the values, which had to wait while the graph was being read.
    pub(super) fn intern(&mut self, graph: &mut Graph) -> Result<(), Stop> {
        let computed =
            self.link_values.items().iter().filter(|pair| matches!(pair.1, LinkValue::Computed(_)));
        graph.check_room_for_nodes(self.values.len() + computed.count())?;
        for (source, value) in std::mem::take(&mut self.values) {
            self.forward.push(source, graph.intern(&value));
        }
        let mut pairs = Vec::new();
        for (link, values) in
            self.links.iter_mut().zip(std::mem::take(&mut self.link_values).iter())
        {
            pairs.clear();
            pairs.extend(values.iter().map(|(name, value)| match value {
                LinkValue::Stored(id) => (*name, *id),
                LinkValue::Computed(value) => (*name, graph.intern(value)),
            }));
            link.attributes = graph.intern_attributes(&mut pairs);
        }
        Ok(())
    }
}

/// The attributes of a link that is written with literals alone.
pub(super) fn fixed_attributes(written: &[(Label, Constant)], graph: &mut Graph) -> Attributes {
    graph.intern_attributes(&mut written.iter().map(|(name, value)| (*name, value.id)).collect())
}
