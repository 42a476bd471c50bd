//! Running a `return`: rows, their order and their limit.

use std::cmp::Ordering;

use gul_model::Graph;
use gul_model::eval::{Context, Halt, Item, Scope, Split, Task};
use rayon::slice::ParallelSliceMut;

use super::show::Shower;
use super::{groups, subgraph};
use crate::checked::Query;
use crate::{Cell, Table};

/// The rows and, if asked for, the subgraph that their nodes and edges span.
pub(super) fn answer<'a>(
    query: &'a Query,
    scope: &Scope<'a>,
    task: Task<'a, '_>,
    with_subgraph: bool,
) -> Result<(Table, Option<Graph>), Halt> {
    // Rows that will be sorted need not arrive in any order.
    let is_sorted = query.grouping.is_some() || query.limit.is_some() || !query.order.is_empty();
    let new_rows = || Rows {
        query,
        with_subgraph,
        shower: Shower::new(scope.graph()),
        members: Vec::new(),
        rows: Vec::new(),
        last_kept: None,
    };
    let parts = match &query.grouping {
        Some(grouping) => {
            let mut rows = new_rows();
            groups::for_each(grouping, scope, task, |context| rows.add(context, 1))?;
            vec![rows]
        }
        None => scope.search(
            task,
            if is_sorted { Split::ByThread } else { Split::ByPart },
            new_rows,
            |rows, context, batch| {
                batch.nodes.iter().try_for_each(|&node| {
                    context.bind(batch.var, node);
                    rows.add(context, batch.weight)
                })
            },
        )?,
    };
    let mut rows: Vec<Row<'a>> = parts.into_iter().flat_map(|part| part.rows).collect();
    if is_sorted {
        rows.par_sort_unstable_by(|a, b| compare(query, a, b));
        rows.truncate(most_rows(query));
        rows.iter_mut().for_each(|row| row.cells.truncate(query.names.len()));
    }
    let subgraph = with_subgraph
        .then(|| subgraph::spanned(scope, rows.iter().flat_map(|row| row.items.iter().cloned())))
        .transpose()?;
    Ok((
        Table {
            columns: query.names.clone(),
            rows: rows.into_iter().map(|row| row.cells).collect(),
        },
        subgraph,
    ))
}

#[derive(Clone)]
struct Row<'a> {
    cells: Vec<Cell>,
    /// The nodes and edges that the cells show, if a subgraph is asked for.
    items: Box<[Item<'a>]>,
}

fn most_rows(query: &Query) -> usize {
    query.limit.map_or(usize::MAX, |limit| limit.try_into().unwrap_or(usize::MAX))
}

/// By the keys of `order by`, and then by the whole row.
fn compare(query: &Query, a: &Row<'_>, b: &Row<'_>) -> Ordering {
    let mut keys = query.order.iter().map(|&(column, descending)| {
        let order = a.cells[column].cmp(&b.cells[column]);
        if descending { order.reverse() } else { order }
    });
    keys.find(|order| order.is_ne())
        .unwrap_or_else(|| a.cells.cmp(&b.cells).then_with(|| a.items.cmp(&b.items)))
}

struct Rows<'a> {
    query: &'a Query,
    with_subgraph: bool,
    shower: Shower<'a>,
    members: Vec<Item<'a>>,
    rows: Vec<Row<'a>>,
    /// Under a limit, a row that enough others are known not to come after.
    last_kept: Option<Row<'a>>,
}

impl<'a> Rows<'a> {
    fn add(&mut self, context: &mut Context<'a>, times: u64) -> Result<(), Halt> {
        let (mut cells, mut items) = (Vec::with_capacity(self.query.columns.len()), Vec::new());
        for (position, column) in self.query.columns.iter().enumerate() {
            if self.with_subgraph && position < self.query.names.len() {
                context.members_in_place(&column.value, &mut items)?;
            }
            groups::members_of(column, context, &mut self.members)?;
            cells.push(self.shower.cell(&mut self.members, column.is_list, column.span)?);
        }
        items.retain(|item| !matches!(item, Item::Value(_)));
        if self.query.grouping.is_some() {
            // Which of several equal records a group holds is left to the threads.
            items.iter_mut().for_each(|item| context.scope().make_oldest(item));
        }
        let row = Row { cells, items: items.into() };
        context.poll()?;
        if self.last_kept.as_ref().is_some_and(|last| compare(self.query, &row, last).is_ge()) {
            return Ok(());
        }
        let most = most_rows(self.query);
        for copy in std::iter::repeat_n(row, times.try_into().unwrap_or(usize::MAX).min(most)) {
            context.poll()?;
            self.rows.push(copy);
        }
        if self.rows.len() / 2 > most.max(64) {
            self.rows.select_nth_unstable_by(most, |a, b| compare(self.query, a, b));
            self.last_kept = self.rows.drain(most..).next();
        }
        Ok(())
    }
}
