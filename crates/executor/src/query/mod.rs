//! `return`: making cells of the rows that leave a pipeline.

pub(crate) mod named;
mod subgraph;

use gul_eval::{Batch, Halt, Item, Split, Vector};
use gul_graph::Graph;
use gul_language::MAX_NESTING;
use gul_plan::{Column, Operator};

use crate::bind::BoundRule;
use crate::cell::{Cell, Table};
use crate::formatter::Formatter;
use crate::pipeline::Stream;

/// The table with these headings and, if asked for, the subgraph that its nodes and edges span.
pub(crate) fn answer<'a>(
    rule: &'a BoundRule,
    headings: &[String],
    stream: &Stream<'a, '_>,
    with_subgraph: bool,
) -> Result<(Table, Option<Graph>), Halt> {
    let scope = stream.scope;
    let columns = &rule.columns_before(rule.operators.len())[..headings.len()];
    let start = || Part { formatter: Formatter::new(scope), rows: Vec::new(), items: Vec::new() };
    let parts = stream.fold(Split::ByPart, start, |part, _, batch| {
        if with_subgraph {
            part.note_items(&batch.columns[..columns.len()], scope.graph());
        }
        part.add_rows(columns, batch)
    })?;
    let (mut rows, mut items) = (Vec::new(), Vec::new());
    for mut part in parts {
        rows.append(&mut part.rows);
        items.append(&mut part.items);
    }
    if rule.operators.iter().any(|operator| matches!(operator, Operator::Aggregate(_))) {
        // Which of several equal records a group holds is left to the threads.
        items.iter_mut().for_each(|item| scope.make_oldest(item));
    }
    let subgraph =
        with_subgraph.then(|| subgraph::spanned(scope, items.into_iter())).transpose()?;
    Ok((Table { columns: headings.to_vec(), rows }, subgraph))
}

struct Part<'a, 's> {
    formatter: Formatter<'a, 's>,
    rows: Vec<Vec<Cell>>,
    /// The nodes and edges that the rows show, if a subgraph is asked for.
    items: Vec<Item<'a>>,
}

impl<'a> Part<'a, '_> {
    fn add_rows(&mut self, columns: &[Column], batch: &Batch<'a>) -> Result<(), Halt> {
        for (row, &weight) in batch.weights.iter().enumerate() {
            let mut cells = Vec::with_capacity(columns.len());
            for (column, vector) in columns.iter().zip(&batch.columns) {
                cells.push(self.formatter.cell(vector, row, column.is_list).map_err(|_| {
                    let message =
                        format!("records that nest more than {MAX_NESTING} deep cannot be shown");
                    Halt::fault(column.span, message)
                })?);
            }
            for copy in std::iter::repeat_n(cells, weight.try_into().unwrap_or(usize::MAX)) {
                self.formatter.scope.poll()?;
                self.rows.push(copy);
            }
        }
        Ok(())
    }

    fn note_items(&mut self, vectors: &[Vector<'a>], graph: &'a Graph) {
        let mut members = Vec::new();
        for vector in vectors {
            (0..vector.len()).for_each(|row| vector.members(row, graph, &mut members));
        }
        self.items.extend(members.into_iter().filter(|member| member.value().is_none()));
    }
}
