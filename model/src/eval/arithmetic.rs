//! The operators, on one pair of values.

use super::item::describe;
use crate::query::Operator;
use crate::{Float, Value};

#[inline]
pub(super) fn apply(
    operator: Operator,
    left: &Value<'_>,
    right: &Value<'_>,
) -> Result<Value<'static>, String> {
    let symbol = operator.symbol();
    let overflow = || format!("overflow: {left} {symbol} {right} does not fit in 64 bits");
    if matches!(operator, Operator::Divide | Operator::Remainder)
        && number(left).is_some()
        && number(right) == Some(0.0)
    {
        return Err(format!("division by zero: {left} {symbol} {right}"));
    }
    match (operator, left, right) {
        (Operator::Add, Value::String(a), Value::String(b)) => {
            Ok(Value::String([&**a, b].concat().into()))
        }
        (_, Value::Int(a), Value::Int(b)) if operator != Operator::Divide => {
            of_ints(operator, *a, *b).map(Value::Int).ok_or_else(overflow)
        }
        _ => {
            let (Some(a), Some(b)) = (number(left), number(right)) else {
                let needs = if operator == Operator::Add {
                    "two numbers or two strings"
                } else {
                    "two numbers"
                };
                return Err(format!(
                    "`{symbol}` needs {needs}, and got {} and {}",
                    describe(left),
                    describe(right)
                ));
            };
            let result = match operator {
                Operator::Add => a + b,
                Operator::Subtract => a - b,
                Operator::Multiply => a * b,
                Operator::Divide => a / b,
                Operator::Remainder => a % b,
            };
            Float::new(result).map(Value::Float).ok_or_else(overflow)
        }
    }
}

/// The result, if it is an integer that fits.
#[inline]
pub(super) fn of_ints(operator: Operator, left: i64, right: i64) -> Option<i64> {
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Remainder => (right != 0).then(|| left.wrapping_rem(right)),
        Operator::Divide => None,
    }
}

#[inline]
pub(super) fn number(value: &Value<'_>) -> Option<f64> {
    match value {
        Value::Int(int) => Some(*int as f64),
        Value::Float(float) => Some(float.get()),
        _ => None,
    }
}
