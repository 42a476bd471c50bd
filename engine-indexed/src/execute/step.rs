//! The two loops of a search: counting a branch, and listing the spine.

use gul_eval::FitEdge;
use gul_eval::FitNode;
use gul_eval::{Bindings, Context, Halt};
use gul_graph::store::{Adjacency, LinkCursor, sorted};
use gul_plan::{EdgePattern, Expr, NodePattern, Var};
use gul_value::NodeId;
use hashbrown::HashMap;

use super::candidates::is_object;
use super::{Candidates, Probe, Run};

/// Binds one variable in every way that the bound ones allow.
#[derive(Clone)]
pub(crate) struct Step<'a> {
    pub(crate) var: Var,
    pub(crate) binder: Binder<'a>,
    pub(crate) weight: Weight<'a>,
    pub(crate) memo: Option<Memo>,
    /// A leaf that depends on this one only by differing from it. The pairs of the two are counted
    /// as all pairs, less those of an object with itself.
    pub(crate) sibling: Option<Box<Step<'a>>>,
    /// Whether each part of the search takes only its share of the bindings.
    pub(crate) is_split: bool,
    /// How many bindings the plan expects, and how many there have been.
    pub(crate) estimate: f64,
    pub(crate) bindings: u64,
    /// Candidates of one weight, waiting to be reported together.
    batch: Vec<NodeId>,
    /// The candidates that have passed the filters.
    sifted: Vec<NodeId>,
    pub(super) cursor: LinkCursor,
    /// At least the earlier variables that are read once this one is bound.
    pub(super) carried: Vec<Var>,
}

#[derive(Clone)]
pub(crate) enum Binder<'a> {
    Node(Box<Candidates<'a>>),
    /// With whether its ends are known to be joined by its label.
    Edge(&'a EdgePattern, bool),
}

/// How many embeddings one binding stands for: a product, which is 0 if a check fails.
#[derive(Clone, Default)]
pub(crate) struct Weight<'a> {
    /// The conditions that search nothing, and so can be tested on many candidates at once.
    pub(crate) filters: Vec<&'a Expr>,
    pub(crate) checks: Vec<Check<'a>>,
    pub(crate) branches: Vec<Step<'a>>,
}

#[derive(Clone)]
pub(crate) enum Check<'a> {
    Condition(&'a Expr),
    /// A count that the graph has at hand.
    Known(u64),
    Admit(&'a NodePattern),
    Differ(Var, Var),
    Multiplicity(&'a EdgePattern),
    /// The multiplicity of an undirected edge that is known to be there: 2 for these pairs, else 1.
    Mutual([Var; 2], &'a Adjacency),
}

/// The counts of a branch, by the nodes that it depends on.
#[derive(Clone)]
pub(crate) struct Memo {
    pub(super) key: [Option<Var>; 2],
    counts: HashMap<[NodeId; 2], u64>,
}

impl Memo {
    /// Forgetting everything now and then bounds the memory.
    const MOST_COUNTS: usize = 1 << 22;

    pub(crate) fn new(key: [Option<Var>; 2]) -> Memo {
        Memo { key, counts: HashMap::new() }
    }
}

impl<'a> Weight<'a> {
    pub(crate) fn new(mut checks: Vec<Check<'a>>, branches: Vec<Step<'a>>) -> Self {
        let mut filters = Vec::new();
        checks.retain(|check| match *check {
            Check::Condition(condition) if !condition.is_search() => {
                filters.push(condition);
                false
            }
            _ => true,
        });
        Weight { filters, checks, branches }
    }

    /// Those of `nodes` that pass the filters as `var`, if they are enough to be tested together.
    /// What is left to ask about each is then [`Weight::after_filters`].
    #[inline]
    fn sift<'n>(
        &self,
        var: Var,
        nodes: &[NodeId],
        sifted: &'n mut Vec<NodeId>,
        run: &Run,
        context: &mut Context<'a>,
    ) -> Result<Option<&'n [NodeId]>, Halt> {
        if self.filters.is_empty() || nodes.len() < run.fewest_to_sift {
            return Ok(None);
        }
        context.retain(&self.filters, var, nodes, sifted)?;
        Ok(Some(sifted))
    }

    #[inline]
    pub(crate) fn is_one(&self) -> bool {
        self.filters.is_empty() && self.is_one_after_filters()
    }

    /// The ends and the pairs, if it is nothing but a [`Check::Mutual`].
    #[inline]
    pub(super) fn as_mutual(&self) -> Option<([Var; 2], &'a Adjacency)> {
        match (&self.filters[..], &self.checks[..], &self.branches[..]) {
            ([], &[Check::Mutual(ends, mutual)], []) => Some((ends, mutual)),
            _ => None,
        }
    }

    #[inline]
    fn is_one_after_filters(&self) -> bool {
        self.checks.is_empty() && self.branches.is_empty()
    }

    #[inline(always)]
    pub(super) fn of(&mut self, run: &Run, context: &mut Context<'a>) -> Result<u64, Halt> {
        for condition in &self.filters {
            context.poll()?;
            if !context.passes(condition)? {
                return Ok(0);
            }
        }
        self.after_filters(run, context)
    }

    #[inline(always)]
    fn of_candidate(
        &mut self,
        is_sifted: bool,
        run: &Run,
        context: &mut Context<'a>,
    ) -> Result<u64, Halt> {
        if is_sifted { self.after_filters(run, context) } else { self.of(run, context) }
    }

    #[inline(always)]
    fn after_filters(&mut self, run: &Run, context: &mut Context<'a>) -> Result<u64, Halt> {
        let mut product = 1u64;
        for check in &self.checks {
            product = product.saturating_mul(check.factor(context)?);
            if product == 0 {
                return Ok(0);
            }
        }
        for branch in &mut self.branches {
            product = product.saturating_mul(branch.count(run, context)?);
            if product == 0 {
                return Ok(0);
            }
        }
        Ok(product)
    }
}

impl<'a> Check<'a> {
    #[inline]
    pub(super) fn factor(&self, context: &mut Context<'a>) -> Result<u64, Halt> {
        let graph = context.graph();
        Ok(match *self {
            Check::Condition(condition) => {
                context.poll().and_then(|()| context.passes(condition))?.into()
            }
            Check::Known(count) => count,
            Check::Admit(node) => node.admits(graph, context.node(node.var)).into(),
            Check::Differ(a, b) => {
                (context.node(a) != context.node(b) || !is_object(context, context.node(a))).into()
            }
            Check::Multiplicity(edge) => {
                edge.multiplicity(graph, context.node(edge.source), context.node(edge.target))
            }
            Check::Mutual([a, b], mutual) => {
                1 + u64::from(mutual.contains(context.node(a), context.node(b)))
            }
        })
    }
}

impl<'a> Step<'a> {
    pub(crate) fn new(var: Var, mut binder: Binder<'a>, weight: Weight<'a>, estimate: f64) -> Self {
        if let Binder::Node(candidates) = &mut binder {
            candidates.choose_form();
        }
        Step {
            var,
            binder,
            weight,
            memo: None,
            sibling: None,
            is_split: false,
            estimate,
            bindings: 0,
            batch: Vec::new(),
            sifted: Vec::new(),
            cursor: LinkCursor::default(),
            carried: Vec::new(),
        }
    }

    /// The only row, if this step does nothing but follow that.
    #[inline]
    pub(super) fn sole_row(&mut self) -> Option<&mut Probe<'a>> {
        match &mut self.binder {
            Binder::Node(candidates) if self.weight.is_one() && !self.is_split => {
                candidates.sole_row()
            }
            _ => None,
        }
    }

    /// The number of embeddings of this branch, or at least `run.enough`.
    #[inline(always)]
    pub(super) fn count(&mut self, run: &Run, context: &mut Context<'a>) -> Result<u64, Halt> {
        match &mut self.binder {
            _ if self.memo.is_some() => self.count_remembered(run, context),
            Binder::Node(candidates)
                if self.weight.is_one() && !self.is_split && self.sibling.is_none() =>
            {
                let count = candidates.count(run, context)? as u64;
                self.bindings += count;
                Ok(count)
            }
            _ => self.count_afresh(run, context),
        }
    }

    fn count_remembered(&mut self, run: &Run, context: &mut Context<'a>) -> Result<u64, Halt> {
        let Some(memo) = &self.memo else { return self.count_afresh(run, context) };
        let key = memo.key.map(|var| var.map_or(NodeId(0), |var| context.node(var)));
        if let Some(&count) = memo.counts.get(&key) {
            return Ok(count);
        }
        let count = self.count_afresh(run, context)?;
        if let Some(Memo { counts, .. }) = &mut self.memo {
            if counts.len() == Memo::MOST_COUNTS {
                counts.clear();
            }
            counts.insert(key, count);
        }
        Ok(count)
    }

    /// The number of ways to bind this leaf and one of `others`, which are not the same object.
    #[inline]
    fn pairs_with(
        &mut self,
        others: &[NodeId],
        run: &Run,
        context: &mut Context<'a>,
    ) -> Result<u64, Halt> {
        let Binder::Node(candidates) = &mut self.binder else { unreachable!("only nodes differ") };
        let own = candidates.list(run, context)?;
        self.bindings += own.len() as u64;
        Ok((own.len() * others.len() - sorted::count_common(own, others)) as u64)
    }

    fn count_afresh(&mut self, run: &Run, context: &mut Context<'a>) -> Result<u64, Halt> {
        let mut total = 0u64;
        match &mut self.binder {
            Binder::Node(candidates) => {
                let nodes = candidates.share(self.is_split, run, context)?;
                self.bindings += nodes.len() as u64;
                if let Some(sibling) = self.sibling.as_deref_mut().filter(|_| !nodes.is_empty()) {
                    return sibling.pairs_with(nodes, run, context);
                } else if self.weight.is_one() {
                    return Ok(nodes.len() as u64);
                } else if let Some((ends, mutual)) = self.weight.as_mutual() {
                    let other = context.node(ends[usize::from(ends[0] == self.var)]);
                    return Ok(
                        (nodes.len() + sorted::count_common(mutual.row(other), nodes)) as u64
                    );
                }
                let sifted = self.weight.sift(self.var, nodes, &mut self.sifted, run, context)?;
                for &node in sifted.unwrap_or(nodes) {
                    context.bind(self.var, node);
                    total = total.saturating_add(self.weight.of_candidate(
                        sifted.is_some(),
                        run,
                        context,
                    )?);
                    if total >= run.enough {
                        break;
                    }
                }
            }
            Binder::Edge(..) if self.is_split && run.part > 0 => {}
            Binder::Edge(edge, _) => {
                let (source, target) = (context.node(edge.source), context.node(edge.target));
                edge.try_for_each_edge(
                    context.graph(),
                    source,
                    target,
                    &mut self.cursor,
                    |found| {
                        context.bind_edge(self.var, found);
                        self.bindings += 1;
                        self.weight.of(run, context).map(|own| total = total.saturating_add(own))
                    },
                )?;
            }
        }
        Ok(total)
    }
}

/// Reports every binding of the variables of `spine`, each standing for `weight` times its own.
pub(super) fn list<'a, Sink>(
    spine: &mut [Step<'a>],
    weight: u64,
    run: &Run,
    context: &mut Context<'a>,
    sink: &mut Sink,
) -> Result<(), Halt>
where
    Sink: FnMut(&mut Context<'a>, Bindings<'_>) -> Result<(), Halt> + ?Sized,
{
    let Some((step, rest)) = spine.split_first_mut() else {
        return sink(context, Bindings::single(weight));
    };
    let var = step.var;
    let nodes = match &mut step.binder {
        Binder::Node(candidates) => candidates.share(step.is_split, run, context)?,
        Binder::Edge(..) if step.is_split && run.part > 0 => return Ok(()),
        Binder::Edge(edge, _) => {
            let (source, target) = (context.node(edge.source), context.node(edge.target));
            return edge.try_for_each_edge(
                context.graph(),
                source,
                target,
                &mut step.cursor,
                |found| {
                    context.bind_edge(var, found);
                    step.bindings += 1;
                    match step.weight.of(run, context)?.saturating_mul(weight) {
                        0 => Ok(()),
                        own if rest.is_empty() => sink(context, Bindings::single(own)),
                        own => list(rest, own, run, context, sink),
                    }
                },
            );
        }
    };
    step.bindings += nodes.len() as u64;
    let sifted = step.weight.sift(var, nodes, &mut step.sifted, run, context)?;
    let (nodes, is_sifted) = (sifted.unwrap_or(nodes), sifted.is_some());
    if rest.is_empty()
        && step.weight.is_one_after_filters()
        && (is_sifted || step.weight.filters.is_empty())
    {
        return if nodes.is_empty() {
            Ok(())
        } else {
            sink(context, Bindings { var, nodes, weight })
        };
    }
    let mut batch_weight = 0;
    step.batch.clear();
    for &node in nodes {
        context.bind(var, node);
        let own = step
            .weight
            .of_candidate(is_sifted, run, context)?
            .saturating_mul(weight)
            .min(run.enough);
        if own > 0 && !rest.is_empty() {
            list(rest, own, run, context, sink)?;
        } else if own > 0 {
            if own != batch_weight && !step.batch.is_empty() {
                sink(context, Bindings { var, nodes: &step.batch, weight: batch_weight })?;
                step.batch.clear();
            }
            step.batch.push(node);
            batch_weight = own;
        }
    }
    if step.batch.is_empty() {
        Ok(())
    } else {
        sink(context, Bindings { var, nodes: &step.batch, weight: batch_weight })
    }
}
