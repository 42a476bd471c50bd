//! Backtracking over the levels of a plan.

use std::sync::Arc;

use gul_eval::explain::PlanStep;
use gul_eval::{Bindings, Context, FitEdge, FitNode, Halt, Matcher, Sink};
use gul_value::{NodeId, Sort};

use crate::bitmap::{self, Union};
use crate::choices::Chooser;
use crate::explain;
use crate::levels::{Binds, Level, NodeLevel, Plan, Start, Tests};

pub(crate) struct Intersecting<'a> {
    plan: Arc<Plan<'a>>,
    walk: Walk,
    has_run_first_part: bool,
}

/// One thread's state.
#[derive(Default)]
struct Walk {
    chooser: Chooser,
    /// By level, room for its choices, and how many there have been.
    choices: Vec<Vec<NodeId>>,
    bindings: Vec<u64>,
    part: usize,
    /// The bindings of the last listed level, gathered over the levels from `union_from` on.
    union: Union,
}

impl<'a> Intersecting<'a> {
    pub(crate) fn new(plan: impl Into<Arc<Plan<'a>>>) -> Self {
        let plan = plan.into();
        let levels = plan.levels.len();
        let walk = Walk {
            choices: vec![Vec::new(); levels],
            bindings: vec![0; levels],
            ..Walk::default()
        };
        Intersecting { plan, walk, has_run_first_part: false }
    }
}

impl<'a> Matcher<'a> for Intersecting<'a> {
    fn parts(&self) -> usize {
        self.plan.parts
    }

    fn fork(&self) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(Intersecting::new(Arc::clone(&self.plan)))
    }

    fn total(&mut self, context: &mut Context<'a>) -> Option<Result<u64, Halt>> {
        let plan = &*self.plan;
        if plan.listed > 0 || plan.parts > 1 {
            return None;
        }
        self.has_run_first_part = true;
        Some(plan.start.weight(context).and_then(|weight| match weight {
            0 => Ok(0),
            _ => Ok(weight.saturating_mul(self.walk.count(plan, 0, context)?)),
        }))
    }

    fn explain(&self) -> Vec<PlanStep<'a>> {
        explain::steps(&self.plan, &self.walk.bindings, self.has_run_first_part)
    }

    fn run(
        &mut self,
        part: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        self.has_run_first_part |= part == 0;
        self.walk.part = part;
        let outcome = match self.plan.start.weight(context)? {
            0 => Ok(()),
            weight => self.walk.list(&self.plan, 0, weight, context, sink),
        };
        if outcome.is_err() {
            self.walk.union = Union::default();
        }
        outcome
    }
}

impl Walk {
    /// Reports the bindings of the levels from `depth` on, each `weight` times.
    fn list<'a>(
        &mut self,
        plan: &Plan<'a>,
        depth: usize,
        weight: u64,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        if depth == plan.listed {
            return match self.count(plan, depth, context)? {
                0 => Ok(()),
                _ if plan.union_from.is_some() => {
                    self.union.add(&[context.node(plan.levels[depth - 1].var)]);
                    Ok(())
                }
                count => sink(context, Bindings::single(weight.saturating_mul(count))),
            };
        }
        let level = &plan.levels[depth];
        match &level.binds {
            _ if level.is_counted => match self.count_level(plan, depth, context)? {
                0 => {}
                own => self.list(plan, depth + 1, weight.saturating_mul(own), context, sink)?,
            },
            Binds::Node(node) if depth + 1 == plan.levels.len() && level.tests.is_empty() => {
                let choices = self.choose(plan, node, context)?;
                if plan.union_from.is_some() {
                    self.union.add(&choices);
                } else {
                    report(level, &choices, weight, context, sink)?;
                }
                self.choices[depth] = choices;
            }
            _ => self.for_each_binding(plan, depth, context, |walk, own, context| {
                walk.list(plan, depth + 1, weight.saturating_mul(own), context, sink).map(|()| true)
            })?,
        }
        if plan.union_from == Some(depth) {
            let mut united = std::mem::take(&mut self.choices[depth]);
            united.clear();
            bitmap::append_to(&self.union.take(), &mut united);
            report(&plan.levels[plan.listed - 1], &united, 1, context, sink)?;
            self.choices[depth] = united;
        }
        Ok(())
    }

    /// The number of ways to bind the levels from `depth` on, or at least `enough`.
    fn count<'a>(
        &mut self,
        plan: &Plan<'a>,
        depth: usize,
        context: &mut Context<'a>,
    ) -> Result<u64, Halt> {
        let mut product = 1u64;
        for (depth, level) in plan.levels.iter().enumerate().skip(depth) {
            if !level.is_counted {
                let mut total = 0u64;
                self.for_each_binding(plan, depth, context, |walk, own, context| {
                    let below = walk.count(plan, depth + 1, context)?;
                    total = total.saturating_add(own.saturating_mul(below));
                    Ok(total < plan.enough)
                })?;
                return Ok(product.saturating_mul(total));
            }
            product = product.saturating_mul(self.count_level(plan, depth, context)?);
            if product == 0 {
                break;
            }
        }
        Ok(product)
    }

    /// The number of ways to bind one level, or at least `enough`.
    #[inline]
    fn count_level<'a>(
        &mut self,
        plan: &Plan<'a>,
        depth: usize,
        context: &mut Context<'a>,
    ) -> Result<u64, Halt> {
        let (level, mut total) = (&plan.levels[depth], 0u64);
        match &level.binds {
            Binds::Node(node) if level.tests.is_empty() => {
                for sides in std::iter::once(node.sides()).chain(node.mutual_sides()) {
                    if node.domain.surplus.is_none() {
                        let count = self.chooser.count(node, sides, context)?;
                        self.bindings[depth] += count;
                        total += count;
                    } else {
                        let choices = &mut self.choices[depth];
                        self.chooser.list(node, sides, (0, 1), context, choices)?;
                        self.bindings[depth] += choices.len() as u64;
                        let weights = choices.iter().map(|&choice| node.domain.weight(choice));
                        total = weights.fold(total, u64::saturating_add);
                    }
                }
            }
            _ => self.for_each_binding(plan, depth, context, |_, own, _| {
                total = total.saturating_add(own);
                Ok(total < plan.enough)
            })?,
        }
        Ok(total)
    }

    /// The choices of `level`, in the room that the caller is to hand back.
    #[inline]
    fn choose<'a>(
        &mut self,
        plan: &Plan<'a>,
        level: &NodeLevel<'a>,
        context: &mut Context<'a>,
    ) -> Result<Vec<NodeId>, Halt> {
        let share = if level.depth == 0 { (self.part, plan.parts) } else { (0, 1) };
        let mut choices = std::mem::take(&mut self.choices[level.depth]);
        self.chooser.list(level, level.sides(), share, context, &mut choices)?;
        self.bindings[level.depth] += choices.len() as u64;
        Ok(choices)
    }

    /// Calls `visit` with the weight of each binding that passes, until it returns `false`.
    #[inline]
    fn for_each_binding<'a>(
        &mut self,
        plan: &Plan<'a>,
        depth: usize,
        context: &mut Context<'a>,
        mut visit: impl FnMut(&mut Self, u64, &mut Context<'a>) -> Result<bool, Halt>,
    ) -> Result<(), Halt> {
        let level = &plan.levels[depth];
        match &level.binds {
            Binds::Node(node) => {
                let choices = self.choose(plan, node, context)?;
                for &choice in &choices {
                    context.bind(level.var, choice);
                    let own =
                        level.tests.weight(context)?.saturating_mul(node.domain.weight(choice));
                    if own > 0 && !visit(self, own, context)? {
                        break;
                    }
                }
                self.choices[depth] = choices;
            }
            Binds::Edge(edge) => {
                let (source, target) = (context.node(edge.source), context.node(edge.target));
                for found in edge.edges(context.graph(), source, target) {
                    self.bindings[depth] += 1;
                    context.bind_edge(level.var, found);
                    let own = level.tests.weight(context)?;
                    if own > 0 && !visit(self, own, context)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Reports `nodes` as bindings of `level`, those of one weight together.
fn report<'a>(
    level: &Level<'a>,
    nodes: &[NodeId],
    weight: u64,
    context: &mut Context<'a>,
    sink: &mut Sink<'_, 'a>,
) -> Result<(), Halt> {
    let var = level.var;
    match &level.binds {
        _ if nodes.is_empty() => Ok(()),
        Binds::Node(NodeLevel { domain, .. }) if domain.surplus.is_some() => {
            nodes.chunk_by(|&a, &b| domain.weight(a) == domain.weight(b)).try_for_each(|nodes| {
                let weight = weight.saturating_mul(domain.weight(nodes[0]));
                sink(context, Bindings { var, nodes, weight })
            })
        }
        _ => sink(context, Bindings { var, nodes, weight }),
    }
}

impl<'a> Start<'a> {
    /// By how much the given bindings multiply the embeddings; 0 if they fail.
    #[inline]
    fn weight(&self, context: &mut Context<'a>) -> Result<u64, Halt> {
        let graph = context.graph();
        let is_same_object = |&(a, b)| {
            context.node(a) == context.node(b) && graph.sort(context.node(a)) == Sort::Object
        };
        if self.differences.iter().any(is_same_object)
            || !self.nodes.iter().all(|node| node.admits(graph, context.node(node.var)))
        {
            return Ok(0);
        }
        self.tests.weight(context)
    }
}

impl<'a> Tests<'a> {
    /// By how much the binding multiplies the embeddings; 0 if it fails.
    #[inline(always)]
    fn weight(&self, context: &mut Context<'a>) -> Result<u64, Halt> {
        context.poll()?;
        if self.is_empty() { Ok(1) } else { self.ask(context) }
    }

    fn ask(&self, context: &mut Context<'a>) -> Result<u64, Halt> {
        let fits = self.edges.iter().map(|edge| {
            edge.multiplicity(context.graph(), context.node(edge.source), context.node(edge.target))
        });
        let weight = fits.fold(1, u64::saturating_mul);
        for condition in &self.conditions {
            if weight == 0 || !context.passes(condition)? {
                return Ok(0);
            }
        }
        Ok(weight)
    }
}
