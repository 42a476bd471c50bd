//! Asking about a nested pattern for the rows of a batch: together where the engine can, and else one
//! by one.

use gul_plan::{Expr, Nested, Var};

use super::Context;
use super::columnar::Selection;
use crate::batch::Batch;
use crate::halt::Halt;
use crate::vector::Vector;

/// From this many rows on, an engine is asked about their nested patterns all at once.
const FEWEST_TO_ASK_TOGETHER: usize = 16;

/// A row that asks what the last has asked gets its answer.
struct Questions<'a> {
    /// The others.
    rows: Batch<'a>,
    is_fresh: Vec<bool>,
}

impl Questions<'_> {
    /// For each row of the selection, the one among `rows` that asks the same.
    fn answers(&self) -> impl Iterator<Item = u32> {
        let mut seen = 0;
        self.is_fresh.iter().map(move |&is_fresh| {
            seen += u32::from(is_fresh);
            seen - 1
        })
    }
}

impl<'a> Context<'a> {
    /// For each row, the count of `nested`, which is what `expr` searches.
    pub(super) fn counts(
        &mut self,
        expr: &'a Expr,
        nested: &'a Nested,
        selection: Selection<'_, 'a>,
    ) -> Result<Vec<u64>, Halt> {
        if let Some(asked) = self.questions(&nested.given, selection)
            && let Some(totals) = self.totals(nested, asked.rows.clone())
        {
            let totals = totals?;
            return Ok(asked
                .answers()
                .map(|row| totals[row as usize].min(nested.enough))
                .collect());
        }
        self.map_rows(expr, selection, |context| context.count(nested))
    }

    /// For each row, whether `nested` has an embedding, which is what `expr` asks.
    pub(super) fn existence(
        &mut self,
        expr: &'a Expr,
        nested: &'a Nested,
        selection: Selection<'_, 'a>,
    ) -> Result<Vec<bool>, Halt> {
        if !nested.pattern.conditions.is_empty()
            && let Some(asked) = self.questions(&nested.given, selection)
            && let Some(truths) = self.have_neighbours(nested, &asked.rows)?
        {
            return Ok(asked.answers().map(|row| truths[row as usize]).collect());
        }
        if nested.can_fail {
            return self.map_rows(expr, selection, |context| context.exists(nested));
        }
        Ok(self.counts(expr, nested, selection)?.iter().map(|&count| count > 0).collect())
    }

    /// The value of `expr` for each row, if it is an aggregate whose members can be had in batches.
    pub(super) fn aggregates(
        &mut self,
        expr: &'a Expr,
        selection: Selection<'_, 'a>,
    ) -> Result<Option<Vector<'a>>, Halt> {
        let Expr::Over(members, call) = expr else { return Ok(None) };
        let Some(asked) = self.questions(&expr.vars(), selection) else { return Ok(None) };
        let column = self.aggregate_members(members, call, &asked.rows)?;
        Ok(column.map(|column| column.take(&asked.answers().collect::<Vec<_>>())))
    }

    /// What the rows ask of a nested pattern that reads `vars`, if they are worth asking together.
    fn questions(&self, vars: &[Var], selection: Selection<'_, 'a>) -> Option<Questions<'a>> {
        let batch = selection.batch;
        if selection.len() < FEWEST_TO_ASK_TOGETHER.min(self.scope.batch_rows)
            || !batch.columns.is_empty()
            || batch.edges.iter().any(|(var, _)| vars.contains(var))
        {
            return None;
        }
        let mut is_fresh = vec![false; selection.len()];
        is_fresh[0] = true;
        for (_, nodes) in batch.nodes.iter().filter(|(var, _)| vars.contains(var)) {
            let nodes = selection.of(nodes);
            let pairs = nodes.iter().zip(&nodes[1..]);
            for (is_fresh, (last, own)) in is_fresh[1..].iter_mut().zip(pairs) {
                *is_fresh |= last != own;
            }
        }
        let rows = batch.extended(vars, &selection.narrowed(&is_fresh, true), false);
        Some(Questions { rows, is_fresh })
    }
}
