//! From one sort to another.

use gul_value::{Date, Float};

use crate::Function;
use crate::overload::{Fault, unary};
use crate::text::TRIMMED;

pub(crate) fn functions() -> Vec<Function> {
    let cast = "CAST(#0 AS STRING)";
    let in_full =
        r"regexp_replace(CAST(try_cast(#0 AS DECIMAL(38, 21)) AS STRING), '(?<!\\.)0+\\z', '')";
    let with_exponent = r"regexp_replace(CAST(#0 AS STRING), '(\\.0)?E', 'e')";
    vec![
        Function::new(
            "int",
            "a number or a string",
            [
                unary(|&n: &i64| n).sql("#0"),
                unary(|&truth: &bool| i64::from(truth)).sql("IF(#0, 1, 0)"),
                unary(|x: &Float| {
                    Float::new(x.get().trunc()).and_then(Float::as_int).ok_or(Fault::Overflow)
                })
                .sql("IF(#0 < 9223372036854775807D, try_cast(#0 AS BIGINT), NULL)"),
                unary(|s: &str| {
                    s.trim().parse::<i64>().or(Err(Fault::Unreadable("a 64-bit integer")))
                })
                .sql(parsed("[+-]?[0-9]+", "BIGINT")),
            ],
        ),
        Function::new(
            "float",
            "a number or a string",
            [
                unary(|&n: &i64| n as f64).sql("CAST(#0 AS DOUBLE)"),
                unary(|x: &Float| x.get()).sql("#0"),
                unary(finite_number).sql(parsed("[0-9eE.+-]+", "DOUBLE")),
            ],
        ),
        Function::new(
            "string",
            "a basic value",
            [
                unary(str::to_owned).sql(cast),
                unary(i64::to_string).sql(cast),
                unary(bool::to_string).sql(cast),
                unary(Date::to_string).sql(cast),
                unary(Float::to_string).sql(format!(
                    "IF(abs(#0) >= 1e-4D AND abs(#0) < 1e16D, {in_full}, {with_exponent})"
                )),
            ],
        ),
        Function::new(
            "date",
            "a string",
            [
                unary(|&date: &Date| date).sql("#0"),
                unary(|s: &str| {
                    Date::parse(s.trim()).ok_or(Fault::Unreadable("a date of the form YYYY-MM-DD"))
                })
                .sql(parsed("[0-9]{4}-[0-9]{2}-[0-9]{2}", "DATE")),
            ],
        ),
    ]
}

fn finite_number(text: &str) -> Result<f64, Fault> {
    let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
    number.ok_or(Fault::Unreadable("a finite number"))
}

/// Spark's casts take more forms than Gul does.
fn parsed(form: &str, kind: &str) -> String {
    format!(r"try_cast(regexp_extract({TRIMMED}, '^{form}\\z', 0) AS {kind})")
}
