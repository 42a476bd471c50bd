//! Running a checked program.
//!
//! This file is the flow of control. `rule` runs one rule, whose data flows one way: match, gather
//! the changes, apply them, settle.

mod abstraction;
mod apply;
mod arguments;
mod assign;
mod bins;
mod contraction;
mod copies;
mod explain;
mod fixpoint;
mod gather;
mod groups;
mod linear;
mod observe;
mod query;
mod revisit;
mod rule;
mod share;
mod show;
mod signature;
mod subgraph;

use std::collections::BTreeMap;
use std::time::Instant;

use gul_model::query::Span;
use gul_model::{Graph, Mark};
use hashbrown::{HashMap, HashSet};

use arguments::{Arguments, Successors};
pub use explain::RulePlan;
use fixpoint::{Rounds, Verdict};
pub use observe::{Embedding, Matches, Observer};
pub use show::{describe_node, show_edge, show_node};

use crate::checked::{Block, Method, Statement};
use crate::compile::Methods;
use crate::problem::{Failure, Problem};
use crate::{Report, Settings};

pub(crate) struct Runner<'r> {
    graph: &'r mut Graph,
    settings: Settings<'r>,
    methods: &'r Methods<'r>,
    /// By method and depth. A method without local names needs only one.
    instances: HashMap<(usize, usize), Method>,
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
    pub(crate) report: Report,
    pub(crate) warnings: Vec<Problem>,
    /// By where the rule starts, if plans are asked for.
    pub(crate) plans: Option<BTreeMap<usize, RulePlan>>,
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
    Method(usize, Method),
}

impl<'r> Runner<'r> {
    pub(crate) fn new(
        graph: &'r mut Graph,
        settings: Settings<'r>,
        methods: &'r Methods<'r>,
    ) -> Self {
        Runner {
            last_untraceable: graph.mark(),
            graph,
            settings,
            methods,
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
        block.iter().try_for_each(|statement| match statement {
            Statement::Rule(rule) => self.note_plan(rule, &[[]].into_iter().collect(), false),
            Statement::Repeat(repeat) => self.explain(&repeat.body),
            Statement::Method(method) => {
                let instance = self.methods.instance(*method, 0, self.graph);
                self.explain(&instance.body)
            }
        })
    }

    /// Runs a rule, and returns the block that the statement opens, if any.
    fn start(&mut self, statement: &Statement) -> Result<Option<Frame>, Failure> {
        let (block, kind) = match statement {
            Statement::Method(_) => return Ok(None),
            Statement::Repeat(repeat) if self.run_as_searches(repeat)? => return Ok(None),
            Statement::Repeat(repeat) => (
                repeat.body.clone(),
                FrameKind::Repeat(Rounds::new(self.graph, repeat.removes), repeat.span),
            ),
            Statement::Rule(rule) => {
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
    ) -> Result<Method, Failure> {
        if self.calls.len() as u64 > self.settings.max_rounds {
            let problem = Problem::new(
                span,
                format!("the calls have not ended at a depth of {}", self.settings.max_rounds),
            );
            return Err(Failure::Endless(problem.help("a recursion ends when the match before its `call` finds nothing; `--max-rounds` sets the limit")));
        }
        self.calls.push(Call { arguments, last_matched: HashMap::new() });
        let under_way = self.depths.entry(method).or_default();
        let depth = if self.methods.has_locals(method) { *under_way } else { 0 };
        *under_way += 1;
        Ok(self
            .instances
            .entry((method, depth))
            .or_insert_with(|| self.methods.instance(method, depth, self.graph))
            .clone())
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
