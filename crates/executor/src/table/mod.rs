//! What a `return` gives: a table that does not depend on a graph. It is kept in blocks of typed
//! columns, and a block gets its cells when someone first asks for one of them.

mod column;

use std::fmt;
use std::sync::OnceLock;

use crate::cell::Cell;
pub use column::{Column, Content, Field};

/// The rows of one `return`.
#[derive(Clone)]
pub struct Table {
    columns: Vec<String>,
    blocks: Vec<Block>,
    /// Where each block starts, and where the last ends.
    starts: Vec<usize>,
}

/// Some rows of a table.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    columns: Vec<Column>,
    rows: usize,
    /// Row after row.
    cells: OnceLock<Vec<Cell>>,
}

impl Table {
    pub(crate) fn new(columns: Vec<String>) -> Table {
        Table { columns, blocks: Vec::new(), starts: vec![0] }
    }

    pub(crate) fn push(&mut self, block: Block) {
        self.starts.push(self.len() + block.rows);
        self.blocks.push(block);
    }

    pub(crate) fn push_row(&mut self, cells: Vec<Cell>) {
        let columns = cells.into_iter().map(|cell| Column::of_cells(vec![cell]));
        self.push(Block::new(columns.collect(), 1));
    }

    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The rows, each with one cell per column.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Cell]> + DoubleEndedIterator + Clone {
        (0..self.len()).map(|row| self.row(row))
    }

    /// The cell at this row and column, both counted from 0.
    pub fn get(&self, row: usize, column: usize) -> Option<&Cell> {
        (row < self.len()).then(|| self.row(row))?.get(column)
    }

    fn len(&self) -> usize {
        self.starts[self.blocks.len()]
    }

    fn block_of(&self, row: usize) -> usize {
        self.starts.partition_point(|&start| start <= row) - 1
    }

    fn row(&self, row: usize) -> &[Cell] {
        let (block, width) = (self.block_of(row), self.columns.len());
        &self.blocks[block].cells()[(row - self.starts[block]) * width..][..width]
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        self.columns == other.columns && self.rows().eq(other.rows())
    }
}

impl Eq for Table {}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: Vec<_> = self.rows().collect();
        f.debug_struct("Table").field("columns", &self.columns).field("rows", &rows).finish()
    }
}

impl Block {
    pub(crate) fn new(columns: Vec<Column>, rows: usize) -> Block {
        Block { columns, rows, cells: OnceLock::new() }
    }

    fn row(&self, row: usize) -> Row<'_> {
        Row { columns: &self.columns, row }
    }

    fn cells(&self) -> &[Cell] {
        self.cells.get_or_init(|| {
            let mut cells = Vec::with_capacity(self.rows * self.columns.len());
            (0..self.rows)
                .for_each(|row| cells.extend(self.row(row).fields().map(Field::into_cell)));
            cells
        })
    }
}

/// A row that is read where it lies.
#[derive(Clone, Copy, Debug)]
pub struct Row<'t> {
    columns: &'t [Column],
    row: usize,
}

impl<'t> Row<'t> {
    /// What it has in `column`.
    #[inline]
    pub fn field(self, column: usize) -> Field<'t> {
        self.columns[column].field(self.row)
    }

    /// What it has in each column.
    #[inline]
    pub fn fields(self) -> impl ExactSizeIterator<Item = Field<'t>> {
        self.columns.iter().map(move |column| column.field(self.row))
    }
}

// These are no methods, since those of `Table` are public.

/// A table of these `rows`.
pub fn table_of(columns: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Table {
    let mut table = Table::new(columns.iter().map(|&name| name.to_owned()).collect());
    rows.into_iter().for_each(|row| table.push_row(row));
    table
}

/// The rows of `table` from `start` on. Unlike [`Table::rows`], it leaves no cells behind.
pub fn rows_from(table: &Table, start: usize) -> impl Iterator<Item = Row<'_>> + Clone {
    let first = table.block_of(start);
    let blocks = table.blocks[first..].iter().zip(&table.starts[first..]);
    blocks.flat_map(move |(block, &own_start)| {
        (start.saturating_sub(own_start)..block.rows).map(|row| block.row(row))
    })
}

/// One column of `table`, block by block.
pub fn column_of(table: &Table, column: usize) -> impl Iterator<Item = &Column> {
    table.blocks.iter().map(move |block| &block.columns[column])
}
