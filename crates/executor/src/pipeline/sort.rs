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
    let start = || Candidates { rows: Batch::default(), threshold: u64::MAX };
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
    /// Enough rows are known whose prefix is at most this, so a row with a greater one has lost.
    threshold: u64,
}

impl<'a> Candidates<'a> {
    fn add(&mut self, batch: &Batch<'a>, needed: usize, order: &Order<'a, '_>) -> Result<(), Halt> {
        let graph = order.scope.graph();
        if self.threshold == u64::MAX {
            self.rows.append(batch, graph);
        } else {
            let prefixes = order.prefixes(batch);
            let open =
                (0..batch.len() as u32).filter(|&row| prefixes[row as usize] <= self.threshold);
            let open: Vec<u32> = open.collect();
            if !open.is_empty() {
                self.rows.append(&batch.take(&open), graph);
            }
        }
        graph.check_room_for_nodes(self.rows.len())?;
        // Dropping at least half each time keeps the cost for each row constant.
        if self.rows.len() / 2 >= needed && self.rows.len() >= order.scope.batch_rows() {
            self.rows = self.rows.take(&order.first_rows(&self.rows, needed)?);
            self.threshold = order.prefixes(&self.rows).last().copied().unwrap_or(0);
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
