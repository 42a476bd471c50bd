//! The values that the cells of a typed column stand for.

use std::borrow::Cow;

use gul_diagnostic::Diagnostic;
use gul_value::{Sort, Value};

use super::columns::Table;
use super::header::Heading;
use crate::Error;
use crate::input::Reading;
use crate::typed::{Datum, TypedColumn};

/// From here on, a float stands for several integers.
const LEAST_INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// What one look at a column shows.
#[derive(Default)]
pub(super) struct Survey {
    /// The sort of all its values, if it has some. It is `string` if they differ.
    pub(super) sort: Option<Sort>,
    pub(super) nans: usize,
    pub(super) first_nan: Option<usize>,
    /// The first row with a float that may be a rounded integer.
    pub(super) first_inexact: Option<usize>,
}

impl Survey {
    /// Refuses what is neither a value nor stands for none.
    pub(super) fn of(
        table: &Table,
        position: usize,
        data: &TypedColumn,
        rows: usize,
    ) -> Result<Survey, Error> {
        let mut survey = Survey::default();
        let Heading { role, attribute, .. } = &table.columns[position].heading;
        if role.is_none() && attribute.is_none() {
            return Ok(survey);
        }
        for row in 0..rows {
            table.reading.budget.check()?;
            for datum in data.items(row).filter(|&datum| !is_null(datum, table.reading)) {
                let refuse = |message: &str| {
                    let error =
                        Diagnostic::error(message).help("make it null, or leave the column out");
                    Err(table.place(error, row, position).into())
                };
                match (datum, datum.value()) {
                    (_, Some(value)) => survey.see(&value, row),
                    (Datum::Float(number), None) if number.is_nan() => {
                        survey.nans += 1;
                        survey.first_nan.get_or_insert(row);
                    }
                    (Datum::Float(_), None) => return refuse("Gul has no infinity"),
                    (_, None) => return refuse("Gul has dates only in the years 0 to 9999"),
                }
            }
        }
        Ok(survey)
    }

    fn see(&mut self, value: &Value, row: usize) {
        let is_usual = self.sort.is_none_or(|sort| sort == value.sort());
        self.sort = Some(if is_usual { value.sort() } else { Sort::String });
        if matches!(value, Value::Float(number) if number.get().abs() >= LEAST_INEXACT) {
            self.first_inexact.get_or_insert(row);
        }
    }
}

/// Whether it is null, or what `--null` names.
#[inline]
fn is_null(datum: Datum, reading: Reading) -> bool {
    let names = |null: &String| match datum {
        Datum::Float(number) => null
            .parse()
            .is_ok_and(|named: f64| named == number || named.is_nan() && number.is_nan()),
        _ => datum.value().is_some_and(|value| spelled(value) == *null),
    };
    matches!(datum, Datum::Null) || reading.options.nulls.iter().any(names)
}

#[inline]
pub(super) fn value_of<'d>(datum: Datum<'d>, reading: Reading) -> Option<Value<'d>> {
    datum.value().filter(|_| !is_null(datum, reading))
}

/// A whole float is spelled as the integer, since data frames make floats of integers with gaps.
pub(super) fn spelled(value: Value<'_>) -> Cow<'_, str> {
    match value {
        Value::String(text) => text,
        Value::Float(number) => match number.as_int() {
            Some(int) => int.to_string().into(),
            // The rest is as Arrow writes it.
            None if number.get().abs() < 1e-6 => format!("{:e}", number.get()).into(),
            None if number.get().abs() < 1e10 => number.get().to_string().into(),
            None => format!("{:e}", number.get()).replace('e', "e+").into(),
        },
        other => other.to_string().into(),
    }
}
