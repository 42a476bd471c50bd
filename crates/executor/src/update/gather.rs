//! The first half of an update: noting what each row asks for, while the graph stands still.
//!
//! All embeddings of a rule act at once, so none may see another's changes. Here they only fill in
//! requests, which needs no lock: each part of the search has a [`Gathered`] of its own.
//!
//! An update is a list of *effects*, and each has a *bin* for its requests. The addition in
//! `match (p:Person) add (p)-[:owns]->(:Card {name: p.name})` has one new node and two effects: an
//! edge `owns` to that node, and an edge `name` from it. The class is the same for every embedding,
//! so it is no effect.
//!
//! New nodes have no ids yet, since no part knows how many the others will want. So the embeddings
//! that make some are numbered within their part, and that number is their *new row*. A bin holds
//! it in place of the id, and the effect says which of the row's nodes is meant. Once all parts are
//! counted, `apply` turns rows into ids by adding an offset. Parts keep their order, so the ids do
//! not depend on the threads.
//!
//! A batch is taken effect by effect, in the cheapest of three ways:
//!
//! - an edge between two matched nodes goes into its bin as whole sorted runs of neighbours;
//! - anything else has its expressions evaluated for the batch, and usually goes there as whole
//!   columns, by `columns`;
//! - where that gives up, it is noted row by row, by `effects`.

use std::ops::Range;

use gul_eval::{Batch, Context, FitPattern, Halt, Item, Vector};
use gul_graph::Graph;
use gul_plan::{Effect, EffectKind, Expr, Members, Merge, Nested, Owner, Update, Var};
use gul_value::{Direction, NodeId, Sort, Sorts, Value};

use super::bins::{Bin, Gathered};
use super::columns::ColumnRecorder;
use super::effects::EffectRecorder;
use super::repeats::without_recent_repeats;
use crate::bind::BoundRule;

/// From this length on, a run of sources with one target is worth keeping as a row of that target.
const LONG_RUN: usize = 16;

/// What is decided once for a run of an update, and shared by all threads.
pub(crate) struct Gatherer<'a> {
    graph: &'a Graph,
    update: &'a Update,
    /// Whether a row of weight `n` acts `n` times, as it must if it makes objects or links.
    counts_embeddings: bool,
    /// For each effect, whether it adds or deletes an edge between two matched nodes that need no
    /// test, as a value that would get an edge does, and no copy, as a record does.
    is_plain: Vec<bool>,
    /// For a `merge`, its addition as a pattern. An embedding that extends to it needs no addition.
    extension: Option<&'a Nested>,
    /// Whether the graph has all the classes and labels of that pattern, without which none does.
    may_be_there: bool,
}

impl<'a> Gatherer<'a> {
    pub(crate) fn new(graph: &'a Graph, rule: &BoundRule, update: &'a Update) -> Self {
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
        // Edges are a set, so merging plain ones is adding them, and needs no search.
        let is_just_edges = |additions: usize| {
            update.fixed_classes.is_empty() && is_plain[..additions].iter().all(|&plain| plain)
        };
        let extension =
            update.merge.as_ref().filter(|merge| !is_just_edges(merge.additions)).map(|merge| {
                let (by_value_vars, by_value) = &merge.extension_by_value;
                if by_value_vars.iter().any(can_be_record) { by_value } else { &merge.extension }
            });
        let may_be_there = extension.is_some_and(|Nested { pattern, .. }| {
            let mut classes = pattern.nodes.iter().flat_map(|node| &node.classes);
            classes.all(|&class| !graph.members(class).is_empty())
                && pattern.edges.iter().all(|edge| graph.edge_count(edge.label) > 0)
        });
        let counts_embeddings = rule.counts_embeddings;
        Gatherer { graph, update, counts_embeddings, is_plain, extension, may_be_there }
    }

    pub(crate) fn start(&self) -> Gathered {
        Gathered::new(self.update.effects.len())
    }

    /// Notes all that the rows of `batch` ask for.
    pub(crate) fn accept(
        &self,
        gathered: &mut Gathered,
        context: &mut Context<'a>,
        batch: &Batch<'a>,
    ) -> Result<(), Halt> {
        let all = self.update.effects.len();
        let Some((merge, extension)) = self.update.merge.as_ref().zip(self.extension) else {
            let first_new = self.take_new_rows(gathered, batch)?;
            return self.note_effects(0..all, first_new, gathered, context, batch);
        };
        // Only the embeddings whose addition is not there get one. All get their `set` and `delete`.
        let mut lacking = self.distinct_additions(merge, context, batch)?;
        if self.may_be_there || merge.core.is_some() {
            let candidates = std::mem::take(&mut lacking);
            for row in candidates {
                context.bind_row(batch, row as usize);
                if !(self.may_be_there && context.exists(extension)?) {
                    lacking.push(row);
                    note_merge_key(merge, &mut gathered.merge_keys, context)?;
                }
            }
        }
        if !lacking.is_empty() {
            let lacking = batch.take(&lacking);
            let first_new = self.take_new_rows(gathered, &lacking)?;
            self.note_effects(0..merge.additions, first_new, gathered, context, &lacking)?;
        }
        self.note_effects(merge.additions..all, 0, gathered, context, batch)
    }

    /// At least the first row of `batch` for each addition that its rows ask for. Two ask for the
    /// same if they agree on all that it reads, which is quickly seen where that is stored.
    fn distinct_additions(
        &self,
        merge: &'a Merge,
        context: &mut Context<'a>,
        batch: &Batch<'a>,
    ) -> Result<Vec<u32>, Halt> {
        let all = || Ok((0..batch.len() as u32).collect());
        let additions = &self.update.effects[..merge.additions];
        let exprs = additions.iter().flat_map(|effect| effect.kind.exprs());
        let exprs = exprs.chain(merge.core.iter().flatten());
        let exprs = exprs.filter(|expr| !matches!(expr, Expr::Constant(_)));
        if batch.len() == 1
            || !context.scope().uses_kernels()
            || additions.iter().any(|effect| effect.members.is_some())
            || !exprs.clone().all(is_stored)
        {
            return all();
        }
        let mut values = Vec::new();
        for expr in exprs {
            let Vector::Nodes(nodes, _) = context.evaluate(expr, batch)? else { return all() };
            values.push(nodes);
        }
        let subjects = additions.iter().flat_map(|effect| effect.kind.subjects());
        let columns = subjects.map(|var| batch.nodes(var)).chain(values.iter().map(Vec::as_slice));
        Ok(without_recent_repeats(&columns.collect::<Vec<_>>(), batch.len()))
    }

    /// How often `row` of `batch` makes its new nodes and links.
    #[inline]
    fn repeats(&self, batch: &Batch<'a>, row: usize) -> u64 {
        if self.counts_embeddings { batch.weights[row] } else { 1 }
    }

    /// Takes a new row for each embedding of `batch`, and returns the first.
    fn take_new_rows(&self, gathered: &mut Gathered, batch: &Batch<'a>) -> Result<u32, Halt> {
        let first = gathered.rows;
        let count = if self.counts_embeddings { batch.total() } else { batch.len() as u64 };
        // Without new nodes, one row tells that the fixed parts are to be added.
        gathered.rows = match !self.update.new_nodes.is_empty() || self.extension.is_some() {
            true => first.saturating_add(count.try_into().unwrap_or(usize::MAX)),
            false => 1,
        };
        self.graph.check_room_for_nodes(gathered.rows)?;
        Ok(first as u32)
    }

    /// `effects` are positions in the update's list, and `first_new` is the batch's first new row.
    fn note_effects(
        &self,
        effects: Range<usize>,
        first_new: u32,
        gathered: &mut Gathered,
        context: &mut Context<'a>,
        batch: &Batch<'a>,
    ) -> Result<(), Halt> {
        for index in effects {
            let (effect, bin) = (&self.update.effects[index], &mut gathered.bins[index]);
            let mut recorder = EffectRecorder::new(self.graph, self.update, effect);
            if self.is_plain[index] {
                self.note_neighbours(effect, bin, batch);
            } else if let Some(members) = &effect.members {
                self.for_each_row(effect, first_new, context, batch, |context, _, new| {
                    note_members(&mut recorder, members, bin, new, context)
                })?;
            } else {
                let values =
                    effect.kind.exprs().into_iter().map(|it| self.evaluate(it, context, batch));
                let mut values = values.collect::<Result<Vec<_>, _>>()?;
                let is_merge = self.update.merge.is_some();
                let columns = ColumnRecorder { graph: self.graph, batch, first_new, is_merge };
                if !self.suits_columns(effect, context, batch)
                    || columns.note(&effect.kind, &mut values, bin).is_none()
                {
                    self.for_each_row(effect, first_new, context, batch, |context, row, new| {
                        recorder.note(bin, new, context, &values, row)
                    })?;
                }
            }
            // Many embeddings may ask for one edge, and memory should grow only with the edges.
            bin.forward.limit_repeats();
            bin.backward.limit_repeats();
            self.graph.check_room_for_nodes(bin.forward.len() + bin.backward.len())?;
            self.graph.check_room_for_nodes(bin.link_values.items().len())?;
        }
        Ok(())
    }

    fn evaluate(
        &self,
        expr: &'a Expr,
        context: &mut Context<'a>,
        batch: &Batch<'a>,
    ) -> Result<Vector<'a>, Halt> {
        match expr {
            // It has an id already, which spares looking that up for each row.
            Expr::Constant(constant) => Ok(Vector::Nodes(
                vec![constant.id; batch.len()],
                Sorts::only(constant.value.sort()),
            )),
            // The rounds of a long loop have one row each, for which no kernel is worth setting up.
            Expr::Arithmetic(..) | Expr::Call(..) if batch.len() == 1 => {
                let mut members = Vec::new();
                context.bind_row(batch, 0);
                context.members_in_place(expr, &mut members)?;
                Ok(Vector::Constant(members, 1))
            }
            _ => context.evaluate(expr, batch),
        }
    }

    /// Binds each row that `effect` must be done for, and calls `visit` with it and its new row.
    #[inline]
    fn for_each_row(
        &self,
        effect: &Effect,
        first_new: u32,
        context: &mut Context<'a>,
        batch: &Batch<'a>,
        mut visit: impl FnMut(&mut Context<'a>, usize, u32) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (is_per_row, mut new) = (effect.kind.is_per_row(), first_new);
        for (varying, run) in batch.runs() {
            // Within a run only `varying` changes. An effect that does not read it, and makes
            // nothing new, would ask for the same in each row.
            let is_same = !is_per_row && !effect.vars.contains(&varying);
            for row in if is_same { run.start..run.start + 1 } else { run } {
                context.bind_row(batch, row);
                for _ in 0..if is_per_row { self.repeats(batch, row) } else { 1 } {
                    context.poll()?;
                    visit(context, row, new)?;
                    new = new.wrapping_add(1);
                }
            }
        }
        Ok(())
    }

    /// Takes each run of the batch at once. If one end of the edge varies in it, those nodes ascend,
    /// and so are already a sorted row of neighbours of the other end. The edges that the graph has
    /// are left out by merging with its own row, which matters in a loop that finds mostly those.
    fn note_neighbours(&self, effect: &Effect, bin: &mut Bin, batch: &Batch<'a>) {
        let (source, target, unless_there) = match effect.kind {
            EffectKind::AddEdges {
                source: Owner::Matched(source),
                label,
                target: Expr::Node(target),
            } => (source, target, Some(label)),
            EffectKind::DeleteEdges { source, target, .. } => (source, target, None),
            _ => unreachable!("no other effect is plain"),
        };
        let (sources, targets) = (batch.nodes(source), batch.nodes(target));
        // Runs of one or two, as a join on a key gives, are quicker taken as they come.
        if unless_there.is_none_or(|label| self.graph.edge_count(label) == 0)
            && 2 * stretches(sources) > batch.len()
            && LONG_RUN * stretches(targets) > batch.len()
        {
            return bin.forward.push_columns(sources, targets);
        }
        let there = |direction, node| match unless_there {
            Some(label) => self.graph.adjacency(label, direction).row(node),
            None => &[],
        };
        for (varying, run) in batch.runs() {
            let (from, to) = (sources[run.start], targets[run.start]);
            if varying == source {
                bin.backward.push_row(to, &sources[run], there(Direction::Backward, to));
            } else {
                let ends = if varying == target { &targets[run] } else { &[to] };
                bin.forward.push_row(from, ends, there(Direction::Forward, from));
            }
        }
    }

    /// Whether `effect` is to be done once for each row, and there are several.
    fn suits_columns(&self, effect: &Effect, context: &Context<'a>, batch: &Batch<'a>) -> bool {
        let repeats = effect.kind.is_per_row() && self.counts_embeddings;
        batch.len() > 1
            && context.scope().uses_kernels()
            && !(repeats && batch.total() > batch.len() as u64)
    }
}

/// Whether `expr` only reads the graph: a variable, or an attribute of one.
fn is_stored(expr: &Expr) -> bool {
    match expr {
        Expr::Attribute(owner, _) => matches!(**owner, Expr::Edge(_)) || is_stored(owner),
        other => matches!(other, Expr::Node(_)),
    }
}

/// The number of stretches of equal nodes.
fn stretches(nodes: &[NodeId]) -> usize {
    1 + nodes.iter().zip(&nodes[1..]).filter(|(a, b)| a != b).count()
}

/// Notes the effect for each member of its counted variables.
fn note_members<'a>(
    recorder: &mut EffectRecorder<'a>,
    members: &'a Members,
    bin: &mut Bin,
    new: u32,
    context: &mut Context<'a>,
) -> Result<(), Halt> {
    let (exprs, mut values) = (recorder.effect.kind.exprs(), Vec::new());
    context.for_each_member(members, &mut |context| {
        values.clear();
        for expr in &exprs {
            let mut set = Vec::new();
            context.members_in_place(expr, &mut set)?;
            values.push(Vector::Constant(set, 1));
        }
        recorder.note(bin, new, context, &values, 0)
    })
}

/// Appends the key by which `merge … per` groups this embedding: what the variables after `per` bind.
fn note_merge_key<'a>(
    merge: &'a Merge,
    keys: &mut Vec<u32>,
    context: &mut Context<'a>,
) -> Result<(), Halt> {
    for bound in merge.core.iter().flatten() {
        match *bound {
            Expr::Edge(var) => {
                let edge = context.edge(var);
                keys.extend([edge.label.0, edge.source.0, edge.target.0, edge.twin]);
            }
            Expr::Node(var) => keys.push(context.node(var).0),
            _ => {
                let mut number = Vec::new();
                context.members(bound, &mut number)?;
                let [Item::Value(Value::Int(number))] = number[..] else {
                    unreachable!("a core names nodes, edges and counters")
                };
                keys.extend([number as u32, (number >> 32) as u32]);
            }
        }
    }
    Ok(())
}
