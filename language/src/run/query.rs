//! Running a `return`: rows, their order and their limit.

use std::cmp::Ordering;

use gul_model::Search;
use gul_model::eval::{Context, Halt, Item, Scope, Split};
use gul_model::query::Expr;
use rayon::slice::ParallelSliceMut;

use super::groups;
use super::show::Shower;
use crate::checked::Query;
use crate::{Cell, Table};

pub(super) fn answer<'a>(
    query: &'a Query,
    scope: &Scope<'a>,
    search: &Search<'a, '_>,
) -> Result<Table, Halt> {
    // Rows that will be sorted need not arrive in any order.
    let is_sorted = query.grouping.is_some() || query.limit.is_some() || !query.order.is_empty();
    let new_rows = || Rows {
        query,
        shower: Shower::new(scope.graph()),
        members: Vec::new(),
        rows: Vec::new(),
        last_kept: None,
    };
    let parts = match &query.grouping {
        Some(grouping) => {
            let mut rows = new_rows();
            groups::for_each(grouping, scope, search, |context| rows.add(context, 1))?;
            vec![rows]
        }
        None => scope.search(
            search,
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
    let mut rows: Vec<Vec<Cell>> = parts.into_iter().flat_map(|part| part.rows).collect();
    if is_sorted {
        rows.par_sort_unstable_by(|a, b| compare(query, a, b));
        rows.truncate(most_rows(query));
        rows.iter_mut().for_each(|row| row.truncate(query.names.len()));
    }
    Ok(Table { columns: query.names.clone(), rows })
}

fn most_rows(query: &Query) -> usize {
    query.limit.map_or(usize::MAX, |limit| limit.try_into().unwrap_or(usize::MAX))
}

/// By the keys of `order by`, and then by the whole row.
fn compare(query: &Query, a: &[Cell], b: &[Cell]) -> Ordering {
    let mut keys = query.order.iter().map(|&(column, descending)| {
        let order = a[column].cmp(&b[column]);
        if descending { order.reverse() } else { order }
    });
    keys.find(|order| order.is_ne()).unwrap_or_else(|| a.cmp(b))
}

struct Rows<'a> {
    query: &'a Query,
    shower: Shower<'a>,
    members: Vec<Item<'a>>,
    rows: Vec<Vec<Cell>>,
    /// Under a limit, a row that enough others are known not to come after.
    last_kept: Option<Vec<Cell>>,
}

impl<'a> Rows<'a> {
    fn add(&mut self, context: &mut Context<'a>, times: u64) -> Result<(), Halt> {
        let mut row = Vec::with_capacity(self.query.columns.len());
        for column in &self.query.columns {
            match column.value {
                Expr::Input(input) if column.is_list => {
                    self.members.clone_from(&context.inputs[input])
                }
                _ => context.members(&column.value, &mut self.members)?,
            }
            row.push(self.shower.cell(&mut self.members, column.is_list, column.span)?);
        }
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
