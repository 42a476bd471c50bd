//! Running the operators of a rule over batches, on all threads.
//!
//! A filter and a projection take one batch at a time, so they run wherever a batch is made. An
//! aggregation and a sort must see all rows: each thread folds its batches into a state of its own,
//! and the states are merged into the batches from which the rest of the pipeline starts.

mod aggregate;
mod meter;
mod numbering;
mod order;
mod sort;

use std::borrow::Cow;
use std::ops::Range;

use gul_eval::{Batch, Context, Halt, Scope, Split, Task};
use gul_plan::Operator;
use rayon::prelude::*;

use crate::bind::BoundRule;
pub(crate) use meter::{Meter, Meters};

/// Rows that have yet to be made, by [`Stream::fold`].
pub(crate) struct Stream<'a, 't> {
    pub(crate) scope: &'t Scope<'a>,
    source: Source<'a, 't>,
    /// The filters and projections that each batch goes through, as positions in `operators`.
    pending: Range<usize>,
    operators: &'a [Operator],
    meters: &'t Meters,
}

enum Source<'a, 't> {
    Match(Task<'a, 't>),
    Batches(Vec<Batch<'a>>),
}

/// The rows that leave the pipeline of `rule`. Operators that must see all rows have run.
pub(crate) fn rows<'a, 't>(
    rule: &'a BoundRule,
    task: Task<'a, 't>,
    scope: &'t Scope<'a>,
    meters: &'t Meters,
) -> Result<Stream<'a, 't>, Halt> {
    let operators = &rule.operators[..];
    let mut stream =
        Stream { scope, source: Source::Match(task), pending: 0..0, operators, meters };
    for (position, operator) in operators.iter().enumerate() {
        let batches = match operator {
            Operator::Match(_) => unreachable!("only the first operator is a match"),
            Operator::Filter(_) | Operator::Project(_) => {
                stream.pending.end += 1;
                continue;
            }
            Operator::Aggregate(grouping) => aggregate::groups(grouping, stream)?,
            Operator::Sort(keys) => {
                let limit = match operators.get(position + 1) {
                    Some(&Operator::Limit(limit)) => limit,
                    _ => u64::MAX,
                };
                sort::first_rows(keys, rule.columns_before(position), limit, stream)?
            }
            Operator::Limit(limit) => sort::limit(*limit, stream.collect()?),
        };
        batches.iter().for_each(|batch| meters.operator(position).count(batch));
        let next = position + 1;
        stream = Stream {
            scope,
            source: Source::Batches(batches),
            pending: next..next,
            operators,
            meters,
        };
    }
    Ok(stream)
}

impl<'a, 't> Stream<'a, 't> {
    /// Makes the rows on all threads, and folds them into states made by `start`. No batch is empty.
    pub(crate) fn fold<State: Send>(
        &self,
        split: Split,
        start: impl Fn() -> State + Sync,
        accept: impl Fn(&mut State, &mut Context<'a>, &Batch<'a>) -> Result<(), Halt> + Sync,
    ) -> Result<Vec<State>, Halt> {
        let push = |state: &mut State, context: &mut Context<'a>, batch: &Batch<'a>| {
            let batch = self.through_pending(batch, context)?;
            if batch.is_empty() {
                return Ok(());
            }
            if self.pending.end == self.operators.len() {
                self.consumer().count(&batch);
            }
            self.consumer().evaluating(context, |context| accept(state, context, &batch))
        };
        match &self.source {
            Source::Match(task) => {
                self.scope.search(*task, split, start, |state, context, batch| {
                    let after_match = self.meters.after_match();
                    after_match.count(batch);
                    after_match.timing(|| push(state, context, batch))
                })
            }
            Source::Batches(batches) => {
                let share = batches.len().div_ceil(rayon::current_num_threads()).max(1);
                let states = batches.par_chunks(share).map(|batches| {
                    let (mut state, mut context) = (start(), self.scope.context());
                    batches.iter().try_for_each(|batch| push(&mut state, &mut context, batch))?;
                    Ok(state)
                });
                // Of several faults, that of the first row is returned.
                states.collect::<Vec<_>>().into_iter().collect()
            }
        }
    }

    /// The meter of whoever folds it.
    fn consumer(&self) -> Meter<'t> {
        self.meters.operator(self.pending.end)
    }

    fn collect(self) -> Result<Vec<Batch<'a>>, Halt> {
        match self.source {
            Source::Batches(batches) if self.pending.is_empty() => Ok(batches),
            _ => {
                let parts = self.fold(Split::ByPart, Vec::new, |batches, _, batch| {
                    batches.push(batch.clone());
                    Ok(())
                });
                Ok(parts?.concat())
            }
        }
    }

    fn through_pending<'b>(
        &self,
        batch: &'b Batch<'a>,
        context: &mut Context<'a>,
    ) -> Result<Cow<'b, Batch<'a>>, Halt> {
        let mut batch = Cow::Borrowed(batch);
        for position in self.pending.clone() {
            if batch.is_empty() {
                break;
            }
            let meter = self.meters.operator(position);
            let changed = meter.evaluating(context, |context| match &self.operators[position] {
                Operator::Filter(conditions) => {
                    let rows = context.filter(conditions, &batch)?;
                    Ok((rows.len() < batch.len()).then(|| batch.take(&rows)))
                }
                Operator::Project(columns) => {
                    let columns =
                        columns.iter().map(|column| context.evaluate(&column.value, &batch));
                    let columns = columns.collect::<Result<_, Halt>>()?;
                    Ok::<_, Halt>(Some(Batch::of_columns(columns, batch.weights.clone())))
                }
                _ => unreachable!("the others are not pending"),
            })?;
            if let Some(changed) = changed {
                batch = Cow::Owned(changed);
            }
            meter.count(&batch);
        }
        Ok(batch)
    }
}

/// These `rows` of `all`, in that order and in full batches.
fn in_batches<'a>(all: &Batch<'a>, rows: &[u32], scope: &Scope<'a>) -> Vec<Batch<'a>> {
    rows.par_chunks(scope.batch_rows()).map(|rows| all.take(rows)).collect()
}
