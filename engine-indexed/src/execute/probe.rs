//! One row in an intersection.
//!
//! A row whose node was bound in an outer loop is met again and again. It is then spread into a bit
//! mask, after which a test costs one load instead of a step of a merge.

use gul_model::eval::Context;
use gul_model::query::Var;
use gul_model::store::sorted;
use gul_model::{Direction, Label, NodeId};

use crate::rows::Rows;

/// A row is masked once it has been met again for every so many of its nodes.
const NODES_PER_MEETING: usize = 24;
/// The mask is allocated once there has been a meeting for every so many nodes of the graph.
const IDS_PER_MEETING: usize = 2048;
/// A masked row starts an intersection only if it is this many times shorter than the others.
const MASK_ADVANTAGE: usize = 12;

#[derive(Clone)]
pub(crate) struct Probe<'a> {
    pub(crate) from: Var,
    /// What the rows are of; no direction stands for either.
    pub(crate) way: (Label, Option<Direction>),
    rows: Rows<'a>,
    /// The node whose row was met last, and how often in a run.
    streak: (NodeId, usize),
    meetings: usize,
    mask: Vec<u64>,
    /// The node whose row is in `mask`.
    masked: Option<NodeId>,
}

impl<'a> Probe<'a> {
    pub(crate) fn new(from: Var, way: (Label, Option<Direction>), rows: Rows<'a>) -> Self {
        Probe {
            from,
            way,
            rows,
            streak: (NodeId(0), 0),
            meetings: 0,
            mask: Vec::new(),
            masked: None,
        }
    }

    #[inline]
    pub(super) fn has_plain_rows(&self) -> bool {
        !matches!(self.rows, Rows::Either(_))
    }

    /// The row, if it is always one list.
    #[inline]
    pub(super) fn plain_row(&mut self, context: &Context<'_>) -> Option<&[NodeId]> {
        self.has_plain_rows().then(|| self.rows.row(context.node(self.from))[0])
    }

    #[inline]
    pub(super) fn append_row(&mut self, context: &Context<'_>, out: &mut Vec<NodeId>) {
        match self.rows.row(context.node(self.from)) {
            [only, []] => out.extend_from_slice(only),
            [first, second] => sorted::union(first, second, out),
        }
    }

    /// What it would cost to test each node of this row against the others.
    #[inline]
    pub(super) fn cost_to_drive(&mut self, context: &Context<'_>) -> usize {
        let node = context.node(self.from);
        let [first, second] = self.rows.row(node);
        let len = first.len() + second.len();
        let is_met_again = std::mem::replace(&mut self.streak.0, node) == node;
        if !is_met_again {
            self.streak.1 = 0;
        }
        if is_met_again { len * MASK_ADVANTAGE } else { len }
    }

    /// Keeps those of `nodes` whose presence in the row equals `wanted`.
    #[inline]
    pub(super) fn keep(&mut self, context: &Context<'_>, nodes: &mut Vec<NodeId>, wanted: bool) {
        let node = context.node(self.from);
        if nodes.is_empty() {
            return;
        }
        if self.masked != Some(node) {
            self.streak = (node, if self.streak.0 == node { self.streak.1 + 1 } else { 1 });
            self.meetings += 1;
            let (row, id_bound) = (self.rows.row(node), context.graph().id_bound());
            let pays = self.streak.1 > 1 + (row[0].len() + row[1].len()) / NODES_PER_MEETING
                && self.meetings > id_bound / IDS_PER_MEETING;
            match row {
                _ if pays => self.spread(node, id_bound),
                [only, []] => {
                    let kept = sorted::keep(nodes, only, wanted);
                    return nodes.truncate(kept);
                }
                [first, second] => {
                    return retain(nodes, |node| {
                        (sorted::contains(first, node) || sorted::contains(second, node)) == wanted
                    });
                }
            }
        }
        let mask = &self.mask[..];
        retain(nodes, |node| (mask[node.index() / 64] >> (node.0 % 64) & 1 == 1) == wanted);
    }

    fn spread(&mut self, node: NodeId, id_bound: usize) {
        self.mask.resize(id_bound.div_ceil(64), 0);
        if let Some(old) = self.masked.replace(node) {
            self.rows
                .row(old)
                .into_iter()
                .flatten()
                .for_each(|member| self.mask[member.index() / 64] = 0);
        }
        self.rows
            .row(node)
            .into_iter()
            .flatten()
            .for_each(|member| self.mask[member.index() / 64] |= 1 << (member.0 % 64));
    }
}

/// As `Vec::retain`, without a branch on the outcome, which the processor could only guess.
#[inline]
pub(super) fn retain(nodes: &mut Vec<NodeId>, passes: impl Fn(NodeId) -> bool) {
    let (slots, mut kept) = (&mut nodes[..], 0);
    for next in 0..slots.len() {
        let node = slots[next];
        slots[kept] = node;
        kept += usize::from(passes(node));
    }
    nodes.truncate(kept);
}
