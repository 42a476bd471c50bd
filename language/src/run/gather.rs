//! The first half of an update: noting what each embedding asks for, while the graph stands still.

use gul_model::eval::{Context, Halt, Item};
use gul_model::query::{Expr, Nested, Span, Var};
use gul_model::{Batch, Direction, Graph, Label, NodeId, Sort, Sorts, Value};

use super::bins::{Bin, Gathered, Link};
use crate::ast::AssignmentMode;
use crate::checked::Rule;
use crate::problem::Problem;
use crate::refusals;
use crate::update::{Assignment, Effect, EffectKind, Owner, Update};

pub(super) struct Gatherer<'a> {
    graph: &'a Graph,
    update: &'a Update,
    counts_embeddings: bool,
    /// For each effect, whether it joins two matched nodes that need no test and no copy.
    is_plain: Vec<bool>,
    /// For a `merge`, the pattern that shows an embedding to need no addition.
    extension: Option<&'a Nested>,
}

impl<'a> Gatherer<'a> {
    pub(super) fn new(graph: &'a Graph, rule: &Rule, update: &'a Update) -> Self {
        let can_be = |var, sorts| rule.pattern.possible_sorts(graph, var).overlaps(sorts);
        let can_be_record = |&var: &Var| can_be(var, Sorts::only(Sort::Record));
        let is_plain = update.effects.iter().map(|effect| match effect.kind {
            _ if effect.members.is_some() => false,
            EffectKind::AddEdges {
                source: Owner::Matched(source),
                target: Expr::Node(target),
                ..
            } => source != target && !can_be(source, Sorts::BASIC) && !can_be_record(&target),
            EffectKind::DeleteEdges { source, target, .. } => source != target,
            _ => false,
        });
        let is_plain: Vec<bool> = is_plain.collect();
        // Merging plain edges is adding them.
        let is_just_edges = |additions: usize| {
            update.fixed_classes.is_empty() && is_plain[..additions].iter().all(|&plain| plain)
        };
        let extension =
            update.merge.as_ref().filter(|merge| !is_just_edges(merge.additions)).map(|merge| {
                let (suspects, by_value) = &merge.extension_by_value;
                if suspects.iter().any(can_be_record) { by_value } else { &merge.extension }
            });
        Gatherer { graph, update, counts_embeddings: rule.counts_embeddings, is_plain, extension }
    }

    pub(super) fn start(&self) -> Gathered {
        Gathered::new(self.update.effects.len())
    }

    pub(super) fn accept(
        &self,
        gathered: &mut Gathered,
        context: &mut Context<'a>,
        batch: Batch<'_>,
    ) -> Result<(), Halt> {
        let all = 0..self.update.effects.len();
        let Some((merge, extension)) = self.update.merge.as_ref().zip(self.extension) else {
            return self.note_effects(all, true, gathered, context, batch);
        };
        let mut missing = std::mem::take(&mut gathered.missing);
        for &node in batch.nodes {
            context.bind(batch.var, node);
            if !context.exists(extension)? {
                missing.push(node);
                for bound in merge.core.iter().flatten() {
                    match *bound {
                        Expr::Edge(var) => {
                            let edge = context.edge(var);
                            gathered.cores.extend([
                                edge.label.0,
                                edge.source.0,
                                edge.target.0,
                                edge.twin,
                            ]);
                        }
                        Expr::Node(var) => gathered.cores.push(context.node(var).0),
                        _ => {
                            let mut number = Vec::new();
                            context.members(bound, &mut number)?;
                            let [Item::Value(Value::Int(number))] = number[..] else {
                                unreachable!("a core names nodes, edges and counters")
                            };
                            gathered.cores.extend([number as u32, (number >> 32) as u32]);
                        }
                    }
                }
            }
        }
        if !missing.is_empty() {
            self.note_effects(
                0..merge.additions,
                true,
                gathered,
                context,
                Batch { nodes: &missing, ..batch },
            )?;
        }
        missing.clear();
        gathered.missing = missing;
        self.note_effects(merge.additions..all.end, false, gathered, context, batch)
    }

    /// With `adds_rows`, each embedding of the batch gets a row of new nodes.
    fn note_effects(
        &self,
        effects: std::ops::Range<usize>,
        adds_rows: bool,
        gathered: &mut Gathered,
        context: &mut Context<'a>,
        batch: Batch<'_>,
    ) -> Result<(), Halt> {
        let repeats =
            if self.counts_embeddings { batch.weight.try_into().unwrap_or(usize::MAX) } else { 1 };
        let first_row = gathered.rows;
        if adds_rows {
            let needs_rows = !self.update.new_nodes.is_empty() || self.extension.is_some();
            gathered.rows = if needs_rows {
                first_row.saturating_add(repeats.saturating_mul(batch.nodes.len()))
            } else {
                1
            };
            self.graph.check_room_for_nodes(gathered.rows)?;
        }
        let mut items = Vec::new();
        for index in effects {
            let (effect, bin) = (&self.update.effects[index], &mut gathered.bins[index]);
            let (varies, is_per_row) = (effect.vars.contains(&batch.var), effect.kind.is_per_row());
            match effect.kind {
                _ if varies && self.is_plain[index] => {
                    self.note_neighbours(effect, bin, context, batch)
                }
                _ if repeats == 1
                    && self.note_column(effect, bin, first_row as u32, context, batch) => {}
                _ => {
                    let mut row = first_row as u32;
                    for &node in if varies || is_per_row { batch.nodes } else { &batch.nodes[..1] }
                    {
                        context.bind(batch.var, node);
                        for _ in 0..if is_per_row { repeats } else { 1 } {
                            context.poll()?;
                            match &effect.members {
                                Some(members) => context
                                    .for_each_member(members, &mut |context| {
                                        self.note(effect, bin, row, context, &mut items)
                                    })?,
                                None => self.note(effect, bin, row, context, &mut items)?,
                            }
                            row = row.wrapping_add(1);
                        }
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
    #[inline]
    fn note_neighbours(
        &self,
        effect: &Effect,
        bin: &mut Bin,
        context: &Context<'a>,
        batch: Batch<'_>,
    ) {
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

    /// Takes the edges from a new node to a matched one for a whole batch, if none needs a copy.
    #[inline]
    fn note_column(
        &self,
        effect: &Effect,
        bin: &mut Bin,
        first_row: u32,
        context: &Context<'a>,
        batch: Batch<'_>,
    ) -> bool {
        let (EffectKind::AddEdges { source: Owner::New(_), target: Expr::Node(var), .. }, None) =
            (&effect.kind, &effect.members)
        else {
            return false;
        };
        let (fixed, varies) = (context.node(*var), *var == batch.var);
        let targets = batch.nodes.iter().map(|&node| if varies { node } else { fixed });
        let has_records = !self.graph.nodes_of(Sort::Record).is_empty()
            && targets.clone().any(|node| self.graph.is_record(node));
        if !has_records {
            bin.forward.push_column(NodeId(first_row), targets);
        }
        !has_records
    }

    #[inline]
    fn note(
        &self,
        effect: &'a Effect,
        bin: &mut Bin,
        row: u32,
        context: &mut Context<'a>,
        items: &mut Vec<Item<'a>>,
    ) -> Result<(), Halt> {
        let (graph, span) = (self.graph, effect.span);
        match &effect.kind {
            EffectKind::AddEdges { source, label, target } => {
                let old_source =
                    source.var().map(|var| self.owner(context, var, span)).transpose()?;
                let is_new = |target| {
                    old_source.is_none_or(|source| !graph.has_edge(source, *label, target))
                };
                let source = old_source.unwrap_or(NodeId(row));
                match *target {
                    Expr::Node(var) if is_new(context.node(var)) => {
                        self.note_edge(bin, source, context.node(var))
                    }
                    Expr::Constant(value) if is_new(value) => self.note_edge(bin, source, value),
                    Expr::Node(_) | Expr::Constant(_) => {}
                    _ => {
                        self.evaluate_added(context, target, items, span)?;
                        self.note_items(bin, source, items, is_new, span)?;
                    }
                }
            }
            EffectKind::Attach { source, .. } => {
                bin.backward.push(NodeId(row), self.owner(context, *source, span)?)
            }
            EffectKind::AddLink { source, target, attributes, .. } => {
                let ends = [source, target].map(|end| end.var().map(|var| context.node(var)));
                if ends.into_iter().flatten().any(|end| graph.sort(end) != Sort::Object) {
                    return Err(refusals::link_needs_objects(span).into());
                }
                let mut pairs = Vec::new();
                for (name, value) in attributes {
                    self.evaluate_added(context, value, items, span)?;
                    self.link_values(*name, items, &mut pairs, span)?;
                }
                bin.links.push(Link { row, ends, ..Link::default() });
                bin.link_values.push(pairs);
            }
            EffectKind::AddClass(var, class) => match context.node(*var) {
                node if graph.members(*class).contains(node) => {}
                node if graph.is_record(node) => bin.copies.push((node, node)),
                node => _ = bin.nodes.insert(node),
            },
            EffectKind::Copy { original, .. } => {
                bin.copies.push((NodeId(row), context.node(*original)))
            }
            EffectKind::Require(var, sort) if graph.sort(context.node(*var)) != *sort => {
                let problem = Problem::new(
                    span,
                    format!(
                        "this must have the sort {sort}, and is {}",
                        Item::of(graph, context.node(*var)).describe(graph)
                    ),
                );
                return Err(problem
                    .help("write the sort in the match, to leave out the other nodes")
                    .into());
            }
            EffectKind::Require(..) => {}
            EffectKind::Assign(assignment) => {
                self.note_assignment(assignment, bin, context, items, span)?
            }
            EffectKind::DeleteNode { node, may_be_value } => {
                let node = context.node(*node);
                if !may_be_value && graph.sort(node).is_basic() {
                    return Err(value_deleted_everywhere(graph, node, span).into());
                }
                bin.nodes.insert(node);
            }
            EffectKind::DeleteEdge(var) => bin.edges.push(context.edge(*var)),
            EffectKind::DeleteClass(var, _) => _ = bin.nodes.insert(context.node(*var)),
            EffectKind::DeleteEdges { source, target, .. } => {
                bin.forward.push(context.node(*source), context.node(*target))
            }
        }
        Ok(())
    }

    fn note_assignment(
        &self,
        assignment: &'a Assignment,
        bin: &mut Bin,
        context: &mut Context<'a>,
        items: &mut Vec<Item<'a>>,
        span: Span,
    ) -> Result<(), Halt> {
        let (graph, Assignment { owner, label, mode, value, .. }) = (self.graph, assignment);
        context.members_in_place(value, items)?;
        let is_number = |item: &Item<'_>| matches!(item, Item::Value(value) if Sorts::NUMBERS.contains(value.sort()));
        if *mode != AssignmentMode::Replace
            && !matches!(value, Expr::Union(_))
            && items.iter().any(is_number)
        {
            return Err(refusals::not_arithmetic(span).into());
        }
        if assignment.is_on_edge {
            let (edge, mut pairs) = (context.edge(*owner), Vec::new());
            if [edge.source, edge.target].into_iter().any(|end| graph.sort(end) != Sort::Object) {
                return Err(refusals::link_needs_objects(span)
                    .help("this edge is an attribute, and cannot have any of its own")
                    .into());
            }
            self.link_values(*label, items, &mut pairs, span)?;
            bin.edges.push(edge);
            bin.links.push(Link::default());
            bin.link_values.push(pairs);
            return Ok(());
        }
        let owner = self.owner(context, *owner, span)?;
        bin.nodes.insert(owner);
        if *mode == AssignmentMode::Remove {
            let records = items
                .iter()
                .filter_map(|item| item.node(graph))
                .filter(|&node| graph.is_record(node));
            let records: Vec<NodeId> =
                records.map(|record| context.scope().representative(record)).collect();
            let equal = graph.targets(owner, *label).iter().filter(|&&target| {
                !records.is_empty() && records.contains(&context.scope().representative(target))
            });
            equal.for_each(|&target| bin.forward.push(owner, target));
        }
        self.note_items(bin, owner, items, |_| true, span)
    }

    #[inline]
    fn note_edge(&self, bin: &mut Bin, source: NodeId, target: NodeId) {
        if self.graph.is_record(target) {
            bin.copies.push((source, target))
        } else {
            bin.forward.push(source, target)
        }
    }

    /// Empties `items` into edges from `source`, leaving out the nodes that are not `wanted`.
    fn note_items(
        &self,
        bin: &mut Bin,
        source: NodeId,
        items: &mut Vec<Item<'a>>,
        wanted: impl Fn(NodeId) -> bool,
        span: Span,
    ) -> Result<(), Halt> {
        for item in items.drain(..) {
            match (item.node(self.graph), item) {
                (Some(node), _) if wanted(node) => self.note_edge(bin, source, node),
                (Some(_), _) => {}
                (None, Item::Value(value)) => bin.values.push((source, value.into_owned())),
                (None, _) => {
                    return Err(Halt::fault(span, "an edge cannot be the value of an attribute"));
                }
            }
        }
        Ok(())
    }

    fn evaluate_added(
        &self,
        context: &mut Context<'a>,
        expr: &'a Expr,
        items: &mut Vec<Item<'a>>,
        span: Span,
    ) -> Result<(), Halt> {
        context.members_in_place(expr, items)?;
        if items.is_empty() && self.update.merge.is_some() {
            let problem = Problem::new(span, "this is empty, so `merge` has nothing to look for");
            return Err(problem.help("leave such matches out with `where … != empty`, or give the attribute afterwards with `set`").into());
        }
        Ok(())
    }

    /// Empties `items` into `pairs`.
    fn link_values(
        &self,
        name: Label,
        items: &mut Vec<Item<'a>>,
        pairs: &mut Vec<(Label, Value<'static>)>,
        span: Span,
    ) -> Result<(), Halt> {
        items.drain(..).try_for_each(|item| {
            let Item::Value(value) = item else {
                return Err(Halt::fault(
                    span,
                    format!(
                        "the attributes of an edge hold basic values only, and this is {}",
                        item.describe(self.graph)
                    ),
                ));
            };
            pairs.push((name, value.into_owned()));
            Ok(())
        })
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

fn value_deleted_everywhere(graph: &Graph, value: NodeId, span: Span) -> Problem {
    Problem::new(span, format!("this would delete {} everywhere in the graph", Item::of(graph, value).describe(graph))).help(format!(
        "to take it from one node, write `delete (x)-[:label]->(v)`; to mean this, write its sort in the match: `(v {})`",
        graph.sort(value)
    ))
}
