//! The two loops of a search, for a batch of bindings at a time.
//!
//! A step takes a batch whose rows bind the variables before it, and makes batches that also bind
//! its own. Each goes through all later steps before the next is made. So memory stays bounded, and
//! the embeddings come in the order in which `step` finds them one by one. That is also where a
//! branch goes if batches gain nothing on it.

use gul_eval::{Batch, Context, ExtensionSink, FitEdge, Halt};
use gul_graph::Graph;
use gul_plan::{Expr, Var};
use gul_value::{Direction, Label, take, vectorised};

use super::expand::column;
use super::tally::Tally;
use super::{Binder, Check, Probe, Run, Step, Weight};

/// Rows that extend those of another batch.
pub(super) struct Frame<'a> {
    pub(super) batch: Batch<'a>,
    /// For each row, the row that it extends.
    origins: Vec<u32>,
}

impl<'a> Frame<'a> {
    pub(super) fn of(batch: Batch<'a>) -> Self {
        Frame { origins: (0..batch.len() as u32).collect(), batch }
    }

    fn keep(&mut self, rows: &[u32]) {
        if rows.len() < self.batch.len() {
            *self = Frame { batch: self.batch.take(rows), origins: take(&self.origins, rows) };
        }
    }

    /// Visits its rows a batch at a time. Parallel edges may have made more than a batch holds.
    fn in_batches(
        self,
        context: &mut Context<'a>,
        mut visit: impl FnMut(&mut Context<'a>, Frame<'a>) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (len, limit) = (self.batch.len(), context.scope().batch_rows());
        if len <= limit {
            return context.poll().and_then(|()| visit(context, self));
        }
        (0..len as u32).collect::<Vec<_>>().chunks(limit).try_for_each(|rows| {
            let (batch, origins) = (self.batch.take(rows), take(&self.origins, rows));
            context.poll().and_then(|()| visit(context, Frame { batch, origins }))
        })
    }

    pub(super) fn drop_weightless(&mut self) {
        let weights = &self.batch.weights;
        if vectorised(
            #[inline(always)]
            || weights.iter().fold(false, |any, &it| any | (it == 0)),
        ) {
            let (mut rows, mut kept) = (vec![0; weights.len()], 0);
            for (row, &weight) in weights.iter().enumerate() {
                rows[kept] = row as u32;
                kept += usize::from(weight > 0);
            }
            self.keep(&rows[..kept]);
        }
    }

    /// Adds the weight of each row to the total of its origin.
    pub(super) fn add_to(&self, totals: &mut [u64]) {
        let Some(mut last) = self.origins.first().copied() else { return };
        let weights = &self.batch.weights[..];
        if self.origins.last() == Some(&last) && are_small(weights) {
            totals[last as usize] = totals[last as usize].saturating_add(weights.iter().sum());
            return;
        }
        // The running total stays in a register, so that no row waits for the store of the last.
        let mut total = totals[last as usize];
        for (&origin, &weight) in self.origins.iter().zip(weights) {
            total = weight.saturating_add(total & u64::from(origin == last).wrapping_neg());
            (totals[origin as usize], last) = (total, origin);
        }
    }
}

/// Whether all fit in 32 bits, so that neither their sum nor a product of two can overflow.
fn are_small(numbers: &[u64]) -> bool {
    vectorised(
        #[inline(always)]
        || numbers.iter().fold(0, |all, number| all | number),
    ) >> 32
        == 0
}

fn multiply(weights: &mut [u64], factors: &[u64]) {
    if are_small(weights) && are_small(factors) {
        vectorised(
            #[inline(always)]
            move || {
                for (weight, &factor) in weights.iter_mut().zip(factors) {
                    *weight = u64::from(*weight as u32) * u64::from(factor as u32);
                }
            },
        );
    } else {
        weights.iter_mut().zip(factors).for_each(|(it, &factor)| *it = it.saturating_mul(factor));
    }
}

impl<'a> Weight<'a> {
    /// Multiplies the weight of each row by this one. A row that gets 0 may be dropped.
    pub(super) fn apply(
        &mut self,
        frame: &mut Frame<'a>,
        decided: Option<&'a Expr>,
        run: &Run,
        context: &mut Context<'a>,
    ) -> Result<(), Halt> {
        let is_open = |filter: &&Expr| decided.is_none_or(|it| !std::ptr::eq(it, *filter));
        let mut filters = self.filters.iter().copied().filter(is_open).peekable();
        if filters.peek().is_some() {
            frame.keep(&context.passing_rows(filters, &frame.batch)?);
        }
        for check in &self.checks {
            if let Check::Condition(condition) = *check {
                frame.keep(&context.passing_rows([condition], &frame.batch)?);
                continue;
            }
            for row in 0..frame.batch.len() {
                context.bind_row(&frame.batch, row);
                let weight = &mut frame.batch.weights[row];
                *weight = weight.saturating_mul(check.factor(context)?);
            }
            frame.drop_weightless();
        }
        for (position, branch) in self.branches.iter_mut().enumerate() {
            if position > 0 && branch.tally().is_none() {
                frame.drop_weightless();
            }
            let counts = branch.counts(&frame.batch, run, context)?;
            multiply(&mut frame.batch.weights, &counts);
        }
        Ok(())
    }

    /// Whether working it out for a batch is quicker than row by row.
    pub(super) fn has_kernel(&self, enough: u64) -> bool {
        !self.filters.is_empty()
            || self.checks.iter().any(|check| matches!(check, Check::Condition(_)))
            || self.branches.iter().any(|it| it.tally().is_some() || it.is_expanded(enough))
    }
}

impl<'a> Step<'a> {
    /// The way to count this branch by the lengths of rows, if there is one.
    fn tally(&self) -> Option<Tally<'a>> {
        let Binder::Node(candidates) = &self.binder else { return None };
        if !self.weight.is_one() || self.is_split {
            return None;
        }
        match self.sibling.as_deref() {
            None => Tally::of(candidates),
            Some(Step { binder: Binder::Node(others), .. }) => Tally::of_pairs(candidates, others),
            Some(_) => None,
        }
    }

    /// Whether this branch is counted by listing its bindings for a whole batch. That would forgo
    /// a memo, an early end, and the ways to count without listing.
    fn is_expanded(&self, enough: u64) -> bool {
        let is_leaf = self.weight.is_one() || self.weight.as_mutual().is_some();
        enough == u64::MAX
            && self.memo.is_none()
            && self.sibling.is_none()
            && (self.binder.has_kernel(is_leaf) || self.weight.has_kernel(enough))
    }

    /// For each row of `batch`, what [`Step::count`] gives.
    fn counts(
        &mut self,
        batch: &Batch<'a>,
        run: &Run,
        context: &mut Context<'a>,
    ) -> Result<Vec<u64>, Halt> {
        if let Some(tally) = self.tally() {
            let (counts, bindings) = tally.counts(batch, context);
            self.bindings += bindings[0];
            if let Some(sibling) = &mut self.sibling {
                sibling.bindings += bindings[1];
            }
            return Ok(counts);
        }
        let mut totals = vec![0; batch.len()];
        if !self.is_expanded(run.enough) {
            for (row, total) in totals.iter_mut().enumerate() {
                context.bind_row(batch, row);
                *total = self.count(run, context)?;
            }
        } else if let (Binder::Node(leaf), true) = (&mut self.binder, self.weight.is_one()) {
            leaf.expand(batch, self.is_split, run, context, &mut |_, found| {
                self.bindings += found.origins.len() as u64;
                found.origins.iter().for_each(|&origin| totals[origin as usize] += 1);
                Ok(())
            })?;
        } else {
            self.extend(batch, false, run, context, &mut |_, frame| {
                frame.add_to(&mut totals);
                Ok(())
            })?;
        }
        Ok(totals)
    }

    /// Visits the rows of `batch` with each binding of this variable, and with this step's weight:
    /// times that of their origin, if they `inherit` it.
    fn extend(
        &mut self,
        batch: &Batch<'a>,
        inherit: bool,
        run: &Run,
        context: &mut Context<'a>,
        visit: &mut dyn FnMut(&mut Context<'a>, Frame<'a>) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let Step { var, binder, weight, is_split, bindings, carried, cursor, .. } = self;
        let mut finish = |context: &mut Context<'a>, mut frame: Frame<'a>, decided| {
            *bindings += frame.batch.len() as u64;
            weight.apply(&mut frame, decided, run, context)?;
            visit(context, frame)
        };
        let frame = |origins: Vec<u32>| Frame {
            batch: batch.extended(carried, &origins, inherit),
            origins,
        };
        match binder {
            Binder::Node(candidates) => {
                candidates.expand(batch, *is_split, run, context, &mut |context, found| {
                    let mut frame = frame(found.origins);
                    frame.batch.bind(*var, found.nodes);
                    finish(context, frame, found.decided)
                })
            }
            Binder::Edge(..) if *is_split && run.part > 0 => Ok(()),
            Binder::Edge(edge, are_joined) => {
                let ends = [edge.source, edge.target].map(|end| column(batch, end, context));
                let (origins, edges) =
                    edge.edges_of_pairs(context.graph(), [&ends[0], &ends[1]], *are_joined, cursor);
                let mut all = frame(origins);
                all.batch.bind_edges(*var, edges);
                all.in_batches(context, |context, frame| finish(context, frame, None))
            }
        }
    }

    /// The label and the source, if this step only follows a label that has only links, and `next`
    /// binds the edge. The links then have all that the two need, and the label's rows are not read.
    fn leads_to_link(&self, next: &Step<'a>, graph: &Graph) -> Option<(Label, Var)> {
        let (Binder::Node(candidates), Binder::Edge(edge, true)) = (&self.binder, &next.binder)
        else {
            return None;
        };
        let Some(Tally::Row(_)) = self.tally() else { return None };
        let Probe { from, way, .. } = candidates.joined[0];
        let is_own = (from, self.var) == (edge.source, edge.target)
            && way == (edge.label, Some(Direction::Forward))
            && edge.is_plain();
        (is_own && !next.is_split && graph.has_only_links(edge.label)).then_some((edge.label, from))
    }

    /// As [`Step::extend`], for this step and the one before it, which [leads to it](Step::leads_to_link).
    fn extend_by_links(
        &mut self,
        target: &mut Step<'a>,
        (label, source): (Label, Var),
        batch: &Batch<'a>,
        run: &Run,
        context: &mut Context<'a>,
        visit: &mut dyn FnMut(&mut Context<'a>, Frame<'a>) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (sources, limit) = (column(batch, source, context), context.scope().batch_rows());
        for (origins, edges) in context.graph().links_from(label, &sources, limit) {
            self.bindings += edges.len() as u64;
            if context.scope().profile().is_some() {
                target.bindings += edges.iter().filter(|edge| edge.twin == 0).count() as u64;
            }
            let mut all = Frame { batch: batch.extended(&self.carried, &origins, true), origins };
            if self.carried.contains(&target.var) {
                all.batch.bind(target.var, edges.iter().map(|edge| edge.target).collect());
            }
            all.batch.bind_edges(self.var, edges);
            all.in_batches(context, |context, mut frame| {
                self.weight.apply(&mut frame, None, run, context)?;
                visit(context, frame)
            })?;
        }
        Ok(())
    }
}

impl Binder<'_> {
    pub(super) fn has_kernel(&self, to_be_counted: bool) -> bool {
        match self {
            Binder::Node(candidates) => candidates.has_kernel(to_be_counted),
            Binder::Edge(..) => true,
        }
    }
}

/// Reports the rows of `frame` with every binding of the variables of `spine`. Their origins are
/// those that `frame` gives them only if it `traces` them.
pub(super) fn list<'a>(
    spine: &mut [Step<'a>],
    frame: Frame<'a>,
    traces: bool,
    run: &Run,
    context: &mut Context<'a>,
    sink: &mut ExtensionSink<'_, 'a>,
) -> Result<(), Halt> {
    if frame.batch.is_empty() {
        return Ok(());
    }
    let Some((step, rest)) = spine.split_first_mut() else {
        return sink(context, &frame.origins, frame.batch);
    };
    let link = rest.first().and_then(|next| step.leads_to_link(next, context.graph()));
    let (fused, rest) = rest.split_at_mut(usize::from(link.is_some()));
    let is_counted = !fused.first().unwrap_or(step).weight.branches.is_empty();
    let visit = &mut |context: &mut Context<'a>, mut next: Frame<'a>| {
        if is_counted {
            next.drop_weightless();
        }
        if traces {
            next.origins = take(&frame.origins, &next.origins);
        }
        list(rest, next, traces, run, context, sink)
    };
    match link {
        Some(link) => fused[0].extend_by_links(step, link, &frame.batch, run, context, visit),
        None => step.extend(&frame.batch, true, run, context, visit),
    }
}
