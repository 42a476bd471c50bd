//! One column of a row group as compressed pages, with what the footer says of them.

use std::io;
use std::ops::Range;

use bytes::Bytes;
use gul_value::Array;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::{Statistics, ValueStatistics};
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;
use zstd::bulk::Compressor;

use super::cell::days;
use super::encoding;
use super::leaf::Leaf;

/// A page of text ends with the row that brings it to this size.
const PAGE_BYTES: usize = 1 << 20;
/// A longer text would swell the footer.
const LONGEST_BOUND: usize = 256;

pub(super) struct Chunk {
    pub(super) bytes: Bytes,
    pub(super) facts: ColumnCloseResult,
}

/// The library writes no checksums of pages, so each page gets the one of its codec.
pub(super) fn compressor() -> io::Result<Compressor<'static>> {
    let mut compressor = Compressor::new(1)?;
    compressor.include_checksum(true)?;
    Ok(compressor)
}

pub(super) fn encode(
    leaf: &Leaf,
    column: ColumnDescPtr,
    compressor: &mut Compressor,
) -> io::Result<Chunk> {
    let statistics = statistics(&leaf.values, (leaf.slots() - leaf.present()) as u64);
    let encoding = encoding_of(leaf, &statistics);
    let mut encodings = vec![Encoding::RLE, encoding];
    let mut pages = Pages { sink: TrackedWrite::new(Vec::new()), compressor, plain_bytes: 0 };
    if leaf.indices.is_some() {
        let mut content = Vec::new();
        encoding::plain(&leaf.values, 0..leaf.values.len(), &mut content);
        pages.add(&content, |buf| Page::DictionaryPage {
            buf,
            num_values: leaf.values.len() as u32,
            encoding: Encoding::PLAIN,
            is_sorted: false,
        })?;
        encodings.push(Encoding::PLAIN);
    }
    let data_start = pages.sink.bytes_written();
    let mut content = Vec::new();
    for (slots, values) in page_ranges(leaf, column.max_def_level() as u8) {
        content.clear();
        push_levels(leaf.repetitions, slots.clone(), column.max_rep_level(), &mut content);
        push_levels(&leaf.definitions, slots.clone(), column.max_def_level(), &mut content);
        push_values(leaf, values, encoding, &mut content);
        pages.add(&content, |buf| Page::DataPage {
            buf,
            num_values: slots.len() as u32,
            encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        })?;
    }
    let bytes = Bytes::from(pages.sink.into_inner()?);
    let metadata = ColumnChunkMetaData::builder(column)
        .set_compression(Compression::ZSTD(Default::default()))
        .set_encodings(encodings)
        .set_num_values(leaf.slots() as i64)
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size(pages.plain_bytes as i64)
        .set_dictionary_page_offset(leaf.indices.is_some().then_some(0))
        .set_data_page_offset(data_start as i64)
        .set_statistics(statistics);
    let further_items: u32 = leaf.repetitions.iter().map(|&level| u32::from(level)).sum();
    let facts = ColumnCloseResult {
        bytes_written: bytes.len() as u64,
        rows_written: leaf.slots() as u64 - u64::from(further_items),
        metadata: metadata.build()?,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok(Chunk { bytes, facts })
}

struct Pages<'c, 'd> {
    sink: TrackedWrite<Vec<u8>>,
    compressor: &'c mut Compressor<'d>,
    /// Their size before compression, with their headers.
    plain_bytes: usize,
}

impl Pages<'_, '_> {
    fn add(&mut self, content: &[u8], page: impl FnOnce(Bytes) -> Page) -> io::Result<()> {
        let page = page(self.compressor.compress(content)?.into());
        let page = CompressedPage::new(page, content.len());
        let written = SerializedPageWriter::new(&mut self.sink).write_page(page)?;
        self.plain_bytes += written.uncompressed_size;
        Ok(())
    }
}

fn encoding_of(leaf: &Leaf, statistics: &Statistics) -> Encoding {
    let bounds = match statistics {
        Statistics::Int64(ints) => ints.min_opt().zip(ints.max_opt()),
        _ => None,
    };
    if leaf.indices.is_some() {
        Encoding::RLE_DICTIONARY
    } else if bounds.is_some_and(|(&least, &greatest)| encoding::suits_deltas(least, greatest)) {
        Encoding::DELTA_BINARY_PACKED
    } else {
        Encoding::PLAIN
    }
}

/// The slots and the values of each page. A slot at the level `present` has a value.
fn page_ranges(leaf: &Leaf, present: u8) -> Vec<(Range<usize>, Range<usize>)> {
    let (mut pages, mut first_slot, mut first_value) = (Vec::new(), 0, 0);
    // Only text has no bound on its size.
    if let (Array::String(texts), None, 1..) = (&leaf.values, &leaf.indices, leaf.present()) {
        let (mut value, mut bytes) = (0, 0);
        for (slot, &level) in leaf.definitions.iter().enumerate() {
            if bytes >= PAGE_BYTES && leaf.repetitions.get(slot) != Some(&1) {
                pages.push((first_slot..slot, first_value..value));
                (first_slot, first_value, bytes) = (slot, value, 0);
            }
            if level == present {
                bytes += texts[value].len();
                value += 1;
            }
        }
    }
    pages.push((first_slot..leaf.slots(), first_value..leaf.present()));
    pages
}

/// A column whose `highest` level is 0 has none. Others have their size in front.
fn push_levels(levels: &[u8], slots: Range<usize>, highest: i16, out: &mut Vec<u8>) {
    if highest > 0 {
        let mut encoded = Vec::new();
        encoding::hybrid(&levels[slots], encoding::width(highest as u32), &mut encoded);
        out.extend_from_slice(&(encoded.len() as u32).to_le_bytes());
        out.extend_from_slice(&encoded);
    }
}

fn push_values(leaf: &Leaf, range: Range<usize>, encoding: Encoding, out: &mut Vec<u8>) {
    match (&leaf.indices, &leaf.values) {
        (Some(indices), dictionary) => {
            let width = encoding::width(dictionary.len() as u32 - 1).max(1);
            out.push(width);
            encoding::hybrid(&indices[range], width, out);
        }
        (None, Array::Int(ints)) if encoding == Encoding::DELTA_BINARY_PACKED => {
            encoding::deltas(&ints[range], out)
        }
        (None, values) => encoding::plain(values, range, out),
    }
}

/// By these a reader skips row groups.
fn statistics(values: &Array, nulls: u64) -> Statistics {
    fn of<T: Ord, Bound>(
        values: &[T],
        nulls: u64,
        bound: impl Fn(&T) -> Option<Bound>,
    ) -> ValueStatistics<Bound> {
        let least = values.iter().min().and_then(&bound);
        let (least, greatest) = least.zip(values.iter().max().and_then(&bound)).unzip();
        ValueStatistics::new(least, greatest, None, Some(nulls), false)
    }
    match values {
        Array::Bool(truths) => Statistics::Boolean(of(truths, nulls, |&truth| Some(truth))),
        Array::Int(ints) => Statistics::Int64(of(ints, nulls, |&int| Some(int))),
        Array::Float(floats) => {
            Statistics::Double(of(floats, nulls, |float| Some(float.get())).with_nan_count(Some(0)))
        }
        Array::Date(dates) => Statistics::Int32(of(dates, nulls, |&date| Some(days(date)))),
        Array::String(texts) => Statistics::ByteArray(of(texts, nulls, |text| {
            (text.len() <= LONGEST_BOUND).then(|| text.as_ref().into())
        })),
    }
}
