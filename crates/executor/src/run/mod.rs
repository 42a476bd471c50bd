//! The flow of control: statements, loops and calls. `rule` runs one rule.

mod arguments;
mod fixpoint;
mod linear;
mod observe;
mod revisit;
mod rule;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use gul_diagnostic::{Problem, Span};
use gul_graph::store::Lists;
use gul_graph::{Graph, Mark};
use gul_plan::{Action, Method, Names};
use gul_value::NodeId;
use hashbrown::{HashMap, HashSet};

use crate::bind::{Binder, Block, BoundMethod, BoundStatement, Target};
use crate::error::Failure;
use crate::explain::{self, RulePlan};
use crate::pipeline::{self, Meters};
use crate::query;
use crate::settings::Settings;
use crate::table::Table;
use arguments::{Arguments, Successors};
use fixpoint::{Rounds, Verdict};

/// What a run has to say.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// One for each `return`.
    pub tables: Vec<Table>,
    /// One for each top-level statement.
    pub timings: Vec<Duration>,
    /// One for each rule that was explained.
    pub plans: Vec<RulePlan>,
    /// What the nodes and edges of the last `return` span.
    pub subgraph: Option<Graph>,
}

/// Runs statements that are all rules that `return`. They need none of a [`Runner`]'s memory.
pub(crate) fn run_queries(
    statements: &Block,
    graph: &Graph,
    settings: Settings<'_>,
) -> Result<Report, Failure> {
    let (mut report, tuples, meters) = (Report::default(), once(), Meters::default());
    for statement in statements.iter() {
        let clock = Instant::now();
        let BoundStatement::Rule(rule) = statement else { unreachable!("a query has only rules") };
        let Action::Return(headings) = &rule.action else { unreachable!("a query only returns") };
        let scope = rule.scope(graph, settings);
        let rows = pipeline::rows(rule, rule.task(&tuples), &scope, &meters)?;
        let (table, subgraph) = query::answer(rule, headings, &rows, settings.subgraph)?;
        report.tables.push(table);
        report.subgraph = subgraph;
        report.timings.push(clock.elapsed());
    }
    Ok(report)
}

/// The tuples for a rule that has no parameters: it runs once.
fn once() -> Lists<NodeId> {
    [[]].into_iter().collect()
}

pub(crate) struct Runner<'g, 'r> {
    graph: &'g mut Graph,
    settings: Settings<'r>,
    /// As the plan has them. Each is bound when it is first called.
    methods: Vec<Method>,
    names: Names,
    /// By method and depth. A method without local names needs only one.
    instances: HashMap<(usize, usize), BoundMethod>,
    /// By method, how many calls of it are under way.
    depths: HashMap<usize, usize>,
    /// The calls under way, on top of the program itself.
    calls: Vec<Call>,
    successors: Successors,
    /// The end of the last change that `revisit` cannot trace, such as one to a record's content.
    last_untraceable: Mark,
    /// The rules that have warned, by where they start.
    have_warned: HashSet<usize>,
    /// The rules that the observer has seen, by where they start.
    observed: HashSet<usize>,
    report: Report,
    warnings: Vec<Problem>,
    /// Present if plans are asked for.
    plans: Option<Plans<'r>>,
}

struct Plans<'r> {
    /// That of the program, from which they quote.
    text: &'r str,
    /// By where the rule starts.
    by_start: BTreeMap<usize, RulePlan>,
}

struct Call {
    arguments: Arguments,
    /// By where the rule starts, when it last matched in this call.
    last_matched: HashMap<usize, Mark>,
}

/// A block being run. Blocks are kept on a stack of our own, so recursion uses none of the machine's.
struct Frame {
    block: Block,
    next: usize,
    kind: FrameKind,
}

enum FrameKind {
    Program,
    Repeat(Rounds, Span),
    Method(usize, BoundMethod),
}

impl<'g, 'r> Runner<'g, 'r> {
    pub(crate) fn new(
        graph: &'g mut Graph,
        settings: Settings<'r>,
        methods: Vec<Method>,
        names: Names,
    ) -> Self {
        Runner {
            last_untraceable: graph.mark(),
            graph,
            settings,
            methods,
            names,
            instances: HashMap::new(),
            depths: HashMap::new(),
            calls: vec![Call { arguments: Arguments::of_program(), last_matched: HashMap::new() }],
            successors: Successors::default(),
            have_warned: HashSet::new(),
            observed: HashSet::new(),
            report: Report::default(),
            warnings: Vec::new(),
            plans: None,
        }
    }

    /// Makes it note the plan of each rule of the program with this `text`.
    pub(crate) fn keep_plans(&mut self, text: &'r str) {
        self.plans = Some(Plans { text, by_start: BTreeMap::new() });
    }

    /// The report, and the warnings that came up while it ran.
    pub(crate) fn finish(self) -> (Report, Vec<Problem>) {
        let plans = self.plans.map(|plans| plans.by_start.into_values().collect());
        (Report { plans: plans.unwrap_or_default(), ..self.report }, self.warnings)
    }

    /// After a failure the graph is in no useful state, and must be rolled back.
    pub(crate) fn run(&mut self, program: &Block) -> Result<(), Failure> {
        let mut stack = vec![Frame { block: program.clone(), next: 0, kind: FrameKind::Program }];
        let mut start = Instant::now();
        while let Some(frame) = stack.last_mut() {
            let block = frame.block.clone();
            frame.next += 1;
            match block.get(frame.next - 1) {
                Some(statement) => stack.extend(self.start(statement)?),
                None if self.goes_round_again(&mut frame.kind)? => frame.next = 0,
                None => drop(stack.pop()),
            }
            if stack.len() == 1 {
                self.report.timings.push(std::mem::replace(&mut start, Instant::now()).elapsed());
            }
        }
        Ok(())
    }

    /// Plans each rule for the graph as it is, and runs none.
    pub(crate) fn explain(&mut self, block: &Block) -> Result<(), Failure> {
        for statement in block.iter() {
            match statement {
                BoundStatement::Rule(rule) => {
                    let Some(plans) = &mut self.plans else { continue };
                    let scope = rule.scope(self.graph, self.settings);
                    let plan = explain::planned(rule, plans.text, &scope, rule.task(&once()));
                    plans.by_start.insert(rule.span.start, plan);
                }
                BoundStatement::Repeat(repeat) => self.explain(&repeat.body)?,
                BoundStatement::Method(method) => {
                    let body = self.instance(*method, 0).body;
                    self.explain(&body)?
                }
            }
        }
        Ok(self.settings.budget.check()?)
    }

    /// Runs a rule, and returns the block that the statement opens, if any.
    fn start(&mut self, statement: &BoundStatement) -> Result<Option<Frame>, Failure> {
        let (block, kind) = match statement {
            BoundStatement::Method(_) => return Ok(None),
            BoundStatement::Repeat(repeat) if self.run_as_searches(repeat)? => return Ok(None),
            BoundStatement::Repeat(repeat) => (
                repeat.body.clone(),
                FrameKind::Repeat(Rounds::new(self.graph, repeat.removes), repeat.span),
            ),
            BoundStatement::Rule(rule) => {
                let Some((method, arguments)) = self.rule(rule)? else { return Ok(None) };
                let instance = self.enter(method, arguments, rule.span)?;
                (instance.body.clone(), FrameKind::Method(method, instance))
            }
        };
        Ok(Some(Frame { block, next: 0, kind }))
    }

    fn enter(
        &mut self,
        method: usize,
        arguments: Arguments,
        span: Span,
    ) -> Result<BoundMethod, Failure> {
        if self.calls.len() as u64 > self.settings.max_rounds {
            let problem = Problem::new(
                span,
                format!("the calls have not ended at a depth of {}", self.settings.max_rounds),
            );
            return Err(Failure::Endless(problem.help("a recursion ends when the match before its `call` finds nothing; `--max-rounds` sets the limit")));
        }
        self.calls.push(Call { arguments, last_matched: HashMap::new() });
        let under_way = self.depths.entry(method).or_default();
        let depth = if self.methods[method].locals.is_empty() { 0 } else { *under_way };
        *under_way += 1;
        Ok(self.instance(method, depth))
    }

    fn instance(&mut self, method: usize, depth: usize) -> BoundMethod {
        let bind = || {
            let binder = Binder::new(&self.names, Target::Own(self.graph), self.settings);
            binder.method(&self.methods[method], &self.names, depth)
        };
        self.instances.entry((method, depth)).or_insert_with(bind).clone()
    }

    /// Does what is due at the end of a block.
    fn goes_round_again(&mut self, kind: &mut FrameKind) -> Result<bool, Failure> {
        let (rounds, span) = match kind {
            FrameKind::Program => return Ok(false),
            FrameKind::Repeat(rounds, span) => (rounds, *span),
            FrameKind::Method(method, instance) => {
                self.calls.pop();
                self.depths.entry(*method).and_modify(|depth| *depth -= 1);
                return self.forget_locals(&instance.locals).map(|()| false);
            }
        };
        let Settings { budget, max_rounds, .. } = self.settings;
        let arguments = &self.calls[self.calls.len() - 1].arguments;
        let is_as_before =
            |graph: &Graph, then| arguments.keep_isomorphic(graph, then, &self.successors, budget);
        match rounds.end_round(self.graph, max_rounds, budget, &is_as_before)? {
            Verdict::Again => Ok(true),
            Verdict::Done => Ok(false),
            Verdict::OutOfRounds => Err(out_of_rounds(span, max_rounds)),
            Verdict::Cycle(period) => {
                let message = format!(
                    "this loop never ends: the graph comes back to the same state every {period} rounds"
                );
                Err(Failure::Endless(
                    Problem::new(span, message).help("one round undoes what another did"),
                ))
            }
        }
    }
}

fn out_of_rounds(span: Span, max_rounds: u64) -> Failure {
    let help = "`add` makes new nodes in every round, and `merge` only those that are missing; `--max-rounds` sets the limit";
    Failure::Endless(
        Problem::new(span, format!("this loop has not ended after {max_rounds} rounds")).help(help),
    )
}
