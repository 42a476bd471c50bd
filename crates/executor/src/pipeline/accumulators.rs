//! The running state of one aggregate, for all groups.

use gul_eval::{Accumulator, Halt, Item, Scope, Typed, Vector};
use gul_graph::store::Lists;
use gul_plan::{Aggregate, AggregateCall};
use gul_value::Array;
use hashbrown::HashSet;

use super::codes::{self, Coder};

pub(super) enum Accumulators<'a> {
    /// `count`, which needs no more than a number for each group.
    Counts(Vec<u64>),
    /// `count(distinct …)`: each group with the code of each member that it has had.
    Distinct(HashSet<(u32, u64)>),
    General(Vec<Accumulator<'a>>),
}

impl<'a> Accumulators<'a> {
    pub(super) fn new(call: &AggregateCall, scope: &Scope<'a>) -> Self {
        match (call.aggregate, call.distinct) {
            _ if !scope.uses_kernels() => Accumulators::General(Vec::new()),
            (Aggregate::Count, false) => Accumulators::Counts(Vec::new()),
            (Aggregate::Count, true) => Accumulators::Distinct(HashSet::new()),
            _ => Accumulators::General(Vec::new()),
        }
    }

    /// Makes room for so many groups.
    pub(super) fn grow(&mut self, call: &AggregateCall, groups: usize) {
        match self {
            Accumulators::Counts(counts) => counts.resize(groups, 0),
            Accumulators::Distinct(_) => {}
            Accumulators::General(all) => all.resize_with(groups, || Accumulator::new(call)),
        }
    }

    /// Takes in one batch: each row's `argument` for its group, as often as its weight says.
    pub(super) fn add(
        &mut self,
        call: &AggregateCall,
        argument: Option<Vector<'a>>,
        groups: &[u32],
        weights: &[u64],
        coder: &Coder<'a>,
        scope: &Scope<'a>,
    ) -> Result<(), Halt> {
        let rows = groups.iter().map(|&group| group as usize).zip(weights.iter().copied());
        match (self, argument) {
            (Accumulators::Counts(counts), None) => rows
                .for_each(|(group, weight)| counts[group] = counts[group].saturating_add(weight)),
            (Accumulators::Counts(counts), Some(argument)) => {
                for (row, (group, weight)) in rows.enumerate() {
                    let members = weight.saturating_mul(argument.size(row) as u64);
                    counts[group] = counts[group].saturating_add(members);
                }
            }
            (Accumulators::Distinct(seen), Some(argument)) => {
                let (members, groups) = one_member_per_row(argument, groups, scope);
                let pairs = groups.into_iter().zip(coder.codes(&members, false, scope));
                pairs
                    .filter(|&(_, code)| !codes::is_empty(code))
                    .for_each(|pair| _ = seen.insert(pair));
            }
            (Accumulators::Distinct(_), None) => unreachable!("`distinct` has an argument"),
            (Accumulators::General(all), None) => {
                rows.for_each(|(group, weight)| all[group].add_rows(weight))
            }
            (Accumulators::General(all), Some(argument)) => {
                return add_members(all, call, &argument, rows, scope);
            }
        }
        Ok(())
    }

    /// Takes in all that `other` has seen. Its groups are called `groups` here.
    pub(super) fn merge(
        &mut self,
        call: &AggregateCall,
        other: Accumulators<'a>,
        groups: &[u32],
        scope: &Scope<'a>,
    ) -> Result<(), Halt> {
        match (self, other) {
            (Accumulators::Counts(counts), Accumulators::Counts(more)) => {
                for (&group, more) in groups.iter().zip(more) {
                    counts[group as usize] = counts[group as usize].saturating_add(more);
                }
            }
            (Accumulators::Distinct(seen), Accumulators::Distinct(more)) => {
                seen.extend(more.into_iter().map(|(group, code)| (groups[group as usize], code)))
            }
            (Accumulators::General(all), Accumulators::General(more)) => {
                for (&group, more) in groups.iter().zip(more) {
                    all[group as usize].merge(call, scope, more)?;
                }
            }
            _ => unreachable!("both were made for one call"),
        }
        Ok(())
    }

    /// The result for each of so many groups.
    pub(super) fn finish(
        mut self,
        call: &AggregateCall,
        groups: usize,
        scope: &Scope<'a>,
    ) -> Result<Vector<'a>, Halt> {
        self.grow(call, groups);
        match self {
            Accumulators::Counts(counts) => {
                let counts = counts.into_iter().map(|count| Accumulator::as_int(count, call));
                Ok(Array::Int(counts.collect::<Result<_, _>>()?).into())
            }
            Accumulators::Distinct(seen) => {
                let mut counts = vec![0; groups];
                seen.into_iter().for_each(|(group, _)| counts[group as usize] += 1);
                Ok(Array::Int(counts).into())
            }
            Accumulators::General(all) => {
                let (mut results, mut members) = (Lists::default(), Vec::new());
                for accumulator in all {
                    accumulator.finish(call, scope, &mut members)?;
                    results.push(members.drain(..));
                }
                Ok(if scope.uses_kernels() {
                    Vector::of_sets(results)
                } else {
                    Vector::Sets(results)
                })
            }
        }
    }
}

/// `rows` has the group and the weight of each row of `argument`.
fn add_members<'a>(
    all: &mut [Accumulator<'a>],
    call: &AggregateCall,
    argument: &Vector<'a>,
    rows: impl Iterator<Item = (usize, u64)>,
    scope: &Scope<'a>,
) -> Result<(), Halt> {
    let is_sum = matches!(call.aggregate, Aggregate::Sum | Aggregate::Avg) && !call.distinct;
    let Some(typed) = argument.typed(scope.graph()) else {
        let mut members = Vec::new();
        for (row, (group, weight)) in rows.enumerate() {
            argument.members(row, scope.graph(), &mut members);
            members.drain(..).try_for_each(|item| all[group].add(call, scope, item, weight))?;
        }
        return Ok(());
    };
    let mut rows = rows.enumerate().filter(|&(row, _)| typed.has(row));
    match &typed {
        Typed { array: Array::Int(ints), .. } if is_sum => {
            rows.for_each(|(row, (group, weight))| all[group].add_int(ints[row], weight))
        }
        Typed { array: Array::Float(floats), .. } if is_sum => {
            rows.for_each(|(row, (group, weight))| all[group].add_float(floats[row], weight))
        }
        Typed { array, .. } => rows.try_for_each(|(row, (group, weight))| {
            all[group].add(call, scope, Item::Value(array.get(row)), weight)
        })?,
    }
    Ok(())
}

/// The same members with at most one in each row, and the group of each of those rows.
fn one_member_per_row<'a>(
    vector: Vector<'a>,
    groups: &[u32],
    scope: &Scope<'a>,
) -> (Vector<'a>, Vec<u32>) {
    if !matches!(vector, Vector::Sets(_) | Vector::Constant(..)) {
        return (vector, groups.to_vec());
    }
    let (mut members, mut of_members) = (Vec::new(), Vec::new());
    for (row, &group) in groups.iter().enumerate() {
        vector.members(row, scope.graph(), &mut members);
        of_members.resize(members.len(), group);
    }
    (Vector::Sets(members.into_iter().map(|member| [member]).collect()), of_members)
}
