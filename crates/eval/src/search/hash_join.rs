//! An equality between two computed values, as a hash join.
//!
//! A [`Generator`](super::Generator) reads `b.key = …` backwards along the stored edges. That cannot
//! be done through a function, as in `lower(b.name) = lower(a.name)`. So the side that reads `b` is
//! worked out once for every candidate, and each `a` looks its own side up.

use std::sync::{Arc, OnceLock};

use gul_graph::Stop;
use gul_graph::store::{Adjacency, EdgeBuffer, sorted};
use gul_plan::{Comparison, Expr, Var};
use gul_value::NodeId;
use hashbrown::HashMap;

use super::Context;
use crate::batch::Batch;
use crate::halt::Halt;
use crate::item::Item;

/// Lists at least the candidates for one variable with which a condition does not come out false.
/// Its copies share one table, which is built by the first that needs it.
#[derive(Clone)]
pub struct HashJoin<'a> {
    var: Var,
    /// The side that reads only `var`, and the side that reads only bound variables.
    build: &'a Expr,
    probe: &'a Expr,
    table: Arc<OnceLock<Result<Table<'a>, Stop>>>,
}

struct Table<'a> {
    /// Numbers the members of the candidates' side, in their canonical form.
    keys: HashMap<Item<'a>, NodeId>,
    /// The candidates, by the number of each member of their side.
    rows: Adjacency,
    /// Whether their fault counts is for the other conditions to decide, so they are always listed.
    faulty: Vec<NodeId>,
}

impl<'a> HashJoin<'a> {
    /// The side of `condition` to build a table of and the side to look up, if it can be such a join.
    pub fn sides(
        condition: &'a Expr,
        var: Var,
        is_bound: &dyn Fn(Var) -> bool,
    ) -> Option<[&'a Expr; 2]> {
        let Expr::Compare(Comparison::Equal, left, right) = condition else { return None };
        let fits = |[build, probe]: &[&Expr; 2]| {
            build.reads(&|read| read == var)
                && !build.reads(&|read| read != var)
                && !build.is_search()
                && probe.reads(&is_bound)
                && !probe.reads(&|read| read == var || !is_bound(read))
        };
        [[&**left, &**right], [&**right, &**left]].into_iter().find(fits)
    }

    /// The join for `var` on these [sides](HashJoin::sides).
    pub fn new(var: Var, [build, probe]: [&'a Expr; 2]) -> HashJoin<'a> {
        HashJoin { var, build, probe, table: Arc::default() }
    }

    /// Replaces `out` with those of the ascending `candidates` that may fit what `context` binds.
    /// They must be the same in every call.
    pub fn list(
        &self,
        candidates: &[NodeId],
        context: &mut Context<'a>,
        out: &mut Vec<NodeId>,
    ) -> Result<(), Halt> {
        let table = self.table(candidates, context)?;
        out.clone_from(&table.faulty);
        let outcome = context.inspect(self.probe, |context, members| {
            for member in members {
                out.extend_from_slice(table.rows.row(table.key(member.clone(), context)));
            }
        });
        match outcome {
            Ok(()) => sorted::normalise(out),
            Err(Halt::Fault(_)) => candidates.clone_into(out),
            Err(halt) => return Err(halt),
        }
        Ok(())
    }

    /// A table and a key for each row of `batch`, if the equality holds just for the candidates in
    /// that key's row.
    pub fn keys(
        &self,
        candidates: &[NodeId],
        context: &mut Context<'a>,
        batch: &Batch<'a>,
    ) -> Result<Option<(&Adjacency, Vec<NodeId>)>, Halt> {
        // Another thread may be building the table meanwhile.
        let Some(side) = context.by_kernels(self.probe, batch)? else { return Ok(None) };
        let table = self.table(candidates, context)?;
        if !table.faulty.is_empty() || (0..batch.len()).any(|row| side.size(row) > 1) {
            return Ok(None);
        }
        let mut members = Vec::new();
        let keys = (0..batch.len()).map(|row| {
            side.lend_members(row, context.graph(), &mut members);
            members.pop().map_or(NodeId::NONE, |member| table.key(member, context))
        });
        Ok(Some((&table.rows, keys.collect())))
    }

    fn table(&self, candidates: &[NodeId], context: &mut Context<'a>) -> Result<&Table<'a>, Stop> {
        let table = self.table.get_or_init(|| self.build_table(candidates, context));
        table.as_ref().map_err(|&stop| stop)
    }

    fn build_table(
        &self,
        candidates: &[NodeId],
        context: &mut Context<'a>,
    ) -> Result<Table<'a>, Stop> {
        let (mut keys, mut pairs) = (HashMap::new(), EdgeBuffer::default());
        let (mut faulty, mut members) = (Vec::new(), Vec::new());
        for nodes in candidates.chunks(context.scope.batch_rows) {
            context.scope.budget.check()?;
            let mut batch = Batch::of_columns(Vec::new(), vec![1; nodes.len()]);
            batch.bind(self.var, nodes.to_vec());
            // Whatever stops the kernels stops the first row too.
            let side = context.by_kernels(self.build, &batch).unwrap_or(None);
            for (row, &node) in nodes.iter().enumerate() {
                if let Some(side) = &side {
                    side.members(row, context.graph(), &mut members);
                } else {
                    context.bind(self.var, node);
                    match context.members_in_place(self.build, &mut members) {
                        Ok(()) => {}
                        Err(Halt::Stop(stop)) => return Err(stop),
                        Err(_) => faulty.push(node),
                    }
                }
                for mut member in members.drain(..) {
                    context.scope.make_canonical(&mut member);
                    let next = NodeId(keys.len() as u32);
                    pairs.push(*keys.entry(member).or_insert(next), node);
                }
            }
        }
        let mut rows = Adjacency::default();
        rows.insert(&pairs.finish());
        Ok(Table { keys, rows, faulty })
    }
}

impl Table<'_> {
    /// The number of what is `=` to `member`, or [`NodeId::NONE`].
    #[inline]
    fn key(&self, mut member: Item<'_>, context: &Context<'_>) -> NodeId {
        context.scope.make_canonical(&mut member);
        let keys: &HashMap<Item<'_>, NodeId> = &self.keys;
        keys.get(&member).copied().unwrap_or(NodeId::NONE)
    }
}
