//! Counting and timing what each operator does, for `explain --analyze`.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use gul_eval::{Batch, Context};

use crate::bind::BoundRule;

/// The meters of one run of a rule. The default has none, and costs nothing.
#[derive(Default)]
pub(crate) struct Meters(Vec<Counters>);

#[derive(Default)]
struct Counters {
    rows: AtomicU64,
    nanoseconds: AtomicU64,
    one_by_one: AtomicU64,
}

/// Sums over all threads.
#[derive(Clone, Copy)]
pub(crate) struct Meter<'m>(Option<&'m Counters>);

impl Meters {
    pub(crate) fn of(rule: &BoundRule) -> Meters {
        Meters((0..rule.operators.len() + 2).map(|_| Counters::default()).collect())
    }

    /// The rows of the match, and the time that the engine has waited for the operators.
    pub(crate) fn after_match(&self) -> Meter<'_> {
        Meter(self.0.first())
    }

    /// That of the operator at `position`. The action comes after the last.
    pub(crate) fn operator(&self, position: usize) -> Meter<'_> {
        Meter(self.0.get(position + 1))
    }
}

impl Meter<'_> {
    #[inline]
    pub(super) fn count(self, batch: &Batch<'_>) {
        if let Some(counters) = self.0 {
            let add = |rows: u64| Some(rows.saturating_add(batch.total()));
            _ = counters.rows.fetch_update(Relaxed, Relaxed, add);
        }
    }

    #[inline]
    pub(super) fn timing<T>(self, work: impl FnOnce() -> T) -> T {
        let clock = self.0.map(|counters| (counters, Instant::now()));
        let result = work();
        if let Some((counters, clock)) = clock {
            counters.nanoseconds.fetch_add(clock.elapsed().as_nanos() as u64, Relaxed);
        }
        result
    }

    /// As [`Meter::timing`], for work that evaluates expressions.
    #[inline]
    pub(super) fn evaluating<'a, T>(
        self,
        context: &mut Context<'a>,
        work: impl FnOnce(&mut Context<'a>) -> T,
    ) -> T {
        let before = context.rows_one_by_one();
        let result = self.timing(|| work(context));
        if let Some(counters) = self.0 {
            counters.one_by_one.fetch_add(context.rows_one_by_one() - before, Relaxed);
        }
        result
    }

    pub(crate) fn rows(self) -> u64 {
        self.0.map_or(0, |counters| counters.rows.load(Relaxed))
    }

    pub(crate) fn time(self) -> Duration {
        Duration::from_nanos(self.0.map_or(0, |counters| counters.nanoseconds.load(Relaxed)))
    }

    /// How many values were worked out without a kernel.
    pub(crate) fn one_by_one(self) -> u64 {
        self.0.map_or(0, |counters| counters.one_by_one.load(Relaxed))
    }
}
