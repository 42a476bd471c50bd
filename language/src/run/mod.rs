//! Running a checked program: match, gather changes, apply them, settle.

mod apply;
mod copies;
mod explain;
mod fixpoint;
mod gather;
mod groups;
mod query;
mod revisit;
mod show;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use gul_model::eval::{Scope, Split};
use gul_model::{Budget, Engine, Graph, Mark, Search, settle};

pub use explain::RulePlan;
use fixpoint::{Rounds, Verdict};
use gather::Gatherer;
use revisit::Revisit;
pub use show::{show_edge, show_node};

use crate::Table;
use crate::checked::{Action, Repeat, Rule, Statement, Update};
use crate::problem::{Failure, Problem};

pub(crate) struct Runner<'r> {
    graph: &'r mut Graph,
    engine: &'r dyn Engine,
    budget: &'r Budget,
    max_rounds: u64,
    /// By rule.
    memories: Vec<Memory>,
    /// The end of the last rule that changed the content of a record.
    records_edited: Mark,
    pub(crate) tables: Vec<Table>,
    pub(crate) timings: Vec<Duration>,
    pub(crate) warnings: Vec<Problem>,
    /// By rule, if an analysis is asked for.
    pub(crate) plans: Option<BTreeMap<usize, RulePlan>>,
}

/// What is kept of a rule between the rounds of a loop.
#[derive(Clone, Copy, Default)]
struct Memory {
    last_matched: Option<Mark>,
    has_warned: bool,
}

/// A block being run. Blocks are kept on a stack of our own, not on the machine's.
struct Frame<'p> {
    rest: &'p [Statement],
    repeat: Option<(&'p Repeat, Rounds)>,
}

impl<'r> Runner<'r> {
    pub(crate) fn new(
        graph: &'r mut Graph,
        engine: &'r dyn Engine,
        budget: &'r Budget,
        max_rounds: u64,
        rule_count: usize,
    ) -> Self {
        let (memories, records_edited) = (vec![Memory::default(); rule_count], graph.mark());
        Runner {
            graph,
            engine,
            budget,
            max_rounds,
            memories,
            records_edited,
            tables: Vec::new(),
            timings: Vec::new(),
            warnings: Vec::new(),
            plans: None,
        }
    }

    /// After a failure the graph is in no useful state, and must be rolled back.
    pub(crate) fn run(&mut self, program: &[Statement]) -> Result<(), Failure> {
        for statement in program {
            let start = Instant::now();
            self.statement(statement)?;
            self.timings.push(start.elapsed());
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), Failure> {
        let mut stack = vec![Frame { rest: std::slice::from_ref(statement), repeat: None }];
        while let Some(frame) = stack.last_mut() {
            match (frame.rest.split_off_first(), &mut frame.repeat) {
                (Some(Statement::Rule(rule)), _) => self.rule(rule)?,
                (Some(Statement::Repeat(repeat)), _) => {
                    stack.push(Frame {
                        rest: &repeat.body,
                        repeat: Some((repeat, Rounds::new(self.graph, repeat.removes))),
                    });
                }
                (None, Some((repeat, rounds))) => {
                    match rounds.end_round(self.graph, self.max_rounds, self.budget)? {
                        Verdict::Again => frame.rest = &repeat.body,
                        Verdict::Done => drop(stack.pop()),
                        Verdict::Cycle(period) => {
                            let message = format!(
                                "this loop never ends: the graph comes back to the same state every {period} rounds"
                            );
                            return Err(Failure::Endless(
                                Problem::new(repeat.span, message)
                                    .help("one round undoes what another did"),
                            ));
                        }
                        Verdict::OutOfRounds => {
                            let problem = Problem::new(
                                repeat.span,
                                format!("this loop has not ended after {} rounds", self.max_rounds),
                            );
                            let help = "`add` makes new nodes in every round, and `merge` only those that are missing; `--max-rounds` sets the limit";
                            return Err(Failure::Endless(problem.help(help)));
                        }
                    }
                }
                (None, None) => drop(stack.pop()),
            }
        }
        Ok(())
    }

    /// Plans each rule for the graph as it is, and runs none.
    pub(crate) fn explain(&mut self, program: &[Statement]) -> Result<(), Failure> {
        program.iter().try_for_each(|statement| match statement {
            Statement::Rule(rule) => self.note_plan(rule, false),
            Statement::Repeat(repeat) => self.explain(&repeat.body),
        })
    }

    fn note_plan(&mut self, rule: &Rule, analyze: bool) -> Result<(), Failure> {
        if let Some(plans) = self.plans.as_mut().filter(|plans| !plans.contains_key(&rule.id)) {
            let scope = Scope::new(self.graph, self.engine, self.budget, rule.var_names.len());
            plans.insert(rule.id, explain::plan_of(rule, &scope, analyze)?);
        }
        Ok(())
    }

    fn rule(&mut self, rule: &Rule) -> Result<(), Failure> {
        self.note_plan(rule, true)?;
        let start = self.plans.is_some().then(Instant::now);
        self.act(rule)?;
        if let Some((plan, start)) =
            self.plans.as_mut().and_then(|plans| plans.get_mut(&rule.id)).zip(start)
        {
            (plan.runs, plan.time) = (plan.runs + 1, plan.time + start.elapsed());
        }
        Ok(())
    }

    fn act(&mut self, rule: &Rule) -> Result<(), Failure> {
        match &rule.action {
            Action::Query(query) => {
                let scope = Scope::new(self.graph, self.engine, self.budget, rule.var_names.len());
                self.tables.push(query::answer(query, &scope, &search_for(rule))?);
                Ok(())
            }
            Action::Update(update) => self.update(rule, update),
        }
    }

    fn update(&mut self, rule: &Rule, update: &Update) -> Result<(), Failure> {
        let start = self.graph.mark();
        let last_matched = self.memories[rule.id].last_matched.replace(start);
        let can_revisit = |&since: &Mark| {
            self.engine.follows_focus() && !rule.counts_embeddings && self.records_edited <= since
        };
        let revisit = last_matched
            .filter(can_revisit)
            .and_then(|since| Revisit::since(self.graph, since, &rule.pattern, update));
        let foci: Vec<_> =
            revisit.as_ref().map_or(vec![None], |revisit| revisit.foci().map(Some).collect());

        let mut parts = Vec::new();
        let scope = Scope::new(self.graph, self.engine, self.budget, rule.var_names.len());
        let gatherer = Gatherer::new(self.graph, rule, update);
        for focus in foci {
            let search = Search { focus, ..search_for(rule) };
            parts.extend(scope.search(
                &search,
                Split::ByPart,
                || gatherer.start(),
                |part, context, batch| gatherer.accept(part, context, batch),
            )?);
        }
        drop(scope);
        apply::apply(self.graph, update, parts, self.budget)?;
        self.settle(rule, start)
    }

    /// Restores the rules of the graph after the changes that `rule` has made since `start`.
    fn settle(&mut self, rule: &Rule, start: Mark) -> Result<(), Failure> {
        let settled = settle(self.graph, start, self.engine, self.budget)?;
        if settled.edited_records {
            self.records_edited = self.graph.mark();
        }
        if settled.dropped_objects > 0
            && !std::mem::replace(&mut self.memories[rule.id].has_warned, true)
        {
            let objects = match settled.dropped_objects {
                1 => "1 object that it did not delete was".to_owned(),
                count => format!("{count} objects that it did not delete were"),
            };
            self.warnings.push(
                Problem::new(rule.span, format!("after this rule, {objects} dropped as unreachable"))
                    .help("an object stays only while it has a class or is reached from a node with one (I-REA); give it a class to keep it"),
            );
        }
        Ok(())
    }
}

pub(crate) fn search_for(rule: &Rule) -> Search<'_, '_> {
    let enough = if rule.counts_embeddings { u64::MAX } else { 1 };
    Search { wanted: &rule.wanted, enough, ..Search::count(&rule.pattern) }
}
