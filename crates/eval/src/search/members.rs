//! Kernels that go through the members of a nested pattern, for all rows of a batch at once.
//!
//! `min(u.label)` over the neighbours `u` of each row would cost a search for each row, and an
//! evaluation for each neighbour. Here the engine extends the whole batch, and reports batches of
//! members, each with the row that it belongs to. Conditions and arguments run as kernels on those.
//! As with every kernel, a fault makes it give up, and `nested` then decides whether that counts.

use gul_plan::{Aggregate, AggregateCall, Expr, Members, Nested};
use gul_value::{Direction, take};

use super::{Accumulators, Coder, Context, Destinations, by_value};
use crate::batch::Batch;
use crate::halt::Halt;
use crate::vector::Vector;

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
        let wanted: Vec<_> =
            [far].into_iter().chain(edge.name()).filter(|&it| !is_given(it)).collect();
        if wanted.is_empty() {
            return Ok(None);
        }
        // With both ends given, as for a counted edge, there are only the edges between them.
        if !is_given(far) {
            let Some(starts) = rows.find_nodes(near) else { return Ok(None) };
            let tables = edge.directions(direction).map(|way| graph.adjacency(edge.label, way));
            let neighbours: u64 = tables.flat_map(|table| table.degrees(starts)).sum();
            if neighbours > (MOST_NEIGHBOURS_TO_TEST * rows.len()) as u64 {
                return Ok(None);
            }
        }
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
        let (mut accumulators, coder) = (Accumulators::new(call, &self.scope), Coder::default());
        accumulators.grow(call, rows.len());
        let all: Vec<u32> = (0..rows.len() as u32).collect();
        let given = rows.extended(&source.given, &all, false);
        let outcome =
            self.extensions(source, given, &members.vars, &mut |context, origins, mut batch| {
                for &(var, nodes) in &outer {
                    if !batch.binds(var) {
                        batch.bind(var, take(nodes, origins));
                    }
                }
                let to = Destinations { groups: Some(origins), weights: None };
                if call.argument.is_none() {
                    accumulators.add_rows(batch.len(), to);
                }
                for argument in arguments {
                    let values = context.evaluate(argument, &batch)?;
                    let values = by_value(values, false, &context.scope);
                    accumulators.add(call, values, to, &coder, &context.scope)?;
                }
                Ok(())
            });
        if !self.is_faultless(source, outcome)? {
            return Ok(None);
        }
        Ok(Some(accumulators.finish(call, rows.len(), &coder, &self.scope)?))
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
