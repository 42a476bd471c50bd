//! Functions on dates.

use gul_value::Date;

use crate::Function;
use crate::overload::{binary, unary};

pub(crate) fn functions() -> Vec<Function> {
    vec![
        Function::new("year", "a date", [unary(|d: &Date| i64::from(d.year())).sql("year(#0)")]),
        Function::new("month", "a date", [unary(|d: &Date| i64::from(d.month())).sql("month(#0)")]),
        Function::new("day", "a date", [unary(|d: &Date| i64::from(d.day())).sql("day(#0)")]),
        Function::new(
            "days_between",
            "two dates",
            [binary(|from: &Date, &to: &Date| from.days_until(to)).sql("datediff(#1, #0)")],
        ),
    ]
}
