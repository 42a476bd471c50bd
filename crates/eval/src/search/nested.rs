//! Searching a nested pattern, in the middle of an expression and with the same engine.

use std::time::{Duration, Instant};

use gul_graph::Edge;
use gul_graph::store::sorted;
use gul_plan::{AggregateCall, Members, Nested, Var};
use gul_value::NodeId;

use super::{Accumulator, Context, ExtensionSink, Matcher, Scope, Search, Sink};
use crate::batch::{Batch, Bindings};
use crate::halt::Halt;

/// A nested pattern is planned for this many runs, and again for this many times more each time
/// they are used up: nobody knows beforehand how often it will be asked.
const REPLAN_FACTOR: usize = 32;

/// One thread's matcher for one way of asking about a nested pattern.
pub(super) struct NestedMatcher<'a> {
    given: Vec<Var>,
    wanted: Vec<Var>,
    /// Taken out while it runs.
    matcher: Option<Box<dyn Matcher<'a> + 'a>>,
    runs: usize,
    planned_runs: usize,
    /// In a profiled scope, the runs of `matcher` and their time.
    profiled: (u64, Duration),
}

impl<'a> NestedMatcher<'a> {
    fn report(&mut self, id: usize, matcher: &dyn Matcher<'a>, scope: &Scope<'a>) {
        if let Some(profile) = scope.profile() {
            let (runs, time) = std::mem::take(&mut self.profiled);
            profile.record(Some(id), matcher.explain(), runs, time);
        }
    }
}

impl Drop for Context<'_> {
    fn drop(&mut self) {
        for (id, ways) in self.nested.iter_mut().enumerate() {
            for way in ways {
                if let Some(matcher) = way.matcher.take() {
                    way.report(id, &*matcher, &self.scope);
                }
            }
        }
    }
}

/// All that a variable holds, whichever kind it is.
pub(super) type Binding = (NodeId, Edge);

impl<'a> Context<'a> {
    /// Whether `nested` has an embedding.
    pub fn exists(&mut self, nested: &'a Nested) -> Result<bool, Halt> {
        if let Some(total) = self.total(nested) {
            return Ok(total? > 0);
        }
        let mut undecided = Ok(false);
        let outcome = self.run_nested(nested, &nested.given, &[], &mut |context, reported| {
            for &node in reported.nodes {
                match context.raise_faults(&nested.pattern, Bindings { nodes: &[node], ..reported })
                {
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

    /// The number of embeddings, or `nested.enough` if that is less.
    #[inline]
    pub(super) fn count(&mut self, nested: &'a Nested) -> Result<u64, Halt> {
        if let Some(total) = self.total(nested) {
            return Ok(total?.min(nested.enough));
        }
        self.count_reported(nested)
    }

    fn count_reported(&mut self, nested: &'a Nested) -> Result<u64, Halt> {
        let mut total = 0u64;
        let outcome = self.run_nested(nested, &nested.given, &[], &mut |context, reported| {
            context.raise_faults(&nested.pattern, reported)?;
            total = total.saturating_add(reported.total());
            // Stopping early could hide a fault that another plan would meet.
            if total >= nested.enough && !nested.can_fail { Err(Halt::Enough) } else { Ok(()) }
        });
        match outcome {
            Ok(()) | Err(Halt::Enough) => Ok(total.min(nested.enough)),
            Err(halt) => Err(halt),
        }
    }

    /// Appends what `var` binds in the embeddings that agree with `given`, which is part of the
    /// pattern's own `given`. Nodes may repeat.
    pub(super) fn project(
        &mut self,
        nested: &'a Nested,
        given: &[Var],
        var: Var,
        out: &mut Vec<NodeId>,
    ) -> Result<(), Halt> {
        self.run_nested(nested, given, &[var], &mut |context, reported| {
            if reported.var == var {
                out.extend_from_slice(reported.nodes)
            } else {
                out.push(context.node(var))
            }
            Ok(())
        })
    }

    /// Binds the variables of `members` to each member in turn, and calls `visit`.
    pub fn for_each_member(
        &mut self,
        members: &'a Members,
        visit: &mut dyn FnMut(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let vars = &members.vars[..];
        let mut found = self.spare_bindings.pop().unwrap_or_default();
        for source in &members.sources {
            self.run_nested(source, &source.given, vars, &mut |context, reported| {
                context.raise_faults(&source.pattern, reported)?;
                for &node in
                    if vars.contains(&reported.var) { reported.nodes } else { &reported.nodes[..1] }
                {
                    context.bind(reported.var, node);
                    found.extend(vars.iter().map(|&var| context.binding(var)));
                }
                Ok(())
            })?;
        }
        drop_repeated_tuples(&mut found, vars.len());
        let before = self.save(vars);
        let outcome = found.chunks(vars.len()).try_for_each(|member| {
            self.restore(vars, member);
            self.poll().and_then(|()| visit(self))
        });
        self.put_back(vars, before);
        found.clear();
        self.spare_bindings.push(found);
        outcome
    }

    /// Pushes the result of `call`, taken member by member.
    pub(super) fn push_aggregate(
        &mut self,
        members: &'a Members,
        call: &'a AggregateCall,
    ) -> Result<(), Halt> {
        let (mut accumulator, mut items) = (Accumulator::new(call), Vec::new());
        self.for_each_member(members, &mut |context| {
            match &call.argument {
                Some(argument) => context.members(argument, &mut items)?,
                None => accumulator.add_rows(1),
            }
            items.drain(..).try_for_each(|item| accumulator.add(call, &context.scope, item, 1))
        })?;
        accumulator.finish(call, &self.scope, &mut self.stack)
    }

    /// The engine's count, if it has a short way to that and no fault needs looking into.
    #[inline]
    fn total(&mut self, nested: &'a Nested) -> Option<Result<u64, Halt>> {
        if nested.can_fail {
            None
        } else {
            self.with_matcher(
                nested,
                &nested.given,
                &[],
                1,
                |matcher, context| matcher.total(context),
                Option::is_some,
            )
        }
    }

    /// As [`Context::total`], for each row of `given`.
    pub(super) fn totals(
        &mut self,
        nested: &'a Nested,
        given: Batch<'a>,
    ) -> Option<Result<Vec<u64>, Halt>> {
        if nested.can_fail {
            return None;
        }
        let runs = given.len();
        let work =
            |matcher: &mut dyn Matcher<'a>, context: &mut Self| matcher.totals(given, context);
        self.with_matcher(nested, &nested.given, &[], runs, work, Option::is_some)
    }

    /// Reports how each row of `given` extends to `wanted`, if the engine can do that in batches.
    /// A fault that its conditions may have is left to the caller.
    pub(super) fn extensions(
        &mut self,
        nested: &'a Nested,
        given: Batch<'a>,
        wanted: &[Var],
        sink: &mut ExtensionSink<'_, 'a>,
    ) -> Option<Result<(), Halt>> {
        let (runs, before) = (given.len(), self.save(wanted));
        let work = |matcher: &mut dyn Matcher<'a>, context: &mut Self| {
            matcher.extensions(given, context, sink)
        };
        let outcome = self.with_matcher(nested, &nested.given, wanted, runs, work, Option::is_some);
        self.put_back(wanted, before);
        outcome
    }

    fn run_nested(
        &mut self,
        nested: &'a Nested,
        given: &[Var],
        wanted: &[Var],
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        self.with_matcher(
            nested,
            given,
            wanted,
            1,
            |matcher, context| {
                (0..matcher.parts()).try_for_each(|part| matcher.run(part, context, sink))
            },
            |_| true,
        )
    }

    #[inline(always)]
    fn with_matcher<T>(
        &mut self,
        nested: &'a Nested,
        given: &[Var],
        wanted: &[Var],
        runs: usize,
        work: impl FnOnce(&mut dyn Matcher<'a>, &mut Self) -> T,
        is_run: impl FnOnce(&T) -> bool,
    ) -> T {
        let way = self.way_of_asking(nested.id, given, wanted);
        let slot = &mut self.nested[nested.id][way];
        slot.runs += runs;
        let mut matcher = match slot.matcher.take() {
            Some(matcher) if slot.runs <= slot.planned_runs => matcher,
            old => self.replan(nested, way, old),
        };
        let before = self.save(&nested.kept);
        let clock = self.scope.profile().map(|_| Instant::now());
        let outcome = work(&mut *matcher, self);
        self.put_back(&nested.kept, before);
        let slot = &mut self.nested[nested.id][way];
        slot.matcher = Some(matcher);
        if let Some(clock) = clock {
            let runs = if is_run(&outcome) { runs as u64 } else { 0 };
            slot.profiled = (slot.profiled.0 + runs, slot.profiled.1 + clock.elapsed());
        }
        outcome
    }

    /// The position of the matcher among those of the pattern `id`; nearly always there is one.
    #[inline]
    fn way_of_asking(&mut self, id: usize, given: &[Var], wanted: &[Var]) -> usize {
        if self.nested.len() <= id {
            self.nested.resize_with(id + 1, Vec::new);
        }
        let ways = &mut self.nested[id];
        let is_it = |way: &NestedMatcher<'a>| {
            way.wanted.is_empty() && wanted.is_empty() || way.wanted == wanted && way.given == given
        };
        ways.iter().position(is_it).unwrap_or_else(|| {
            ways.push(NestedMatcher {
                given: given.to_vec(),
                wanted: wanted.to_vec(),
                matcher: None,
                runs: 0,
                planned_runs: 0,
                profiled: Default::default(),
            });
            ways.len() - 1
        })
    }

    #[cold]
    fn replan(
        &mut self,
        nested: &'a Nested,
        way: usize,
        old: Option<Box<dyn Matcher<'a> + 'a>>,
    ) -> Box<dyn Matcher<'a> + 'a> {
        if let Some(old) = old {
            self.nested[nested.id][way].report(nested.id, &*old, &self.scope);
        }
        let NestedMatcher { given, wanted, runs, planned_runs, .. } =
            &mut self.nested[nested.id][way];
        *planned_runs = runs.saturating_mul(REPLAN_FACTOR);
        let enough = if wanted.is_empty() { nested.enough } else { 1 };
        let search =
            Search { given, wanted, enough, runs: *planned_runs, ..Search::count(&nested.pattern) };
        self.scope.shared_plan((nested.id, given.clone(), wanted.clone(), search.runs), || {
            self.scope.plan(&search)
        })
    }

    #[inline]
    fn binding(&self, var: Var) -> Binding {
        (self.node(var), self.edge(var))
    }

    /// Returns where among the saved bindings these start.
    #[inline]
    fn save(&mut self, vars: &[Var]) -> usize {
        let start = self.saved.len();
        vars.iter().for_each(|&var| self.saved.push(self.binding(var)));
        start
    }

    #[inline]
    fn put_back(&mut self, vars: &[Var], start: usize) {
        for (position, &var) in vars.iter().enumerate() {
            self.restore(&[var], &[self.saved[start + position]]);
        }
        self.saved.truncate(start);
    }

    #[inline]
    fn restore(&mut self, vars: &[Var], bindings: &[Binding]) {
        for (&var, &(node, edge)) in vars.iter().zip(bindings) {
            self.bind(var, node);
            self.bind_edge(var, edge);
        }
    }
}

/// Sorts the tuples of this `width` that lie one after the other in `items`, and keeps each once.
fn drop_repeated_tuples(items: &mut Vec<Binding>, width: usize) {
    if width == 1 {
        return sorted::normalise(items);
    }
    let mut tuples: Vec<&[Binding]> = items.chunks(width).collect();
    sorted::normalise(&mut tuples);
    *items = tuples.concat();
}
