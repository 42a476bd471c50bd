//! A `sum` or an `avg` for many groups, an array of numbers at a time.
//!
//! It gives what an [`Accumulator`] for each group would give, and so is exact. Floats are taken as
//! whole multiples of one small power of two, the *unit*, and added as integers. A term or a total
//! that does not fit goes to an `Accumulator` after all, which real data hardly ever needs.

use gul_graph::store::Lists;
use gul_plan::{Aggregate, AggregateCall};
use gul_value::{Array, Float, vectorised};
use hashbrown::HashMap;

use super::{Accumulator, Scope};
use crate::halt::Halt;
use crate::vector::Vector;

/// A term is cut into two limbs of so many bits, which vector instructions can do.
const LIMB_BITS: i32 = 50;
/// So many limbs add up within 64 bits.
const LIMBS_PER_WORD: usize = 1 << 12;
/// The unit is chosen to leave room for terms with so many more bits than the largest so far.
const HEADROOM: i32 = 12;
/// Within this, scaling by the unit neither overflows nor rounds.
const WIDEST_UNIT: i32 = 790;

/// Up to this many groups, a batch is first added up on its own: see [`subtotals`].
const FEW_GROUPS: usize = 32;

/// Where the rows of an array go.
#[derive(Clone, Copy, Debug)]
pub struct Destinations<'r> {
    /// The group of each; `None` if there is only one.
    pub groups: Option<&'r [u32]>,
    /// How often each counts; `None` for once.
    pub weights: Option<&'r [u64]>,
}

impl Destinations<'_> {
    /// The group of `row`, and how often it counts.
    #[inline]
    pub fn of(self, row: usize) -> (usize, u64) {
        (self.groups.map_or(0, |it| it[row] as usize), self.weights.map_or(1, |it| it[row]))
    }

    /// Adds the weight of each of so many rows to the count of its group.
    pub fn count(self, len: usize, counts: &mut [u64]) {
        match (self.groups, self.weights) {
            (None, None) => counts[0] = counts[0].saturating_add(len as u64),
            (Some(groups), None) if counts.len() <= FEW_GROUPS => {
                for (count, more) in counts.iter_mut().zip(subtotals(groups, |_| 1)) {
                    *count = count.saturating_add(more as u64);
                }
            }
            (Some(groups), None) => {
                for &group in groups {
                    counts[group as usize] = counts[group as usize].saturating_add(1);
                }
            }
            _ => {
                for (group, weight) in (0..len).map(|row| self.of(row)) {
                    counts[group] = counts[group].saturating_add(weight);
                }
            }
        }
    }
}

/// For each of a few groups, the sum of the `term` of its rows, which must fit.
///
/// Rows of one group often follow each other, and each would wait for the store of the last. So they
/// take turns among several totals.
#[inline]
fn subtotals(groups: &[u32], term: impl Fn(usize) -> i64) -> [i64; FEW_GROUPS] {
    const TURNS: usize = 4;
    let mut totals = [[0; TURNS]; FEW_GROUPS];
    let (chunks, rest) = groups.as_chunks::<TURNS>();
    for (at, chunk) in chunks.iter().enumerate() {
        for turn in 0..TURNS {
            totals[chunk[turn] as usize % FEW_GROUPS][turn] += term(at * TURNS + turn);
        }
    }
    for (&group, row) in rest.iter().zip(chunks.len() * TURNS..) {
        totals[group as usize][0] += term(row);
    }
    totals.map(|turns| turns.iter().sum())
}

/// Each array is by group, and stays short until it is needed.
#[derive(Debug)]
pub(super) struct Sums<'a> {
    call: &'a AggregateCall,
    groups: usize,
    /// A `sum` only needs to know if it has too many, so it does not count unweighted terms.
    terms: Vec<u64>,
    ints: Vec<i64>,
    /// In units.
    floats: Vec<i128>,
    has_floats: Vec<bool>,
    /// The power of two that the unit is.
    unit: i32,
    rest: HashMap<usize, Accumulator<'a>>,
}

impl<'a> Sums<'a> {
    /// For `call`, which has no `distinct`.
    pub(super) fn new(call: &'a AggregateCall) -> Self {
        let (terms, ints, floats, has_floats, rest) = Default::default();
        Sums { call, groups: 0, terms, ints, floats, has_floats, unit: -WIDEST_UNIT, rest }
    }

    /// Makes room for so many groups.
    pub(super) fn grow(&mut self, groups: usize) {
        self.groups = groups;
    }

    /// What takes the members for `group` that come in no array.
    pub(super) fn accumulator(&mut self, group: usize) -> &mut Accumulator<'a> {
        self.rest.entry(group).or_insert_with(|| Accumulator::new(self.call))
    }

    /// Takes in each of `ints`.
    pub(super) fn add_ints(&mut self, ints: &[i64], to: Destinations<'_>) {
        self.count_terms(ints.len(), to);
        self.ints.resize(self.groups, 0);
        match (to.groups, to.weights) {
            (None, None) => self.add_int(0, ints.iter().map(|&int| i128::from(int)).sum()),
            (Some(groups), None) => groups
                .iter()
                .zip(ints)
                .for_each(|(&group, &int)| self.add_word(group as usize, int)),
            _ => {
                for (row, &int) in ints.iter().enumerate() {
                    let (group, weight) = to.of(row);
                    self.add_int(group, i128::from(int) * i128::from(weight));
                }
            }
        }
    }

    /// Takes in each of `floats`.
    pub(super) fn add_floats(&mut self, floats: &[Float], to: Destinations<'_>) {
        self.count_terms(floats.len(), to);
        self.grow_floats();
        let (mut high, mut low) = (vec![0; floats.len()], vec![0; floats.len()]);
        let mut do_all_fit = Cutter::new(self.unit).cut_all(floats, &mut high, &mut low);
        if !do_all_fit {
            self.make_room_for(floats);
            do_all_fit = Cutter::new(self.unit).cut_all(floats, &mut high, &mut low);
        }
        let join = |high: i64, low: i64| (i128::from(high) << LIMB_BITS) + i128::from(low);
        match (to.groups, to.weights) {
            (None, None) if do_all_fit && floats.len() <= LIMBS_PER_WORD && !floats.is_empty() => {
                let sum = |limbs: &[i64]| {
                    vectorised(
                        #[inline(always)]
                        || limbs.iter().fold(0, |sum: i64, &it| sum.wrapping_add(it)),
                    )
                };
                self.add_units(0, join(sum(&high), sum(&low)));
            }
            (Some(groups), None)
                if do_all_fit && floats.len() <= LIMBS_PER_WORD && self.groups <= FEW_GROUPS =>
            {
                if self.has_floats.contains(&false) {
                    groups.iter().for_each(|&group| self.has_floats[group as usize] = true);
                }
                let [high, low] = [high, low].map(|limbs| subtotals(groups, |row| limbs[row]));
                for group in (0..self.groups).filter(|&group| high[group] | low[group] != 0) {
                    self.add_units(group, join(high[group], low[group]));
                }
            }
            (Some(groups), None) if do_all_fit => {
                for (&group, (high, low)) in groups.iter().zip(high.into_iter().zip(low)) {
                    self.add_units(group as usize, join(high, low));
                }
            }
            _ => {
                let cutter = Cutter::new(self.unit);
                for (row, &float) in floats.iter().enumerate() {
                    let ((group, weight), (high, low, fits)) = (to.of(row), cutter.cut(float));
                    match join(high, low).checked_mul(weight.into()).filter(|_| fits) {
                        Some(units) => self.add_units(group, units),
                        None => self.accumulator(group).float_part().add_float(float.get(), weight),
                    }
                }
            }
        }
    }

    /// Takes in all that `other` has seen. Its groups are called `groups` here.
    pub(super) fn merge(
        &mut self,
        mut other: Sums<'a>,
        groups: &[u32],
        scope: &Scope<'a>,
    ) -> Result<(), Halt> {
        let unit = self.unit.max(other.unit);
        self.raise_unit(unit);
        other.raise_unit(unit);
        let own = || groups.iter().map(|&group| group as usize);
        if !other.terms.is_empty() {
            self.terms.resize(self.groups, 0);
            Destinations { groups: Some(groups), weights: Some(&other.terms) }
                .count(other.terms.len(), &mut self.terms);
        }
        if !other.ints.is_empty() {
            self.ints.resize(self.groups, 0);
            own().zip(other.ints).for_each(|(group, int)| self.add_word(group, int));
        }
        if !other.floats.is_empty() {
            self.grow_floats();
            let floats = own().zip(other.floats).zip(other.has_floats).filter(|it| it.1);
            floats.for_each(|((group, units), _)| self.add_units(group, units));
        }
        let call = self.call;
        other.rest.into_iter().try_for_each(|(group, more)| {
            self.accumulator(groups[group] as usize).merge(call, scope, more)
        })
    }

    /// The result for each group.
    pub(super) fn finish(mut self, scope: &Scope<'a>) -> Result<Vector<'a>, Halt> {
        let is_plain = self.rest.is_empty() && self.terms.iter().all(|&it| it <= i64::MAX as u64);
        let is_sum = self.call.aggregate == Aggregate::Sum;
        if is_plain && is_sum && self.floats.is_empty() {
            self.ints.resize(self.groups, 0);
            return Ok(Array::Int(self.ints).into());
        }
        self.grow_floats();
        if is_plain && self.ints.is_empty() && !self.has_floats.contains(&false) {
            let unit = 2f64.powi(self.unit);
            let results = self.floats.iter().enumerate().map(|(group, &units)| {
                let divisor = if is_sum { 1.0 } else { self.terms[group] as f64 };
                Float::new(units as f64 / divisor * unit).expect("the unit is far from overflow")
            });
            return Ok(Array::Float(results.collect()).into());
        }
        let (mut results, mut members) = (Lists::default(), Vec::new());
        for group in 0..self.groups {
            let mut sum = self.rest.remove(&group).unwrap_or_else(|| Accumulator::new(self.call));
            let (int, terms) = (self.ints.get(group), self.terms.get(group));
            sum.add_total(int.copied().unwrap_or(0).into(), terms.copied().unwrap_or(0));
            if self.has_floats[group] {
                sum.float_part().add(self.floats[group], self.unit);
            }
            sum.finish(self.call, scope, &mut members)?;
            results.push(members.drain(..));
        }
        Ok(Vector::of_sets(results))
    }

    fn count_terms(&mut self, len: usize, to: Destinations<'_>) {
        if self.call.aggregate == Aggregate::Avg || to.weights.is_some() {
            self.terms.resize(self.groups, 0);
            to.count(len, &mut self.terms);
        }
    }

    fn grow_floats(&mut self) {
        self.floats.resize(self.groups, 0);
        self.has_floats.resize(self.groups, false);
    }

    #[inline]
    fn add_int(&mut self, group: usize, int: i128) {
        match int.try_into() {
            Ok(word) => self.add_word(group, word),
            Err(_) => self.spill_int(group, int),
        }
    }

    #[inline(always)]
    fn add_word(&mut self, group: usize, int: i64) {
        match self.ints[group].checked_add(int) {
            Some(sum) => self.ints[group] = sum,
            None => self.spill_int(group, int.into()),
        }
    }

    #[inline(always)]
    fn add_units(&mut self, group: usize, units: i128) {
        match self.floats[group].checked_add(units) {
            Some(sum) => self.floats[group] = sum,
            None => self.spill_units(group, units),
        }
        self.has_floats[group] = true;
    }

    #[cold]
    fn spill_int(&mut self, group: usize, int: i128) {
        self.accumulator(group).add_total(int, 0);
    }

    #[cold]
    fn spill_units(&mut self, group: usize, units: i128) {
        let unit = self.unit;
        self.accumulator(group).float_part().add(units, unit);
    }

    /// Raises the unit if some of `floats` are too large for it.
    fn make_room_for(&mut self, floats: &[Float]) {
        let largest = floats.iter().map(|float| float.get().abs().to_bits()).max().unwrap_or(0);
        let least_unit = (largest >> 52) as i32 - 1022 - 2 * LIMB_BITS;
        if least_unit > self.unit {
            self.raise_unit((least_unit + HEADROOM).min(WIDEST_UNIT));
        }
    }

    fn raise_unit(&mut self, unit: i32) {
        let shift = (unit - self.unit) as u32;
        if shift == 0 {
            return;
        }
        for group in 0..self.floats.len() {
            let units = std::mem::take(&mut self.floats[group]);
            if units != 0 && units.trailing_zeros() >= shift {
                self.floats[group] = units >> shift;
            } else if units != 0 {
                self.spill_units(group, units);
            }
        }
        self.unit = unit;
    }
}

/// Cuts floats into limbs.
///
/// Adding `1.5 * 2^(52 + k)` to a small float rounds it to a multiple of `2^k`, and leaves that
/// multiple in the low bits of the sum. What the rounding took away can be had exactly, and is cut
/// in the same way.
#[derive(Clone, Copy)]
struct Cutter {
    for_high: f64,
    for_low: f64,
    bound: f64,
}

impl Cutter {
    fn new(unit: i32) -> Cutter {
        let power = |exponent: i32| f64::from_bits(((exponent + 1023) as u64) << 52);
        Cutter {
            for_high: 1.5 * power(52 + unit + LIMB_BITS),
            for_low: 1.5 * power(52 + unit),
            bound: power(unit + 2 * LIMB_BITS),
        }
    }

    /// The high and the low limb, and whether they are all of `float`.
    #[inline(always)]
    fn cut(self, float: Float) -> (i64, i64, bool) {
        let limb = |sum: f64, addend: f64| sum.to_bits().wrapping_sub(addend.to_bits()) as i64;
        let high = float.get() + self.for_high;
        let rest = float.get() - (high - self.for_high);
        let low = rest + self.for_low;
        let fits = (float.get().abs() < self.bound) & (low - self.for_low == rest);
        (limb(high, self.for_high), limb(low, self.for_low), fits)
    }

    /// Tells whether all fit.
    fn cut_all(self, floats: &[Float], high: &mut [i64], low: &mut [i64]) -> bool {
        vectorised(
            #[inline(always)]
            move || {
                let mut do_all_fit = true;
                for (&float, (high, low)) in floats.iter().zip(high.iter_mut().zip(low)) {
                    let fits;
                    (*high, *low, fits) = self.cut(float);
                    do_all_fit &= fits;
                }
                do_all_fit
            },
        )
    }
}
