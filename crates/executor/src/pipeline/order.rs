//! The order of rows: by the keys of `order by`, and then by all columns.
//!
//! That order is defined on cells, and the cell of an object, with all its attributes, is dear to
//! make. So rows are first sorted by a 64-bit prefix of their first key, which nearly always
//! decides. Only rows that tie there are compared exactly, and only rows that tie on one column
//! have the next one looked at. Under a limit, ties among rows that lose anyway are left alone.

use std::borrow::Cow;
use std::cmp::Ordering;

use gul_eval::{Batch, Halt, Item, Scope, Typed, Vector};
use gul_plan::{Column, SortKey};
use gul_value::{Element, Value, with_elements};
use rayon::prelude::*;

use crate::formatter::{Formatter, Pivot, Shown};

/// Above the prefix of every basic value: a list, a record, an object or an edge, and then nothing.
const COMPOUND: u64 = u64::MAX - 2;
const EMPTY: u64 = u64::MAX - 1;
/// Fewer rows than this are not worth handing to another thread.
const ROWS_PER_THREAD: usize = 4096;

/// One column of one row, ordered as its cell is.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key<'a> {
    Value(Value<'a>),
    Shown(Shown<'a>),
    /// It has no cell, which is an error only if its row is shown.
    TooDeep,
    /// After all columns: the nodes and edges themselves, which decide what a subgraph gets.
    Identity(Vec<Item<'a>>),
}

pub(super) struct Order<'a, 's> {
    pub(super) scope: &'s Scope<'a>,
    columns: &'a [Column],
    /// Each column once.
    keys: Vec<SortKey>,
}

impl<'a, 's> Order<'a, 's> {
    pub(super) fn new(written: &[SortKey], columns: &'a [Column], scope: &'s Scope<'a>) -> Self {
        let mut is_key = vec![false; columns.len()];
        let rest = (0..columns.len()).map(|column| SortKey { column, descends: false });
        let keys = written.iter().copied().chain(rest);
        let keys = keys.filter(|key| !std::mem::replace(&mut is_key[key.column], true)).collect();
        Order { scope, columns, keys }
    }

    /// A number for each row, which is never greater for a row that comes earlier.
    fn prefixes(&self, batch: &Batch<'a>) -> Vec<u64> {
        let SortKey { column, descends } = self.keys[0];
        if !self.scope.uses_kernels() || self.columns[column].is_list || batch.is_empty() {
            return vec![0; batch.len()];
        }
        let mut prefixes = self.ascending_prefixes(&batch.columns[column]);
        if descends {
            prefixes.iter_mut().for_each(|prefix| *prefix = EMPTY - *prefix);
        }
        prefixes
    }

    fn ascending_prefixes(&self, vector: &Vector<'a>) -> Vec<u64> {
        let graph = self.scope.graph();
        let Some(typed) = vector.typed(graph) else {
            let mut members = Vec::new();
            let prefix = |row| {
                members.clear();
                vector.members(row, graph, &mut members);
                match &members[..] {
                    [] => EMPTY,
                    [Item::Value(value)] => value.order_prefix(),
                    _ => COMPOUND,
                }
            };
            return (0..vector.len()).map(prefix).collect();
        };
        let mut prefixes: Vec<u64> = with_elements!(typed.array, elements => {
            elements.into_iter().map(|element| element.into_value().order_prefix()).collect()
        });
        for (prefix, &is_missing) in prefixes.iter_mut().zip(typed.missing.iter().flatten()) {
            *prefix = if is_missing { EMPTY } else { *prefix };
        }
        prefixes
    }

    /// At least the rows of `batch` that do not come after row `bar` of `known`.
    pub(super) fn not_after(&self, batch: &Batch<'a>, known: &Batch<'a>, bar: usize) -> Vec<u32> {
        let graph = self.scope.graph();
        let (mut open, mut tied): (Vec<u32>, Option<Vec<u32>>) = (Vec::new(), None);
        for &SortKey { column, descends } in &self.keys {
            if !self.scope.uses_kernels() || self.columns[column].is_list {
                break;
            }
            let all = &batch.columns[column];
            let vector =
                tied.as_ref().map_or(Cow::Borrowed(all), |rows| Cow::Owned(all.take(rows)));
            let mut still_tied = Vec::new();
            let mut note = |position: usize, order: Option<Ordering>| {
                let row = tied.as_ref().map_or(position as u32, |rows| rows[position]);
                match order.map(|order| if descends { order.reverse() } else { order }) {
                    None | Some(Ordering::Less) => open.push(row),
                    Some(Ordering::Equal) => still_tied.push(row),
                    Some(Ordering::Greater) => {}
                }
            };
            match (known.columns[column].value(bar, graph), vector.typed(graph)) {
                (Some(bar), Some(Typed { array, missing: None })) if array.sort() == bar.sort() => {
                    with_elements!(&array, elements => note_unless_after(elements, bar, descends, note))
                }
                // A basic value comes before all else. Between lists or records only cells decide.
                (value, _) => {
                    let mut pivot = Pivot::new(graph, &known.columns[column], bar);
                    (0..vector.len()).for_each(|at| match (vector.value(at, graph), &value) {
                        (Some(own), Some(bar)) => note(at, Some(own.cmp(bar))),
                        (Some(_), None) => note(at, Some(Ordering::Less)),
                        (None, Some(_)) => note(at, Some(Ordering::Greater)),
                        (None, None) => note(at, pivot.order_of(&vector, at)),
                    })
                }
            }
            if still_tied.is_empty() {
                return open;
            }
            tied = Some(still_tied);
        }
        open.extend(tied.unwrap_or_else(|| (0..batch.len() as u32).collect()));
        open
    }

    /// The first rows of `batch`, in order: all of them, or as many as are `needed`.
    pub(super) fn first_rows(&self, batch: &Batch<'a>, needed: usize) -> Result<Vec<u32>, Halt> {
        let mut keyed: Vec<(u64, u32)> = self.prefixes(batch).into_iter().zip(0..).collect();
        sort_front(&mut keyed, needed, u64::cmp);
        let mut rows: Vec<u32> = keyed.iter().map(|&(_, row)| row).collect();
        let per_thread = ROWS_PER_THREAD.div_ceil(rows.len().max(1)) * ROWS_PER_THREAD / 8;
        ties(&keyed, &mut rows, needed)
            .into_par_iter()
            .with_min_len(per_thread)
            .try_for_each_init(
                || Formatter::new(self.scope),
                |formatter, (rows, needed)| self.break_tie(batch, rows, needed, 0, formatter),
            )?;
        rows.truncate(needed);
        Ok(rows)
    }

    /// Brings the first `needed` of `rows` to the front, in order. They agree on `level` keys.
    fn break_tie(
        &self,
        batch: &Batch<'a>,
        rows: &mut [u32],
        needed: usize,
        level: usize,
        formatter: &mut Formatter<'a, 's>,
    ) -> Result<(), Halt> {
        // Among rows that show the same, it matters only which are kept.
        let levels = self.keys.len() + usize::from(needed < rows.len());
        if level >= levels {
            return Ok(());
        }
        let keyed = |formatter: &mut Formatter<'a, 's>, &row: &u32| {
            self.scope.poll().map(|()| (self.key(batch, row as usize, level, formatter), row))
        };
        let mut keyed: Vec<(Key<'a>, u32)> = if rows.len() < 2 * ROWS_PER_THREAD {
            rows.iter().map(|row| keyed(formatter, row)).collect::<Result<_, _>>()?
        } else {
            let rows = rows.par_iter().with_min_len(ROWS_PER_THREAD);
            rows.map_init(|| Formatter::new(self.scope), keyed).collect::<Result<_, _>>()?
        };
        let descends = self.keys.get(level).is_some_and(|key| key.descends);
        sort_front(&mut keyed, needed, |a, b| if descends { b.cmp(a) } else { a.cmp(b) });
        rows.iter_mut().zip(&keyed).for_each(|(row, keyed)| *row = keyed.1);
        ties(&keyed, rows, needed).into_iter().try_for_each(|(rows, needed)| {
            self.break_tie(batch, rows, needed, level + 1, formatter)
        })
    }

    fn key(
        &self,
        batch: &Batch<'a>,
        row: usize,
        level: usize,
        formatter: &mut Formatter<'a, 's>,
    ) -> Key<'a> {
        let graph = self.scope.graph();
        let Some(&SortKey { column, .. }) = self.keys.get(level) else {
            let mut members = Vec::new();
            batch.columns.iter().for_each(|column| column.members(row, graph, &mut members));
            return Key::Identity(members);
        };
        let (vector, is_list) = (&batch.columns[column], self.columns[column].is_list);
        match vector.value(row, graph).filter(|_| !is_list) {
            Some(value) => Key::Value(value),
            None => formatter.shown(vector, row, is_list).map_or(Key::TooDeep, Key::Shown),
        }
    }
}

/// Nearly all `elements` come after `bar`, which is of their sort, and cost just that one test.
fn note_unless_after<'a, E: Element<'a>>(
    elements: &[E],
    bar: Value<'a>,
    descends: bool,
    mut note: impl FnMut(usize, Option<Ordering>),
) {
    let bar = E::from_value(bar).expect("it is of their sort");
    for (position, element) in elements.iter().enumerate() {
        if if descends { *element >= bar } else { *element <= bar } {
            note(position, Some(element.cmp(&bar)));
        }
    }
}

/// Sorts `keyed`, but drops those that can be seen to come after the first `needed`.
fn sort_front<K: Send>(
    keyed: &mut Vec<(K, u32)>,
    needed: usize,
    compare: impl Fn(&K, &K) -> Ordering + Sync,
) {
    if needed == 0 {
        keyed.clear();
    } else if needed < keyed.len() {
        keyed.select_nth_unstable_by(needed - 1, |a, b| compare(&a.0, &b.0));
        let mut kept = needed;
        for next in needed..keyed.len() {
            if compare(&keyed[next].0, &keyed[needed - 1].0).is_eq() {
                keyed.swap(kept, next);
                kept += 1;
            }
        }
        keyed.truncate(kept);
    }
    keyed.par_sort_unstable_by(|a, b| compare(&a.0, &b.0));
}

/// The stretches of `rows` whose keys are equal, each with how many of its rows are needed.
fn ties<'r, K: Eq>(
    keyed: &[(K, u32)],
    mut rows: &'r mut [u32],
    mut needed: usize,
) -> Vec<(&'r mut [u32], usize)> {
    let mut ties = Vec::new();
    for tie in keyed.chunk_by(|a, b| a.0 == b.0) {
        let (own, rest) = rows.split_at_mut(tie.len());
        if tie.len() > 1 {
            ties.push((own, needed));
        }
        (rows, needed) = (rest, needed.saturating_sub(tie.len()));
    }
    ties
}
