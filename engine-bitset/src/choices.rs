//! The choices of a level: its candidates, intersected with the rows of some bound nodes and less
//! those of others.
//!
//! Long rows are turned into bitmaps, which are kept and combined whole. If one row is short, that
//! costs more than testing its few nodes against the candidates and the other rows.

use std::borrow::Cow;

use gul_eval::{Context, Halt};
use gul_value::{NodeId, Sort};
use hashbrown::HashMap;
use roaring::RoaringBitmap;

use crate::bitmap;
use crate::levels::NodeLevel;
use crate::side::Side;

/// Rows from this length on are worth a bitmap,
const LONG_ROW: usize = 12;
/// unless one of them is this many times as long as another, or as the set of candidates.
const MOST_SKEW: usize = 64;
/// Forgetting the kept rows now and then bounds their memory.
const MOST_KEPT_NODES: usize = 1 << 24;

/// One thread's bitmaps of rows, each cut down to the candidates of its level.
#[derive(Default)]
pub(crate) struct Chooser {
    /// By level, position among its sides, and node.
    kept: HashMap<(u32, u32, NodeId), RoaringBitmap>,
    kept_nodes: usize,
    scratch: Vec<NodeId>,
}

/// How the choices are found for the present bindings.
enum Method {
    /// Every candidate is tested.
    Scan,
    /// The row of the side at this position is.
    Probe(usize),
    Bitmaps,
}

impl Method {
    #[inline(always)]
    fn of(level: &NodeLevel<'_>, sides: &[Side<'_>], context: &Context<'_>) -> Method {
        if let [Side { is_absent: false, .. }] = sides {
            return Method::Probe(0);
        }
        let (mut method, mut shortest, mut longest) = (Method::Scan, usize::MAX, 0);
        for (position, side) in sides.iter().enumerate() {
            let degree = side.degree(context.node(side.from));
            longest = longest.max(degree);
            if !side.is_absent && degree < shortest {
                (method, shortest) = (Method::Probe(position), degree);
            }
        }
        let is_even = longest / MOST_SKEW <= shortest.min(level.domain.size());
        if (LONG_ROW..usize::MAX).contains(&shortest) && is_even { Method::Bitmaps } else { method }
    }
}

impl Chooser {
    /// Replaces `out` with the ascending choices that satisfy `sides`. A scan takes only its `share`.
    #[inline]
    pub(crate) fn list<'a>(
        &mut self,
        level: &NodeLevel<'a>,
        sides: &[Side<'a>],
        share: (usize, usize),
        context: &mut Context<'a>,
        out: &mut Vec<NodeId>,
    ) -> Result<(), Halt> {
        out.clear();
        match Method::of(level, sides, context) {
            Method::Bitmaps => {
                self.keep_rows(level, sides, context);
                bitmap::append_to(&self.combined(level, sides, context), out);
            }
            Method::Probe(first) => probe(level, sides, first, context, out),
            Method::Scan => {
                let is_generated = match &level.generator {
                    Some(generator) => context.generate(generator, out)?,
                    None => false,
                };
                if is_generated {
                    out.retain(|&node| level.domain.contains(node));
                } else {
                    out.clear();
                    level.domain.list(share, out);
                }
                sides.iter().for_each(|side| keep_allowed(side, context, out));
            }
        }
        for &var in &level.differs {
            if let Ok(at) = out.binary_search(&context.node(var))
                && context.graph().sort(out[at]) == Sort::Object
            {
                out.remove(at);
            }
        }
        Ok(())
    }

    /// The number of choices that satisfy `sides`, of a level that is not shared out.
    #[inline]
    pub(crate) fn count<'a>(
        &mut self,
        level: &NodeLevel<'a>,
        sides: &[Side<'a>],
        context: &mut Context<'a>,
    ) -> Result<u64, Halt> {
        let count = match sides {
            [] if level.generator.is_none() && level.domain.set().is_some() => {
                level.domain.size() as u64
            }
            [side @ Side { is_covered: true, .. }] => {
                side.row(context.node(side.from)).len() as u64
            }
            _ if has_long_rows(level, sides, context) => self.count_common(level, sides, context),
            _ => {
                let mut choices = std::mem::take(&mut self.scratch);
                self.list(level, sides, (0, 1), context, &mut choices)?;
                self.scratch = choices;
                return Ok(self.scratch.len() as u64);
            }
        };
        Ok(if count == 0 { 0 } else { count - excluded(level, sides, context) })
    }

    /// The size of [`Chooser::combined`], whose last step is counted and not made.
    fn count_common(
        &mut self,
        level: &NodeLevel<'_>,
        sides: &[Side<'_>],
        context: &Context<'_>,
    ) -> u64 {
        self.keep_rows(level, sides, context);
        let (last, others) = sides.split_last().expect("there is a long row");
        let row = &self.kept[&key(level, others.len(), last, context)];
        match (others, last.is_absent) {
            ([], _) => row.len(),
            (_, false) => self.combined(level, others, context).intersection_len(row),
            (_, true) => self.combined(level, others, context).difference_len(row),
        }
    }

    /// Sees to it that the present row of each of `sides` is kept.
    fn keep_rows(&mut self, level: &NodeLevel<'_>, sides: &[Side<'_>], context: &Context<'_>) {
        if self.kept_nodes > MOST_KEPT_NODES {
            (self.kept, self.kept_nodes) = Default::default();
        }
        for (position, side) in sides.iter().enumerate() {
            self.kept.entry(key(level, position, side, context)).or_insert_with(|| {
                let row = side.row(context.node(side.from));
                self.kept_nodes += row.len() + LONG_ROW;
                let row = row.iter().copied();
                match level.domain.set() {
                    _ if side.is_covered || side.is_absent => bitmap::of_ascending(row),
                    Some(candidates) => bitmap::of_ascending(row) & candidates,
                    None => bitmap::of_ascending(row.filter(|&node| level.domain.contains(node))),
                }
            });
        }
    }

    /// What the kept rows of `sides` allow together. The first is never an absent one.
    fn combined(
        &self,
        level: &NodeLevel<'_>,
        sides: &[Side<'_>],
        context: &Context<'_>,
    ) -> Cow<'_, RoaringBitmap> {
        let row = |position| &self.kept[&key(level, position, &sides[position], context)];
        (1..sides.len()).fold(Cow::Borrowed(row(0)), |common, position| {
            let (common, row) = (&*common, row(position));
            Cow::Owned(if sides[position].is_absent { common - row } else { common & row })
        })
    }
}

#[inline]
fn key(
    level: &NodeLevel<'_>,
    position: usize,
    side: &Side<'_>,
    context: &Context<'_>,
) -> (u32, u32, NodeId) {
    (level.depth as u32, position as u32, context.node(side.from))
}

/// Whether counting is best done on bitmaps. That of a single row spares testing its nodes again.
#[inline]
fn has_long_rows(level: &NodeLevel<'_>, sides: &[Side<'_>], context: &Context<'_>) -> bool {
    match sides {
        [side @ Side { is_absent: false, .. }] => {
            let worthwhile = LONG_ROW..level.domain.size().saturating_mul(MOST_SKEW);
            worthwhile.contains(&side.degree(context.node(side.from)))
        }
        _ => matches!(Method::of(level, sides, context), Method::Bitmaps),
    }
}

/// Appends the candidates in the row of `sides[first]` that the other sides allow.
#[inline]
fn probe(
    level: &NodeLevel<'_>,
    sides: &[Side<'_>],
    first: usize,
    context: &Context<'_>,
    out: &mut Vec<NodeId>,
) {
    let row = sides[first].row(context.node(sides[first].from));
    match (&row[..], sides[first].is_covered) {
        (&[only], true) => out.push(only),
        (row, true) => out.extend_from_slice(row),
        (row, false) => level.domain.select(row, out),
    }
    for (position, side) in sides.iter().enumerate() {
        if position != first {
            keep_allowed(side, context, out);
        }
    }
}

#[inline]
fn keep_allowed(side: &Side<'_>, context: &Context<'_>, nodes: &mut Vec<NodeId>) {
    let from = context.node(side.from);
    nodes.retain(|&node| side.allows(from, node));
}

/// How many of the nodes that `sides` allow are objects that the level must differ from.
#[inline]
fn excluded(level: &NodeLevel<'_>, sides: &[Side<'_>], context: &Context<'_>) -> u64 {
    let mut count = 0;
    for (at, &var) in level.differs.iter().enumerate() {
        let node = context.node(var);
        let is_excluded = sides.iter().all(|side| side.allows(context.node(side.from), node))
            && level.domain.contains(node)
            && context.graph().sort(node) == Sort::Object
            && level.differs[..at].iter().all(|&earlier| context.node(earlier) != node);
        count += u64::from(is_excluded);
    }
    count
}
