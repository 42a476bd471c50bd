//! The five types of column, and the values that their cells stand for.

use gul_value::{Date, Float, Sort, Value};
use jiff::{SignedDuration, civil};
use parquet::basic::{ConvertedType, Type};
use parquet::data_type::ByteArray;
use parquet::schema::types::ColumnDescriptor;

/// The sorts of the value columns, which have their names.
pub(super) const SORTS: [Sort; 5] = [Sort::String, Sort::Int, Sort::Float, Sort::Bool, Sort::Date];

const EPOCH: civil::Date = civil::date(1970, 1, 1);

/// A value as Parquet holds it.
pub(super) enum Cell {
    String(ByteArray),
    Int(i64),
    Float(f64),
    Bool(bool),
    /// Days since 1970.
    Date(i32),
}

impl Cell {
    /// The value, or why there is none.
    pub(super) fn value(&self) -> Result<Value<'_>, String> {
        match *self {
            Cell::String(ref bytes) => match str::from_utf8(bytes.data()) {
                Ok(text) => Ok(Value::String(text.into())),
                Err(_) => Err("a string is not UTF-8 (I-BVT)".to_owned()),
            },
            Cell::Int(number) => Ok(Value::Int(number)),
            Cell::Float(number) => Float::new(number)
                .map(Value::Float)
                .ok_or_else(|| format!("the float {number} is not finite (I-BVT)")),
            Cell::Bool(truth) => Ok(Value::Bool(truth)),
            Cell::Date(days) => {
                let date = EPOCH.checked_add(SignedDuration::from_hours(i64::from(days) * 24)).ok();
                let date = date.and_then(|date| Date::new(date.year(), date.month(), date.day()));
                date.map(Value::Date).ok_or_else(|| {
                    format!("the date {days} days from 1970 is outside the years 0 to 9999 (I-BVT)")
                })
            }
        }
    }
}

/// `date` as Parquet holds it.
pub(super) fn days(date: Date) -> i32 {
    (civil::date(date.year(), date.month(), date.day()).duration_since(EPOCH).as_hours() / 24)
        as i32
}

/// The sort of what a column holds, if it has one of the five types.
pub(super) fn sort_of(column: &ColumnDescriptor) -> Option<Sort> {
    // Newer types, such as timestamps in nanoseconds, have no converted type.
    let is_plain = column.logical_type_ref().is_none();
    match (column.physical_type(), column.converted_type()) {
        (Type::BYTE_ARRAY, ConvertedType::UTF8) => Some(Sort::String),
        (Type::INT64, ConvertedType::INT_64) => Some(Sort::Int),
        (Type::INT64, ConvertedType::NONE) if is_plain => Some(Sort::Int),
        (Type::DOUBLE, _) => Some(Sort::Float),
        (Type::BOOLEAN, _) => Some(Sort::Bool),
        (Type::INT32, ConvertedType::DATE) => Some(Sort::Date),
        _ => None,
    }
}

/// What Parquet calls the type for `sort`.
pub(super) fn type_name(sort: Sort) -> &'static str {
    match sort {
        Sort::Int => "int64",
        Sort::Float => "double",
        Sort::Bool => "boolean",
        other => other.name(),
    }
}
