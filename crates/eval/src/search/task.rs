//! The match operator: running the search at the top of a rule over threads, and cutting what the
//! engine reports into batches.
//!
//! This is also where a fault in a condition of the match becomes an error. Engines let a fault
//! pass, and each complete embedding that they report after one is looked at again.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use gul_graph::store::Lists;
use gul_plan::{Expr, Pattern, Var};
use gul_value::NodeId;
use rayon::prelude::*;

use super::{Context, Matcher, Scope, Search, Sink};
use crate::batch::{Batch, Bindings};
use crate::halt::Halt;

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
    /// Runs `task` on all threads, and folds its batches into states made by `start`. A batch binds
    /// the given and the wanted variables, and is never empty.
    ///
    /// No batch spans two parts, and of several failures that of the first part is returned. So
    /// which fault a user sees does not depend on the threads.
    pub fn search<State: Send>(
        &self,
        task: Task<'a, '_>,
        split: Split,
        start: impl Fn() -> State + Sync,
        accept: impl Fn(&mut State, &mut Context<'a>, &Batch<'a>) -> Result<(), Halt> + Sync,
    ) -> Result<Vec<State>, Halt> {
        self.poll()?;
        let clock = self.profile().map(|_| Instant::now());
        let plan = self.matcher(task);
        let planning = clock.map(|clock| clock.elapsed()).unwrap_or_default();
        let parts = task.parts(&*plan);
        let next_part = AtomicUsize::new(0);
        let work = |matcher: Box<dyn Matcher<'a> + 'a>, worker: usize| {
            let clock = self.profile().map(|profile| (profile, Instant::now()));
            let mut scanner = Scanner::new(self, task, matcher);
            let mut done: Vec<(usize, Result<State, Halt>)> = Vec::new();
            loop {
                let part = next_part.fetch_add(1, Ordering::Relaxed);
                if part >= parts {
                    break;
                }
                let earlier = if split == Split::ByThread { done.pop() } else { None };
                let mut state = if let Some((_, Ok(state))) = earlier { state } else { start() };
                let outcome =
                    scanner.run(part, &mut |context, batch| accept(&mut state, context, batch));
                if outcome.is_err() {
                    next_part.fetch_max(parts, Ordering::Relaxed);
                }
                done.push((part, outcome.map(|()| state)));
            }
            if let Some((profile, clock)) = clock {
                let time =
                    clock.elapsed() + if worker == 0 { planning } else { Default::default() };
                profile.record(None, scanner.matcher.explain(), 1, time);
            }
            done
        };
        let workers = if parts <= 1 { 1 } else { rayon::current_num_threads().min(parts) };
        let mut done = match workers {
            1 => work(plan, 0),
            _ => (0..workers).into_par_iter().flat_map_iter(|at| work(plan.fork(), at)).collect(),
        };
        done.sort_unstable_by_key(|(part, _)| *part);
        done.into_iter().map(|(_, state)| state).collect()
    }

    /// The engine's plan for `task`.
    pub fn matcher(&self, task: Task<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        self.plan(&Search { runs: task.tuples.len().max(1), ..task.search })
    }

    /// Plans `search` so that every binding on which a condition may fail gets reported.
    pub fn plan(&self, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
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

type Accept<'s, 'a> = dyn FnMut(&mut Context<'a>, &Batch<'a>) -> Result<(), Halt> + 's;

/// One thread's share of a task.
struct Scanner<'a, 't> {
    task: Task<'a, 't>,
    matcher: Box<dyn Matcher<'a> + 'a>,
    /// The engine is in the middle of its search when a batch is full, and keeps its place in its
    /// bindings. So whoever takes that batch gets a context of their own. Small rules never need it.
    of_engine: Context<'a>,
    downstream: Option<Context<'a>>,
    batch: Batch<'a>,
}

impl<'a, 't> Scanner<'a, 't> {
    fn new(scope: &Scope<'a>, task: Task<'a, 't>, matcher: Box<dyn Matcher<'a> + 'a>) -> Self {
        let Search { pattern, given, wanted, .. } = task.search;
        let mut batch = Batch::default();
        for &var in given.iter().chain(wanted) {
            if pattern.edge_vars().any(|edge| edge == var) {
                batch.edges.push((var, Vec::new()));
            } else if !batch.binds(var) {
                batch.nodes.push((var, Vec::new()));
            }
        }
        Scanner { task, matcher, of_engine: scope.context(), downstream: None, batch }
    }

    /// `None` if the engine would rather report [`Bindings`].
    fn run_in_batches(
        &mut self,
        part: usize,
        accept: &mut Accept<'_, 'a>,
    ) -> Option<Result<(), Halt>> {
        let Scanner { task: Task { search, tuples }, matcher, of_engine, downstream, .. } = self;
        if tuples.len() != 1 {
            return None;
        }
        let given = || search.given.iter().copied().zip(tuples.get(0).iter().copied());
        given().for_each(|(var, node)| of_engine.bind(var, node));
        matcher.run_in_batches(part, of_engine, &mut |context, mut batch| {
            if context.saw_fault {
                for row in 0..batch.len() {
                    context.bind_row(&batch, row);
                    context.raise_faults(search.pattern, Bindings::single(1))?;
                }
            }
            let len = batch.len();
            batch.nodes.extend(given().map(|(var, node)| (var, vec![node; len])));
            accept(downstream.get_or_insert_with(|| context.scope.context()), &batch)
        })
    }

    fn run(&mut self, part: usize, accept: &mut Accept<'_, 'a>) -> Result<(), Halt> {
        if let Some(outcome) = self.run_in_batches(part, accept) {
            return outcome;
        }
        let Scanner { task, matcher, of_engine, downstream, batch } = self;
        let capacity = of_engine.scope.batch_rows;
        let mut flush = |context: &mut Context<'a>, batch: &mut Batch<'a>| {
            let outcome = accept(context, batch);
            batch.clear();
            outcome
        };
        task.run(part, &mut **matcher, of_engine, &mut |context, mut bindings| {
            context.raise_faults(task.search.pattern, bindings)?;
            if !batch.binds(bindings.var) {
                bindings = Bindings::single(bindings.total());
            }
            while batch.len() + bindings.nodes.len() >= capacity {
                let (fitting, rest) = bindings.nodes.split_at(capacity - batch.len());
                push(batch, context, Bindings { nodes: fitting, ..bindings });
                flush(downstream.get_or_insert_with(|| context.scope.context()), batch)?;
                bindings.nodes = rest;
            }
            if !bindings.nodes.is_empty() {
                push(batch, context, bindings);
            }
            Ok(())
        })?;
        if batch.is_empty() {
            return Ok(());
        }
        // What the engine remembers for its next part may rest on a fault that it let pass.
        let saw_fault = of_engine.saw_fault;
        let outcome = flush(downstream.as_mut().unwrap_or(of_engine), batch);
        of_engine.saw_fault |= saw_fault;
        outcome
    }
}

#[inline]
fn push<'a>(batch: &mut Batch<'a>, context: &Context<'a>, bindings: Bindings<'_>) {
    let len = batch.len() + bindings.nodes.len();
    if let ([], [], [total]) = (&batch.nodes[..], &batch.edges[..], &mut batch.weights[..]) {
        // Rows without a variable are all the same.
        *total = total.saturating_add(bindings.weight);
        return;
    }
    for (var, nodes) in &mut batch.nodes {
        if *var == bindings.var {
            nodes.extend_from_slice(bindings.nodes);
        } else {
            nodes.resize(len, context.node(*var));
        }
    }
    for (var, edges) in &mut batch.edges {
        edges.resize(len, context.edge(*var));
    }
    batch.weights.resize(len, bindings.weight);
    batch.runs.push((bindings.var, len));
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
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        let (count, parts) = (self.tuples.len(), self.parts(matcher));
        let (tuples, own_parts) = match count {
            1 => (0..1, part..part + 1),
            _ => (count * part / parts..count * (part + 1) / parts, 0..matcher.parts()),
        };
        for tuple in tuples {
            context.poll()?;
            for (&var, &node) in self.search.given.iter().zip(self.tuples.get(tuple)) {
                context.bind(var, node);
            }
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
        bindings: Bindings<'_>,
    ) -> Result<(), Halt> {
        if self.saw_fault {
            for condition in pattern.conditions.iter().filter(|condition| condition.can_fail()) {
                for &node in bindings.nodes {
                    self.bind(bindings.var, node);
                    self.holds(condition)?;
                }
            }
        }
        Ok(())
    }
}
