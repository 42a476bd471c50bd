//! The functions, on one combination of values.

use hashbrown::HashMap;
use regex::Regex;

use super::arithmetic::number;
use super::item::describe;
use crate::query::Function;
use crate::{Date, Float, Value};

/// Compiled regular expressions, by their text.
#[derive(Default)]
pub(super) struct Regexes(HashMap<String, Regex>);

impl Regexes {
    /// Expressions that come from the data must not pile up.
    const MOST: usize = 256;

    fn is_match(&mut self, pattern: &str, text: &str) -> Result<bool, String> {
        if let Some(regex) = self.0.get(pattern) {
            return Ok(regex.is_match(text));
        }
        let regex = Regex::new(pattern).map_err(|error| {
            let error = error.to_string();
            let reason = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            format!("{pattern:?} is not a regular expression: {reason}")
        })?;
        if self.0.len() == Self::MOST {
            self.0.clear();
        }
        Ok(self.0.entry(pattern.to_owned()).or_insert(regex).is_match(text))
    }
}

impl Function {
    /// Calls `emit` with each result, of which only `split` has more than one.
    #[inline]
    pub(super) fn apply<'a>(
        self,
        arguments: &[Value<'a>],
        regexes: &mut Regexes,
        emit: &mut dyn FnMut(Value<'a>),
    ) -> Result<(), String> {
        use Value::{Bool, Int, String as Text};
        let overflow =
            || format!("overflow: `{}` of {} does not fit in 64 bits", self.name(), arguments[0]);
        let float = |number: f64| Float::new(number).map(Value::Float).ok_or_else(overflow);
        let unreadable = |what: &str| format!("{} is not {what}", describe(&arguments[0]));
        let text = |text: String| Text(text.into());
        let result = match (self, arguments) {
            (Function::Least | Function::Greatest, [first, rest @ ..])
                if rest.iter().all(|other| first.compare(other).is_some()) =>
            {
                let pick = if self == Function::Least { Ord::min } else { Ord::max };
                rest.iter().fold(first, pick).clone()
            }
            (Function::Negate, [Int(int)]) => Int(int.checked_neg().ok_or_else(overflow)?),
            (Function::Negate, [Value::Float(x)]) => float(-x.get())?,
            (Function::Abs, [Int(int)]) => Int(int.checked_abs().ok_or_else(overflow)?),
            (Function::Abs, [Value::Float(x)]) => float(x.get().abs())?,
            (Function::Round | Function::Floor | Function::Ceil | Function::Int, [Int(int)]) => {
                Int(*int)
            }
            (Function::Round, [Value::Float(x)]) => float(x.get().round())?,
            (Function::Round, [Value::Float(x), Int(decimals)]) => {
                float(round_float(x.get(), *decimals))?
            }
            (Function::Round, [Int(int), Int(decimals)]) => {
                Int(round_int(*int, *decimals).ok_or_else(overflow)?)
            }
            (Function::Floor, [Value::Float(x)]) => float(x.get().floor())?,
            (Function::Ceil, [Value::Float(x)]) => float(x.get().ceil())?,
            (Function::Sqrt, [value]) if let Some(x) = number(value).filter(|&x| x >= 0.0) => {
                float(x.sqrt())?
            }
            (Function::Length, [Text(s)]) => Int(s.chars().count() as i64),
            (Function::Lower, [Text(s)]) => text(s.to_lowercase()),
            (Function::Upper, [Text(s)]) => text(s.to_uppercase()),
            (Function::Trim, [Text(s)]) => text(s.trim().to_owned()),
            (Function::Split, [Text(s), Text(separator)]) => {
                // An empty separator also fits before the first character and after the last.
                let pieces = s
                    .split(&**separator)
                    .filter(|piece| !(separator.is_empty() && piece.is_empty()));
                pieces.for_each(|piece| emit(text(piece.to_owned())));
                return Ok(());
            }
            (Function::Replace, [Text(s), Text(old), Text(new)]) => text(s.replace(&**old, new)),
            (Function::Substring, [Text(s), Int(start @ 0..)]) => {
                text(s.chars().skip(*start as usize).collect())
            }
            (Function::Substring, [Text(s), Int(start @ 0..), Int(length @ 0..)]) => {
                text(s.chars().skip(*start as usize).take(*length as usize).collect())
            }
            (Function::Contains, [Text(s), Text(part)]) => Bool(s.contains(&**part)),
            (Function::StartsWith, [Text(s), Text(part)]) => Bool(s.starts_with(&**part)),
            (Function::EndsWith, [Text(s), Text(part)]) => Bool(s.ends_with(&**part)),
            (Function::Matches, [Text(s), Text(pattern)]) => Bool(regexes.is_match(pattern, s)?),
            (Function::Int, [Bool(truth)]) => Int(i64::from(*truth)),
            (Function::Int, [Text(s)]) => {
                Int(s.trim().parse().map_err(|_| unreadable("a 64-bit integer"))?)
            }
            (Function::Int, [Value::Float(x)]) => {
                Int(Float::new(x.get().trunc()).and_then(Float::as_int).ok_or_else(overflow)?)
            }
            (Function::Float, [Text(s)]) => Value::Float(
                s.trim()
                    .parse()
                    .ok()
                    .and_then(Float::new)
                    .ok_or_else(|| unreadable("a finite number"))?,
            ),
            (Function::Float, [value]) if let Some(x) = number(value) => float(x)?,
            (Function::String, [value]) => text(value.to_string()),
            (Function::Date, [Value::Date(date)]) => Value::Date(*date),
            (Function::Date, [Text(s)]) => Value::Date(
                Date::parse(s.trim()).ok_or_else(|| unreadable("a date of the form YYYY-MM-DD"))?,
            ),
            (Function::Year, [Value::Date(date)]) => Int(date.year().into()),
            (Function::Month, [Value::Date(date)]) => Int(date.month().into()),
            (Function::Day, [Value::Date(date)]) => Int(date.day().into()),
            (Function::DaysBetween, [Value::Date(from), Value::Date(to)]) => {
                Int(from.days_until(*to))
            }
            _ => {
                let found: Vec<String> = arguments.iter().map(describe).collect();
                return Err(format!(
                    "`{}` needs {}, and got {}",
                    self.name(),
                    self.needs(),
                    found.join(" and ")
                ));
            }
        };
        emit(result);
        Ok(())
    }

    fn needs(self) -> &'static str {
        match self {
            Function::Least | Function::Greatest => "values that can be compared",
            Function::Negate | Function::Abs | Function::Floor | Function::Ceil => "a number",
            Function::Round => "a number and perhaps an int",
            Function::Sqrt => "a number that is not negative",
            Function::Length | Function::Lower | Function::Upper | Function::Trim => "a string",
            Function::Split | Function::Replace | Function::Matches => "strings",
            Function::Contains | Function::StartsWith | Function::EndsWith => "strings",
            Function::Substring => "a string and ints that are not negative",
            Function::Int | Function::Float => "a number or a string",
            Function::String => "a basic value",
            Function::Date => "a string",
            Function::Year | Function::Month | Function::Day => "a date",
            Function::DaysBetween => "two dates",
        }
    }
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
