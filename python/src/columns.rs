//! Arrow's columns, from the buffers that `gul._arrow_in` hands over.

use gul::{Datum, TypedColumn, TypedTable};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::Failure;

#[derive(FromPyObject)]
pub struct Table {
    name: String,
    rows: usize,
    columns: Vec<Column>,
}

/// As `gul._arrow_in.Column` describes it.
#[derive(FromPyObject)]
struct Column {
    name: String,
    sort: String,
    is_null: PyBackedBytes,
    values: PyBackedBytes,
    text: PyBackedBytes,
    lengths: Option<PyBackedBytes>,
}

impl Table {
    pub fn decode(self) -> Result<TypedTable, Failure> {
        let decode = |column: Column| {
            column.decode().ok_or_else(|| {
                let (column, table) = (&column.name, &self.name);
                let cause = "its text is not UTF-8";
                Failure::invalid(format!("cannot load the column `{column}` of `{table}`: {cause}"))
            })
        };
        let columns = self.columns.into_iter().map(decode).collect::<Result<_, _>>()?;
        Ok(TypedTable::new(self.name, self.rows, columns))
    }
}

impl Column {
    /// `None` if a text is not UTF-8, which Arrow does not always check.
    fn decode(&self) -> Option<TypedColumn> {
        let (words, _) = self.values.as_chunks::<8>();
        let int = |at: usize| i64::from_ne_bytes(words[at]);
        let column = match self.sort.as_str() {
            "bool" => self.fill(|at| Some(Datum::Bool(int(at) != 0))),
            "int" => self.fill(|at| Some(Datum::Int(int(at)))),
            "float" => self.fill(|at| Some(Datum::Float(f64::from_ne_bytes(words[at])))),
            "date" => self.fill(|at| Some(Datum::Day(int(at) as i32))),
            _ => self.fill(|at| {
                let bytes = self.text.get(int(at) as usize..int(at + 1) as usize)?;
                str::from_utf8(bytes).ok().map(Datum::Text)
            }),
        }?;
        let Some(lengths) = &self.lengths else { return Some(column) };
        let (lengths, _) = lengths.as_chunks::<8>();
        Some(column.in_lists(lengths.iter().map(|&length| i64::from_ne_bytes(length) as usize)))
    }

    fn fill<'a>(&self, datum: impl Fn(usize) -> Option<Datum<'a>>) -> Option<TypedColumn> {
        let mut column = TypedColumn::new(&self.name);
        for (at, &is_null) in self.is_null.iter().enumerate() {
            column.push(if is_null == 0 { datum(at)? } else { Datum::Null });
        }
        Some(column)
    }
}
