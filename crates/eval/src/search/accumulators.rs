//! The running state of one aggregate, for all groups.

use gul_graph::store::{Lists, NodeSet};
use gul_plan::{Aggregate, AggregateCall};
use gul_value::{Array, Element, NodeId, Sorts, has_gaps, positions, take, with_elements};
use hashbrown::HashSet;

use super::codes::{self, Coder};
use super::{Accumulator, Destinations, Scope, Sums};
use crate::halt::Halt;
use crate::item::Item;
use crate::vector::{Typed, Vector};

/// What one aggregate has seen of each group. It is only ever used with the call that it is for.
pub struct Accumulators<'a>(State<'a>);

enum State<'a> {
    /// `count`, which needs no more than a number for each group.
    Counts(Vec<u64>),
    /// `count(distinct …)`
    Distinct(Distinct),
    Sums(Sums<'a>),
    General(Vec<Accumulator<'a>>),
}

impl<'a> Accumulators<'a> {
    /// For `call`, with no groups yet.
    pub fn new(call: &'a AggregateCall, scope: &Scope<'a>) -> Self {
        Accumulators(match (call.aggregate, call.distinct) {
            _ if !scope.uses_kernels() => State::General(Vec::new()),
            (Aggregate::Count, false) => State::Counts(Vec::new()),
            (Aggregate::Count, true) => State::Distinct(Distinct::default()),
            (Aggregate::Sum | Aggregate::Avg, false) => State::Sums(Sums::new(call)),
            _ => State::General(Vec::new()),
        })
    }

    /// Makes room for so many groups.
    pub fn grow(&mut self, call: &AggregateCall, groups: usize) {
        match &mut self.0 {
            State::Counts(counts) => counts.resize(groups, 0),
            State::Distinct(_) => {}
            State::Sums(sums) => sums.grow(groups),
            State::General(all) => all.resize_with(groups, || Accumulator::new(call)),
        }
    }

    /// Takes in so many rows, for `count(*)`.
    pub fn add_rows(&mut self, len: usize, to: Destinations<'_>) {
        match &mut self.0 {
            State::Counts(counts) => to.count(len, counts),
            _ => (0..len).map(|row| to.of(row)).for_each(|it| self.of_group(it.0).add_rows(it.1)),
        }
    }

    /// Takes in the members of each row of `argument`.
    pub fn add(
        &mut self,
        call: &AggregateCall,
        argument: Vector<'a>,
        to: Destinations<'_>,
        coder: &Coder<'a>,
        scope: &Scope<'a>,
    ) -> Result<(), Halt> {
        match &mut self.0 {
            State::Counts(counts) => {
                for row in 0..argument.len() {
                    let (group, weight) = to.of(row);
                    let members = weight.saturating_mul(argument.size(row) as u64);
                    counts[group] = counts[group].saturating_add(members);
                }
            }
            State::Distinct(distinct) => distinct.add(argument, to, coder, scope),
            _ => match argument.try_into_typed(scope.graph()) {
                Ok(Typed { array, missing: None }) => self.add_array(call, &array, to, scope)?,
                Ok(Typed { array, missing: Some(missing) }) => {
                    let rows = positions(&missing, false);
                    let groups = to.groups.map(|groups| take(groups, &rows));
                    let weights = to.weights.map(|weights| take(weights, &rows));
                    let to =
                        Destinations { groups: groups.as_deref(), weights: weights.as_deref() };
                    self.add_array(call, &array.take(&rows), to, scope)?
                }
                Err(sets) => {
                    let mut members = Vec::new();
                    for row in 0..sets.len() {
                        let (group, weight) = to.of(row);
                        sets.members(row, scope.graph(), &mut members);
                        for item in members.drain(..) {
                            self.of_group(group).add(call, scope, item, weight)?;
                        }
                    }
                }
            },
        }
        Ok(())
    }

    fn add_array(
        &mut self,
        call: &AggregateCall,
        array: &Array<'a>,
        to: Destinations<'_>,
        scope: &Scope<'a>,
    ) -> Result<(), Halt> {
        match (&mut self.0, array, call.aggregate) {
            (State::Sums(sums), Array::Int(ints), _) => sums.add_ints(ints, to),
            (State::Sums(sums), Array::Float(floats), _) => sums.add_floats(floats, to),
            (_, _, Aggregate::Min | Aggregate::Max) if !call.distinct => {
                let (is_min, mut start) = (call.aggregate == Aggregate::Min, 0);
                // Only the best of each run of rows for one group need be shown to that group.
                while start < array.len() {
                    let (group, rest) = (to.of(start).0, to.groups.map(|groups| &groups[start..]));
                    let len = rest.map_or(array.len(), |rest| {
                        rest.iter().take_while(|&&other| other == rest[0]).count()
                    });
                    let best = with_elements!(array, all => {
                        let run = all[start..start + len].iter();
                        if is_min { run.min() } else { run.max() }.cloned().map(Element::into_value)
                    });
                    let best = Item::Value(best.expect("a run has a row"));
                    self.of_group(group).add(call, scope, best, 1)?;
                    start += len;
                }
            }
            _ => {
                for row in 0..array.len() {
                    let (group, weight) = to.of(row);
                    self.of_group(group).add(call, scope, Item::Value(array.get(row)), weight)?;
                }
            }
        }
        Ok(())
    }

    /// What takes the members of `group` one by one.
    #[inline]
    fn of_group(&mut self, group: usize) -> &mut Accumulator<'a> {
        match &mut self.0 {
            State::Sums(sums) => sums.accumulator(group),
            State::General(all) => &mut all[group],
            _ => unreachable!("counts take whole vectors"),
        }
    }

    /// Takes in all that `other` has seen. Its groups are called `groups` here.
    pub fn merge(
        &mut self,
        call: &AggregateCall,
        other: Accumulators<'a>,
        groups: &[u32],
        scope: &Scope<'a>,
    ) -> Result<(), Halt> {
        match (&mut self.0, other.0) {
            (State::Counts(counts), State::Counts(more)) => {
                Destinations { groups: Some(groups), weights: Some(&more) }
                    .count(more.len(), counts)
            }
            (State::Distinct(own), State::Distinct(more)) => own.merge(more, groups),
            (State::Sums(own), State::Sums(more)) => own.merge(more, groups, scope)?,
            (State::General(all), State::General(more)) => {
                for (&group, more) in groups.iter().zip(more) {
                    all[group as usize].merge(call, scope, more)?;
                }
            }
            _ => unreachable!("both were made for one call"),
        }
        Ok(())
    }

    /// The result for each of so many groups.
    pub fn finish(
        mut self,
        call: &AggregateCall,
        groups: usize,
        coder: &Coder<'a>,
        scope: &Scope<'a>,
    ) -> Result<Vector<'a>, Halt> {
        self.grow(call, groups);
        match self.0 {
            State::Counts(counts) => {
                let counts = counts.into_iter().map(|count| Accumulator::as_int(count, call));
                Ok(Array::Int(counts.collect::<Result<_, _>>()?).into())
            }
            State::Distinct(all) => Ok(Array::Int(all.counts(groups, coder, scope)).into()),
            State::Sums(sums) => sums.finish(scope),
            State::General(all) => {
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

/// The members that each group has had.
#[derive(Default)]
struct Distinct {
    /// If there is only one group, its members that came as ids, and their sorts.
    ids: NodeSet,
    sorts: Sorts,
    /// All others, as the group and the code of the member.
    codes: HashSet<(u32, u64)>,
}

impl Distinct {
    fn add<'a>(
        &mut self,
        argument: Vector<'a>,
        to: Destinations<'_>,
        coder: &Coder<'a>,
        scope: &Scope<'a>,
    ) {
        let sorts = argument.sorts(scope.graph());
        match argument {
            Vector::Nodes(mut nodes, _) if to.groups.is_none() => {
                if has_gaps(&nodes) {
                    nodes.retain(|&node| node != NodeId::NONE);
                }
                self.ids.insert_all(&nodes);
                self.sorts = self.sorts.or(sorts);
            }
            _ => {
                let (members, groups) = one_member_per_row(argument, to, scope);
                let pairs = groups.into_iter().zip(coder.codes(&members, false, scope));
                pairs
                    .filter(|pair| !codes::is_empty(pair.1))
                    .for_each(|it| _ = self.codes.insert(it));
            }
        }
    }

    fn merge(&mut self, other: Distinct, groups: &[u32]) {
        (self.ids, self.sorts) =
            (NodeSet::union([&self.ids, &other.ids]), self.sorts.or(other.sorts));
        self.codes
            .extend(other.codes.into_iter().map(|(group, code)| (groups[group as usize], code)));
    }

    fn counts<'a>(mut self, groups: usize, coder: &Coder<'a>, scope: &Scope<'a>) -> Vec<i64> {
        if !self.ids.is_empty() {
            // Only an int and a float can be equal under two ids.
            if self.codes.is_empty() && !Sorts::NUMBERS.is_within(self.sorts) {
                return vec![self.ids.len() as i64];
            }
            let members = Vector::Nodes(self.ids.iter().collect(), self.sorts);
            self.codes
                .extend(coder.codes(&members, false, scope).into_iter().map(|code| (0, code)));
        }
        let mut counts = vec![0; groups];
        self.codes.into_iter().for_each(|(group, _)| counts[group as usize] += 1);
        counts
    }
}

/// The same members with at most one in each row, and the group of each of those rows.
fn one_member_per_row<'a>(
    vector: Vector<'a>,
    to: Destinations<'_>,
    scope: &Scope<'a>,
) -> (Vector<'a>, Vec<u32>) {
    let groups = (0..vector.len()).map(|row| to.of(row).0 as u32);
    if !matches!(vector, Vector::Sets(_) | Vector::Constant(..)) {
        return (vector, groups.collect());
    }
    let (mut members, mut of_members) = (Vec::new(), Vec::new());
    for (row, group) in groups.enumerate() {
        vector.members(row, scope.graph(), &mut members);
        of_members.resize(members.len(), group);
    }
    (Vector::Sets(members.into_iter().map(|member| [member]).collect()), of_members)
}
