//! Turning an order of variables into steps that can run.

use gul_eval::{Generator, HashJoin};
use gul_graph::store::{Adjacency, Undirected, sorted};
use gul_plan::{Expr, Var};
use gul_value::{Direction, Label};

use super::cost::cost_and_selectivity;
use super::order::{Choice, Order};
use super::problem::{Join, Problem, TestKind};
use crate::execute::{
    Binder, Candidates, Check, Differ, Memo, Probe, Scan, Source, Step, Tree, Weight,
};
use crate::rows::{Rows, Shared};

/// The cost of merging the two directions of a label, per edge, with a margin for a wrong estimate.
const COST_OF_MERGING: f64 = 12.0;
/// A part of a search should cost this much, to be worth handing to a thread.
const COST_PER_PART: f64 = 40_000.0;
/// Each part ends with batches that are not full, so beyond a few parts each must be worth more.
const FEW_PARTS: f64 = 12.0;
const COSTS_PER_FURTHER_PART: f64 = 8.0;
/// Enough parts for an even load despite hubs. It must not depend on the number of threads.
const MOST_PARTS: f64 = 128.0;
const FEWEST_BINDINGS_TO_SPLIT: f64 = 8.0;
/// So many nodes are tested by kernels in the time in which a lookup lists one.
const SCANNED_PER_LISTED: f64 = 8.0;

pub(super) fn tree<'a>(problem: &Problem<'a>, order: &Order) -> Tree<'a> {
    let bound: Vec<bool> = problem.variables.iter().map(|variable| variable.given).collect();
    let path = if problem.runs == 1.0 && order.cost > 2.0 * COST_PER_PART {
        path_to_split(order)
    } else {
        Vec::new()
    };
    let worth = order.cost / COST_PER_PART;
    let worth = worth.min(FEW_PARTS + worth / COSTS_PER_FURTHER_PART).min(MOST_PARTS);
    let parts = path.last().map_or(1.0, |split| worth.min(split.bindings));
    let path = path.iter().map(|choice| choice.variable).collect();
    let mut builder = Builder { problem, cost: order.cost, bound, path };

    let mut root =
        Weight::new(builder.checks(0..problem.tests.len()), builder.branches(&order.branches));
    for (position, variable) in
        problem.variables.iter().enumerate().filter(|(_, variable)| variable.given)
    {
        let earlier = variable
            .differs
            .iter()
            .filter(|&&other| other < position && problem.variables[other].given);
        root.checks.extend(
            earlier.map(|&other| Check::Differ(variable.var, problem.variables[other].var)),
        );
    }
    if parts > 1.0 {
        // Every part asks for the counts of the branches that are not split.
        let unsplit = root
            .branches
            .iter_mut()
            .zip(&order.branches)
            .filter(|(_, choice)| !builder.path.contains(&choice.variable));
        unsplit
            .for_each(|(branch, choice)| branch.memo = builder.memo(&builder.context_of(choice)));
    }
    let spine = builder.spine(order.spine.as_deref());
    let wanted: Vec<_> = problem.variables.iter().filter(|it| it.wanted).map(|it| it.var).collect();
    Tree {
        root,
        lists_once: spine.iter().all(|step| wanted.contains(&step.var)),
        spine,
        parts: parts as usize,
        enough: problem.enough,
        is_exhaustive: problem.enough == u64::MAX || problem.runs == 1.0 && order.spine.is_some(),
        width: order.width() / problem.runs,
        wanted: Some(wanted),
    }
}

/// The choices down to the first that has enough bindings to share out; empty if none has.
fn path_to_split(mut order: &Order) -> Vec<&Choice> {
    let mut path = Vec::new();
    let is_listed = order.spine.is_some();
    loop {
        let costliest = || order.branches.iter().max_by(|a, b| a.cost.total_cmp(&b.cost));
        let Some(choice) = (if is_listed { order.spine.as_deref() } else { costliest() }) else {
            return Vec::new();
        };
        path.push(choice);
        if choice.bindings >= FEWEST_BINDINGS_TO_SPLIT {
            return path;
        }
        order = &choice.rest;
    }
}

struct Builder<'p, 'a> {
    problem: &'p Problem<'a>,
    cost: f64,
    bound: Vec<bool>,
    /// The variables down to the one whose candidates are shared out among the parts.
    path: Vec<usize>,
}

impl<'a> Builder<'_, 'a> {
    fn var(&self, variable: usize) -> Var {
        self.problem.variables[variable].var
    }

    fn branches(&mut self, choices: &[Choice]) -> Vec<Step<'a>> {
        let steps = choices.iter().map(|choice| {
            let mut step = self.step(choice);
            self.pair_up(&mut step, choice);
            self.bound[choice.variable] = false;
            step
        });
        steps.collect()
    }

    fn spine(&mut self, first: Option<&Choice>) -> Vec<Step<'a>> {
        let choices: Vec<&Choice> =
            std::iter::successors(first, |choice| choice.rest.spine.as_deref()).collect();
        // Each step with the position in `choices` of the first variable that is folded into it.
        let mut steps: Vec<(usize, Step<'a>)> = Vec::with_capacity(choices.len());
        for (position, choice) in choices.iter().enumerate() {
            let (mut step, start) = (self.step(choice), position - choice.folded);
            if choice.folded > 0 {
                let folded: Vec<usize> =
                    choices[start..position].iter().map(|choice| choice.variable).collect();
                let inner = steps
                    .drain(steps.partition_point(|step| step.0 < start)..)
                    .map(|step| step.1)
                    .collect();
                step = self.fold(inner, step, choice, &folded);
            }
            steps.push((start, step));
        }
        steps.into_iter().map(|step| step.1).collect()
    }

    /// A step whose candidates are all the nodes that `last` gets after `inner`.
    fn fold(
        &self,
        mut inner: Vec<Step<'a>>,
        mut last: Step<'a>,
        choice: &Choice,
        folded: &[usize],
    ) -> Step<'a> {
        // What does not depend on the folded variables is done once for each node of the union.
        let variable = &self.problem.variables[choice.variable];
        let tested = variable
            .tests
            .iter()
            .flat_map(|&test| self.problem.tests[test].variables.iter().copied());
        let mut read =
            tested.chain(choice.rest.branches.iter().flat_map(|branch| self.context_of(branch)));
        let weight = if read.any(|other| folded.contains(&other)) {
            Weight::default()
        } else {
            std::mem::take(&mut last.weight)
        };
        let folded: Vec<Var> = folded.iter().map(|&variable| self.var(variable)).collect();
        let mut union = Candidates::new(Source::Rows);
        if let Binder::Node(candidates) = &mut last.binder {
            union.filters = std::mem::take(&mut candidates.filters);
            union.excluded =
                candidates.excluded.extract_if(.., |probe| !folded.contains(&probe.from)).collect();
            union.differs =
                candidates.differs.extract_if(.., |differ| !folded.contains(&differ.var)).collect();
            candidates.choose_form();
        }
        let (var, estimate) = (last.var, last.estimate);
        inner.push(last);
        union.source = Source::Union(inner, Default::default());
        Step::new(var, Binder::Node(Box::new(union)), weight, estimate)
    }

    /// Leaves the variable bound.
    fn step(&mut self, choice: &Choice) -> Step<'a> {
        let variable = &self.problem.variables[choice.variable];
        let binder = match variable.edge {
            Some((edge, _)) => Binder::Edge(edge, variable.is_joined),
            None => Binder::Node(Box::new(self.candidates(choice))),
        };
        let is_exact =
            |(generator, condition): (Generator<'a>, _)| generator.is_exact_for(condition);
        let decided = choice.generator.filter(|_| self.generator(choice).is_some_and(is_exact));
        self.bound[choice.variable] = true;
        let checks =
            self.checks(variable.tests.iter().copied().filter(|&test| Some(test) != decided));
        let weight = Weight::new(checks, self.branches(&choice.rest.branches));
        let mut step = Step::new(variable.var, binder, weight, choice.bindings);
        step.is_split = self.path.last() == Some(&choice.variable);
        step.memo = choice
            .memo
            .as_ref()
            .filter(|_| !self.path.contains(&choice.variable))
            .and_then(|key| self.memo(key));
        step
    }

    fn memo(&self, key: &[usize]) -> Option<Memo> {
        let var = |at: usize| key.get(at).map(|&variable| self.var(variable));
        (key.len() <= 2 && key.iter().all(|&at| self.problem.variables[at].is_node))
            .then(|| Memo::new([var(0), var(1)]))
    }

    /// The variables outside a branch that it depends on.
    fn context_of(&self, branch: &Choice) -> Vec<usize> {
        let (mut inside, mut pending) = (Vec::new(), vec![branch]);
        while let Some(choice) = pending.pop() {
            inside.push(choice.variable);
            pending.extend(&choice.rest.branches);
        }
        let related = inside.iter().flat_map(|&variable| &self.problem.variables[variable].related);
        let mut context = related.copied().filter(|other| !inside.contains(other)).collect();
        sorted::normalise(&mut context);
        context
    }

    fn generator(&self, choice: &Choice) -> Option<(Generator<'a>, &'a Expr)> {
        self.problem.generator(choice.generator?, choice.variable, &self.bound)
    }

    /// Whether testing every candidate beats `generator`. It may where that looks up one constant,
    /// once: if many have that value, or if reverse rows would have to be built for it.
    fn is_better_scanned(&self, generator: &Generator<'a>, choice: &Choice) -> bool {
        let problem = self.problem;
        let Some((label, other)) = generator.as_lookup() else { return false };
        let size = problem.variables[choice.variable].size;
        choice.calls <= 1.0
            && !other.reads(&|_| true)
            && size <= SCANNED_PER_LISTED * problem.graph.edge_count(label) as f64
            && (problem.spares_reverse_rows(label) || size <= SCANNED_PER_LISTED * choice.bindings)
    }

    fn candidates(&mut self, choice: &Choice) -> Candidates<'a> {
        let (problem, position) = (self.problem, choice.variable);
        let variable = &problem.variables[position];
        let mut candidates = Candidates::new(Source::Rows);
        let mut is_covered = false;
        let mut joins: Vec<&Join<'a>> =
            variable.joins.iter().map(|&join| &problem.joins[join]).collect();
        let degree = |join: &Join<'a>| join.degree[1 - join.end_of(position)];
        joins.sort_by(|a, b| degree(a).total_cmp(&degree(b)));
        for join in joins {
            let near = 1 - join.end_of(position);
            if self.bound[join.ends[near]] {
                let probe =
                    Probe::new(self.var(join.ends[near]), join.way(near), self.rows(join, near));
                if join.negated { &mut candidates.excluded } else { &mut candidates.joined }
                    .push(probe);
                is_covered |= !join.negated && join.covered[1 - near];
            }
        }
        let others = variable.differs.iter().filter(|&&other| self.bound[other]);
        candidates.differs = others
            .map(|&other| Differ {
                var: self.var(other),
                is_in_row: self.is_in_row(other, &candidates.joined),
            })
            .collect();
        let generator = self.generator(choice).filter(|(generator, _)| {
            !candidates.joined.is_empty() || !self.is_better_scanned(generator, choice)
        });
        if let Some((generator, condition)) = generator {
            candidates.source = Source::Lookup(generator, condition, self.scan(position));
        } else if candidates.joined.is_empty() {
            let scan = self.scan(position);
            candidates.source = match problem.hash_join(position, &self.bound) {
                Some((sides, condition)) => {
                    Source::Hashed(HashJoin::new(variable.var, sides), condition, scan)
                }
                None => Source::Scan(scan),
            };
            return candidates;
        }
        if !is_covered {
            candidates.filters.clone_from(&variable.required);
        }
        candidates
    }

    /// Whether a join that holds already puts the node of `variable` into the only row of `probes`.
    fn is_in_row(&self, variable: usize, probes: &[Probe<'a>]) -> bool {
        let joins =
            self.problem.variables[variable].joins.iter().map(|&join| &self.problem.joins[join]);
        joins.filter(|join| !join.negated && join.recent.is_none()).any(|join| {
            let near = 1 - join.end_of(variable);
            matches!(probes, [only] if !only.is_recent() && only.from == self.var(join.ends[near]) && only.way == join.way(near))
        })
    }

    /// Turns a step whose only branch is a leaf that must differ from it into a pair of leaves.
    fn pair_up(&self, step: &mut Step<'a>, choice: &Choice) {
        let is_object = |variable: usize| self.problem.variables[variable].is_object;
        let Weight { filters, checks, branches } = &mut step.weight;
        let ([branch], [], [], Binder::Node(_)) =
            (&mut branches[..], &filters[..], &checks[..], &step.binder)
        else {
            return;
        };
        let Binder::Node(leaf) = &mut branch.binder else { return };
        let only_differs = matches!(leaf.source, Source::Rows)
            && leaf.joined.iter().chain(&leaf.excluded).all(|probe| probe.from != step.var);
        let is_leaf = branch.weight.is_one() && branch.sibling.is_none() && !branch.is_split;
        if only_differs
            && is_leaf
            && (is_object(choice.variable) || is_object(choice.rest.branches[0].variable))
        {
            leaf.differs.retain(|differ| differ.var != step.var);
            leaf.choose_form();
            step.sibling = step.weight.branches.pop().map(Box::new);
        }
    }

    fn scan(&mut self, variable: usize) -> Scan<'a> {
        let (problem, smallest) = (self.problem, self.problem.smallest_set(variable));
        let required = problem.variables[variable].required.clone();
        match problem.recent_end(variable) {
            Some((join, end, count)) if count <= smallest.len() => match join.recent {
                Some(recent) if end == 0 => Scan::of_list(recent.sources(), required),
                recent => Scan::of_list(recent.map_or(&[], |recent| recent.targets()), required),
            },
            _ if problem.is_narrowed => Scan::of_set(smallest, Vec::new()),
            _ => Scan::of_set(smallest, required),
        }
    }

    fn rows(&mut self, join: &Join<'a>, end: usize) -> Rows<'a> {
        match (join.recent, join.undirected) {
            (Some(recent), _) if end == 0 => Rows::Recent(Shared::Borrowed(recent), 0),
            (Some(recent), _) => Rows::Recent(Shared::built(recent.transposed()), 0),
            (None, false) => Rows::Table(self.tables(join.label)[end]),
            (None, true) => match self.merged(join.label) {
                Some(merged) => Rows::Table(&merged.neighbours),
                None => Rows::Either(self.tables(join.label)),
            },
        }
    }

    fn tables(&self, label: Label) -> [&'a Adjacency; 2] {
        [Direction::Forward, Direction::Backward]
            .map(|direction| self.problem.graph.adjacency(label, direction))
    }

    /// The two directions of `label` in one table, if there is one or the search pays for it.
    fn merged(&self, label: Label) -> Option<&'a Undirected> {
        let graph = self.problem.graph;
        graph.undirected(label, self.cost > graph.edge_count(label) as f64 * COST_OF_MERGING)
    }

    /// The checks for those of `tests` whose variables are all bound, the cheap ones first.
    fn checks(&mut self, tests: impl Iterator<Item = usize>) -> Vec<Check<'a>> {
        let problem = self.problem;
        let mut ready: Vec<_> = tests
            .map(|test| &problem.tests[test])
            .filter(|test| test.variables.iter().all(|&at| self.bound[at]))
            .collect();
        ready.sort_by(|a, b| {
            cost_and_selectivity(a.kind).0.total_cmp(&cost_and_selectivity(b.kind).0)
        });
        let checks = ready.into_iter().filter_map(|test| match test.kind {
            TestKind::Condition(condition) => Some(Check::Condition(condition)),
            TestKind::Admit(node) => Some(Check::Admit(node)),
            TestKind::Multiplicity(edge) => {
                let is_joined = test.variables.len() == 2
                    && test.variables.iter().any(|&end| !problem.variables[end].given);
                let is_simple = is_joined
                    && edge.undirected
                    && edge.attributes.is_empty()
                    && !problem.graph.has_twins(edge.label);
                match is_simple.then(|| self.merged(edge.label)).flatten() {
                    Some(merged) => (merged.mutual.edge_count() > 0)
                        .then_some(Check::Mutual([edge.source, edge.target], &merged.mutual)),
                    None => Some(Check::Multiplicity(edge)),
                }
            }
        });
        checks.collect()
    }
}
