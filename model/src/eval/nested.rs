//! Searching a nested pattern, in the middle of an expression and with the same engine.

use super::{Accumulator, Context, Halt};
use crate::query::{AggregateCall, Edge, Members, Nested, Var};
use crate::store::sorted;
use crate::{Batch, Matcher, NodeId, Search, Sink};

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
        let outcome = self.run_nested(nested, &nested.given, &[], &mut |context, batch| {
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

    /// The number of embeddings, or `nested.enough` if that is less.
    #[inline]
    pub(super) fn count(&mut self, nested: &'a Nested) -> Result<u64, Halt> {
        if let Some(total) = self.total(nested) {
            return Ok(total?.min(nested.enough));
        }
        self.count_batches(nested)
    }

    fn count_batches(&mut self, nested: &'a Nested) -> Result<u64, Halt> {
        let mut total = 0u64;
        let outcome = self.run_nested(nested, &nested.given, &[], &mut |context, batch| {
            context.raise_faults(&nested.pattern, batch)?;
            total = total.saturating_add(batch.total());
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
        self.run_nested(nested, given, &[var], &mut |context, batch| {
            if batch.var == var {
                out.extend_from_slice(batch.nodes)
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
            self.run_nested(source, &source.given, vars, &mut |context, batch| {
                context.raise_faults(&source.pattern, batch)?;
                for &node in if vars.contains(&batch.var) { batch.nodes } else { &batch.nodes[..1] }
                {
                    context.bind(batch.var, node);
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
            self.with_matcher(nested, &nested.given, &[], |matcher, context| matcher.total(context))
        }
    }

    fn run_nested(
        &mut self,
        nested: &'a Nested,
        given: &[Var],
        wanted: &[Var],
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        self.with_matcher(nested, given, wanted, |matcher, context| {
            (0..matcher.parts()).try_for_each(|part| matcher.run(part, context, sink))
        })
    }

    #[inline(always)]
    fn with_matcher<T>(
        &mut self,
        nested: &'a Nested,
        given: &[Var],
        wanted: &[Var],
        work: impl FnOnce(&mut dyn Matcher<'a>, &mut Self) -> T,
    ) -> T {
        let way = self.way_of_asking(nested.id, given, wanted);
        let slot = &mut self.nested[nested.id][way];
        slot.runs += 1;
        let mut matcher = match slot.matcher.take() {
            Some(matcher) if slot.runs <= slot.planned_runs => matcher,
            _ => self.replan(nested, way),
        };
        let before = self.save(&nested.kept);
        let outcome = work(&mut *matcher, self);
        self.put_back(&nested.kept, before);
        self.nested[nested.id][way].matcher = Some(matcher);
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
            });
            ways.len() - 1
        })
    }

    #[cold]
    fn replan(&mut self, nested: &'a Nested, way: usize) -> Box<dyn Matcher<'a> + 'a> {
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
