//! One row in an intersection.
//!
//! A row whose node was bound in an outer loop is met again and again. It is then spread into a bit
//! mask, after which a test costs one load instead of a step of a merge.

use gul_eval::Context;
use gul_graph::store::{Adjacency, sorted};
use gul_plan::Var;
use gul_value::{Direction, Label, NodeId, take};

use crate::rows::Rows;

/// A row is masked once it has been met again for every so many of its nodes, or once it has been
/// tested against as many nodes as it has.
const NODES_PER_MEETING: usize = 24;
/// The mask is allocated once there has been a meeting for every so many nodes of the graph.
const IDS_PER_MEETING: usize = 2048;
/// A row that is met again starts an intersection only if it is this many times the shortest.
const MASK_ADVANTAGE: usize = 12;
/// In a batch, a row that is met fewer times in a row is searched without a thought of a mask.
const FEWEST_TO_MASK: usize = 4;

#[derive(Clone)]
pub(crate) struct Probe<'a> {
    pub(crate) from: Var,
    /// What the rows are of; no direction stands for either.
    pub(crate) way: (Label, Option<Direction>),
    pub(super) rows: Rows<'a>,
    /// The node whose row was met last, and the work that a mask would have saved on it.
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

    pub(crate) fn is_recent(&self) -> bool {
        matches!(self.rows, Rows::Recent(..))
    }

    /// The table that its rows are, if they are one.
    #[inline]
    pub(super) fn table(&self) -> Option<&'a Adjacency> {
        if let Rows::Table(table) = self.rows { Some(table) } else { None }
    }

    pub(super) fn has_plain_rows(&self) -> bool {
        !matches!(self.rows, Rows::Either(_))
    }

    /// The row, if it is always one list.
    #[inline(always)]
    pub(super) fn plain_row(&mut self, context: &Context<'_>) -> &[NodeId] {
        self.rows.row(context.node(self.from))[0]
    }

    /// At least the length of the row, and for plain rows just that.
    #[inline(always)]
    pub(super) fn len(&mut self, context: &Context<'_>) -> usize {
        self.rows.len(context.node(self.from))
    }

    #[inline(always)]
    pub(super) fn contains(&mut self, context: &Context<'_>, node: NodeId) -> bool {
        let from = context.node(self.from);
        if self.masked == Some(from) {
            return is_in(&self.mask, node);
        }
        let [first, second] = self.rows.row(from);
        sorted::contains(first, node) || !second.is_empty() && sorted::contains(second, node)
    }

    /// For each of `nodes`, whether it is in the row of what `from` has at its origin.
    pub(super) fn contains_each(
        &mut self,
        from: &[NodeId],
        origins: &[u32],
        nodes: &[NodeId],
        context: &Context<'_>,
    ) -> Vec<bool> {
        let from = take(from, origins);
        // A label with one edge for each node is best followed from that end.
        if let (Rows::Table(_), (label, Some(direction))) = (&self.rows, self.way)
            && let Some(back) = context.graph().built_adjacency(label, direction.reversed())
            && back.is_single_valued()
            && let Some(ends) = back.column(nodes)
        {
            return ends.iter().zip(&from).map(|(end, from)| end == from).collect();
        }
        let mut truths = Vec::with_capacity(nodes.len());
        for same in from.chunk_by(NodeId::eq) {
            let nodes = nodes[truths.len()..][..same.len()].iter();
            if same.len() >= FEWEST_TO_MASK
                && let Some(mask) = self.mask(same[0], same.len(), context)
            {
                truths.extend(nodes.map(|&node| is_in(mask, node)));
                continue;
            }
            let [first, second] = self.rows.row(same[0]);
            truths.extend(nodes.map(|&node| {
                sorted::contains(first, node)
                    || !second.is_empty() && sorted::contains(second, node)
            }));
        }
        truths
    }

    /// What it would cost to test each node of this row against the others.
    #[inline]
    pub(super) fn cost_to_drive(&mut self, context: &Context<'_>) -> usize {
        let node = context.node(self.from);
        if self.streak.0 == node {
            return self.rows.len(node) * MASK_ADVANTAGE;
        }
        self.streak = (node, 0);
        self.rows.len(node)
    }

    /// The row of `node` as a mask, if that pays by now, when `tests` more nodes are to be tested.
    #[inline]
    fn mask(&mut self, node: NodeId, tests: usize, context: &Context<'_>) -> Option<&[u64]> {
        if self.masked != Some(node) {
            let saved = if self.streak.0 == node { self.streak.1 } else { 0 };
            self.streak = (node, saved + tests + NODES_PER_MEETING);
            self.meetings += 1;
            let id_bound = context.graph().id_bound();
            if saved + tests / 2 <= self.rows.len(node)
                || self.meetings <= id_bound / IDS_PER_MEETING
            {
                return None;
            }
            self.spread(node, id_bound);
        }
        Some(&self.mask)
    }

    /// Keeps those of `nodes` whose presence in the row equals `wanted`.
    #[inline]
    pub(super) fn keep(&mut self, context: &Context<'_>, nodes: &mut Vec<NodeId>, wanted: bool) {
        if nodes.is_empty() {
            return;
        }
        if let Some(mask) = self.mask(context.node(self.from), nodes.len(), context) {
            return retain(nodes, |node| is_in(mask, node) == wanted);
        }
        match self.rows.row(context.node(self.from)) {
            [only, []] => {
                let kept = sorted::keep(nodes, only, wanted);
                nodes.truncate(kept);
            }
            [first, second] => retain(nodes, |node| {
                (sorted::contains(first, node) || sorted::contains(second, node)) == wanted
            }),
        }
    }

    /// How many of `nodes` are in the row, which is plain.
    #[inline]
    pub(super) fn count_among(&mut self, context: &Context<'_>, nodes: &[NodeId]) -> usize {
        match self.mask(context.node(self.from), nodes.len(), context) {
            Some(mask) => nodes.iter().filter(|&&node| is_in(mask, node)).count(),
            None => sorted::count_common(nodes, self.plain_row(context)),
        }
    }

    fn spread(&mut self, node: NodeId, id_bound: usize) {
        self.mask.resize(id_bound.div_ceil(64), 0);
        let mask = &mut self.mask[..];
        if let Some(old) = self.masked.replace(node) {
            self.rows
                .row(old)
                .into_iter()
                .for_each(|row| row.iter().for_each(|member| mask[member.index() / 64] = 0));
        }
        for row in self.rows.row(node) {
            row.iter().for_each(|member| mask[member.index() / 64] |= 1 << (member.0 % 64));
        }
    }
}

#[inline(always)]
fn is_in(mask: &[u64], node: NodeId) -> bool {
    mask[node.index() / 64] >> (node.0 % 64) & 1 == 1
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
