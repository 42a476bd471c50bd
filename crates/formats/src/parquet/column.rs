//! Decoding one column of a row group, a batch of rows at a time.

use std::ops::Range;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::Result;
use parquet::file::reader::RowGroupReader;
use parquet::schema::types::ColumnDescPtr;

use super::cell::Cell;
use super::damage::inconsistent;
use super::pages::Pages;

pub(super) struct Column {
    reader: ColumnReader,
    pub(super) batch: Batch,
}

/// The cells of some rows: one for each row, or in a list one for each item.
pub(super) struct Batch {
    shape: ColumnDescPtr,
    pub(super) cells: Vec<Option<Cell>>,
    /// In a list, where the items of each row start, and where the last ends.
    pub(super) starts: Vec<usize>,
}

impl Column {
    pub(super) fn open(group: &dyn RowGroupReader, index: usize) -> Result<Column> {
        let pages = Pages::new(group.get_column_page_reader(index)?)?;
        let shape = group.metadata().column(index).column_descr_ptr();
        let reader = get_column_reader(shape.clone(), Box::new(pages));
        let batch = Batch { shape, cells: Vec::new(), starts: Vec::new() };
        Ok(Column { reader, batch })
    }

    /// Replaces the batch by the next `most` rows, and returns how many there were.
    pub(super) fn advance(&mut self, most: usize) -> Result<usize> {
        let batch = &mut self.batch;
        match &mut self.reader {
            ColumnReader::ByteArrayColumnReader(reader) => batch.fill(reader, most, Cell::String),
            ColumnReader::Int64ColumnReader(reader) => batch.fill(reader, most, Cell::Int),
            ColumnReader::DoubleColumnReader(reader) => batch.fill(reader, most, Cell::Float),
            ColumnReader::BoolColumnReader(reader) => batch.fill(reader, most, Cell::Bool),
            ColumnReader::Int32ColumnReader(reader) => batch.fill(reader, most, Cell::Date),
            _ => Err(inconsistent("a column has another type than the schema says")),
        }
    }
}

impl Batch {
    pub(super) fn items(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    fn fill<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        most: usize,
        cell: impl Fn(T::T) -> Cell,
    ) -> Result<usize> {
        let (mut definitions, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let (rows, _, slots) = reader.read_records(
            most,
            Some(&mut definitions),
            Some(&mut repetitions),
            &mut values,
        )?;
        // A column that cannot be null has no levels.
        definitions.resize(slots, 0);
        let (present, in_list) = (self.shape.max_def_level(), self.shape.max_rep_level() > 0);
        let is_item = self.shape.repeated_ancestor_def_level();
        let mut values = values.into_iter().map(cell);
        self.cells.clear();
        self.starts.clear();
        for (slot, &level) in definitions.iter().enumerate() {
            if repetitions.get(slot) == Some(&0) {
                self.starts.push(self.cells.len());
            }
            if level >= is_item {
                self.cells.push(if level == present { values.next() } else { None });
            }
        }
        if rows != if in_list { self.starts.len() } else { self.cells.len() } {
            return Err(inconsistent("the levels of a column do not fit its rows"));
        }
        self.starts.push(self.cells.len());
        Ok(rows)
    }
}
