//! Grouping embeddings, for aggregates and for `return distinct`.

use gul_model::Batch;
use gul_model::eval::{Accumulator, Context, Halt, Item, Scope, Split, Task};
use gul_model::query::{AggregateCall, Expr, Var};
use gul_model::store::Interner;
use hashbrown::HashMap;

use crate::checked::{Column, Grouping};

/// The members of each key column, with `None` after each column.
type Key<'a> = Vec<Option<Item<'a>>>;

/// Calls `visit` for each group, with its keys and then its aggregates as the context's inputs.
pub(super) fn for_each<'a>(
    grouping: &'a Grouping,
    scope: &Scope<'a>,
    task: Task<'a, '_>,
    mut visit: impl FnMut(&mut Context<'a>) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let mut parts =
        scope.search(task, Split::ByThread, || Groups::new(grouping), Groups::add)?.into_iter();
    let mut groups = parts.next().unwrap_or_else(|| Groups::new(grouping));
    parts.try_for_each(|part| groups.merge(part, scope))?;
    if grouping.keys.is_empty() {
        // Without a key there is one group, even of nothing.
        groups.find_or_add(scope);
    }
    let mut context = scope.context();
    context.inputs.resize(grouping.keys.len() + grouping.aggregates.len(), Vec::new());
    let mut accumulators = std::mem::take(&mut groups.accumulators).into_iter();
    for group in 0..groups.keys.len() as u32 {
        context.inputs.iter_mut().for_each(Vec::clear);
        let (keys, results) = context.inputs.split_at_mut(grouping.keys.len());
        for (input, members) in keys.iter_mut().zip(groups.shown(group).split(Option::is_none)) {
            input.extend(members.iter().flatten().cloned());
        }
        for ((call, result), accumulator) in
            grouping.aggregates.iter().zip(results).zip(&mut accumulators)
        {
            accumulator.finish(call, scope, result)?;
        }
        visit(&mut context)?;
    }
    Ok(())
}

struct Groups<'a> {
    grouping: &'a Grouping,
    /// The variables that the keys read, and those that each aggregate does.
    key_vars: Vec<Var>,
    argument_vars: Vec<Vec<Var>>,
    /// Numbers the groups by their keys, in the form in which `==` is the language's `=`.
    keys: Interner<Option<Item<'a>>>,
    /// Where a group shows another key than that, as `1.0` for `1`: the least that it has had.
    spellings: HashMap<u32, Key<'a>>,
    /// By group and aggregate.
    accumulators: Vec<Accumulator<'a>>,
    key: Key<'a>,
    canonical: Key<'a>,
    members: Vec<Item<'a>>,
}

impl<'a> Groups<'a> {
    fn new(grouping: &'a Grouping) -> Self {
        Groups {
            grouping,
            key_vars: grouping.keys.iter().flat_map(|key| key.value.vars()).collect(),
            argument_vars: grouping
                .aggregates
                .iter()
                .map(|call| call.argument.iter().flat_map(Expr::vars).collect())
                .collect(),
            keys: Interner::default(),
            spellings: HashMap::new(),
            accumulators: Vec::new(),
            key: Vec::new(),
            canonical: Vec::new(),
            members: Vec::new(),
        }
    }

    fn shown(&self, group: u32) -> &[Option<Item<'a>>] {
        self.spellings.get(&group).map_or(self.keys.get(group), Vec::as_slice)
    }

    /// What does not depend on the batch's variable is evaluated once for the whole batch.
    fn add(&mut self, context: &mut Context<'a>, batch: Batch<'_>) -> Result<(), Halt> {
        let per_key = if self.key_vars.contains(&batch.var) { 1 } else { batch.nodes.len() };
        for nodes in batch.nodes.chunks(per_key) {
            context.poll()?;
            context.bind(batch.var, nodes[0]);
            self.key.clear();
            for key in &self.grouping.keys {
                members_of(key, context, &mut self.members)?;
                self.key.extend(self.members.drain(..).map(Some).chain([None]));
            }
            let first = self.find_or_add(context.scope()) * self.grouping.aggregates.len();
            for (index, call) in self.grouping.aggregates.iter().enumerate() {
                self.accumulate(index, first + index, call, context, Batch { nodes, ..batch })?;
            }
        }
        Ok(())
    }

    fn accumulate(
        &mut self,
        index: usize,
        slot: usize,
        call: &'a AggregateCall,
        context: &mut Context<'a>,
        batch: Batch<'_>,
    ) -> Result<(), Halt> {
        let accumulator = &mut self.accumulators[slot];
        let Some(argument) = &call.argument else {
            accumulator.add_rows(batch.total());
            return Ok(());
        };
        let varies = self.argument_vars[index].contains(&batch.var);
        let (nodes, times) =
            if varies { (batch.nodes, batch.weight) } else { (&batch.nodes[..1], batch.total()) };
        for &node in nodes {
            context.poll()?;
            context.bind(batch.var, node);
            context.members(argument, &mut self.members)?;
            self.members
                .drain(..)
                .try_for_each(|item| accumulator.add(call, context.scope(), item, times))?;
        }
        Ok(())
    }

    /// The number of the group whose key is `self.key`.
    fn find_or_add(&mut self, scope: &Scope<'a>) -> usize {
        if self.key.is_empty() && !self.keys.is_empty() {
            return 0;
        }
        self.canonical.clone_from(&self.key);
        self.canonical.iter_mut().flatten().for_each(|item| scope.make_canonical(item));
        // `1` and `1.0` have become one, unless they are in a list.
        let mut column = 0;
        self.canonical.dedup_by(|next, last| {
            column += usize::from(last.is_none());
            next.is_some() && next == last && !self.grouping.keys[column].is_list
        });
        let known = self.keys.len();
        let group = self.keys.intern(&self.canonical);
        let is_new = group as usize == known;
        if is_new {
            self.accumulators.extend(self.grouping.aggregates.iter().map(Accumulator::new));
        }
        // With the shorter first, a canonical key is the least of its spellings.
        let precedes = |shown: &Key<'a>| (self.key.len(), &self.key) < (shown.len(), shown);
        let is_least = is_new || self.spellings.get(&group).is_some_and(precedes);
        if is_least && (!is_new || self.key != self.canonical) {
            self.spellings.insert(group, self.key.clone());
        }
        group as usize
    }

    fn merge(&mut self, mut other: Groups<'a>, scope: &Scope<'a>) -> Result<(), Halt> {
        let mut accumulators = std::mem::take(&mut other.accumulators).into_iter();
        for group in 0..other.keys.len() as u32 {
            scope.poll()?;
            self.key.clear();
            self.key.extend_from_slice(other.shown(group));
            let first = self.find_or_add(scope) * self.grouping.aggregates.len();
            for ((call, mine), theirs) in self
                .grouping
                .aggregates
                .iter()
                .zip(&mut self.accumulators[first..])
                .zip(&mut accumulators)
            {
                mine.merge(call, scope, theirs)?;
            }
        }
        Ok(())
    }
}

/// Appends the members of `column` to `out`, ascending.
pub(super) fn members_of<'a>(
    column: &'a Column,
    context: &mut Context<'a>,
    out: &mut Vec<Item<'a>>,
) -> Result<(), Halt> {
    if !column.is_list {
        return context.members(&column.value, out);
    }
    context.members_in_place(&column.value, out)?;
    for item in out.iter_mut() {
        if let Item::Node(node) = item {
            *node = context.scope().representative(*node);
        }
    }
    out.sort_unstable();
    Ok(())
}
