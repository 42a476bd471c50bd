//! Grouping rows, for aggregates and for `return distinct`.

use gul_eval::{Batch, Context, Halt, Item, Scope, Split, Vector};
use gul_graph::store::Lists;
use gul_plan::Grouping;
use gul_value::Sorts;
use hashbrown::HashMap;

use super::accumulators::Accumulators;
use super::codes::{Coder, by_value};
use super::{Stream, in_batches};

/// A row for each group, in no order: its keys, and then its aggregates.
pub(super) fn groups<'a>(
    grouping: &'a Grouping,
    stream: Stream<'a, '_>,
) -> Result<Vec<Batch<'a>>, Halt> {
    let (scope, coder) = (stream.scope, Coder::default());
    let start = || Groups::new(grouping, &coder, scope);
    let parts = stream.fold(Split::ByThread, start, Groups::add)?;
    stream.consumer().timing(|| {
        let mut parts = parts.into_iter();
        let mut all = parts.next().unwrap_or_else(start);
        parts.try_for_each(|part| all.merge(part))?;
        let Groups { mut keys, accumulators, .. } = all;
        let (count, mut columns) = (keys.count, keys.take_shown());
        for (call, accumulators) in grouping.aggregates.iter().zip(accumulators) {
            columns.push(accumulators.finish(call, count, scope)?);
        }
        let rows: Vec<u32> = (0..count as u32).collect();
        Ok(in_batches(&Batch::of_columns(columns, vec![1; count]), &rows, scope))
    })
}

/// One thread's groups.
struct Groups<'a, 's> {
    keys: Keys<'a, 's>,
    /// One for each aggregate.
    accumulators: Vec<Accumulators<'a>>,
}

impl<'a, 's> Groups<'a, 's> {
    fn new(grouping: &'a Grouping, coder: &'s Coder<'a>, scope: &'s Scope<'a>) -> Self {
        let width = grouping.keys.len();
        let keys = Keys {
            grouping,
            coder,
            scope,
            count: usize::from(width == 0),
            levels: vec![HashMap::new(); width],
            firsts: vec![Vector::default(); width],
            sorts: vec![Sorts::NONE; width],
            spellings: HashMap::new(),
        };
        let accumulators = grouping.aggregates.iter().map(|call| Accumulators::new(call, scope));
        Groups { keys, accumulators: accumulators.collect() }
    }

    fn add(&mut self, context: &mut Context<'a>, batch: &Batch<'a>) -> Result<(), Halt> {
        let Keys { grouping, coder, scope, .. } = self.keys;
        let mut evaluate =
            |expr, is_list| Ok(by_value(context.evaluate(expr, batch)?, is_list, scope));
        let keys = grouping.keys.iter().map(|key| evaluate(&key.value, key.is_list));
        let groups = self.keys.groups_of(&keys.collect::<Result<Vec<_>, Halt>>()?, batch.len());
        for (call, accumulators) in grouping.aggregates.iter().zip(&mut self.accumulators) {
            let argument = call.argument.as_ref().map(|expr| evaluate(expr, false)).transpose()?;
            accumulators.grow(call, self.keys.count);
            accumulators.add(call, argument, &groups, &batch.weights, coder, scope)?;
        }
        Ok(())
    }

    fn merge(&mut self, mut other: Groups<'a, 's>) -> Result<(), Halt> {
        let Keys { grouping, scope, .. } = self.keys;
        scope.poll()?;
        let groups = self.keys.groups_of(&other.keys.take_shown(), other.keys.count);
        let pairs = self.accumulators.iter_mut().zip(other.accumulators);
        for (call, (own, theirs)) in grouping.aggregates.iter().zip(pairs) {
            own.grow(call, self.keys.count);
            own.merge(call, theirs, &groups, scope)?;
        }
        Ok(())
    }
}

/// The members of each key column, with `None` after each column.
type Spelling<'a> = Vec<Option<Item<'a>>>;

/// Numbers the groups by their keys, from 0.
struct Keys<'a, 's> {
    grouping: &'a Grouping,
    coder: &'s Coder<'a>,
    scope: &'s Scope<'a>,
    count: usize,
    /// Each column splits the groups of the columns before it: from such a group and a code to a
    /// finer group. So every loop runs over one column, and every table has keys of one size.
    levels: Vec<HashMap<(u32, u64), u32>>,
    /// By column, the key of each group's first row.
    firsts: Vec<Vector<'a>>,
    /// By column, the sorts that it has had.
    sorts: Vec<Sorts>,
    /// `1` and `1.0` are one key. A group shows the least that it has had, which is here if it is
    /// not its first.
    spellings: HashMap<u32, Spelling<'a>>,
}

impl<'a> Keys<'a, '_> {
    /// The group of each of the `len` rows of `columns`, which is made if it is new.
    fn groups_of(&mut self, columns: &[Vector<'a>], len: usize) -> Vec<u32> {
        let graph = self.scope.graph();
        let mut groups = vec![0; len];
        for ((column, key), level) in columns.iter().zip(&self.grouping.keys).zip(&mut self.levels)
        {
            let codes = self.coder.codes(column, key.is_list, self.scope);
            // An engine reports rows in runs that agree on their outer variables.
            let mut last = ((u32::MAX, 0), 0);
            for (group, code) in groups.iter_mut().zip(codes) {
                if last.0 != (*group, code) {
                    let next = level.len() as u32;
                    last = ((*group, code), *level.entry((*group, code)).or_insert(next));
                }
                *group = last.1;
            }
        }
        if self.levels.last().is_some_and(|level| level.len() > self.count) {
            let mut fresh = Vec::new();
            for (row, &group) in groups.iter().enumerate() {
                if group as usize == self.count + fresh.len() {
                    fresh.push(row as u32);
                }
            }
            self.count += fresh.len();
            for (firsts, column) in self.firsts.iter_mut().zip(columns) {
                firsts.append(&column.take(&fresh), graph);
            }
        }
        for (sorts, column) in self.sorts.iter_mut().zip(columns) {
            *sorts = sorts.or(column.sorts(graph));
        }
        if self.sorts.iter().any(|&sorts| Sorts::NUMBERS.is_within(sorts)) {
            self.note_spellings(columns, &groups);
        }
        groups
    }

    fn note_spellings(&mut self, columns: &[Vector<'a>], groups: &[u32]) {
        for (row, &group) in groups.iter().enumerate() {
            let (own, shown) = (self.spelling(columns, row), self.shown(group));
            if (own.len(), &own) < (shown.len(), &shown) {
                self.spellings.insert(group, own);
            }
        }
    }

    fn spelling(&self, columns: &[Vector<'a>], row: usize) -> Spelling<'a> {
        let (mut spelling, mut members) = (Vec::new(), Vec::new());
        for column in columns {
            column.members(row, self.scope.graph(), &mut members);
            spelling.extend(members.drain(..).map(Some).chain([None]));
        }
        spelling
    }

    fn shown(&self, group: u32) -> Spelling<'a> {
        let first = || self.spelling(&self.firsts, group as usize);
        self.spellings.get(&group).cloned().unwrap_or_else(first)
    }

    /// The key columns, with a row for each group.
    fn take_shown(&mut self) -> Vec<Vector<'a>> {
        if self.spellings.is_empty() {
            return std::mem::take(&mut self.firsts);
        }
        let mut columns = vec![Lists::default(); self.firsts.len()];
        for group in 0..self.count as u32 {
            for (column, members) in
                columns.iter_mut().zip(self.shown(group).split(Option::is_none))
            {
                column.push(members.iter().flatten().cloned());
            }
        }
        columns.into_iter().map(Vector::Sets).collect()
    }
}
