//! Backtracking over the levels, where a variable's choices are an intersection of bitmaps.

use std::borrow::Cow;
use std::sync::Arc;

use gul_eval::FitEdge;
use gul_eval::FitNode;
use gul_eval::explain::PlanStep;
use gul_eval::{Bindings, Context, Halt, Matcher, Sink};
use gul_value::{NodeId, Sort};
use hashbrown::HashMap;
use roaring::RoaringBitmap;

use crate::bitmap;
use crate::levels::{Binds, Levels, NodeLevel, Rows, Tests};

/// Rows from this length on are kept as bitmaps, once they have been made.
const LONG_ROW: usize = 8;
/// Forgetting the kept rows now and then bounds their memory.
const MOST_KEPT_NODES: usize = 1 << 24;

pub(crate) struct Intersecting<'a> {
    levels: Arc<Levels<'a>>,
    rows: RowCache,
    /// By level, how many bindings there have been.
    bindings: Vec<u64>,
}

/// Each row by level, position among the level's neighbours, and node; already cut down to the
/// level's candidates.
#[derive(Default)]
struct RowCache {
    kept: HashMap<(usize, usize, NodeId), RoaringBitmap>,
    kept_nodes: usize,
    scratch: Vec<NodeId>,
}

impl<'a> Intersecting<'a> {
    pub(crate) fn new(levels: Levels<'a>) -> Self {
        Intersecting {
            bindings: vec![0; levels.levels.len()],
            levels: Arc::new(levels),
            rows: RowCache::default(),
        }
    }
}

impl<'a> Matcher<'a> for Intersecting<'a> {
    fn parts(&self) -> usize {
        self.levels.parts
    }

    fn fork(&self) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(Intersecting {
            bindings: vec![0; self.bindings.len()],
            levels: Arc::clone(&self.levels),
            rows: RowCache::default(),
        })
    }

    fn explain(&self) -> Vec<PlanStep<'a>> {
        self.levels.explain(&self.bindings)
    }

    fn run(
        &mut self,
        part: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        match self.levels.start.weight(context)? {
            0 => Ok(()),
            weight => Walk {
                plan: &self.levels,
                rows: &mut self.rows,
                bindings: &mut self.bindings,
                part,
                union: RoaringBitmap::new(),
            }
            .list(0, weight, context, sink),
        }
    }
}

struct Walk<'w, 'a> {
    plan: &'w Levels<'a>,
    rows: &'w mut RowCache,
    bindings: &'w mut [u64],
    part: usize,
    /// The bindings of the last listed level, gathered over the levels from `union_from` on.
    union: RoaringBitmap,
}

impl<'a> Walk<'_, 'a> {
    fn list(
        &mut self,
        depth: usize,
        weight: u64,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        let plan = self.plan;
        if depth == plan.listed {
            return match self.count(depth, context)? {
                0 => Ok(()),
                _ if plan.union_from.is_some() => {
                    self.union.insert(context.node(plan.levels[depth - 1].var).0);
                    Ok(())
                }
                count => sink(context, Bindings::single(weight.saturating_mul(count))),
            };
        }
        let level = &plan.levels[depth];
        match &level.binds {
            Binds::Node(node) if depth + 1 == plan.levels.len() && level.tests.is_empty() => {
                let choices =
                    self.rows.choices(depth, node, plan.share(depth, self.part), context)?;
                self.bindings[depth] += choices.len();
                if plan.union_from.is_some() {
                    self.union |= &*choices;
                    return Ok(());
                }
                return report(&choices, level.var, weight, context, sink);
            }
            _ => self.for_each_binding(depth, context, |walk, own, context| {
                walk.list(depth + 1, weight.saturating_mul(own), context, sink).map(|()| true)
            })?,
        }
        if plan.union_from == Some(depth) {
            report(
                &std::mem::take(&mut self.union),
                plan.levels[plan.listed - 1].var,
                1,
                context,
                sink,
            )?;
        }
        Ok(())
    }

    /// The number of ways to bind the levels from `depth` on, or at least `enough`.
    fn count(&mut self, depth: usize, context: &mut Context<'a>) -> Result<u64, Halt> {
        let plan = self.plan;
        let Some(level) = plan.levels.get(depth) else { return Ok(1) };
        let mut total = 0u64;
        match &level.binds {
            Binds::Node(node) if level.is_independent && level.tests.is_empty() => {
                total =
                    self.rows.choices(depth, node, plan.share(depth, self.part), context)?.len();
                self.bindings[depth] += total;
            }
            _ => self.for_each_binding(depth, context, |walk, own, context| {
                let below = if level.is_independent { 1 } else { walk.count(depth + 1, context)? };
                total = total.saturating_add(own.saturating_mul(below));
                Ok(total < plan.enough)
            })?,
        }
        Ok(if level.is_independent && total > 0 {
            total.saturating_mul(self.count(depth + 1, context)?)
        } else {
            total
        })
    }

    /// Calls `visit` with the weight of each binding that passes, until it returns `false`.
    fn for_each_binding(
        &mut self,
        depth: usize,
        context: &mut Context<'a>,
        mut visit: impl FnMut(&mut Self, u64, &mut Context<'a>) -> Result<bool, Halt>,
    ) -> Result<(), Halt> {
        let level = &self.plan.levels[depth];
        let mut goes_on = |walk: &mut Self, context: &mut Context<'a>| {
            walk.bindings[depth] += 1;
            match level.tests.weight(context)? {
                0 => Ok(true),
                own => visit(walk, own, context),
            }
        };
        match &level.binds {
            Binds::Node(node) => {
                for choice in self
                    .rows
                    .choices(depth, node, self.plan.share(depth, self.part), context)?
                    .into_owned()
                {
                    context.bind(level.var, NodeId(choice));
                    if !goes_on(self, context)? {
                        break;
                    }
                }
            }
            Binds::Edge(edge) => {
                for found in edge.edges(
                    context.graph(),
                    context.node(edge.source),
                    context.node(edge.target),
                ) {
                    context.bind_edge(level.var, found);
                    if !goes_on(self, context)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

fn report<'a>(
    nodes: &RoaringBitmap,
    var: gul_plan::Var,
    weight: u64,
    context: &mut Context<'a>,
    sink: &mut Sink<'_, 'a>,
) -> Result<(), Halt> {
    let nodes: Vec<NodeId> = nodes.iter().map(NodeId).collect();
    if nodes.is_empty() { Ok(()) } else { sink(context, Bindings { var, nodes: &nodes, weight }) }
}

impl Levels<'_> {
    /// Which of how many shares of its candidates a level takes.
    fn share(&self, depth: usize, part: usize) -> (u64, u64) {
        if depth == 0 { (part as u64, self.parts as u64) } else { (0, 1) }
    }
}

impl<'a> Tests<'a> {
    /// By how much the binding multiplies the embeddings; 0 if it fails.
    fn weight(&self, context: &mut Context<'a>) -> Result<u64, Halt> {
        context.poll()?;
        let graph = context.graph();
        let is_same_object = |&(a, b)| {
            context.node(a) == context.node(b) && graph.sort(context.node(a)) == Sort::Object
        };
        if self.differences.iter().any(is_same_object)
            || !self.given_nodes.iter().all(|node| node.admits(graph, context.node(node.var)))
        {
            return Ok(0);
        }
        let fits = self.edges.iter().map(|edge| {
            edge.multiplicity(graph, context.node(edge.source), context.node(edge.target))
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

impl RowCache {
    fn choices<'r, 'a>(
        &'r mut self,
        depth: usize,
        level: &'r NodeLevel<'a>,
        (part, parts): (u64, u64),
        context: &mut Context<'a>,
    ) -> Result<Cow<'r, RoaringBitmap>, Halt> {
        context.poll()?;
        let choices = match (&level.neighbours[..], &level.generator, &level.candidates) {
            ([], Some(generator), _) if context.generate(generator, &mut self.scratch)? => {
                Cow::Owned(level.among(self.scratch.iter().copied(), context))
            }
            ([], _, Some(candidates)) => Cow::Borrowed(candidates),
            ([], _, None) => Cow::Owned(level.among(level.fallback.iter(), context)),
            ([_], ..) => self.row(depth, 0, level, context),
            (several, ..) => {
                let mut common = self.row(depth, 0, level, context).into_owned();
                for position in 1..several.len() {
                    if !common.is_empty() {
                        common &= &*self.row(depth, position, level, context);
                    }
                }
                Cow::Owned(common)
            }
        };
        if parts == 1 {
            return Ok(choices);
        }
        let (start, end) = (choices.len() * part / parts, choices.len() * (part + 1) / parts);
        let first = choices.select(start as u32).unwrap_or(u32::MAX);
        Ok(Cow::Owned(choices.range(first..).take((end - start) as usize).collect()))
    }

    fn row(
        &mut self,
        depth: usize,
        position: usize,
        level: &NodeLevel<'_>,
        context: &Context<'_>,
    ) -> Cow<'_, RoaringBitmap> {
        let (from, rows) = &level.neighbours[position];
        let key = (depth, position, context.node(*from));
        if !self.kept.contains_key(&key) {
            self.scratch.clear();
            match rows {
                Rows::Label(edge, direction) => {
                    edge.neighbours(context.graph(), key.2, *direction, &mut self.scratch)
                }
                Rows::Recent(_, _, pairs) => self.scratch.extend(
                    pairs.sources().binary_search(&key.2).map_or(&[][..], |at| pairs.row_at(at)),
                ),
            }
            let row = level.among(self.scratch.iter().copied(), context);
            if self.scratch.len() < LONG_ROW {
                return Cow::Owned(row);
            }
            self.kept_nodes += self.scratch.len();
            if self.kept_nodes > MOST_KEPT_NODES {
                (self.kept, self.kept_nodes) = Default::default();
            }
            self.kept.insert(key, row);
        }
        Cow::Borrowed(&self.kept[&key])
    }
}

impl NodeLevel<'_> {
    /// Those of `nodes` that are candidates.
    fn among(&self, nodes: impl Iterator<Item = NodeId>, context: &Context<'_>) -> RoaringBitmap {
        match &self.candidates {
            Some(candidates) => bitmap(nodes) & candidates,
            None => bitmap(nodes.filter(|&node| self.pattern.admits(context.graph(), node))),
        }
    }
}
