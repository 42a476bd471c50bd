//! The first half of an update: noting what each embedding asks for, while the graph stands still.

use gul_model::eval::{Context, Halt, Item};
use gul_model::query::{Edge, Expr, Span, Var};
use gul_model::store::{EdgeBuffer, Lists, NodeSet};
use gul_model::{Attributes, Batch, Direction, Graph, Label, NodeId, Sort, Sorts, Value};

use crate::checked::{Effect, EffectKind, Owner, Rule, Update};
use crate::problem::Problem;
use crate::refusals;

/// What one part of a search asks for.
pub(super) struct Gathered {
    /// How many rows of new nodes.
    pub(super) rows: usize,
    /// One for each effect.
    pub(super) bins: Vec<Bin>,
}

/// What one effect asks for. Where the effect speaks of a new node, the id is that of the row.
#[derive(Default)]
pub(super) struct Bin {
    /// Edges by source, and edges by target, whichever came cheaper.
    pub(super) forward: EdgeBuffer,
    pub(super) backward: EdgeBuffer,
    pub(super) nodes: NodeSet,
    /// Edges to values that have no id yet.
    pub(super) values: Vec<(NodeId, Value<'static>)>,
    /// The node that a copy belongs to or is, and its original.
    pub(super) copies: Vec<(NodeId, NodeId)>,
    /// The ends of new links, and for each its attributes.
    pub(super) link_ends: Vec<(NodeId, NodeId)>,
    pub(super) link_values: Lists<(Label, Value<'static>)>,
    /// Single edges, with the attributes that tell them from their twins once these have moved.
    pub(super) edges: Vec<(Edge, Attributes)>,
}

pub(super) struct Gatherer<'a> {
    graph: &'a Graph,
    update: &'a Update,
    counts_embeddings: bool,
    /// For each effect, whether it joins two matched nodes that need no test and no copy.
    is_plain: Vec<bool>,
}

impl<'a> Gatherer<'a> {
    pub(super) fn new(graph: &'a Graph, rule: &Rule, update: &'a Update) -> Self {
        let can_be = |var, sorts| rule.pattern.possible_sorts(graph, var).overlaps(sorts);
        let is_plain = update.effects.iter().map(|effect| match effect.kind {
            EffectKind::AddEdges {
                source: Owner::Matched(source),
                target: Expr::Node(target),
                ..
            } => {
                source != target
                    && !can_be(source, Sorts::BASIC)
                    && !can_be(target, Sorts::only(Sort::Record))
            }
            EffectKind::DeleteEdges { source, target, .. } => source != target,
            _ => false,
        });
        Gatherer {
            graph,
            update,
            counts_embeddings: rule.counts_embeddings,
            is_plain: is_plain.collect(),
        }
    }

    pub(super) fn start(&self) -> Gathered {
        Gathered { rows: 0, bins: self.update.effects.iter().map(|_| Bin::default()).collect() }
    }

    pub(super) fn accept(
        &self,
        gathered: &mut Gathered,
        context: &mut Context<'a>,
        batch: Batch<'_>,
    ) -> Result<(), Halt> {
        let repeats =
            if self.counts_embeddings { batch.weight.try_into().unwrap_or(usize::MAX) } else { 1 };
        let first_row = gathered.rows;
        gathered.rows = if self.update.new_nodes.is_empty() {
            1
        } else {
            first_row.saturating_add(repeats.saturating_mul(batch.nodes.len()))
        };
        self.graph.check_room_for_nodes(gathered.rows)?;
        let mut members = Vec::new();
        for ((effect, bin), &is_plain) in
            self.update.effects.iter().zip(&mut gathered.bins).zip(&self.is_plain)
        {
            let varies = effect.vars.contains(&batch.var);
            if is_plain && varies {
                self.note_rows(effect, bin, context, batch);
            } else {
                let is_per_row = effect.kind.is_per_row();
                let mut row = first_row as u32;
                for &node in if varies || is_per_row { batch.nodes } else { &batch.nodes[..1] } {
                    context.bind(batch.var, node);
                    for _ in 0..if is_per_row { repeats } else { 1 } {
                        context.poll()?;
                        self.note(effect, bin, NodeId(row), context, &mut members)?;
                        row = row.wrapping_add(1);
                    }
                }
            }
            bin.forward.limit_repeats();
            bin.backward.limit_repeats();
            self.graph.check_room_for_nodes(bin.forward.len() + bin.backward.len())?;
        }
        Ok(())
    }

    /// Takes a whole set of neighbours at once.
    fn note_rows(&self, effect: &Effect, bin: &mut Bin, context: &Context<'a>, batch: Batch<'_>) {
        let (source, target, unless_there) = match effect.kind {
            EffectKind::AddEdges {
                source: Owner::Matched(source),
                label,
                target: Expr::Node(target),
            } => (source, target, Some(label)),
            EffectKind::DeleteEdges { source, target, .. } => (source, target, None),
            _ => unreachable!("no other effect is plain"),
        };
        let (buffer, fixed, direction) = match batch.var == target {
            true => (&mut bin.forward, context.node(source), Direction::Forward),
            false => (&mut bin.backward, context.node(target), Direction::Backward),
        };
        let there =
            unless_there.map_or(&[][..], |label| self.graph.adjacency(label, direction).row(fixed));
        buffer.push_row(fixed, batch.nodes, there);
    }

    #[inline]
    fn note(
        &self,
        effect: &'a Effect,
        bin: &mut Bin,
        row: NodeId,
        context: &mut Context<'a>,
        members: &mut Vec<Item<'a>>,
    ) -> Result<(), Halt> {
        let (graph, span) = (self.graph, effect.span);
        match &effect.kind {
            EffectKind::AddEdges { source, label, target } => {
                let old_source =
                    source.var().map(|var| self.owner(context, var, span)).transpose()?;
                let add = |bin: &mut Bin, target: NodeId| {
                    if old_source.is_some_and(|source| graph.has_edge(source, *label, target)) {
                    } else if graph.is_record(target) {
                        bin.copies.push((old_source.unwrap_or(row), target));
                    } else {
                        bin.forward.push(old_source.unwrap_or(row), target);
                    }
                };
                match target {
                    Expr::Node(var) => add(bin, context.node(*var)),
                    Expr::Constant(value) => add(bin, *value),
                    computed => context.members_in_place(computed, members)?,
                }
                for member in members.drain(..) {
                    match (member.node(graph), member) {
                        (Some(node), _) => add(bin, node),
                        (None, Item::Value(value)) => {
                            bin.values.push((old_source.unwrap_or(row), value.into_owned()))
                        }
                        (None, _) => {
                            return Err(Halt::fault(
                                span,
                                "an edge cannot be the value of an attribute",
                            ));
                        }
                    }
                }
            }
            EffectKind::Attach { source, .. } => {
                bin.backward.push(row, self.owner(context, *source, span)?)
            }
            EffectKind::AddLink { source, target, attributes, .. } => {
                let [source, target] =
                    [source, target].map(|end| end.var().map(|var| context.node(var)));
                if [source, target].into_iter().flatten().any(|end| graph.sort(end) != Sort::Object)
                {
                    return Err(refusals::link_needs_objects(span).into());
                }
                bin.link_ends.push((source.unwrap_or(row), target.unwrap_or(row)));
                let mut pairs = Vec::new();
                for (name, value) in attributes {
                    pairs.extend(
                        link_values(context, value, span)?.into_iter().map(|value| (*name, value)),
                    );
                }
                bin.link_values.push(pairs);
            }
            EffectKind::AddClass(var, class) => match context.node(*var) {
                node if graph.members(*class).contains(node) => {}
                node if graph.is_record(node) => bin.copies.push((node, node)),
                node => _ = bin.nodes.insert(node),
            },
            EffectKind::Copy { original, .. } => bin.copies.push((row, context.node(*original))),
            EffectKind::Require(var, sort) => {
                let node = context.node(*var);
                if graph.sort(node) != *sort {
                    let found = Item::of(graph, node).describe(graph);
                    return Err(Problem::new(
                        span,
                        format!("this must have the sort {sort}, and is {found}"),
                    )
                    .help("write the sort in the match, to leave out the other nodes")
                    .into());
                }
            }
            EffectKind::DeleteNode { node, may_be_value } => {
                let node = context.node(*node);
                if !may_be_value && graph.sort(node).is_basic() {
                    return Err(value_deleted_everywhere(graph, node, span).into());
                }
                bin.nodes.insert(node);
            }
            EffectKind::DeleteEdge(var) => {
                bin.edges.push((context.edge(*var), context.edge(*var).attributes(graph)))
            }
            EffectKind::DeleteClass(var, _) => _ = bin.nodes.insert(context.node(*var)),
            EffectKind::DeleteEdges { source, target, .. } => {
                bin.forward.push(context.node(*source), context.node(*target))
            }
        }
        Ok(())
    }

    /// The node of `var`, which is about to get an attribute.
    #[inline]
    fn owner(&self, context: &Context<'a>, var: Var, span: Span) -> Result<NodeId, Halt> {
        let node = context.node(var);
        if self.graph.sort(node).is_basic() {
            Err(refusals::value_with_attribute(span).into())
        } else {
            Ok(node)
        }
    }
}

fn link_values<'a>(
    context: &mut Context<'a>,
    expr: &'a Expr,
    span: Span,
) -> Result<Vec<Value<'static>>, Halt> {
    let mut members = Vec::new();
    context.members_in_place(expr, &mut members)?;
    let values = members.into_iter().map(|member| match member {
        Item::Value(value) => Ok(value.into_owned()),
        other => {
            let found = other.describe(context.graph());
            Err(Halt::fault(
                span,
                format!("the attributes of an edge hold basic values only, and this is {found}"),
            ))
        }
    });
    values.collect()
}

fn value_deleted_everywhere(graph: &Graph, value: NodeId, span: Span) -> Problem {
    Problem::new(span, format!("this would delete {} everywhere in the graph", Item::of(graph, value).describe(graph))).help(format!(
        "to take it from one node, write `delete (x)-[:label]->(v)`; to mean this, write its sort in the match: `(v {})`",
        graph.sort(value)
    ))
}
