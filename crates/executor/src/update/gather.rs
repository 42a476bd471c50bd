//! The first half of an update: noting what each row asks for, while the graph stands still.
//!
//! An update is a list of *effects*, such as one new edge or one assignment, and each effect has a
//! *bin* for what it is asked. New nodes have no ids yet, since nobody knows how many other threads
//! will want. So each embedding that makes some takes the next *new row* of its part, bins speak of
//! a new node by that number, and `apply` adds the right offset later.
//!
//! A batch is taken effect by effect, in the cheapest of three ways:
//!
//! - an edge between two matched nodes goes into its bin as whole sorted runs of neighbours;
//! - an edge from a new node to a stored one goes there as a whole column;
//! - anything else has its expressions evaluated for the batch, and is then noted row by row, by
//!   `effects`.

use std::ops::Range;

use gul_eval::{Batch, Context, FitPattern, Halt, Item, Vector};
use gul_graph::Graph;
use gul_plan::{Effect, EffectKind, Expr, Members, Merge, Nested, Owner, Update, Var};
use gul_value::{Direction, NodeId, Sort, Sorts, Value};

use super::bins::{Bin, Gathered};
use super::effects::Noter;
use crate::bind::BoundRule;

pub(crate) struct Gatherer<'a> {
    graph: &'a Graph,
    update: &'a Update,
    counts_embeddings: bool,
    /// For each effect, whether it joins two matched nodes that need no test and no copy.
    is_plain: Vec<bool>,
    /// For a `merge`, the pattern that shows an embedding to need no addition.
    extension: Option<&'a Nested>,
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

    pub(crate) fn start(&self) -> Gathered {
        Gathered::new(self.update.effects.len())
    }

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
        let mut lacking = Vec::new();
        for row in 0..batch.len() {
            context.bind_row(batch, row);
            if !context.exists(extension)? {
                lacking.push(row as u32);
                note_core(merge, &mut gathered.cores, context)?;
            }
        }
        if !lacking.is_empty() {
            let lacking = batch.take(&lacking);
            let first_new = self.take_new_rows(gathered, &lacking)?;
            self.note_effects(0..merge.additions, first_new, gathered, context, &lacking)?;
        }
        self.note_effects(merge.additions..all, 0, gathered, context, batch)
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
            let mut noter = Noter::new(self.graph, self.update, effect);
            if self.is_plain[index] {
                self.note_neighbours(effect, bin, batch);
            } else if let Some(members) = &effect.members {
                self.for_each_row(effect, first_new, context, batch, |context, _, new| {
                    note_members(&mut noter, members, bin, new, context)
                })?;
            } else {
                let values =
                    effect.kind.exprs().into_iter().map(|it| self.evaluate(it, context, batch));
                let values = values.collect::<Result<Vec<_>, _>>()?;
                if let Some(targets) = self.as_column(effect, &values, batch) {
                    bin.forward.push_column(NodeId(first_new), targets.iter().copied());
                } else {
                    self.for_each_row(effect, first_new, context, batch, |context, row, new| {
                        noter.note(bin, new, context, &values, row)
                    })?;
                }
            }
            bin.forward.limit_repeats();
            bin.backward.limit_repeats();
            self.graph.check_room_for_nodes(bin.forward.len() + bin.backward.len())?;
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
            // Doing the same again for what it does not read would change nothing.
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

    /// Takes each run of neighbours at once, from whichever end stays the same within it.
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

    /// The targets, if `effect` gives each row's new node one edge to a node that needs no copy.
    fn as_column<'v>(
        &self,
        effect: &Effect,
        values: &'v [Vector<'a>],
        batch: &Batch<'a>,
    ) -> Option<&'v [NodeId]> {
        let (
            EffectKind::AddEdges { source: Owner::New(_), .. },
            [vector @ Vector::Nodes(targets, _)],
        ) = (&effect.kind, values)
        else {
            return None;
        };
        let has_records = !self.graph.nodes_of(Sort::Record).is_empty()
            && vector.sorts(self.graph).contains(Sort::Record);
        let has_repeats = self.counts_embeddings && batch.total() > batch.len() as u64;
        (!has_records && !has_repeats && !targets.contains(&NodeId::NONE)).then_some(targets)
    }
}

/// Notes the effect for each member of its counted variables.
fn note_members<'a>(
    noter: &mut Noter<'a>,
    members: &'a Members,
    bin: &mut Bin,
    new: u32,
    context: &mut Context<'a>,
) -> Result<(), Halt> {
    let (exprs, mut values) = (noter.effect.kind.exprs(), Vec::new());
    context.for_each_member(members, &mut |context| {
        values.clear();
        for expr in &exprs {
            let mut set = Vec::new();
            context.members_in_place(expr, &mut set)?;
            values.push(Vector::Constant(set, 1));
        }
        noter.note(bin, new, context, &values, 0)
    })
}

/// Appends what the variables after `per` are bound to.
fn note_core<'a>(
    merge: &'a Merge,
    cores: &mut Vec<u32>,
    context: &mut Context<'a>,
) -> Result<(), Halt> {
    for bound in merge.core.iter().flatten() {
        match *bound {
            Expr::Edge(var) => {
                let edge = context.edge(var);
                cores.extend([edge.label.0, edge.source.0, edge.target.0, edge.twin]);
            }
            Expr::Node(var) => cores.push(context.node(var).0),
            _ => {
                let mut number = Vec::new();
                context.members(bound, &mut number)?;
                let [Item::Value(Value::Int(number))] = number[..] else {
                    unreachable!("a core names nodes, edges and counters")
                };
                cores.extend([number as u32, (number >> 32) as u32]);
            }
        }
    }
    Ok(())
}
