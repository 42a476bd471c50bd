//! The running state of an aggregate. No result depends on the order in which members come.

use gul_plan::{Aggregate, AggregateCall};
use gul_value::{Float, Value};
use hashbrown::HashMap;

use super::Scope;
use crate::exact_sum::ExactSum;
use crate::halt::Halt;
use crate::item::Item;

/// What one aggregate has seen so far.
#[derive(Clone, Debug)]
pub(super) struct Accumulator<'a>(State<'a>);

#[derive(Clone, Debug)]
enum State<'a> {
    Count(u64),
    Sum {
        terms: u64,
        ints: i128,
        floats: Option<ExactSum>,
    },
    Extreme(Option<Value<'a>>),
    /// Each member, with how often it came.
    Collect(Vec<(Item<'a>, u64)>),
    /// By canonical form, the least member that has it: of `1` and `1.0`, the int.
    Distinct(HashMap<Item<'a>, Item<'a>>),
}

impl<'a> Accumulator<'a> {
    /// An accumulator for `call` that has seen nothing. It is only ever used with that call.
    pub(super) fn new(call: &AggregateCall) -> Self {
        if call.distinct {
            Accumulator(State::Distinct(HashMap::new()))
        } else {
            Self::plain(call.aggregate)
        }
    }

    fn plain(aggregate: Aggregate) -> Self {
        Accumulator(match aggregate {
            Aggregate::Count => State::Count(0),
            Aggregate::Sum | Aggregate::Avg => State::Sum { terms: 0, ints: 0, floats: None },
            Aggregate::Min | Aggregate::Max => State::Extreme(None),
            Aggregate::Collect => State::Collect(Vec::new()),
        })
    }

    /// Counts `rows` embeddings, for `count(*)`.
    #[inline]
    pub(super) fn add_rows(&mut self, rows: u64) {
        if let State::Count(count) = &mut self.0 {
            *count = count.saturating_add(rows);
        }
    }

    /// For a `sum` or an `avg` without `distinct`: takes in so many terms, whose ints add up to `total`.
    #[inline]
    pub(super) fn add_total(&mut self, total: i128, count: u64) {
        if let State::Sum { terms, ints, .. } = &mut self.0 {
            // Exact while `terms` fits in 63 bits, which `finish` checks.
            (*ints, *terms) = (ints.wrapping_add(total), terms.saturating_add(count));
        }
    }

    /// The sum of its floats, which makes the result a float. It counts no terms.
    #[inline]
    pub(super) fn float_part(&mut self) -> &mut ExactSum {
        let State::Sum { floats, .. } = &mut self.0 else { unreachable!("only a sum has floats") };
        floats.get_or_insert_default()
    }

    /// Takes in `item`, `times` times.
    #[inline]
    pub(super) fn add(
        &mut self,
        call: &AggregateCall,
        scope: &Scope<'a>,
        item: Item<'a>,
        times: u64,
    ) -> Result<(), Halt> {
        match (&mut self.0, item) {
            (State::Count(count), _) => *count = count.saturating_add(times),
            (State::Sum { .. }, Item::Value(Value::Int(int))) => {
                self.add_total(i128::from(int) * i128::from(times), times)
            }
            (State::Sum { .. }, Item::Value(Value::Float(float))) => {
                self.float_part().add_float(float.get(), times);
                self.add_total(0, times);
            }
            (State::Extreme(best), Item::Value(value)) => {
                let is_min = call.aggregate == Aggregate::Min;
                if best
                    .as_ref()
                    .is_none_or(|best| if is_min { value < *best } else { value > *best })
                {
                    *best = Some(value);
                }
            }
            (State::Collect(items), item) => items.push((item, times)),
            (State::Distinct(seen), item) => {
                let mut key = item.clone();
                scope.make_canonical(&mut key);
                let least = seen.entry(key).or_insert_with(|| item.clone());
                if item < *least {
                    *least = item;
                }
            }
            (state, item) => {
                let needs =
                    if matches!(state, State::Sum { .. }) { "numbers" } else { "basic values" };
                let (name, found) = (call.aggregate.name(), item.describe(scope.graph()));
                return Err(Halt::fault(
                    call.span,
                    format!("`{name}` needs {needs}, and got {found}"),
                ));
            }
        }
        Ok(())
    }

    /// Takes in all that `other` has seen.
    pub(super) fn merge(
        &mut self,
        call: &AggregateCall,
        scope: &Scope<'a>,
        other: Accumulator<'a>,
    ) -> Result<(), Halt> {
        match (&mut self.0, other.0) {
            (
                State::Sum { terms, ints, floats },
                State::Sum { terms: more, ints: more_ints, floats: more_floats },
            ) => {
                (*terms, *ints) = (terms.saturating_add(more), ints.wrapping_add(more_ints));
                if let Some(more) = more_floats {
                    floats.get_or_insert_default().merge(&more);
                }
            }
            (State::Collect(items), State::Collect(more)) => items.extend(more),
            (_, State::Count(rows)) => self.add_rows(rows),
            (_, State::Extreme(Some(value))) => self.add(call, scope, Item::Value(value), 1)?,
            (_, State::Distinct(seen)) => {
                seen.into_values().try_for_each(|item| self.add(call, scope, item, 1))?
            }
            _ => {}
        }
        Ok(())
    }

    /// The result of a `count` that has come to `count`.
    #[inline]
    pub(super) fn as_int(count: u64, call: &AggregateCall) -> Result<i64, Halt> {
        count.try_into().map_err(|_| overflow(call))
    }

    /// Appends the result to `out`: at most one value, or for `collect` every member.
    pub(super) fn finish(
        self,
        call: &AggregateCall,
        scope: &Scope<'a>,
        out: &mut Vec<Item<'a>>,
    ) -> Result<(), Halt> {
        let overflow = || overflow(call);
        let result = match self.0 {
            State::Count(count) => Some(Value::Int(Self::as_int(count, call)?)),
            State::Extreme(best) => best,
            State::Sum { terms, .. } if terms > i64::MAX as u64 => return Err(overflow()),
            State::Sum { terms: 0, .. } if call.aggregate == Aggregate::Avg => None,
            State::Sum { ints, floats: None, .. } if call.aggregate == Aggregate::Sum => {
                Some(Value::Int(ints.try_into().map_err(|_| overflow())?))
            }
            State::Sum { terms, ints, floats } => {
                let mut sum = floats.unwrap_or_default();
                sum.add(ints, 0);
                let divisor = if call.aggregate == Aggregate::Avg { terms as f64 } else { 1.0 };
                Some(Value::Float(Float::new(sum.quotient(divisor)).ok_or_else(overflow)?))
            }
            State::Collect(items) => {
                for item in items.iter().flat_map(|(item, times)| (0..*times).map(move |_| item)) {
                    scope.budget.check()?;
                    out.push(item.clone());
                }
                None
            }
            State::Distinct(seen) if call.aggregate == Aggregate::Count => {
                Some(Value::Int(seen.len() as i64))
            }
            State::Distinct(seen) => {
                let mut items: Vec<Item<'a>> = seen.into_values().collect();
                // A fault names the first member at fault, which must not be left to the hash.
                items.sort_unstable();
                let mut plain = Accumulator::plain(call.aggregate);
                items.into_iter().try_for_each(|item| plain.add(call, scope, item, 1))?;
                return plain.finish(call, scope, out);
            }
        };
        out.extend(result.map(Item::Value));
        Ok(())
    }
}

fn overflow(call: &AggregateCall) -> Halt {
    let name = call.aggregate.name();
    Halt::fault(call.span, format!("overflow: this `{name}` does not fit in 64 bits"))
}
