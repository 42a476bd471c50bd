//! What the embeddings of an update ask for, between the match and the change.

use gul_graph::store::{EdgeBuffer, Lists, NodeSet};
use gul_graph::{Attributes, Edge, Graph, Stop};
use gul_plan::Constant;
use gul_value::{Label, NodeId};

use super::computed::{Computed, Interning};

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
    /// Until [`intern`]: the values that have no id, and the attributes of each of `links`.
    pub(super) computed: Computed,
    pub(super) link_values: Lists<(Label, NodeId)>,
    /// Whether `forward` may have edges that the graph has too.
    pub(super) may_be_there: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub(super) row: u32,
    /// [`NodeId::NONE`] for a new node, which the effect names.
    pub(super) ends: [NodeId; 2],
    pub(super) attributes: Attributes,
}

impl Default for Link {
    fn default() -> Link {
        Link { row: 0, ends: [NodeId::NONE; 2], attributes: Attributes::NONE }
    }
}

/// Gives ids to the values and the attributes, which had to wait while the graph was being read.
pub(super) fn intern(parts: &mut [Gathered], graph: &mut Graph) -> Result<(), Stop> {
    let bins = parts.iter().flat_map(|part| &part.bins);
    let mut interning = Interning::of(bins.map(|bin| &bin.computed), graph)?;
    let mut attributes = Vec::new();
    for bin in parts.iter_mut().flat_map(|part| &mut part.bins) {
        let computed = std::mem::take(&mut bin.computed);
        if bin.links.is_empty() {
            bin.may_be_there = !computed.is_empty();
            interning
                .intern(computed, graph, |sources, ids| bin.forward.push_columns(sources, ids));
            continue;
        }
        let pairs = bin.link_values.items_mut();
        interning.intern(computed, graph, |positions, ids| {
            positions.iter().zip(ids).for_each(|(position, &id)| pairs[position.index()].1 = id)
        });
        attributes.push(std::mem::take(&mut bin.link_values));
    }
    if !attributes.is_empty() {
        let mut ids = graph.intern_all_attributes(&attributes).into_iter();
        for bin in parts.iter_mut().flat_map(|part| &mut part.bins) {
            bin.links.iter_mut().zip(&mut ids).for_each(|(link, id)| link.attributes = id);
        }
    }
    Ok(())
}

/// The attributes of a link that is written with literals alone.
pub(super) fn fixed_attributes(written: &[(Label, Constant)], graph: &mut Graph) -> Attributes {
    graph.intern_attributes(&mut written.iter().map(|(name, value)| (*name, value.id)).collect())
}
