//! Running the search at the top of a rule, over threads.
//!
//! This is also where a fault in a condition becomes an error. Engines let a fault pass, and each
//! complete embedding that they report after one is looked at again.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::{Context, Halt, Scope};
use crate::query::{Expr, Pattern, Var};
use crate::store::Lists;
use crate::{Batch, Matcher, NodeId, Search};

/// Many tuples are shared out in at most this many parts, of at least so many tuples.
const MOST_PARTS: usize = 128;
const TUPLES_PER_PART: usize = 256;

/// How many states a search is folded into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// One per part, in the order of the parts, so that the threads leave no trace.
    ByPart,
    /// One per thread, for a caller to whom the order of the embeddings is nothing.
    ByThread,
}

/// A search, and the bindings of its given variables: it is made once for each.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a, 't> {
    /// What to find. Its `runs` is filled in from `tuples`.
    pub search: Search<'a, 't>,
    /// Each has a node for each given variable.
    pub tuples: &'t Lists<NodeId>,
}

impl<'a> Scope<'a> {
    /// Runs `task` on all threads, and folds its batches into states made by `start`.
    pub fn search<State: Send>(
        &self,
        task: Task<'a, '_>,
        split: Split,
        start: impl Fn() -> State + Sync,
        accept: impl Fn(&mut State, &mut Context<'a>, Batch<'_>) -> Result<(), Halt> + Sync,
    ) -> Result<Vec<State>, Halt> {
        self.poll()?;
        let plan = self.plan_task(task);
        let parts = task.parts(&*plan);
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
                let outcome = task.run(part, &mut *matcher, &mut context, &mut |context, batch| {
                    context.raise_faults(task.search.pattern, batch)?;
                    accept(&mut state, context, batch)
                });
                if outcome.is_err() {
                    next_part.fetch_max(parts, Ordering::Relaxed);
                }
                done.push((part, outcome.map(|()| state)));
            }
        };
        let workers = if parts <= 1 { 1 } else { rayon::current_num_threads().min(parts) };
        let mut done = match workers {
            1 => work(plan),
            _ => (0..workers).into_par_iter().flat_map_iter(|_| work(plan.fork())).collect(),
        };
        done.sort_unstable_by_key(|(part, _)| *part);
        done.into_iter().map(|(_, state)| state).collect()
    }

    /// The matcher for `task`. With `rehearse` it has run once, to learn its real sizes.
    pub fn matcher_to_explain(
        &self,
        task: Task<'a, '_>,
        rehearse: bool,
    ) -> Result<Box<dyn Matcher<'a> + 'a>, Halt> {
        let (mut matcher, mut context) = (self.plan_task(task), self.context());
        for part in 0..if rehearse { task.parts(&*matcher) } else { 0 } {
            task.run(part, &mut *matcher, &mut context, &mut |_, _| Ok(()))?;
        }
        Ok(matcher)
    }

    fn plan_task(&self, task: Task<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        self.plan(&Search { runs: task.tuples.len().max(1), ..task.search })
    }

    /// Plans `search` so that every binding on which a condition may fail gets reported.
    pub(super) fn plan(&self, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        let risky = search.pattern.conditions.iter().filter(|condition| condition.can_fail());
        let risky = risky.flat_map(Expr::vars).filter(|var| !search.wanted.contains(var));
        let mut wanted: Vec<Var> = Vec::new();
        for var in risky.chain(search.wanted.iter().copied()) {
            if !wanted.contains(&var) && !search.given.contains(&var) {
                wanted.push(var);
            }
        }
        self.engine.plan(self.graph, &Search { wanted: &wanted, ..*search })
    }
}

impl<'a> Task<'a, '_> {
    /// One tuple is shared out as the engine sees fit, and several by tuples.
    fn parts(&self, matcher: &dyn Matcher<'a>) -> usize {
        match self.tuples.len() {
            1 => matcher.parts(),
            tuples => tuples.div_ceil(TUPLES_PER_PART).min(MOST_PARTS),
        }
    }

    fn run(
        &self,
        part: usize,
        matcher: &mut dyn Matcher<'a>,
        context: &mut Context<'a>,
        sink: &mut crate::Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        let (count, parts) = (self.tuples.len(), self.parts(matcher));
        let (tuples, own_parts) = match count {
            1 => (0..1, part..part + 1),
            _ => (count * part / parts..count * (part + 1) / parts, 0..matcher.parts()),
        };
        for tuple in tuples {
            context.poll()?;
            self.search
                .given
                .iter()
                .zip(self.tuples.get(tuple))
                .for_each(|(&var, &node)| context.bind(var, node));
            own_parts.clone().try_for_each(|part| matcher.run(part, context, sink))?;
        }
        Ok(())
    }
}

impl<'a> Context<'a> {
    /// Fails if a condition has a fault on one of these embeddings. No condition is false on them.
    #[inline]
    pub(super) fn raise_faults(
        &mut self,
        pattern: &'a Pattern,
        batch: Batch<'_>,
    ) -> Result<(), Halt> {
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
