//! A column of a result as the buffers of an Arrow array, which `gul._arrow_out` wraps.

use std::mem::discriminant;

use gul::internal::{Column, Content, Field, Value};
use gul::{Cell, Date};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

type Buffer<'py> = Option<Bound<'py, PyBytes>>;

/// The name of an Arrow type, the length, the buffers, and for a list its items.
#[derive(IntoPyObject)]
pub struct Array<'py>(&'static str, usize, Vec<Buffer<'py>>, Vec<Bound<'py, PyAny>>);

/// The array of these `blocks`, if they hold values of one sort, or lists of such.
pub fn array<'py>(py: Python<'py>, blocks: &[&Column]) -> PyResult<Option<Array<'py>>> {
    if blocks.iter().any(|block| matches!(block.content, Content::Cells(_))) {
        lists(py, blocks)
    } else {
        values(py, blocks)
    }
}

fn values<'py>(py: Python<'py>, blocks: &[&Column]) -> PyResult<Option<Array<'py>>> {
    let rows = rows_of(blocks);
    let mut contents =
        blocks.iter().map(|it| &it.content).filter(|it| !matches!(it, Content::Null(_)));
    let Some(first) = contents.next() else {
        return Ok(Some(Array("null", rows, vec![None], Vec::new())));
    };
    if !contents.all(|content| discriminant(content) == discriminant(first)) {
        return Ok(None);
    }
    let (kind, data) = match first {
        Content::Bool(_) => ("bool", vec![bits(py, blocks, is_true)?]),
        Content::Int(_) => ("int64", vec![fixed(py, blocks, 0, copy_numbers)?]),
        Content::Float(_) => ("double", vec![fixed(py, blocks, 0, copy_numbers)?]),
        // Python has no such dates, and they become text.
        Content::Date(_) if blocks.iter().any(|block| has_year_0(block)) => return Ok(None),
        Content::Date(_) => ("date32", vec![fixed(py, blocks, 0, copy_days)?]),
        Content::String(..) => ("large_string", texts(py, blocks)?),
        _ => return Ok(None),
    };
    let has_nulls =
        |block: &&Column| block.nulls.is_some() || matches!(block.content, Content::Null(_));
    let validity = blocks.iter().any(has_nulls).then(|| bits(py, blocks, is_valid)).transpose()?;
    let buffers = [validity].into_iter().chain(data.into_iter().map(Some));
    Ok(Some(Array(kind, rows, buffers.collect(), Vec::new())))
}

/// Beside a list, a single value is a list of one.
fn lists<'py>(py: Python<'py>, blocks: &[&Column]) -> PyResult<Option<Array<'py>>> {
    let (mut items, mut offsets, mut has_list) = (Vec::new(), vec![0], false);
    for block in blocks {
        let (before, mut cells) = (offsets[offsets.len() - 1], Vec::new());
        for field in (0..block.rows()).map(|row| block.field(row)) {
            match field.into_cell() {
                Cell::Null => {}
                Cell::List(members) => {
                    has_list = true;
                    cells.extend(members);
                }
                single => cells.push(single),
            }
            offsets.push(before + cells.len());
        }
        items.push(Column::of_cells(cells));
    }
    if !has_list || offsets[offsets.len() - 1] > i32::MAX as usize {
        return Ok(None);
    }
    let Some(items) = values(py, &items.iter().collect::<Vec<_>>())? else { return Ok(None) };
    let offsets: Vec<u8> = offsets.iter().flat_map(|&at| (at as i32).to_ne_bytes()).collect();
    let buffers = vec![Some(bits(py, blocks, is_valid)?), Some(PyBytes::new(py, &offsets))];
    Ok(Some(Array("list", rows_of(blocks), buffers, vec![items.into_pyobject(py)?.into_any()])))
}

fn rows_of(blocks: &[&Column]) -> usize {
    blocks.iter().map(|block| block.rows()).sum()
}

fn is_valid(field: Field<'_>) -> bool {
    !matches!(field, Field::Null)
}

fn is_true(field: Field<'_>) -> bool {
    matches!(field, Field::Value(Value::Bool(true)))
}

fn has_year_0(block: &Column) -> bool {
    let Content::Date(dates) = &block.content else { return false };
    dates.iter().enumerate().any(|(row, date)| date.year() == 0 && is_valid(block.field(row)))
}

/// A bit for each row.
fn bits<'py>(
    py: Python<'py>,
    blocks: &[&Column],
    is_set: impl Fn(Field<'_>) -> bool,
) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, rows_of(blocks).div_ceil(8), |bytes| {
        let fields = blocks.iter().flat_map(|block| (0..block.rows()).map(|row| block.field(row)));
        fields
            .enumerate()
            .for_each(|(at, field)| bytes[at / 8] |= u8::from(is_set(field)) << (at % 8));
        Ok(())
    })
}

/// So many `leading` words of zeros, and then a word for each row, which `fill` sets block by block.
fn fixed<'py, const WIDTH: usize>(
    py: Python<'py>,
    blocks: &[&Column],
    leading: usize,
    mut fill: impl FnMut(&Content, &mut [[u8; WIDTH]]),
) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, (leading + rows_of(blocks)) * WIDTH, |bytes| {
        let (words, mut start) = (bytes.as_chunks_mut().0, leading);
        for block in blocks {
            fill(&block.content, &mut words[start..][..block.rows()]);
            start += block.rows();
        }
        Ok(())
    })
}

fn copy<T, Word>(elements: &[T], words: &mut [Word], word: impl Fn(&T) -> Word) {
    words.iter_mut().zip(elements).for_each(|(to, element)| *to = word(element));
}

fn copy_numbers(content: &Content, words: &mut [[u8; 8]]) {
    match content {
        Content::Int(ints) => copy(ints, words, |int| int.to_ne_bytes()),
        Content::Float(floats) => copy(floats, words, |float| float.get().to_ne_bytes()),
        _ => {}
    }
}

fn copy_days(content: &Content, words: &mut [[u8; 4]]) {
    if let Content::Date(dates) = content {
        let epoch = Date::new(1970, 1, 1).expect("that is a day");
        copy(dates, words, |&date| (epoch.days_until(date) as i32).to_ne_bytes());
    }
}

/// The offsets, and the texts end to end.
fn texts<'py>(py: Python<'py>, blocks: &[&Column]) -> PyResult<Vec<Bound<'py, PyBytes>>> {
    let mut size = 0;
    let offsets = fixed(py, blocks, 1, |content, words| match content {
        Content::String(text, starts) => {
            copy(&starts[1..], words, |end| ((size + end) as i64).to_ne_bytes());
            size += text.len();
        }
        _ => words.fill((size as i64).to_ne_bytes()),
    })?;
    let all = PyBytes::new_with(py, size, |bytes| {
        let mut start = 0;
        for block in blocks {
            if let Content::String(text, _) = &block.content {
                bytes[start..][..text.len()].copy_from_slice(text.as_bytes());
                start += text.len();
            }
        }
        Ok(())
    })?;
    Ok(vec![offsets, all])
}
