//! The candidates of one variable, for all rows of a batch at once.
//!
//! Where they are the rows of one table, that is read a column at a time. An intersection of long
//! rows is made for each row of the batch on its own, since it adapts to their lengths.

use std::borrow::Cow;

use gul_eval::{Batch, Context, Halt};
use gul_graph::store::Adjacency;
use gul_plan::{Expr, Var};
use gul_value::{Direction, NodeId, has_gaps};

use super::candidates::is_object;
use super::{Candidates, Run, Source};

/// Some candidates, each with the row of the batch that it extends. Those rows never descend.
#[derive(Default)]
pub(super) struct Found<'a> {
    pub(super) origins: Vec<u32>,
    pub(super) nodes: Vec<NodeId>,
    /// A condition that all of them are known to pass.
    pub(super) decided: Option<&'a Expr>,
}

impl Found<'_> {
    /// Without a branch on the outcome, which the processor could only guess.
    #[inline]
    fn retain(&mut self, mut passes: impl FnMut(usize, NodeId) -> bool) {
        let len = self.nodes.len();
        let (origins, nodes, mut kept) = (&mut self.origins[..len], &mut self.nodes[..], 0);
        for next in 0..len {
            let (origin, node) = (origins[next], nodes[next]);
            (origins[kept], nodes[kept]) = (origin, node);
            kept += usize::from(passes(origin as usize, node));
        }
        self.origins.truncate(kept);
        self.nodes.truncate(kept);
    }
}

type Visit<'v, 'a> = dyn FnMut(&mut Context<'a>, Found<'a>) -> Result<(), Halt> + 'v;

/// What each row binds to `var`. A batch leaves the given variables to the context.
pub(super) fn column<'b>(
    batch: &'b Batch<'_>,
    var: Var,
    context: &Context<'_>,
) -> Cow<'b, [NodeId]> {
    batch.find_nodes(var).map_or_else(|| vec![context.node(var); batch.len()].into(), Cow::from)
}

impl<'a> Candidates<'a> {
    /// The table of the first joined row, if that row is the one to test against all others.
    fn driving_table(&self) -> Option<&'a Adjacency> {
        let table = self.joined.first()?.table()?;
        (matches!(self.source, Source::Rows)
            && (self.joined.len() == 1 || table.is_single_valued()))
        .then_some(table)
    }

    /// Whether finding them for a batch is quicker than finding them row by row. If they are only
    /// `to_be_counted`, that may need no list at all.
    pub(super) fn has_kernel(&self, to_be_counted: bool) -> bool {
        match self.source {
            Source::Rows => self.driving_table().is_some_and(|table| {
                !to_be_counted || table.is_single_valued() || !self.filters.is_empty()
            }),
            Source::Lookup(..) | Source::Hashed(..) => true,
            Source::Scan(_) | Source::Union(..) => false,
        }
    }

    /// Visits the candidates for all rows of `batch`, in order, and at most a batch at a time.
    pub(super) fn expand(
        &mut self,
        batch: &Batch<'a>,
        is_split: bool,
        run: &Run,
        context: &mut Context<'a>,
        visit: &mut Visit<'_, 'a>,
    ) -> Result<(), Halt> {
        let (graph, limit) = (context.graph(), context.scope().batch_rows());
        let driving_table = self.driving_table();
        let Candidates { source, joined, excluded, filters, differs, .. } = self;
        let start = match source {
            _ if is_split => None,
            Source::Rows => {
                driving_table.map(|table| (table, column(batch, joined[0].from, context), None))
            }
            Source::Lookup(generator, condition, _) => {
                context.lookup_keys(generator, condition, batch)?.map(|(label, keys)| {
                    (graph.adjacency(label, Direction::Backward), keys.into(), Some(*condition))
                })
            }
            Source::Hashed(join, condition, scan) => join
                .keys(scan.nodes(), context, batch)?
                .map(|(table, keys)| (table, keys.into(), Some(*condition))),
            Source::Scan(_) | Source::Union(..) => None,
        };
        let Some((table, keys, decided)) = start else {
            return self.expand_row_by_row(batch, is_split, run, context, visit);
        };
        let others = &mut joined[usize::from(driving_table.is_some())..];
        let mut finish = |origins, nodes| {
            let mut found = Found { origins, nodes, decided };
            if has_gaps(&found.nodes) {
                found.retain(|_, node| node != NodeId::NONE);
            }
            filters.iter().for_each(|set| found.retain(|_, node| set.contains(node)));
            let probes = others.iter_mut().map(|probe| (probe, true));
            for (probe, wanted) in probes.chain(excluded.iter_mut().map(|probe| (probe, false))) {
                let from = column(batch, probe.from, context);
                let truths = probe.contains_each(&from, &found.origins, &found.nodes, context);
                let mut truths = truths.into_iter();
                found.retain(|_, _| truths.next() == Some(wanted));
            }
            for differ in &*differs {
                let others = column(batch, differ.var, context);
                found.retain(|origin, node| node != others[origin] || !is_object(context, node));
            }
            context.poll()?;
            if found.nodes.is_empty() { Ok(()) } else { visit(context, found) }
        };
        match table.is_single_valued().then(|| table.column(&keys)).flatten() {
            Some(nodes) => finish((0..nodes.len() as u32).collect(), nodes),
            None => table.neighbours(&keys, limit).try_for_each(|chunk| finish(chunk.0, chunk.1)),
        }
    }

    fn expand_row_by_row(
        &mut self,
        batch: &Batch<'a>,
        is_split: bool,
        run: &Run,
        context: &mut Context<'a>,
        visit: &mut Visit<'_, 'a>,
    ) -> Result<(), Halt> {
        let (mut found, limit) = (Found::default(), context.scope().batch_rows());
        for row in 0..batch.len() {
            context.bind_row(batch, row);
            let mut nodes = self.share(is_split, run, context)?;
            while !nodes.is_empty() {
                let (fitting, rest) = nodes.split_at(nodes.len().min(limit - found.nodes.len()));
                found.nodes.extend_from_slice(fitting);
                found.origins.resize(found.nodes.len(), row as u32);
                if found.nodes.len() == limit {
                    context.poll()?;
                    visit(context, std::mem::take(&mut found))?;
                }
                nodes = rest;
            }
        }
        if found.nodes.is_empty() { Ok(()) } else { visit(context, found) }
    }
}
