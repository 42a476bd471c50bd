//! Evaluating an expression for a whole batch.
//!
//! A kernel is a loop over arrays of one sort. It covers only the usual case, in which each row has
//! at most one member and nothing goes wrong. When it meets anything else it gives up, and that one
//! batch is evaluated a row at a time by `scalar`. So the meaning of sets, and which faults count,
//! are written down once, and a kernel can be wrong only by giving a wrong value.

use std::borrow::Cow;

use gul_graph::store::Lists;
use gul_plan::{Expr, Var};
use gul_value::{Array, Direction, Label, NodeId, Sorts, positions, take};

use super::{Context, call, comparison};
use crate::batch::Batch;
use crate::halt::Halt;
use crate::item::Item;
use crate::vector::{Typed, Vector};

/// A plain comparison takes as long for a row that is picked out as for so many in a row.
const ROWS_PER_ROW_PICKED: usize = 3;

/// Why the kernels have no result.
enum Miss {
    /// The rows must be taken one by one.
    NoKernel,
    Halt(Halt),
}

/// Whether a fault counts depends on the expressions around it, which only `scalar` knows.
impl From<Halt> for Miss {
    fn from(halt: Halt) -> Miss {
        if let Halt::Fault(_) = halt { Miss::NoKernel } else { Miss::Halt(halt) }
    }
}

/// The rows of a batch that are still of interest.
#[derive(Clone, Copy)]
pub(super) struct Selection<'b, 'a> {
    pub(super) batch: &'b Batch<'a>,
    /// Ascending; `None` for all.
    rows: Option<&'b [u32]>,
}

impl<'b> Selection<'b, '_> {
    pub(super) fn len(self) -> usize {
        self.rows.map_or(self.batch.len(), <[u32]>::len)
    }

    fn row(self, position: usize) -> usize {
        self.rows.map_or(position, |rows| rows[position] as usize)
    }

    pub(super) fn of<T: Clone>(self, column: &'b [T]) -> Cow<'b, [T]> {
        self.rows.map_or(column.into(), |rows| take(column, rows).into())
    }

    /// The rows whose truth is `wanted`.
    pub(super) fn narrowed(self, truths: &[bool], wanted: bool) -> Vec<u32> {
        let positions = positions(truths, wanted);
        match self.rows {
            Some(rows) => take(rows, &positions),
            None => positions,
        }
    }
}

impl<'a> Context<'a> {
    /// Binds the variables and the inputs as `row` of `batch` has them.
    #[inline]
    pub fn bind_row(&mut self, batch: &Batch<'a>, row: usize) {
        batch.nodes.iter().for_each(|(var, nodes)| self.bind(*var, nodes[row]));
        batch.edges.iter().for_each(|(var, edges)| self.bind_edge(*var, edges[row]));
        if !batch.columns.is_empty() {
            self.inputs.resize_with(batch.columns.len(), Vec::new);
            for (input, column) in self.inputs.iter_mut().zip(&batch.columns) {
                input.clear();
                column.members(row, self.scope.graph, input);
            }
        }
    }

    /// What [`Context::members_in_place`] gives for each row of `batch`.
    pub fn evaluate(&mut self, expr: &'a Expr, batch: &Batch<'a>) -> Result<Vector<'a>, Halt> {
        self.poll()?;
        let selection = Selection { batch, rows: None };
        match self.try_kernels(|context| context.vector(expr, selection)) {
            Ok(vector) => Ok(vector),
            Err(Miss::Halt(halt)) => Err(halt),
            Err(Miss::NoKernel) => self.one_by_one(expr, selection),
        }
    }

    /// The rows of `batch` for which all `conditions` hold. A fault is an error only in a row that
    /// no other condition drops.
    pub fn filter(&mut self, conditions: &'a [Expr], batch: &Batch<'a>) -> Result<Vec<u32>, Halt> {
        self.saw_fault = false;
        let rows = self.passing_rows(conditions.iter(), batch)?;
        if self.saw_fault {
            for &row in &rows {
                self.bind_row(batch, row as usize);
                conditions.iter().try_for_each(|condition| self.holds(condition).map(drop))?;
            }
        }
        Ok(rows)
    }

    /// For an engine: replaces `out` with those of `nodes` for which, as `var`, each of `conditions`
    /// [passes](Context::passes). Their other variables are bound.
    pub fn retain(
        &mut self,
        conditions: &[&'a Expr],
        var: Var,
        nodes: &[NodeId],
        out: &mut Vec<NodeId>,
    ) -> Result<(), Halt> {
        out.clear();
        for nodes in nodes.chunks(self.scope.batch_rows) {
            let weights = vec![1; nodes.len()];
            let batch = Batch { weights, nodes: vec![(var, nodes.to_vec())], ..Batch::default() };
            let rows = self.passing_rows(conditions.iter().copied(), &batch)?;
            out.extend(rows.iter().map(|&row| nodes[row as usize]));
        }
        Ok(())
    }

    /// How many times it has evaluated an expression for a single row, for want of a kernel.
    pub fn rows_one_by_one(&self) -> u64 {
        self.rows_one_by_one
    }

    /// For an engine: the rows of `batch` for which each of `conditions` [passes](Context::passes).
    pub fn passing_rows(
        &mut self,
        conditions: impl IntoIterator<Item = &'a Expr>,
        batch: &Batch<'a>,
    ) -> Result<Vec<u32>, Halt> {
        self.poll()?;
        let mut rows: Option<Vec<u32>> = None;
        // For each of `rows`, whether it has passed the conditions since they were last narrowed.
        let mut passed: Option<Vec<bool>> = None;
        let mut conditions = conditions.into_iter().peekable();
        while let Some(condition) = conditions.next() {
            let selection = Selection { batch, rows: rows.as_deref() };
            let mut truths = match self.try_kernels(|it| it.truths(condition, selection)) {
                Ok(truths) => truths,
                Err(Miss::Halt(halt)) => return Err(halt),
                Err(Miss::NoKernel) => {
                    self.rows_one_by_one += selection.len() as u64;
                    self.map_rows(condition, selection, |context| context.passes(condition))?
                }
            };
            if let Some(passed) = passed.take() {
                truths.iter_mut().zip(passed).for_each(|(truth, passed)| *truth &= passed);
            }
            let is_next_cheap = conditions.peek().is_some_and(|next| is_plain_comparison(next));
            let left = || truths.iter().map(|&truth| u32::from(truth)).sum::<u32>() as usize;
            if is_next_cheap && left() * ROWS_PER_ROW_PICKED > truths.len() {
                passed = Some(truths);
            } else {
                rows = Some(selection.narrowed(&truths, true));
            }
        }
        Ok(rows.unwrap_or_else(|| (0..batch.len() as u32).collect()))
    }

    /// The value of `expr` for each row, if kernels can work it out and meet no fault.
    pub(super) fn by_kernels(
        &mut self,
        expr: &'a Expr,
        batch: &Batch<'a>,
    ) -> Result<Option<Vector<'a>>, Halt> {
        match self.try_kernels(|context| context.vector(expr, Selection { batch, rows: None })) {
            Ok(vector) => Ok(Some(vector)),
            Err(Miss::NoKernel) => Ok(None),
            Err(Miss::Halt(halt)) => Err(halt),
        }
    }

    fn try_kernels<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Miss>,
    ) -> Result<T, Miss> {
        if self.scope.uses_kernels() { work(self) } else { Err(Miss::NoKernel) }
    }

    fn vector(&mut self, expr: &'a Expr, selection: Selection<'_, 'a>) -> Result<Vector<'a>, Miss> {
        let batch = selection.batch;
        if !expr.reads(&|var| batch.binds(var)) {
            let mut members = Vec::new();
            self.members_in_place(expr, &mut members)?;
            return Ok(Vector::Constant(members, selection.len()));
        }
        Ok(match expr {
            Expr::Node(var) => Vector::Nodes(selection.of(batch.nodes(*var)).into(), Sorts::ANY),
            Expr::Edge(var) => Vector::Edges(selection.of(batch.edges(*var)).into()),
            Expr::Input(column) => match selection.rows {
                Some(rows) => batch.columns[*column].take(rows),
                None => batch.columns[*column].clone(),
            },
            Expr::Attribute(owner, label) => self.attribute(owner, *label, selection)?,
            Expr::Call(function, arguments, span) => {
                let arguments = arguments.iter().map(|argument| self.vector(argument, selection));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                if is_mixed_result(expr, &arguments) {
                    return Ok(self.combine_rows(function, *span, &arguments)?);
                }
                call::on_vectors(function, arguments, self.graph()).ok_or(Miss::NoKernel)?
            }
            Expr::Arithmetic(first, rest) => {
                let mut left = self.vector(first, selection)?;
                for (operator, span, right) in rest {
                    let sides = [left, self.vector(right, selection)?];
                    left = if is_mixed_result(expr, &sides) {
                        self.combine_rows(operator.function(), *span, &sides)?
                    } else {
                        let sides = sides.into_iter().map(|side| side.into_typed(self.graph()));
                        let sides = sides.collect::<Option<_>>().ok_or(Miss::NoKernel)?;
                        let result = call::on_typed(operator.function(), sides);
                        Vector::Values(result.ok_or(Miss::NoKernel)?)
                    };
                }
                left
            }
            Expr::Count(nested) => {
                let counts = self.counts(expr, nested, selection)?;
                if counts.iter().fold(0, |all, count| all | count) > i64::MAX as u64 {
                    return Err(Miss::NoKernel);
                }
                Array::Int(counts.into_iter().map(u64::cast_signed).collect()).into()
            }
            Expr::Size(inner) => match self.scope.as_row(inner) {
                Some((var, table)) => {
                    let degrees = table.degrees(&selection.of(batch.nodes(var)));
                    Array::Int(degrees.into_iter().map(u64::cast_signed).collect()).into()
                }
                None => self.one_by_one(expr, selection)?,
            },
            Expr::Over(..) => match self.aggregates(expr, selection)? {
                Some(column) => column,
                None => self.one_by_one(expr, selection)?,
            },
            Expr::Union(_) | Expr::Constant(_) => return Err(Miss::NoKernel),
            _ => Array::Bool(self.truths(expr, selection)?).into(),
        })
    }

    fn typed(&mut self, expr: &'a Expr, selection: Selection<'_, 'a>) -> Result<Typed<'a>, Miss> {
        self.vector(expr, selection)?.into_typed(self.graph()).ok_or(Miss::NoKernel)
    }

    fn attribute(
        &mut self,
        owner: &'a Expr,
        label: Label,
        selection: Selection<'_, 'a>,
    ) -> Result<Vector<'a>, Miss> {
        let (graph, batch) = (self.graph(), selection.batch);
        let of_nodes = |owners: &[NodeId]| {
            (graph.attribute_column(label, owners), graph.start_sorts(label, Direction::Backward))
        };
        let of_links =
            |edges: &[_]| (graph.link_column(label, edges), graph.attribute_sorts(label));
        let (column, sorts) = match owner {
            Expr::Node(var) => of_nodes(&selection.of(batch.nodes(*var))),
            Expr::Edge(var) => of_links(&selection.of(batch.edges(*var))),
            _ => match self.vector(owner, selection)? {
                Vector::Nodes(owners, _) => of_nodes(&owners),
                Vector::Edges(edges) => of_links(&edges),
                _ => return Err(Miss::NoKernel),
            },
        };
        Ok(Vector::Nodes(column.ok_or(Miss::NoKernel)?, sorts))
    }

    /// For each row, whether `condition` holds.
    fn truths(
        &mut self,
        condition: &'a Expr,
        selection: Selection<'_, 'a>,
    ) -> Result<Vec<bool>, Miss> {
        let graph = self.graph();
        Ok(match condition {
            Expr::Not(inner) => self.truths(inner, selection)?.into_iter().map(|it| !it).collect(),
            Expr::All(parts) => self.unless_some_part_is(false, parts, selection)?,
            Expr::Any(parts) => self.unless_some_part_is(true, parts, selection)?,
            Expr::Compare(comparison, left, right) => {
                let sides = [self.vector(left, selection)?, self.vector(right, selection)?];
                if is_mixed_result(condition, &sides) {
                    return Ok(self.compare_rows(*comparison, &sides));
                }
                comparison::compare(*comparison, sides, graph).ok_or(Miss::NoKernel)?
            }
            Expr::IsEmpty(inner) => match self.vector(inner, selection)? {
                Vector::Nodes(nodes, _) => nodes.iter().map(|&node| node == NodeId::NONE).collect(),
                Vector::Values(typed) => (0..selection.len()).map(|row| !typed.has(row)).collect(),
                _ => return Err(Miss::NoKernel),
            },
            Expr::HasClass(inner, class) => {
                let Vector::Nodes(nodes, _) = self.vector(inner, selection)? else {
                    return Err(Miss::NoKernel);
                };
                nodes.iter().map(|&node| graph.members(*class).contains(node)).collect()
            }
            Expr::Exists(nested) => self.existence(condition, nested, selection)?,
            Expr::CountIn(nested, range) => {
                let counts = self.counts(condition, nested, selection)?;
                counts.iter().map(|count| range.contains(count)).collect()
            }
            Expr::Reaches(_) | Expr::HasAll(..) => {
                self.map_rows(condition, selection, |context| context.holds(condition))?
            }
            _ => match self.typed(condition, selection)? {
                Typed { array: Array::Bool(truths), missing: None } => truths,
                Typed { array: Array::Bool(truths), missing: Some(missing) } => truths
                    .into_iter()
                    .zip(missing)
                    .map(|(truth, missing)| truth & !missing)
                    .collect(),
                _ => vec![false; selection.len()],
            },
        })
    }

    /// `decisive` for each row in which some part is so. A later part sees only the undecided rows.
    fn unless_some_part_is(
        &mut self,
        decisive: bool,
        parts: &'a [Expr],
        selection: Selection<'_, 'a>,
    ) -> Result<Vec<bool>, Miss> {
        let mut undecided: Vec<u32> =
            (0..selection.len()).map(|at| selection.row(at) as u32).collect();
        for part in parts {
            let open = Selection { rows: Some(&undecided), ..selection };
            undecided = open.narrowed(&self.truths(part, open)?, !decisive);
        }
        let mut by_row = vec![decisive; selection.batch.len()];
        undecided.into_iter().for_each(|row| by_row[row as usize] = !decisive);
        Ok(selection.of(&by_row).into())
    }

    fn one_by_one(
        &mut self,
        expr: &'a Expr,
        selection: Selection<'_, 'a>,
    ) -> Result<Vector<'a>, Halt> {
        self.rows_one_by_one += selection.len() as u64;
        let (mut sets, mut members) = (Lists::<Item<'a>>::default(), Vec::new());
        self.for_each_row(expr, selection, |context, is_repeat| {
            if !is_repeat {
                members.clear();
                context.members_in_place(expr, &mut members)?;
            }
            sets.push(members.iter().cloned());
            Ok(())
        })?;
        Ok(if self.scope.uses_kernels() { Vector::of_sets(sets) } else { Vector::Sets(sets) })
    }

    /// What `value`, which evaluates `expr`, gives for each row.
    pub(super) fn map_rows<T: Copy>(
        &mut self,
        expr: &'a Expr,
        selection: Selection<'_, 'a>,
        mut value: impl FnMut(&mut Self) -> Result<T, Halt>,
    ) -> Result<Vec<T>, Halt> {
        let mut values = Vec::with_capacity(selection.len());
        self.for_each_row(expr, selection, |context, is_repeat| {
            values.push(if is_repeat { values[values.len() - 1] } else { value(context)? });
            Ok(())
        })?;
        Ok(values)
    }

    /// Binds each row in turn, and tells `visit` whether `expr` reads the same as in the row before.
    /// An engine varies its innermost variable fastest, so a nested search that reads only outer
    /// ones is asked the same many times in a row.
    fn for_each_row(
        &mut self,
        expr: &'a Expr,
        selection: Selection<'_, 'a>,
        mut visit: impl FnMut(&mut Self, bool) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let batch = selection.batch;
        let is_read = |var: Var| expr.reads(&|other| other == var);
        let read: Vec<&[NodeId]> = batch
            .nodes
            .iter()
            .filter(|(var, _)| is_read(*var))
            .map(|(_, nodes)| &nodes[..])
            .collect();
        let can_repeat = self.scope.uses_kernels()
            && batch.columns.is_empty()
            && !batch.edges.iter().any(|(var, _)| is_read(*var));
        let mut last = None;
        for row in (0..selection.len()).map(|position| selection.row(position)) {
            let is_like = |last: usize| read.iter().all(|nodes| nodes[row] == nodes[last]);
            let is_repeat = can_repeat && last.replace(row).is_some_and(is_like);
            if !is_repeat {
                self.poll()?;
                self.bind_row(batch, row);
            }
            visit(self, is_repeat)?;
        }
        Ok(())
    }
}

/// Whether some of the `operands` of `expr` suit no kernel, and took a search to find. Giving up would
/// repeat that search. It is common, since the `sum` of no floats is an int.
fn is_mixed_result(expr: &Expr, operands: &[Vector<'_>]) -> bool {
    operands.iter().any(|operand| matches!(operand, Vector::Sets(_))) && expr.is_search()
}

/// Whether `condition` only compares attributes and constants.
fn is_plain_comparison(condition: &Expr) -> bool {
    let is_plain = |side: &Expr| match side {
        Expr::Attribute(owner, _) => matches!(**owner, Expr::Node(_) | Expr::Edge(_)),
        _ => !side.reads(&|_| true) && !side.is_search(),
    };
    matches!(condition, Expr::Compare(_, left, right) if is_plain(left) && is_plain(right))
}
