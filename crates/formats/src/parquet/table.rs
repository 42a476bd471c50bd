//! One Parquet file, whose row groups are encoded on all threads.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::ColumnDescPtr;
use zstd::bulk::Compressor;

use super::chunk::{self, Chunk};
use super::leaf::Leaf;
use crate::in_order::encode_in_order;

/// How the footer of Gul's own files starts to name their writer.
pub(super) const WRITER: &str = "gul version ";

/// A row group in the making.
pub(super) struct Group<'a> {
    columns: &'a [ColumnDescPtr],
    compressor: Compressor<'static>,
    chunks: Vec<Chunk>,
}

impl Group<'_> {
    /// Adds the next column of the schema.
    pub(super) fn add(&mut self, leaf: &Leaf) -> io::Result<()> {
        let column = self.columns[self.chunks.len()].clone();
        self.chunks.push(chunk::encode(leaf, column, &mut self.compressor)?);
        Ok(())
    }
}

/// Lets `fill` make a row group of each of `groups`. `fields` are in Parquet's notation for schemas.
pub(super) fn write_table<Rows: Send>(
    fields: &str,
    groups: impl Iterator<Item = Rows>,
    out: &mut dyn Write,
    fill: impl Fn(Rows, &mut Group) -> io::Result<()> + Sync,
) -> io::Result<()> {
    let schema = parse_message_type(&format!("message schema {{ {fields} }}"))?;
    let properties = WriterProperties::builder()
        .set_created_by(format!("{WRITER}{}", env!("CARGO_PKG_VERSION")));
    // Into memory, since it takes only a stream that can be sent to another thread.
    let mut file =
        SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))?;
    let columns = &file.schema_descr().columns().to_vec();
    let encode = |rows| {
        let mut group = Group { columns, compressor: chunk::compressor()?, chunks: Vec::new() };
        fill(rows, &mut group).map(|()| group.chunks)
    };
    encode_in_order(groups, encode, |chunks| {
        let mut group = file.next_row_group()?;
        for Chunk { bytes, facts } in chunks {
            group.append_column(&bytes, facts)?;
        }
        group.close()?;
        out.write_all(file.inner())?;
        file.inner_mut().clear();
        Ok(())
    })?;
    out.write_all(&file.into_inner()?)
}
