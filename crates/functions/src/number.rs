//! Functions on numbers.

use std::cmp::Ordering;

use gul_value::Float;

use crate::Function;
use crate::overload::{Fault, Overload, binary, unary};

pub(crate) fn functions() -> Vec<Function> {
    let whole = || unary(|&n: &i64| n).sql("#0");
    let root = |x: f64| if x < 0.0 { Err(Fault::Unfit) } else { Ok(x.sqrt()) };
    vec![
        Function::choice("least", Ordering::Less),
        Function::choice("greatest", Ordering::Greater),
        Function::new(
            "abs",
            "a number",
            [
                unary(|n: &i64| n.checked_abs().ok_or(Fault::Overflow))
                    .sql("IF(#0 < 0, try_subtract(0L, #0), #0)"),
                unary(|x: &Float| x.get().abs()).sql("abs(#0)"),
            ],
        ),
        Function::new(
            "round",
            "a number and perhaps an int",
            [
                whole(),
                unary(|x: &Float| x.get().round())
                    .sql("(#0 - #0 % 1 + IF(abs(#0 % 1) >= 0.5D, signum(#0), 0D))"),
                float_to_decimals(),
                int_to_decimals(),
            ],
        ),
        Function::new(
            "floor",
            "a number",
            [
                whole(),
                unary(|x: &Float| x.get().floor()).sql("(rint(#0) - IF(rint(#0) > #0, 1D, 0D))"),
            ],
        ),
        Function::new(
            "ceil",
            "a number",
            [
                whole(),
                unary(|x: &Float| x.get().ceil()).sql("(rint(#0) + IF(rint(#0) < #0, 1D, 0D))"),
            ],
        ),
        Function::new(
            "sqrt",
            "a number that is not negative",
            [
                unary(move |&n: &i64| root(n as f64)).sql("sqrt(#0)"),
                unary(move |x: &Float| root(x.get())).sql("sqrt(#0)"),
            ],
        ),
    ]
}

fn float_to_decimals() -> Overload {
    // Moving the point in the text keeps the digits as they print, and the cast rounds halves up.
    // A number that has too many digits for the cast has none that far behind the point.
    let (text, decimals) = ("CAST(#0 AS STRING)", "greatest(least(#1, 400), -400)");
    let exponent =
        format!("IF(contains({text}, 'E'), CAST(substring_index({text}, 'E', -1) AS INT), 0)");
    let whole = format!(
        "try_cast(concat(substring_index({text}, 'E', 1), 'E', IF(#0 = 0, 0, {exponent} + {decimals})) AS DECIMAL(38))"
    );
    binary(|x: &Float, &decimals: &i64| round_float(x.get(), decimals))
        .sql(format!("coalesce(CAST(concat({whole}, 'E', -{decimals}) AS DOUBLE), #0)"))
}

fn int_to_decimals() -> Overload {
    let unit = "CAST(rpad('1', 1 - CAST(greatest(least(#1, 0), -20) AS INT), '0') AS DECIMAL(21))";
    binary(|&n: &i64, &decimals: &i64| round_int(n, decimals).ok_or(Fault::Overflow)).sql(format!(
        "try_cast(#0 - #0 % {unit} + IF(abs(#0 % {unit}) * 2 >= {unit}, IF(#0 < 0, -{unit}, {unit}), 0) AS BIGINT)"
    ))
}

/// Rounds the digits that `number` prints as, and not its binary fraction: 1.005 is a little less
/// than that as a float, and still goes to 1.01.
fn round_float(number: f64, decimals: i64) -> f64 {
    // Up to here powers of ten are exact, so away from a half the float itself gives the answer.
    if (0..=22).contains(&decimals) {
        let scale = 10f64.powi(decimals as i32);
        let scaled = number * scale;
        if scaled.abs() < 1e9 && (scaled.abs().fract() - 0.5).abs() > 1e-6 {
            return scaled.round() / scale;
        }
    }
    let printed = format!("{:e}", number.abs());
    let (mantissa, exponent) = printed.split_once('e').expect("that format has an exponent");
    let digits: Vec<u64> =
        mantissa.bytes().filter(u8::is_ascii_digit).map(|digit| u64::from(digit - b'0')).collect();
    let exponent: i64 = exponent.parse().expect("an exponent is an integer");
    let decimals = decimals.clamp(-400, 400);
    let Ok(kept) = usize::try_from(exponent + 1 + decimals) else { return 0.0 };
    let Some(&first_dropped) = digits.get(kept) else { return number };
    let whole = digits[..kept].iter().fold(0, |whole, digit| whole * 10 + digit);
    let rounded = format!("{}e{}", whole + u64::from(first_dropped >= 5), -decimals);
    rounded.parse::<f64>().expect("digits and an exponent are a float").copysign(number)
}

fn round_int(int: i64, decimals: i64) -> Option<i64> {
    let unit = 10i128.pow(decimals.clamp(-20, 0).unsigned_abs() as u32);
    let magnitude = (i128::from(int).abs() + unit / 2) / unit * unit;
    (magnitude * i128::from(int.signum())).try_into().ok()
}
