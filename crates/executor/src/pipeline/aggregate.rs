//! Grouping rows, for aggregates and for `return distinct`.

use gul_eval::{
    Accumulators, Batch, Coder, Context, Destinations, Halt, Item, Scope, Split, Vector, by_value,
};
use gul_graph::store::Lists;
use gul_plan::Grouping;
use gul_value::Sorts;
use hashbrown::HashMap;

use super::numbering::{Dictionary, Pairs};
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
            columns.push(accumulators.finish(call, count, &coder, scope)?);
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
            dictionaries: (0..width).map(|_| Dictionary::default()).collect(),
            levels: (1..width).map(|_| Pairs::default()).collect(),
            firsts: vec![Vector::default(); width],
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
        let groups = self.keys.groups_of(&keys.collect::<Result<Vec<_>, Halt>>()?);
        let weights = (!batch.is_unweighted()).then_some(&batch.weights[..]);
        let to = Destinations { groups: groups.as_deref(), weights };
        for (call, accumulators) in grouping.aggregates.iter().zip(&mut self.accumulators) {
            accumulators.grow(call, self.keys.count);
            match &call.argument {
                Some(argument) => {
                    accumulators.add(call, evaluate(argument, false)?, to, coder, scope)?
                }
                None => accumulators.add_rows(batch.len(), to),
            }
        }
        Ok(())
    }

    fn merge(&mut self, mut other: Groups<'a, 's>) -> Result<(), Halt> {
        let Keys { grouping, scope, .. } = self.keys;
        scope.poll()?;
        let groups = self.keys.groups_of(&other.keys.take_shown()).unwrap_or_else(|| vec![0]);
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
    /// By column.
    dictionaries: Vec<Dictionary>,
    /// Each later column splits the groups of the columns before it: such a group and the number of
    /// a key make a finer group. So every loop runs over one column, and has keys of one size.
    levels: Vec<Pairs>,
    /// By column, the key of each group's first row.
    firsts: Vec<Vector<'a>>,
    /// `1` and `1.0` are one key. A group shows the least that it has had, which is here if it is
    /// not its first.
    spellings: HashMap<u32, Spelling<'a>>,
}

impl<'a> Keys<'a, '_> {
    /// The group of each row of `columns`, which is made if it is new. `None` if there are no keys.
    fn groups_of(&mut self, columns: &[Vector<'a>]) -> Option<Vec<u32>> {
        let Keys { grouping, coder, scope, .. } = *self;
        let mut numbers = columns.iter().zip(&grouping.keys).zip(&mut self.dictionaries).map(
            |((column, key), dictionary)| dictionary.numbers(column, key.is_list, coder, scope),
        );
        let mut groups = numbers.next()?;
        for (numbers, level) in numbers.zip(&mut self.levels) {
            groups = level.numbers(&groups, &numbers);
        }
        let count = self.levels.last().map_or(self.dictionaries[0].len(), Pairs::len);
        if count > self.count {
            // The new groups come in the order of their numbers.
            let (mut fresh, mut found) = (vec![0; count - self.count + 1], 0);
            for (&group, row) in groups.iter().zip(0..) {
                fresh[found] = row;
                found += usize::from(group as usize == self.count + found);
            }
            self.count = count;
            for (firsts, column) in self.firsts.iter_mut().zip(columns) {
                firsts.append(&column.take(&fresh[..found]), scope.graph());
            }
        }
        if self.dictionaries.iter().any(|column| Sorts::NUMBERS.is_within(column.sorts)) {
            self.note_spellings(columns, &groups);
        }
        Some(groups)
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
