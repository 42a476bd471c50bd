//! Running an engine's matcher: over threads at the top of a rule, and in place for a nested
//! pattern. This is also where a fault in a condition becomes an error, or does not.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::{Context, Halt, Scope};
use crate::query::{Expr, Nested, Pattern, Var};
use crate::{Batch, Matcher, Search, Sink};

/// A nested pattern is planned for this many runs, and again for this many times more each time
/// they are used up: nobody knows beforehand how often it will be asked.
const REPLAN_FACTOR: usize = 32;

#[derive(Default)]
pub(super) struct NestedMatcher<'a> {
    matcher: Option<Box<dyn Matcher<'a> + 'a>>,
    runs: usize,
    planned_runs: usize,
}

/// How many states a search is folded into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// One per part, in the order of the parts, so that the threads leave no trace.
    ByPart,
    /// One per thread, for a caller to whom the order of the embeddings is nothing.
    ByThread,
}

impl<'a> Scope<'a> {
    /// Runs `search` on all threads, and folds its batches into states made by `start`.
    pub fn search<State: Send>(
        &self,
        search: &Search<'a, '_>,
        split: Split,
        start: impl Fn() -> State + Sync,
        accept: impl Fn(&mut State, &mut Context<'a>, Batch<'_>) -> Result<(), Halt> + Sync,
    ) -> Result<Vec<State>, Halt> {
        self.budget.check()?;
        let plan = self.plan(search);
        let parts = plan.parts();
        let next_part = AtomicUsize::new(0);
        let work = |mut matcher: Box<dyn Matcher<'a> + 'a>| {
            let mut context = self.context();
            let mut done: Vec<(usize, Result<State, Halt>)> = Vec::new();
            loop {
                let part = next_part.fetch_add(1, Ordering::Relaxed);
                if part >= parts {
                    return done;
                }
                let earlier = if split == Split::ByThread { done.pop() } else { None };
                let mut state = if let Some((_, Ok(state))) = earlier { state } else { start() };
                let outcome = matcher.run(part, &mut context, &mut |context, batch| {
                    context.raise_faults(search.pattern, batch)?;
                    accept(&mut state, context, batch)
                });
                if outcome.is_err() {
                    next_part.fetch_max(parts, Ordering::Relaxed);
                }
                done.push((part, outcome.map(|()| state)));
            }
        };
        let workers = if parts == 1 { 1 } else { rayon::current_num_threads().min(parts) };
        let mut done = match workers {
            1 => work(plan),
            _ => (0..workers).into_par_iter().flat_map_iter(|_| work(plan.fork())).collect(),
        };
        done.sort_unstable_by_key(|(part, _)| *part);
        done.into_iter().map(|(_, state)| state).collect()
    }

    /// Plans `search` so that every binding on which a condition may fail gets reported.
    pub fn plan(&self, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        let risky = search.pattern.conditions.iter().filter(|condition| condition.can_fail());
        let mut wanted: Vec<Var> = Vec::new();
        for var in risky
            .flat_map(Expr::vars)
            .filter(|var| !search.wanted.contains(var))
            .chain(search.wanted.iter().copied())
        {
            if !wanted.contains(&var) && !search.given.contains(&var) {
                wanted.push(var);
            }
        }
        self.engine.plan(self.graph, &Search { wanted: &wanted, ..*search })
    }
}

impl<'a> Context<'a> {
    pub(super) fn exists(&mut self, nested: &'a Nested) -> Result<bool, Halt> {
        let mut undecided = Ok(false);
        let outcome = self.run_nested(nested, &mut |context, batch| {
            for &node in batch.nodes {
                match context.raise_faults(&nested.pattern, Batch { nodes: &[node], ..batch }) {
                    Ok(()) => return Err(Halt::Enough),
                    Err(fault @ Halt::Fault(_)) if undecided.is_ok() => undecided = Err(fault),
                    Err(Halt::Fault(_)) => {}
                    Err(stop) => return Err(stop),
                }
            }
            Ok(())
        });
        match outcome {
            Err(Halt::Enough) => Ok(true),
            outcome => outcome.and(undecided),
        }
    }

    pub(super) fn count(&mut self, nested: &'a Nested) -> Result<i64, Halt> {
        let mut total = 0u64;
        let outcome = self.run_nested(nested, &mut |context, batch| {
            context.raise_faults(&nested.pattern, batch)?;
            total = total.saturating_add(batch.total());
            // Stopping early could hide a fault that another plan would meet.
            if total >= nested.enough && !nested.can_fail { Err(Halt::Enough) } else { Ok(()) }
        });
        match outcome {
            Ok(()) | Err(Halt::Enough) => i64::try_from(total.min(nested.enough)).map_err(|_| {
                Halt::fault(nested.span, "overflow: the count does not fit in 64 bits")
            }),
            Err(halt) => Err(halt),
        }
    }

    fn run_nested(&mut self, nested: &'a Nested, sink: &mut Sink<'_, 'a>) -> Result<(), Halt> {
        if self.nested.len() <= nested.id {
            self.nested.resize_with(nested.id + 1, NestedMatcher::default);
        }
        let slot = &mut self.nested[nested.id];
        slot.runs += 1;
        let mut matcher = match slot.matcher.take() {
            Some(matcher) if slot.runs <= slot.planned_runs => matcher,
            _ => {
                slot.planned_runs = slot.runs.saturating_mul(REPLAN_FACTOR);
                let (given, enough, runs) = (&nested.given[..], nested.enough, slot.planned_runs);
                let search = Search { given, enough, runs, ..Search::count(&nested.pattern) };
                self.scope.shared_plan((nested.id, runs), || self.scope.plan(&search))
            }
        };
        let outcome = (0..matcher.parts()).try_for_each(|part| matcher.run(part, self, sink));
        self.nested[nested.id].matcher = Some(matcher);
        outcome
    }

    /// Fails if a condition has a fault on one of these embeddings. No condition is false on them.
    #[inline]
    fn raise_faults(&mut self, pattern: &'a Pattern, batch: Batch<'_>) -> Result<(), Halt> {
        if self.saw_fault {
            for condition in pattern.conditions.iter().filter(|condition| condition.can_fail()) {
                for &node in batch.nodes {
                    self.bind(batch.var, node);
                    self.holds(condition)?;
                }
            }
        }
        Ok(())
    }
}
