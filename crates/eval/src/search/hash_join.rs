//! An equality between two computed values, as a hash join.
//!
//! A [`Generator`](super::Generator) reads `b.key = …` backwards along the stored edges. That cannot
//! be done through a function, as in `lower(b.name) = lower(a.name)`. So the side that reads `b` is
//! worked out once for every candidate, and each `a` looks its own side up.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use gul_graph::Stop;
use gul_graph::store::sorted;
use gul_plan::{Comparison, Expr, Var};
use gul_value::NodeId;
use hashbrown::{DefaultHashBuilder, HashMap};

use super::Context;
use crate::halt::Halt;

/// Lists at least the candidates for one variable with which a condition does not come out false.
/// Its copies share one table, which is built by the first that needs it.
#[derive(Clone)]
pub struct HashJoin<'a> {
    var: Var,
    /// The side that reads only `var`, and the side that reads only bound variables.
    build: &'a Expr,
    probe: &'a Expr,
    table: Arc<OnceLock<Result<Table, Stop>>>,
}

/// It keeps hashes and no values, since the condition is tested on what it lists.
struct Table {
    hasher: DefaultHashBuilder,
    /// The hash of each member of each candidate's side, ascending.
    entries: Vec<(u64, NodeId)>,
    /// Where each hash starts in `entries`.
    starts: HashMap<u64, usize>,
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
        let table = self.table.get_or_init(|| self.build_table(candidates, context));
        let table = table.as_ref().map_err(|&stop| Halt::Stop(stop))?;
        out.clone_from(&table.faulty);
        let outcome = context.each_hash(self.probe, &table.hasher, |hash| {
            let from = table.starts.get(&hash).map_or(&[][..], |&start| &table.entries[start..]);
            out.extend(from.iter().take_while(|entry| entry.0 == hash).map(|entry| entry.1));
        });
        match outcome {
            Ok(()) => sorted::normalise(out),
            Err(Halt::Fault(_)) => candidates.clone_into(out),
            Err(halt) => return Err(halt),
        }
        Ok(())
    }

    fn build_table(&self, candidates: &[NodeId], context: &mut Context<'a>) -> Result<Table, Stop> {
        let hasher = DefaultHashBuilder::default();
        let (mut entries, mut faulty) = (Vec::with_capacity(candidates.len()), Vec::new());
        for &node in candidates {
            context.scope.budget.check()?;
            context.bind(self.var, node);
            match context.each_hash(self.build, &hasher, |hash| entries.push((hash, node))) {
                Ok(()) => {}
                Err(Halt::Stop(stop)) => return Err(stop),
                Err(_) => faulty.push(node),
            }
        }
        entries.sort_unstable();
        // Going backwards leaves each hash with its first position.
        let starts = entries.iter().enumerate().rev().map(|(at, entry)| (entry.0, at)).collect();
        Ok(Table { hasher, entries, starts, faulty })
    }
}

impl<'a> Context<'a> {
    /// Visits a hash of each member of `expr`. Members that are `=` have the same.
    fn each_hash(
        &mut self,
        expr: &'a Expr,
        hasher: &DefaultHashBuilder,
        mut visit: impl FnMut(u64),
    ) -> Result<(), Halt> {
        self.inspect(expr, |context, members| {
            for member in members {
                let mut member = member.clone();
                context.scope.make_canonical(&mut member);
                visit(hasher.hash_one(&member));
            }
        })
    }
}
