//! `return`: making a table of the rows that leave a pipeline.

pub(crate) mod named;
mod subgraph;

use gul_eval::{BATCH_ROWS, Batch, Halt, Item, Split, Vector};
use gul_graph::Graph;
use gul_language::MAX_NESTING;
use gul_plan::{Column, Operator};

use crate::bind::BoundRule;
use crate::formatter::Formatter;
use crate::pipeline::Stream;
use crate::table::{self, Block, Table};

/// The table with these headings and, if asked for, the subgraph that its nodes and edges span.
pub(crate) fn answer<'a>(
    rule: &'a BoundRule,
    headings: &[String],
    stream: &Stream<'a, '_>,
    with_subgraph: bool,
) -> Result<(Table, Option<Graph>), Halt> {
    let scope = stream.scope;
    let columns = &rule.columns_before(rule.operators.len())[..headings.len()];
    let start = || Part { formatter: Formatter::new(scope), blocks: Vec::new(), items: Vec::new() };
    let parts = stream.fold(Split::ByPart, start, |part, _, batch| {
        if with_subgraph {
            part.note_items(&batch.columns[..columns.len()], scope.graph());
        }
        part.add_rows(columns, batch)
    })?;
    let (mut table, mut items) = (Table::new(headings.to_vec()), Vec::new());
    for mut part in parts {
        part.blocks.into_iter().for_each(|block| table.push(block));
        items.append(&mut part.items);
    }
    if rule.operators.iter().any(|operator| matches!(operator, Operator::Aggregate(_))) {
        // Which of several equal records a group holds is left to the threads.
        items.iter_mut().for_each(|item| scope.make_oldest(item));
    }
    let subgraph =
        with_subgraph.then(|| subgraph::spanned(scope, items.into_iter())).transpose()?;
    Ok((table, subgraph))
}

struct Part<'a, 's> {
    formatter: Formatter<'a, 's>,
    blocks: Vec<Block>,
    /// The nodes and edges that the rows show, if a subgraph is asked for.
    items: Vec<Item<'a>>,
}

impl<'a> Part<'a, '_> {
    /// Adds each row as often as its weight says.
    fn add_rows(&mut self, columns: &[Column], batch: &Batch<'a>) -> Result<(), Halt> {
        if batch.total() == batch.len() as u64 {
            return self.add_block(columns, batch);
        }
        let weights = batch.weights.iter().zip(0..);
        let mut rows = weights.flat_map(|(&weight, row)| (0..weight).map(move |_| row)).peekable();
        while rows.peek().is_some() {
            let rows: Vec<u32> = rows.by_ref().take(BATCH_ROWS).collect();
            self.add_block(columns, &batch.take(&rows))?;
        }
        Ok(())
    }

    fn add_block(&mut self, columns: &[Column], batch: &Batch<'a>) -> Result<(), Halt> {
        self.formatter.scope.poll()?;
        let (mut made, mut faults) = (Vec::with_capacity(columns.len()), Vec::new());
        for (column, vector) in columns.iter().zip(&batch.columns) {
            match self.column(vector, column.is_list) {
                Ok(column) => made.push(column),
                Err(row) => faults.push((row, column.span)),
            }
        }
        // That of the first row, so that the size of the batches leaves no trace.
        if let Some((_, span)) = faults.into_iter().min_by_key(|fault| fault.0) {
            let message = format!("records that nest more than {MAX_NESTING} deep cannot be shown");
            return Err(Halt::fault(span, message));
        }
        self.blocks.push(Block::new(made, batch.len()));
        Ok(())
    }

    /// The column that shows `vector`, or the first row that nests too deep.
    fn column(&mut self, vector: &Vector<'a>, is_list: bool) -> Result<table::Column, usize> {
        if !is_list && let Some(values) = vector.typed(self.formatter.scope.graph()) {
            return Ok(table::Column::of_values(values));
        }
        let cell = |row| self.formatter.cell(vector, row, is_list).map_err(|_| row);
        (0..vector.len()).map(cell).collect::<Result<_, _>>().map(table::Column::of_cells)
    }

    fn note_items(&mut self, vectors: &[Vector<'a>], graph: &'a Graph) {
        let mut members = Vec::new();
        for vector in vectors {
            (0..vector.len()).for_each(|row| vector.members(row, graph, &mut members));
        }
        self.items.extend(members.into_iter().filter(|member| member.value().is_none()));
    }
}
