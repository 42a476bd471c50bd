//! Running one rule: read, write, settle.

use std::time::Instant;

use gul_diagnostic::Problem;
use gul_eval::{Focus, Halt, Scope, Split};
use gul_graph::store::{EdgeSet, Lists, sorted};
use gul_graph::{Graph, Mark, Stop};
use gul_plan::{Action, Update};
use gul_value::{Class, Direction, Label, NodeId, Sorts};

use super::arguments::{Arguments, Collected};
use super::revisit::Revisit;
use super::{Runner, linear, observe, once, out_of_rounds};
use crate::bind::{BoundRepeat, BoundRule, BoundStatement};
use crate::error::Failure;
use crate::explain::{self, RulePlan};
use crate::pipeline::{self, Meters};
use crate::query;
use crate::settings::{Repair, Settings};
use crate::settle::settle;
use crate::table::Table;
use crate::update::{self, Gathered, Gatherer, abstraction, contraction};

/// What a rule's rows ask for. It does not borrow the graph, which can then be changed.
enum Pending {
    Answer(Table, Option<Box<Graph>>),
    Changes(Vec<Gathered>),
    Objects(Vec<NodeId>),
    Keyed(contraction::Keyed),
    Arguments(Collected),
}

impl<'r> Runner<'_, 'r> {
    /// Returns the method that the rule calls, if it has any arguments for it.
    pub(super) fn rule(&mut self, rule: &BoundRule) -> Result<Option<(usize, Arguments)>, Failure> {
        let start = self.graph.mark();
        let call = self.calls.len() - 1;
        let bound = self.calls[call].arguments.bind(rule, self.graph, &self.successors)?;
        let rule = rule.for_records.as_deref().filter(|_| bound.has_records()).unwrap_or(rule);
        self.observe(rule, &bound.tuples)?;

        let clock = Instant::now();
        let last_matched = self.calls[call].last_matched.insert(rule.span.start, start);
        let can_revisit =
            self.settings.engine.follows_focus() && !rule.counts_embeddings && !bound.has_records();
        let since = last_matched.filter(|&since| can_revisit && self.last_untraceable <= since);
        let (pending, mut plan) = self.read(rule, &bound.tuples, since)?;

        let is_query = matches!(pending, Pending::Answer(..));
        let call = self.metered("apply", plan.as_mut().filter(|_| !is_query), |runner| {
            let call = runner.write(rule, pending, start)?;
            bound.release(runner.graph);
            Ok(call)
        })?;
        let settle = |runner: &mut Self| runner.settle(start);
        let dropped = self.metered("settle", plan.as_mut().filter(|_| !is_query), settle)?;
        if dropped > 0 {
            self.warn_once(rule, dropped_objects(rule, dropped));
        }
        self.note_runs(rule, plan, 1, clock);
        Ok(call)
    }

    /// Runs a whole loop at once, if it is of the kind that allows it. One that has run before
    /// has only the changes since then to look at, which its rounds do for less.
    pub(super) fn run_as_searches(&mut self, repeat: &BoundRepeat) -> Result<bool, Failure> {
        let (Some(linear), [BoundStatement::Rule(rule)]) = (&repeat.linear, &repeat.body[..])
        else {
            return Ok(false);
        };
        let (Settings { engine, max_rounds, .. }, call) = (self.settings, self.calls.len() - 1);
        if !engine.follows_focus()
            || self.repair_of(rule).is_some()
            || self.calls[call].last_matched.contains_key(&rule.span.start)
            || !linear::applies(linear, self.graph)
        {
            return Ok(false);
        }
        self.observe(rule, &once())?;
        // The searches stand for all rounds, and a plan shows what the first would have been.
        let mut plan = if self.lacks_plan(rule) { self.read(rule, &once(), None)?.1 } else { None };
        let clock = Instant::now();
        let rounds = self.metered("search", plan.as_mut(), |runner| {
            let scope = rule.scope(runner.graph, runner.settings);
            let (edges, rounds) = linear::missing_edges(linear, &scope)?;
            drop(scope);
            // One more round would find that nothing changes.
            if rounds >= max_rounds {
                return Err(out_of_rounds(repeat.span, max_rounds));
            }
            runner.graph.add_missing_edges(linear.label, edges)?;
            Ok(rounds)
        })?;
        self.calls[call].last_matched.insert(rule.span.start, self.graph.mark());
        self.note_runs(rule, plan, rounds + 1, clock);
        Ok(true)
    }

    /// Runs the pipeline into the action's first half. If the rule last matched `since` some
    /// moment, an update looks only at what has changed. The plan comes with its first analysed run.
    fn read(
        &self,
        rule: &BoundRule,
        tuples: &Lists<NodeId>,
        since: Option<Mark>,
    ) -> Result<(Pending, Option<RulePlan>), Halt> {
        let is_analysed = self.lacks_plan(rule);
        let meters = if is_analysed { Meters::of(rule) } else { Meters::default() };
        let revisit = match (&rule.action, since) {
            (Action::Update(update), Some(since)) => {
                Revisit::since(self.graph, since, rule, update)
            }
            _ => None,
        };
        let scope = rule.scope(self.graph, self.settings).profiled(is_analysed);
        let rows = || pipeline::rows(rule, rule.task(tuples), &scope, &meters);
        let pending = match &rule.action {
            Action::Return(headings) => {
                let (table, subgraph) =
                    query::answer(rule, headings, &rows()?, self.settings.subgraph)?;
                Pending::Answer(table, subgraph.map(Box::new))
            }
            Action::Update(update) => {
                Pending::Changes(gather(rule, update, tuples, revisit.as_ref(), &scope, &meters)?)
            }
            Action::Abstract(written) => {
                Pending::Objects(abstraction::objects(written.objects, &rows()?)?)
            }
            Action::Contract { objects, key } => {
                Pending::Keyed(contraction::keyed_objects(*objects, key, &rows()?)?)
            }
            Action::Call { arguments, .. } => {
                Pending::Arguments(Arguments::collect(arguments, &rows()?)?)
            }
        };
        let plans = self.plans.as_ref().filter(|_| is_analysed);
        Ok((pending, plans.map(|plans| explain::analysed(rule, plans.text, &scope, &meters))))
    }

    /// The action's second half. The graph is left to be settled.
    fn write(
        &mut self,
        rule: &BoundRule,
        pending: Pending,
        start: Mark,
    ) -> Result<Option<(usize, Arguments)>, Failure> {
        let budget = self.settings.budget;
        match (&rule.action, pending) {
            (Action::Return(_), Pending::Answer(table, subgraph)) => {
                self.report.tables.push(table);
                self.report.subgraph = subgraph.map(|graph| *graph);
            }
            (Action::Update(written), Pending::Changes(parts)) => {
                update::apply(self.graph, written, parts, self.repair_of(rule), budget)?
            }
            (Action::Abstract(written), Pending::Objects(objects)) => {
                abstraction::apply(self.graph, written, &objects, budget)?;
                self.complete(rule)?;
            }
            (Action::Contract { key, .. }, Pending::Keyed(keyed)) => {
                let successors = contraction::apply(self.graph, &keyed.pairs, budget)?;
                if let Some(warning) = keyed.warning(rule, key) {
                    self.warn_once(rule, warning);
                }
                self.complete(rule)?;
                if self.calls.len() > 1 {
                    self.successors.extend(successors, start);
                    self.last_untraceable = self.graph.mark();
                }
            }
            (Action::Call { method, .. }, Pending::Arguments(collected)) => {
                return Ok(collected.intern(self.graph)?.map(|arguments| (*method, arguments)));
            }
            _ => unreachable!("each action makes its own kind of request"),
        }
        Ok(None)
    }

    /// Does `work`, and enters it in `plan` with the number of facts that it changed.
    fn metered<T>(
        &mut self,
        step: &str,
        plan: Option<&mut RulePlan>,
        work: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let Some(plan) = plan else { return work(self) };
        let (start, clock) = (self.graph.mark(), Instant::now());
        let result = work(self)?;
        let facts = self.graph.changes_since(start).iter().map(|change| change.facts.len());
        plan.add_changes(step, facts.sum(), clock.elapsed());
        Ok(result)
    }

    fn lacks_plan(&self, rule: &BoundRule) -> bool {
        self.plans.as_ref().is_some_and(|plans| !plans.by_start.contains_key(&rule.span.start))
    }

    fn note_runs(&mut self, rule: &BoundRule, first: Option<RulePlan>, runs: u64, since: Instant) {
        let Some(plans) = &mut self.plans else { return };
        plans.by_start.extend(first.map(|plan| (rule.span.start, plan)));
        if let Some(plan) = plans.by_start.get_mut(&rule.span.start) {
            (plan.runs, plan.time) = (plan.runs + runs, plan.time + since.elapsed());
        }
    }

    fn observe(&mut self, rule: &BoundRule, tuples: &Lists<NodeId>) -> Result<(), Failure> {
        if let Some(observer) = self.settings.observer
            && self.observed.insert(rule.span.start)
        {
            observe::show(rule, &rule.scope(self.graph, self.settings), tuples, observer)?;
        }
        Ok(())
    }

    fn warn_once(&mut self, rule: &BoundRule, warning: Problem) {
        if self.have_warned.insert(rule.span.start) {
            self.warnings.push(warning);
        }
    }

    fn repair_of(&self, rule: &BoundRule) -> Option<&'r dyn Repair> {
        self.settings.repair.filter(|repair| repair.concerns(rule.span))
    }

    fn complete(&mut self, rule: &BoundRule) -> Result<(), Stop> {
        self.repair_of(rule)
            .map_or(Ok(()), |repair| repair.complete(self.graph, self.settings.budget))
    }

    /// Restores the rules of the graph, and returns how many objects that dropped.
    fn settle(&mut self, start: Mark) -> Result<usize, Failure> {
        let settled = settle(self.graph, start, self.settings.engine, self.settings.budget)?;
        if settled.edited_records {
            self.last_untraceable = self.graph.mark();
        }
        Ok(settled.dropped_objects)
    }

    /// Removes a method's local names, with the objects and records that have no other class. A
    /// basic value only loses the class: deleting it would take it from everything that holds it.
    pub(super) fn forget_locals(&mut self, locals: &[(Class, Label)]) -> Result<(), Failure> {
        let (start, graph) = (self.graph.mark(), &mut *self.graph);
        let mut marked = Vec::new();
        for &(class, label) in locals {
            let members: Vec<NodeId> = graph.members(class).iter().collect();
            marked.extend_from_slice(&members);
            graph.remove_class(class, members);
            let rows = graph.adjacency(label, Direction::Forward).rows();
            let edges: EdgeSet = rows
                .flat_map(|(source, row)| row.iter().map(move |&target| (source, target)))
                .collect();
            graph.remove_edges(label, edges);
            if graph.attribute_sorts(label) != Sorts::NONE {
                graph.remove_link_attribute(label)?;
            }
        }
        marked.retain(|&node| graph.classes_of(node).is_empty() && !graph.sort(node).is_basic());
        graph.remove_nodes(marked);
        self.settle(start).map(drop)
    }
}

/// The first half of an update, once for each place that `revisit` names, or else for all.
fn gather<'a>(
    rule: &'a BoundRule,
    update: &'a Update,
    tuples: &Lists<NodeId>,
    revisit: Option<&'a Revisit<'_>>,
    scope: &Scope<'a>,
    meters: &Meters,
) -> Result<Vec<Gathered>, Halt> {
    let foci: Vec<_> = revisit.map_or(vec![None], |revisit| revisit.foci().map(Some).collect());
    let (gatherer, mut parts) = (Gatherer::new(scope.graph(), rule, update), Vec::new());
    for focus in foci {
        // A focus on a parameter picks tuples.
        let picked: Option<Lists<NodeId>> = match focus {
            Some(Focus::Nodes(var, nodes)) => {
                rule.given.iter().position(|&given| given == var).map(|column| {
                    let picked =
                        tuples.iter().filter(|tuple| sorted::contains(nodes, tuple[column]));
                    picked.map(|tuple| tuple.iter().copied()).collect()
                })
            }
            _ => None,
        };
        let mut task = rule.task(picked.as_ref().unwrap_or(tuples));
        task.search.focus = focus.filter(|_| picked.is_none());
        parts.append(&mut pipeline::rows(rule, task, scope, meters)?.fold(
            Split::ByPart,
            || gatherer.start(),
            |part, context, batch| gatherer.accept(part, context, batch),
        )?);
    }
    Ok(parts)
}

fn dropped_objects(rule: &BoundRule, count: usize) -> Problem {
    let objects = if count == 1 {
        "1 object that it did not delete was".to_owned()
    } else {
        format!("{count} objects that it did not delete were")
    };
    Problem::new(rule.span, format!("after this rule, {objects} dropped as unreachable"))
        .help("an object stays only while it has a class or is reached from a node with one (I-REA); give it a class to keep it")
}
