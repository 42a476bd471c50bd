//! Running one rule.

use std::time::Instant;

use gul_model::eval::{Scope, Split, Task};
use gul_model::query::Expr;
use gul_model::store::{EdgeSet, Lists, sorted};
use gul_model::{Class, Direction, Focus, Label, Mark, NodeId, Search, Sorts, Stop, settle};

use super::arguments::{Arguments, Bound};
use super::gather::Gatherer;
use super::revisit::Revisit;
use super::{
    Runner, abstraction, apply, contraction, explain, linear, observe, out_of_rounds, query, share,
};
use crate::checked::{Action, Repeat, Rule, Statement};
use crate::problem::{Failure, Problem};
use crate::update::Update;
use crate::{Repair, Settings, quote_variable};

impl<'r> Runner<'r> {
    /// Returns the method that the rule calls, if it has any arguments for it.
    pub(super) fn rule(&mut self, rule: &Rule) -> Result<Option<(usize, Arguments)>, Failure> {
        let start = self.graph.mark();
        let arguments = &self.calls[self.calls.len() - 1].arguments;
        let bound = arguments.bind(rule, self.graph, &self.successors)?;
        let rule = rule.for_records.as_deref().filter(|_| bound.has_records()).unwrap_or(rule);
        self.note_plan(rule, &bound.tuples, true)?;
        self.observe(rule, &bound.tuples)?;
        let clock = Instant::now();

        let call = self.act(rule, &bound, start)?;
        bound.release(self.graph);
        let dropped = self.settle(start)?;
        if dropped > 0 && self.have_warned.insert(rule.span.start) {
            self.warnings.push(dropped_objects(rule, dropped));
        }
        self.note_runs(rule, 1, clock);
        Ok(call)
    }

    /// Runs a whole loop at once, if it is of the kind that allows it. One that has run before
    /// has only the changes since then to look at, which its rounds do for less.
    pub(super) fn run_as_searches(&mut self, repeat: &Repeat) -> Result<bool, Failure> {
        let (Some(linear), [Statement::Rule(rule)]) = (&repeat.linear, &repeat.body[..]) else {
            return Ok(false);
        };
        let (Settings { engine, budget, max_rounds, .. }, call) =
            (self.settings, self.calls.len() - 1);
        if !engine.follows_focus()
            || self.repair_of(rule).is_some()
            || self.calls[call].last_matched.contains_key(&rule.span.start)
            || !linear::applies(linear, self.graph)
        {
            return Ok(false);
        }
        self.note_plan(rule, &[[]].into_iter().collect(), true)?;
        self.observe(rule, &[[]].into_iter().collect())?;
        let clock = Instant::now();
        let (edges, rounds) =
            linear::missing_edges(linear, rule.var_names.len(), self.graph, engine, budget)?;
        // One more round would find that nothing changes.
        if rounds >= max_rounds {
            return Err(out_of_rounds(repeat.span, max_rounds));
        }
        self.graph.add_missing_edges(linear.label, edges)?;
        self.calls[call].last_matched.insert(rule.span.start, self.graph.mark());
        self.note_runs(rule, rounds + 1, clock);
        Ok(true)
    }

    fn note_runs(&mut self, rule: &Rule, runs: u64, since: Instant) {
        if let Some(plan) = self.plans.as_mut().and_then(|plans| plans.get_mut(&rule.span.start)) {
            (plan.runs, plan.time) = (plan.runs + runs, plan.time + since.elapsed());
        }
    }

    fn scope(&self, rule: &Rule) -> Scope<'_> {
        Scope::new(self.graph, self.settings.engine, self.settings.budget, rule.var_names.len())
    }

    pub(super) fn note_plan(
        &mut self,
        rule: &Rule,
        tuples: &Lists<NodeId>,
        analyze: bool,
    ) -> Result<(), Failure> {
        if self.plans.as_ref().is_some_and(|plans| !plans.contains_key(&rule.span.start)) {
            let plan = explain::plan_of(rule, &self.scope(rule), task(rule, tuples), analyze)?;
            self.plans.get_or_insert_default().insert(rule.span.start, plan);
        }
        Ok(())
    }

    fn observe(&mut self, rule: &Rule, tuples: &Lists<NodeId>) -> Result<(), Failure> {
        if let Some(observer) = self.settings.observer
            && self.observed.insert(rule.span.start)
        {
            let matches =
                observe::matches(rule, &self.scope(rule), tuples, observer.sample_size())?;
            observer.observe(self.graph, matches);
        }
        Ok(())
    }

    fn act(
        &mut self,
        rule: &Rule,
        bound: &Bound,
        start: Mark,
    ) -> Result<Option<(usize, Arguments)>, Failure> {
        let (task, budget) = (task(rule, &bound.tuples), self.settings.budget);
        match &rule.action {
            Action::Update(update) => self.update(rule, update, bound, start)?,
            Action::Query(written) => {
                let (table, subgraph) =
                    query::answer(written, &self.scope(rule), task, self.settings.subgraph)?;
                self.report.tables.push(table);
                self.report.subgraph = subgraph;
            }
            Action::Abstract(written) => {
                let objects = abstraction::objects(written.objects, &self.scope(rule), task)?;
                abstraction::apply(self.graph, written, &objects, budget)?;
                self.complete(rule)?;
            }
            Action::Contract { objects, key } => {
                let keyed = contraction::keyed_objects(*objects, key, &self.scope(rule), task)?;
                let successors = contraction::apply(self.graph, &keyed.pairs, budget)?;
                if !keyed.blank_keys.is_empty() && self.have_warned.insert(rule.span.start) {
                    self.warnings.push(joined_on_blanks(rule, key, &keyed.blank_keys));
                }
                self.complete(rule)?;
                if self.calls.len() > 1 {
                    self.successors.extend(successors, start);
                    self.last_untraceable = self.graph.mark();
                }
            }
            Action::Call { method, arguments } => {
                let collected = Arguments::collect(arguments, &self.scope(rule), task)?;
                return Ok(collected.intern(self.graph)?.map(|arguments| (*method, arguments)));
            }
        }
        Ok(None)
    }

    fn update(
        &mut self,
        rule: &Rule,
        update: &Update,
        bound: &Bound,
        start: Mark,
    ) -> Result<(), Failure> {
        let call = self.calls.len() - 1;
        let last_matched = self.calls[call].last_matched.insert(rule.span.start, start);
        let can_revisit =
            self.settings.engine.follows_focus() && !rule.counts_embeddings && !bound.has_records();
        let since = last_matched.filter(|&since| can_revisit && self.last_untraceable <= since);
        let revisit = since.and_then(|since| Revisit::since(self.graph, since, rule, update));
        let foci: Vec<_> =
            revisit.as_ref().map_or(vec![None], |revisit| revisit.foci().map(Some).collect());

        let mut parts = Vec::new();
        let (scope, gatherer) = (self.scope(rule), Gatherer::new(self.graph, rule, update));
        for focus in foci {
            // A focus on a parameter picks tuples.
            let picked = focus.and_then(|focus| match focus {
                Focus::Nodes(var, nodes) => {
                    Some((rule.given.iter().position(|&given| given == var)?, nodes))
                }
                Focus::Edge(..) => None,
            });
            let tuples: Option<Lists<NodeId>> = picked.map(|(column, nodes)| {
                bound
                    .tuples
                    .iter()
                    .filter(|tuple| sorted::contains(nodes, tuple[column]))
                    .map(|tuple| tuple.iter().copied())
                    .collect()
            });
            let mut task = task(rule, tuples.as_ref().unwrap_or(&bound.tuples));
            task.search.focus = focus.filter(|_| picked.is_none());
            parts.extend(scope.search(
                task,
                Split::ByPart,
                || gatherer.start(),
                |part, context, batch| gatherer.accept(part, context, batch),
            )?);
        }
        drop(scope);
        parts
            .iter_mut()
            .flat_map(|part| &mut part.bins)
            .try_for_each(|bin| bin.intern(self.graph))?;
        if let Some(merge) = &update.merge {
            share::merge_rows(self.graph, update, merge, &mut parts, self.settings.budget)?;
        }
        apply::apply(self.graph, update, parts, self.repair_of(rule), self.settings.budget)
    }

    fn repair_of(&self, rule: &Rule) -> Option<&'r dyn Repair> {
        self.settings.repair.filter(|repair| repair.concerns(rule.span))
    }

    fn complete(&mut self, rule: &Rule) -> Result<(), Stop> {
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

fn task<'a, 't>(rule: &'a Rule, tuples: &'t Lists<NodeId>) -> Task<'a, 't>
where
    'a: 't,
{
    let enough = if rule.counts_embeddings { u64::MAX } else { 1 };
    Task {
        search: Search {
            given: &rule.given,
            wanted: &rule.wanted,
            follow_ups: rule.follow_ups,
            enough,
            ..Search::count(&rule.pattern)
        },
        tuples,
    }
}

fn dropped_objects(rule: &Rule, count: usize) -> Problem {
    let objects = if count == 1 {
        "1 object that it did not delete was".to_owned()
    } else {
        format!("{count} objects that it did not delete were")
    };
    Problem::new(rule.span, format!("after this rule, {objects} dropped as unreachable"))
        .help("an object stays only while it has a class or is reached from a node with one (I-REA); give it a class to keep it")
}

fn joined_on_blanks(rule: &Rule, key: &Expr, blanks: &[(String, usize)]) -> Problem {
    let keys: Vec<&str> = blanks.iter().map(|(key, _)| key.as_str()).collect();
    let count: usize = blanks.iter().map(|&(_, count)| count).sum();
    let name = key.vars().first().and_then(|var| rule.var_names[var.index()].as_deref());
    let name = quote_variable(name.unwrap_or("key"));
    let message = format!(
        "{count} objects were joined on {}, which usually stands for a missing value",
        keys.join(" or ")
    );
    let condition = match keys.iter().all(|key| key.starts_with('"')) {
        true => format!("`where not {name} in [{}]`", keys.join(", ")),
        false => "a `where`".to_owned(),
    };
    let help = format!("leave them out with {condition}, or name such text with --null on loading");
    Problem::new(rule.span, message).help(help)
}
