//! Kernels that go through the members of a nested pattern, for all rows of a batch at once.
//!
//! `min(u.label)` over the neighbours `u` of each row would cost a search for each row, and an
//! evaluation for each neighbour. Here the engine extends the whole batch, and reports batches of
//! members, each with the row that it belongs to. Conditions and arguments run as kernels on those.
//! As with every kernel, a fault makes it give up, and `nested` then decides whether that counts.

use gul_graph::store::Lists;
use gul_plan::{Aggregate, AggregateCall, Expr, Members, Nested};
use gul_value::{Array, Direction, Element, take, with_elements};

use super::{Accumulator, Context, Scope};
use crate::batch::Batch;
use crate::halt::Halt;
use crate::item::Item;
use crate::vector::{Typed, Vector};

/// Up to this many neighbours a row, testing all by a kernel is about as quick as testing them one
/// by one until the first passes.
const MOST_NEIGHBOURS_TO_TEST: usize = 48;

impl<'a> Context<'a> {
    /// For each of `rows` whether `nested` has an embedding, if it is one edge to few neighbours.
    pub(super) fn have_neighbours(
        &mut self,
        nested: &'a Nested,
        rows: &Batch<'a>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        let (graph, pattern) = (self.graph(), &nested.pattern);
        let ([edge], [_, _]) = (&pattern.edges[..], &pattern.nodes[..]) else { return Ok(None) };
        let is_given = |var| nested.given.contains(&var);
        let direction =
            if is_given(edge.source) { Direction::Forward } else { Direction::Backward };
        let (near, far) = edge.ends(direction);
        let Some(starts) = rows.find_nodes(near).filter(|_| !is_given(far)) else {
            return Ok(None);
        };
        let tables = edge.directions(direction).map(|way| graph.adjacency(edge.label, way));
        let neighbours: u64 = tables.flat_map(|table| table.degrees(starts)).sum();
        if neighbours > (MOST_NEIGHBOURS_TO_TEST * rows.len()) as u64 {
            return Ok(None);
        }
        let wanted: Vec<_> = [far].into_iter().chain(edge.name()).collect();
        let mut truths = vec![false; rows.len()];
        let outcome = self.extensions(nested, rows.clone(), &wanted, &mut |_, origins, _| {
            origins.iter().for_each(|&origin| truths[origin as usize] = true);
            Ok(())
        });
        Ok(self.is_faultless(nested, outcome)?.then_some(truths))
    }

    /// For each of `rows`, the result of `call` over its members.
    pub(super) fn aggregate_members(
        &mut self,
        members: &'a Members,
        call: &'a AggregateCall,
        rows: &Batch<'a>,
    ) -> Result<Option<Vector<'a>>, Halt> {
        let [source] = &members.sources[..] else { return Ok(None) };
        // A search also lists the variables of a condition that can fail, which may repeat a member.
        let risky = source.pattern.conditions.iter().filter(|condition| condition.can_fail());
        let is_listed = |var| members.vars.contains(&var) || source.given.contains(&var);
        if !risky.flat_map(Expr::vars).all(is_listed) {
            return Ok(None);
        }
        let arguments = match &call.argument {
            // The order of the members is nothing to these, nor how often one comes.
            Some(Expr::Union(parts)) if is_extreme(call) => &parts[..],
            argument => argument.as_slice(),
        };
        let outer = arguments.iter().flat_map(Expr::vars).filter(|var| !members.vars.contains(var));
        let outer: Vec<_> = outer.filter_map(|var| Some((var, rows.find_nodes(var)?))).collect();
        let mut accumulators = vec![Accumulator::new(call); rows.len()];
        let all: Vec<u32> = (0..rows.len() as u32).collect();
        let given = rows.extended(&source.given, &all, false);
        let outcome =
            self.extensions(source, given, &members.vars, &mut |context, origins, mut batch| {
                for &(var, nodes) in &outer {
                    if !batch.binds(var) {
                        batch.bind(var, take(nodes, origins));
                    }
                }
                if call.argument.is_none() {
                    origins.iter().for_each(|&origin| accumulators[origin as usize].add_rows(1));
                }
                for argument in arguments {
                    let values = context.evaluate(argument, &batch)?;
                    add(&mut accumulators, origins, values, call, &context.scope)?;
                }
                Ok(())
            });
        if !self.is_faultless(source, outcome)? {
            return Ok(None);
        }
        let (mut results, mut items) = (Lists::default(), Vec::new());
        for accumulator in accumulators {
            accumulator.finish(call, &self.scope, &mut items)?;
            results.push(items.drain(..));
        }
        Ok(Some(Vector::of_sets(results)))
    }

    /// Whether the engine has extended the rows, and no condition of `nested` can have had a fault.
    fn is_faultless(
        &self,
        nested: &Nested,
        outcome: Option<Result<(), Halt>>,
    ) -> Result<bool, Halt> {
        match outcome {
            None | Some(Err(Halt::Fault(_))) => Ok(false),
            Some(Err(halt)) => Err(halt),
            Some(Ok(())) => Ok(!(nested.can_fail && self.saw_fault)),
        }
    }
}

fn is_extreme(call: &AggregateCall) -> bool {
    matches!(call.aggregate, Aggregate::Min | Aggregate::Max) && !call.distinct
}

/// Gives the members of each row of `values` to the accumulator of its origin.
fn add<'a>(
    accumulators: &mut [Accumulator<'a>],
    origins: &[u32],
    values: Vector<'a>,
    call: &AggregateCall,
    scope: &Scope<'a>,
) -> Result<(), Halt> {
    let (graph, mut start) = (scope.graph(), 0);
    // The members of one origin lie side by side.
    let mut runs = origins.chunk_by(|a, b| a == b).map(|run| {
        start += run.len();
        (run[0] as usize, start - run.len()..start)
    });
    let is_sum = matches!(call.aggregate, Aggregate::Sum | Aggregate::Avg) && !call.distinct;
    let values = match &values {
        Vector::Nodes(..) if is_sum || is_extreme(call) => {
            values.typed(graph).map_or(values, Vector::Values)
        }
        _ => values,
    };
    match &values {
        Vector::Values(typed) if is_extreme(call) => runs.try_for_each(|(origin, rows)| {
            let present = rows.filter(|&row| typed.has(row));
            let best = with_elements!(&typed.array, elements => {
                let elements = present.map(|row| &elements[row]);
                let is_min = call.aggregate == Aggregate::Min;
                let best = if is_min { elements.min() } else { elements.max() };
                best.cloned().map(Element::into_value)
            });
            best.map_or(Ok(()), |best| accumulators[origin].add(call, scope, Item::Value(best), 1))
        }),
        Vector::Values(typed @ Typed { array: Array::Int(ints), .. }) if is_sum => {
            for row in (0..origins.len()).filter(|&row| typed.has(row)) {
                accumulators[origins[row] as usize].add_int(ints[row], 1);
            }
            Ok(())
        }
        Vector::Values(typed @ Typed { array: Array::Float(floats), .. }) if is_sum => {
            for row in (0..origins.len()).filter(|&row| typed.has(row)) {
                accumulators[origins[row] as usize].add_float(floats[row], 1);
            }
            Ok(())
        }
        _ => {
            let mut items = Vec::new();
            origins.iter().enumerate().try_for_each(|(row, &origin)| {
                values.members(row, graph, &mut items);
                scope.take_by_value(&mut items, false);
                let accumulator = &mut accumulators[origin as usize];
                items.drain(..).try_for_each(|item| accumulator.add(call, scope, item, 1))
            })
        }
    }
}
