//! Sorting, and keeping the first rows.

use gul_eval::{Batch, Halt, Split};
use gul_plan::{Column, SortKey};

use super::order::Order;
use super::{Stream, in_batches};

/// The rows in order, but at most `limit` of them. A row counts once here, whatever its weight.
pub(super) fn first_rows<'a>(
    keys: &[SortKey],
    columns: &'a [Column],
    limit: u64,
    stream: Stream<'a, '_>,
) -> Result<Vec<Batch<'a>>, Halt> {
    let (scope, needed) = (stream.scope, limit.try_into().unwrap_or(usize::MAX));
    let order = Order::new(keys, columns, scope);
    let start = || Candidates { rows: Batch::default(), bar: None };
    let parts =
        stream.fold(Split::ByThread, start, |best, _, batch| best.add(batch, needed, &order))?;
    stream.consumer().timing(|| {
        let mut parts = parts.into_iter().map(|part| part.rows);
        let mut all = parts.next().unwrap_or_default();
        parts.for_each(|part| all.append(&part, scope.graph()));
        Ok(in_batches(&all, &order.first_rows(&all, needed)?, scope))
    })
}

/// The rows of one thread that may still be among the first.
struct Candidates<'a> {
    rows: Batch<'a>,
    /// Enough of them come no later than this one, so a row that comes after it has lost.
    bar: Option<usize>,
}

impl<'a> Candidates<'a> {
    fn add(&mut self, batch: &Batch<'a>, needed: usize, order: &Order<'a, '_>) -> Result<(), Halt> {
        let graph = order.scope.graph();
        match self.bar {
            _ if needed == 0 => {}
            None => self.rows.append(batch, graph),
            Some(bar) => {
                let open = order.not_after(batch, &self.rows, bar);
                if !open.is_empty() {
                    self.rows.append(&batch.take(&open), graph);
                }
            }
        }
        graph.check_room_for_nodes(self.rows.len())?;
        // Dropping at least half each time keeps the cost for each row constant.
        if self.rows.len() / 2 >= needed && self.rows.len() >= order.scope.batch_rows() {
            self.rows = self.rows.take(&order.first_rows(&self.rows, needed)?);
            self.bar = self.rows.len().checked_sub(1);
        }
        Ok(())
    }
}

/// The first rows of `batches`, whose weights add up to at most `limit`.
pub(super) fn limit(mut limit: u64, batches: Vec<Batch<'_>>) -> Vec<Batch<'_>> {
    let mut kept = Vec::new();
    for mut batch in batches {
        for weight in &mut batch.weights {
            *weight = limit.min(*weight);
            limit -= *weight;
        }
        let rows: Vec<u32> =
            (0..batch.weights.partition_point(|&weight| weight > 0) as u32).collect();
        if rows.len() == batch.len() {
            kept.push(batch);
        } else if !rows.is_empty() {
            kept.push(batch.take(&rows));
        }
    }
    kept
}
