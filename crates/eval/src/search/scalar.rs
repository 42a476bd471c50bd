//! Evaluating an expression for one row. This is the definition, which the kernels must agree with.
//!
//! Each expression leaves its members on the context's stack, so a set of one, the usual case, costs
//! no allocation.

use std::cmp::Ordering;

use gul_diagnostic::Span;
use gul_functions::{Function, Kind};
use gul_graph::store::{Adjacency, Lists};
use gul_plan::{Comparison, Constant, Expr, Nested, Var};
use gul_value::{Direction, Label, Sort, Value};
use smallvec::SmallVec;

use super::Context;
use crate::halt::Halt;
use crate::item::Item;
use crate::vector::Vector;

/// From this many pairs on, `=` between two sets sorts them instead of trying every pair.
const PAIRS_WORTH_SORTING: usize = 256;

impl<'a> Context<'a> {
    /// Whether an embedding may still satisfy `condition`. A fault counts as yes, since only a
    /// complete embedding can make it an error: the search that asked looks again at those.
    #[inline]
    pub fn passes(&mut self, condition: &'a Expr) -> Result<bool, Halt> {
        match self.holds(condition) {
            Err(Halt::Fault(_)) => {
                self.saw_fault = true;
                Ok(true)
            }
            decided => decided,
        }
    }

    /// Whether `true` is a member of `condition`.
    pub fn holds(&mut self, condition: &'a Expr) -> Result<bool, Halt> {
        match condition {
            Expr::Not(inner) => Ok(!self.holds(inner)?),
            Expr::All(parts) => Ok(!self.some_part_is(false, parts)?),
            Expr::Any(parts) => self.some_part_is(true, parts),
            Expr::Exists(nested) => self.exists(nested),
            Expr::CountIn(nested, range) => Ok(range.contains(&self.count(nested)?)),
            Expr::Reaches(reach) => self.reaches(reach),
            Expr::HasAll(owner, label, targets) => self.scoped(|context, start| {
                context.push(owner)?;
                let middle = context.stack.len();
                context.push(targets)?;
                let (owners, targets) = context.stack[start..].split_at(middle - start);
                if targets.is_empty() {
                    return Ok(false);
                }
                Ok(owners.iter().any(|owner| {
                    targets.iter().all(|target| context.scope.has(owner, *label, target))
                }))
            }),
            Expr::IsEmpty(inner) => self.inspect(inner, |_, members| members.is_empty()),
            Expr::HasClass(inner, class) => self.inspect(inner, |context, members| {
                let graph = context.graph();
                members
                    .iter()
                    .filter_map(|item| item.node(graph))
                    .any(|node| graph.members(*class).contains(node))
            }),
            Expr::Compare(comparison, left, right) => self.scoped(|context, start| {
                if let Some(left) = context.plain_int(left)
                    && let Some(right) = context.plain_int(right)
                {
                    return Ok(comparison.accepts(left.cmp(&right)));
                }
                context.push(left)?;
                let middle = context.stack.len();
                context.push(right)?;
                Ok(context.compare(*comparison, start, middle))
            }),
            other => {
                self.inspect(other, |_, members| members.contains(&Item::Value(Value::Bool(true))))
            }
        }
    }

    /// Appends the members of `expr` to `out`, ascending. Equal records appear once, as their
    /// representative.
    #[inline]
    pub fn members(&mut self, expr: &'a Expr, out: &mut Vec<Item<'a>>) -> Result<(), Halt> {
        if let Some(int) = self.plain_int(expr) {
            out.push(Item::Value(Value::Int(int)));
            return Ok(());
        }
        self.scoped(|context, start| {
            context.push(expr)?;
            context.merge_equal_records(start);
            out.extend(context.stack.drain(start..));
            Ok(())
        })
    }

    /// Appends the members of `expr` to `out`. Records are the very nodes that it reached, and a
    /// `collect` keeps its repeats.
    pub fn members_in_place(
        &mut self,
        expr: &'a Expr,
        out: &mut Vec<Item<'a>>,
    ) -> Result<(), Halt> {
        self.scoped(|context, start| {
            context.push(expr)?;
            out.extend(context.stack.drain(start..));
            Ok(())
        })
    }

    /// Runs `work`, which is told where the stack ends, and then cuts the stack back to there.
    #[inline]
    fn scoped<T>(
        &mut self,
        work: impl FnOnce(&mut Self, usize) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let start = self.stack.len();
        let result = work(self, start);
        self.stack.truncate(start);
        result
    }

    #[inline]
    pub(super) fn inspect<T>(
        &mut self,
        expr: &'a Expr,
        look: impl FnOnce(&Self, &[Item<'a>]) -> T,
    ) -> Result<T, Halt> {
        self.scoped(|context, start| {
            context.push(expr)?;
            Ok(look(context, &context.stack[start..]))
        })
    }

    /// A part that decides the whole hides the faults of the others, wherever it stands.
    fn some_part_is(&mut self, decisive: bool, parts: &'a [Expr]) -> Result<bool, Halt> {
        let mut undecided = Ok(false);
        for part in parts {
            match self.holds(part) {
                Ok(truth) if truth == decisive => return Ok(true),
                Ok(_) => {}
                Err(fault @ Halt::Fault(_)) => undecided = undecided.and(Err(fault)),
                Err(stop) => return Err(stop),
            }
        }
        undecided
    }

    /// Pushes the members of `expr`; only a `collect` repeats any. After a failure the caller cuts the stack back.
    fn push(&mut self, expr: &'a Expr) -> Result<(), Halt> {
        let (graph, start) = (self.graph(), self.stack.len());
        let only = match expr {
            Expr::Constant(constant) => Item::Value(constant.value.borrowed()),
            Expr::Node(var) => Item::of(graph, self.node(*var)),
            Expr::Edge(var) => Item::Edge(self.edge(*var)),
            Expr::Count(nested) => Item::Value(Value::Int(self.count_as_int(nested)?)),
            Expr::Over(members, call) => return self.push_aggregate(members, call),
            Expr::Size(inner) => Item::Value(Value::Int(self.size(inner)? as i64)),
            Expr::Not(_)
            | Expr::All(_)
            | Expr::Any(_)
            | Expr::Exists(_)
            | Expr::CountIn(..)
            | Expr::Reaches(_)
            | Expr::HasAll(..)
            | Expr::IsEmpty(_)
            | Expr::HasClass(..)
            | Expr::Compare(..) => Item::Value(Value::Bool(self.holds(expr)?)),
            Expr::Input(index) => {
                self.stack.extend_from_slice(&self.inputs[*index]);
                return Ok(());
            }
            Expr::Union(parts) => {
                parts.iter().try_for_each(|part| self.push(part))?;
                self.dedup(start);
                return Ok(());
            }
            Expr::Attribute(owner, label) => return self.push_attribute(owner, *label),
            Expr::Call(function, arguments, span) => {
                return self.push_call(function, arguments, *span);
            }
            Expr::Arithmetic(first, rest) => {
                self.push(first)?;
                for (operator, span, operand) in rest {
                    let middle = self.stack.len();
                    self.push(operand)?;
                    self.combine(&[start, middle], operator.function(), *span)?;
                }
                return Ok(());
            }
        };
        self.stack.push(only);
        Ok(())
    }

    fn size(&mut self, expr: &'a Expr) -> Result<usize, Halt> {
        if let Some((var, table)) = self.scope.as_row(expr) {
            return Ok(table.degree(self.node(var)));
        }
        self.scoped(|context, start| {
            context.push(expr)?;
            context.merge_equal_records(start);
            Ok(context.stack.len() - start)
        })
    }

    fn push_attribute(&mut self, owner: &'a Expr, label: Label) -> Result<(), Halt> {
        let (graph, start) = (self.graph(), self.stack.len());
        if let Expr::Node(var) = owner {
            let targets = graph.targets(self.node(*var), label);
            self.stack.extend(targets.iter().map(|&target| Item::of(graph, target)));
            return Ok(());
        }
        self.push(owner)?;
        let end = self.stack.len();
        for index in start..end {
            match self.stack[index] {
                Item::Node(node) => {
                    self.stack.extend(
                        graph.targets(node, label).iter().map(|&target| Item::of(graph, target)),
                    );
                }
                Item::Edge(edge) => {
                    let pairs =
                        graph.attributes(edge.attributes).iter().filter(|pair| pair.0 == label);
                    self.stack.extend(pairs.map(|pair| Item::of(graph, pair.1)));
                }
                Item::Value(_) => {}
            }
        }
        self.stack.drain(start..end);
        self.dedup(start);
        self.poll()
    }

    fn push_call(
        &mut self,
        function: &Function,
        arguments: &'a [Expr],
        span: Span,
    ) -> Result<(), Halt> {
        let mut starts = SmallVec::<[usize; 4]>::new();
        for argument in arguments {
            starts.push(self.stack.len());
            self.push(argument)?;
        }
        self.combine(&starts, function, span)
    }

    #[inline]
    pub(super) fn count_as_int(&mut self, nested: &'a Nested) -> Result<i64, Halt> {
        let overflow = |_| Halt::fault(nested.span, "overflow: the count does not fit in 64 bits");
        self.count(nested)?.try_into().map_err(overflow)
    }

    /// The value of `expr` if it is plainly one integer, as most arithmetic is. `None` says nothing,
    /// and leaves it to the general way, faults included.
    #[inline]
    fn plain_int(&mut self, expr: &'a Expr) -> Option<i64> {
        let graph = self.graph();
        match expr {
            Expr::Constant(Constant { value: Value::Int(int), .. }) => Some(*int),
            Expr::Node(var) => graph.int(self.node(*var)),
            Expr::Attribute(owner, label) => match **owner {
                Expr::Node(var) => {
                    let &[only] = graph.targets(self.node(var), *label) else { return None };
                    graph.int(only)
                }
                Expr::Edge(var) => graph.int(graph.link_value(*label, self.edge(var))?),
                _ => None,
            },
            Expr::Count(nested) if !nested.can_fail => self.count(nested).ok()?.try_into().ok(),
            Expr::Arithmetic(..) | Expr::Call(..) => self.calculate(expr),
            _ => None,
        }
    }

    fn calculate(&mut self, expr: &'a Expr) -> Option<i64> {
        match expr {
            Expr::Arithmetic(first, rest) => {
                let first = self.plain_int(first)?;
                rest.iter().try_fold(first, |left, (operator, _, right)| {
                    operator.on_ints(left, self.plain_int(right)?)
                })
            }
            Expr::Call(function, arguments, _) => {
                let Kind::Choice(order) = function.kind() else { return None };
                let first = self.plain_int(arguments.first()?)?;
                let pick = |a: i64, b: i64| if b.cmp(&a) == order { b } else { a };
                arguments[1..]
                    .iter()
                    .try_fold(first, |best, argument| Some(pick(best, self.plain_int(argument)?)))
            }
            _ => None,
        }
    }

    /// What `function` gives in each row of `arguments`, of which there is at least one.
    pub(super) fn combine_rows(
        &mut self,
        function: &Function,
        span: Span,
        arguments: &[Vector<'a>],
    ) -> Result<Vector<'a>, Halt> {
        let mut sets = Lists::default();
        self.rows_one_by_one += arguments[0].len() as u64;
        for row in 0..arguments[0].len() {
            self.scoped(|context, start| {
                let starts = context.push_row(arguments, row);
                context.combine(&starts, function, span)?;
                sets.push(context.stack.drain(start..));
                Ok(())
            })?;
        }
        Ok(Vector::of_sets(sets))
    }

    /// Whether `comparison` holds in each row of the two `sides`.
    pub(super) fn compare_rows(
        &mut self,
        comparison: Comparison,
        sides: &[Vector<'a>; 2],
    ) -> Vec<bool> {
        self.rows_one_by_one += sides[0].len() as u64;
        let truths = (0..sides[0].len()).map(|row| {
            let starts = self.push_row(sides, row);
            let holds = self.compare(comparison, starts[0], starts[1]);
            self.stack.truncate(starts[0]);
            holds
        });
        truths.collect()
    }

    /// Pushes the set that each of `vectors` has at `row`, and returns where those begin.
    fn push_row(&mut self, vectors: &[Vector<'a>], row: usize) -> SmallVec<[usize; 4]> {
        let starts = vectors.iter().map(|vector| {
            let start = self.stack.len();
            vector.members(row, self.scope.graph, &mut self.stack);
            start
        });
        starts.collect()
    }

    /// Replaces the sets that begin at `starts` with what `function` makes of each combination.
    #[inline]
    fn combine(&mut self, starts: &[usize], function: &Function, span: Span) -> Result<(), Halt> {
        let (first, end) = (starts[0], self.stack.len());
        let end_of = |argument: usize| starts.get(argument + 1).copied().unwrap_or(end);
        let mut choice = SmallVec::<[usize; 4]>::from_slice(starts);
        let mut values = SmallVec::<[Value<'a>; 3]>::new();
        let mut more = (0..starts.len()).all(|argument| starts[argument] < end_of(argument));
        while more {
            values.clear();
            for &index in &choice {
                match &self.stack[index] {
                    Item::Value(value) => values.push(value.clone()),
                    other => {
                        let (name, found) = (function.name(), other.describe(self.graph()));
                        return Err(Halt::fault(
                            span,
                            format!("`{name}` works on basic values, and got {found}"),
                        ));
                    }
                }
            }
            function
                .call(&values, &mut |value| self.stack.push(Item::Value(value)))
                .map_err(|message| Halt::fault(span, message))?;
            // Step to the next combination as an odometer does.
            more = (0..starts.len()).any(|argument| {
                choice[argument] += 1;
                let wrapped = choice[argument] == end_of(argument);
                if wrapped {
                    choice[argument] = starts[argument];
                }
                !wrapped
            });
            self.poll()?;
        }
        self.stack.drain(first..end);
        self.dedup(first);
        Ok(())
    }

    /// Compares the sets at `start..middle` and `middle..`.
    #[inline]
    fn compare(&mut self, comparison: Comparison, start: usize, middle: usize) -> bool {
        let scope = &self.scope;
        let (left, right) = self.stack[start..].split_at_mut(middle - start);
        if comparison == Comparison::Equal && left.len() * right.len() >= PAIRS_WORTH_SORTING {
            left.iter_mut().chain(right.iter_mut()).for_each(|item| scope.make_canonical(item));
            right.sort_unstable();
            return left.iter().any(|item| right.binary_search(item).is_ok());
        }
        // `<=` and `>=` hold for equal things that have no order, as `=` does.
        let passes = |a: &Item<'a>, b: &Item<'a>| match (a, b) {
            (Item::Value(a), Item::Value(b)) => {
                a.compare(b).is_some_and(|order| comparison.accepts(order))
            }
            _ if !comparison.accepts(Ordering::Equal) => false,
            (Item::Node(a), Item::Node(b)) => {
                a == b || scope.representative(*a) == scope.representative(*b)
            }
            _ => a == b,
        };
        left.iter().any(|a| right.iter().any(|b| passes(a, b)))
    }

    #[inline]
    fn merge_equal_records(&mut self, start: usize) {
        for item in &mut self.stack[start..] {
            if let Item::Node(node) = item {
                *node = self.scope.representative(*node);
            }
        }
        self.dedup(start);
    }

    #[inline]
    fn dedup(&mut self, start: usize) {
        if self.stack.len() > start + 1 {
            self.stack[start..].sort_unstable();
            let mut kept = start;
            for next in start + 1..self.stack.len() {
                if self.stack[next] != self.stack[kept] {
                    kept += 1;
                    self.stack.swap(kept, next);
                }
            }
            self.stack.truncate(kept + 1);
        }
    }
}

impl<'a> super::Scope<'a> {
    /// The variable and the table, if `expr` has a member for each node of that variable's row. Its
    /// size is then had without listing the neighbours of a hub.
    pub(super) fn as_row(&self, expr: &Expr) -> Option<(Var, &'a Adjacency)> {
        let Expr::Attribute(owner, label) = expr else { return None };
        let Expr::Node(var) = **owner else { return None };
        let has_records =
            self.graph.start_sorts(*label, Direction::Backward).contains(Sort::Record);
        (self.uses_kernels() && !has_records)
            .then(|| (var, self.graph.adjacency(*label, Direction::Forward)))
    }

    /// Whether `owner` has `target` under `label`, or for a record one that is equal to it.
    fn has(&self, owner: &Item<'a>, label: Label, target: &Item<'a>) -> bool {
        let graph = self.graph;
        match (owner, target.node(graph)) {
            (Item::Node(owner), Some(record)) if graph.is_record(record) => {
                let wanted = self.representative(record);
                graph
                    .targets(*owner, label)
                    .iter()
                    .any(|&other| self.representative(other) == wanted)
            }
            (Item::Node(owner), Some(target)) => graph.has_edge(*owner, label, target),
            (Item::Edge(edge), Some(value)) => {
                graph.attributes(edge.attributes).contains(&(label, value))
            }
            _ => false,
        }
    }

    /// Changes `item` so that `==` on the result is the language's `=`.
    #[inline]
    pub fn make_canonical(&self, item: &mut Item<'_>) {
        match item {
            Item::Node(node) => *node = self.representative(*node),
            Item::Value(Value::Float(float)) => {
                if let Some(int) = float.as_int() {
                    *item = Item::Value(Value::Int(int));
                }
            }
            _ => {}
        }
    }
}
