//! Encoding rows as one Parquet file.

use std::io::{self, Write};
use std::sync::Arc;

use gul_value::Value;
use parquet::basic::{Compression, GzipLevel};
use parquet::column::writer::{ColumnWriter, ColumnWriterImpl};
use parquet::data_type::DataType;
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::ColumnDescPtr;

use super::cell::{Cell, SORTS};

/// How the footer of Gul's own files starts to name their writer.
pub(super) const WRITER: &str = "gul version ";
const MOST_GROUP_ROWS: usize = 1 << 17;
/// Names with fewer rows share a row group, since each group adds to the footer.
const FEWEST_GROUP_ROWS: usize = 1 << 13;

pub(super) struct TableWriter<'a> {
    /// Encodes into memory, since it takes only a stream that can be sent to another thread.
    file: SerializedFileWriter<Vec<u8>>,
    out: &'a mut dyn Write,
    pub(super) columns: Vec<Pending>,
    rows: usize,
}

/// A column of the row group in the making.
pub(super) struct Pending {
    shape: ColumnDescPtr,
    cells: Vec<Cell>,
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
}

impl Pending {
    /// Adds a cell, which `continues` the list of the last row or else starts a row.
    pub(super) fn push(&mut self, cell: Option<Cell>, continues: bool) {
        self.definitions.push(self.shape.max_def_level() - i16::from(cell.is_none()));
        self.repetitions.push(continues.into());
        self.cells.extend(cell);
    }

    pub(super) fn push_empty_list(&mut self) {
        self.definitions.push(0);
        self.repetitions.push(0);
    }

    fn encode(&mut self, writer: &mut ColumnWriter) -> Result<()> {
        macro_rules! cells {
            ($sort:path) => {
                |cell| if let $sort(value) = cell { Some(value) } else { None }
            };
        }
        match writer {
            ColumnWriter::ByteArrayColumnWriter(to) => self.drain(to, cells!(Cell::String)),
            ColumnWriter::Int64ColumnWriter(to) => self.drain(to, cells!(Cell::Int)),
            ColumnWriter::DoubleColumnWriter(to) => self.drain(to, cells!(Cell::Float)),
            ColumnWriter::BoolColumnWriter(to) => self.drain(to, cells!(Cell::Bool)),
            ColumnWriter::Int32ColumnWriter(to) => self.drain(to, cells!(Cell::Date)),
            _ => unreachable!("the layout has five types"),
        }
    }

    fn drain<T: DataType>(
        &mut self,
        writer: &mut ColumnWriterImpl<T>,
        value: impl Fn(Cell) -> Option<T::T>,
    ) -> Result<()> {
        let values: Vec<T::T> = self.cells.drain(..).filter_map(value).collect();
        let definitions = (self.shape.max_def_level() > 0).then_some(&*self.definitions);
        let repetitions = (self.shape.max_rep_level() > 0).then_some(&*self.repetitions);
        writer.write_batch(&values, definitions, repetitions)?;
        self.definitions.clear();
        self.repetitions.clear();
        Ok(())
    }
}

/// Adds a cell to each of the five value columns, with which `columns` start.
pub(super) fn push_value(columns: &mut [Pending], value: Option<Value>, continues: bool) {
    for (column, sort) in columns.iter_mut().zip(SORTS) {
        column.push(value.as_ref().filter(|value| value.sort() == sort).map(Cell::of), continues);
    }
}

impl<'a> TableWriter<'a> {
    /// `fields` are in Parquet's notation for schemas.
    pub(super) fn new(fields: &str, out: &'a mut dyn Write) -> io::Result<Self> {
        let schema = parse_message_type(&format!("message schema {{ {fields} }}"))?;
        let properties = WriterProperties::builder()
            .set_created_by(format!("{WRITER}{}", env!("CARGO_PKG_VERSION")))
            // The library writes no checksums of pages, and of its codecs only gzip has its own.
            .set_compression(Compression::GZIP(GzipLevel::try_new(1)?));
        let file =
            SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))?;
        let pending = |shape: &ColumnDescPtr| {
            let (cells, definitions, repetitions) = Default::default();
            Pending { shape: shape.clone(), cells, definitions, repetitions }
        };
        let columns = file.schema_descr().columns().iter().map(pending).collect();
        Ok(TableWriter { file, out, columns, rows: 0 })
    }

    pub(super) fn end_row(&mut self) -> io::Result<()> {
        self.rows += 1;
        self.end_group(MOST_GROUP_ROWS)
    }

    /// Marks the end of the rows of a class or a label.
    pub(super) fn end_name(&mut self) -> io::Result<()> {
        self.end_group(FEWEST_GROUP_ROWS)
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.end_group(1)?;
        self.out.write_all(&self.file.into_inner()?)
    }

    fn end_group(&mut self, fewest_rows: usize) -> io::Result<()> {
        if self.rows < fewest_rows {
            return Ok(());
        }
        let mut group = self.file.next_row_group()?;
        for column in &mut self.columns {
            let mut writer = group.next_column()?.expect("the columns are those of the schema");
            column.encode(writer.untyped())?;
            writer.close()?;
        }
        group.close()?;
        self.rows = 0;
        self.out.write_all(&std::mem::take(self.file.inner_mut()))
    }
}
