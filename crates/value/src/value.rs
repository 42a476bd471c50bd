//! Basic values.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::{Date, Float, Sort};

/// A basic value. `==` is identity, under which `1` and `1.0` differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    /// `true` or `false`.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A float.
    Float(Float),
    /// Text, borrowed from a graph or a program where possible.
    String(Cow<'a, str>),
    /// A date.
    Date(Date),
}

/// Without the sort, which would double the work of interning a number.
impl Hash for Value<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Value::Bool(truth) => truth.hash(state),
            Value::Int(int) => int.hash(state),
            Value::Float(float) => float.hash(state),
            Value::String(text) => text.hash(state),
            Value::Date(date) => date.hash(state),
        }
    }
}

impl Value<'_> {
    /// The sort of this value.
    #[inline]
    pub fn sort(&self) -> Sort {
        match self {
            Value::Bool(_) => Sort::Bool,
            Value::Int(_) => Sort::Int,
            Value::Float(_) => Sort::Float,
            Value::String(_) => Sort::String,
            Value::Date(_) => Sort::Date,
        }
    }

    /// The same value, without copying its text.
    pub fn borrowed(&self) -> Value<'_> {
        match self {
            Value::String(text) => Value::String(Cow::Borrowed(text)),
            other => other.clone(),
        }
    }

    /// The same value, owning its text.
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Value::Bool(truth) => Value::Bool(truth),
            Value::Int(int) => Value::Int(int),
            Value::Float(float) => Value::Float(float),
            Value::String(text) => Value::String(Cow::Owned(text.into_owned())),
            Value::Date(date) => Value::Date(date),
        }
    }

    /// The order of `<` and `=`: numbers compare as numbers, and other sorts only with themselves.
    #[inline]
    pub fn compare(&self, other: &Value<'_>) -> Option<Ordering> {
        Some(match (self, other) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Float(a), Value::Float(b)) => a.cmp(b),
            (Value::Float(a), Value::Int(b)) => a.compare_int(*b),
            (Value::Int(a), Value::Float(b)) => b.compare_int(*a).reverse(),
            (Value::String(a), Value::String(b)) => a.cmp(b),
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::Date(a), Value::Date(b)) => a.cmp(b),
            _ => return None,
        })
    }

    /// A number below 2^64 - 2^60 that is never greater for a value that sorts earlier.
    #[inline(always)]
    pub fn order_prefix(&self) -> u64 {
        // Floats are ordered as their bits are, but for the sign.
        let of_number = |x: f64| if x < 0.0 { !x.to_bits() } else { x.to_bits() | 1 << 63 };
        let (sort, bits) = match self {
            Value::Bool(truth) => (Sort::Bool, u64::from(*truth) << 63),
            Value::Int(int) => (Sort::Int, of_number(*int as f64)),
            Value::Float(float) => (Sort::Int, of_number(float.get())),
            Value::String(text) => {
                let (mut first, len) = ([0; 8], text.len().min(8));
                first[..len].copy_from_slice(&text.as_bytes()[..len]);
                (Sort::String, u64::from_be_bytes(first))
            }
            Value::Date(date) => (Sort::Date, u64::from(date.ordinal()) << 32),
        };
        (sort as u64) << 60 | bits >> 4
    }

    /// A few words that name it in a message.
    pub fn describe(&self) -> String {
        match self {
            Value::String(text) => match text.char_indices().nth(40) {
                Some((cut, _)) => format!("the string {:?}…", &text[..cut]),
                None => format!("the string {text:?}"),
            },
            other => format!("the {} {other}", other.sort()),
        }
    }

    /// The other value that `=` cannot tell from this one: `1.0` for `1`, and the reverse.
    pub fn numeric_twin(&self) -> Option<Value<'static>> {
        match *self {
            Value::Float(float) => float.as_int().map(Value::Int),
            Value::Int(int) => {
                Float::new(int as f64).filter(|float| float.as_int() == Some(int)).map(Value::Float)
            }
            _ => None,
        }
    }
}

/// Extends [`Value::compare`] to a total order, by sort.
impl Ord for Value<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.compare(other).unwrap_or(Ordering::Equal).then(self.sort().cmp(&other.sort()))
    }
}

impl PartialOrd for Value<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The bare value, with no quotes around text.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(truth) => truth.fmt(f),
            Value::Int(int) => int.fmt(f),
            Value::Float(float) => float.fmt(f),
            Value::String(text) => text.fmt(f),
            Value::Date(date) => date.fmt(f),
        }
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Value::String(Cow::Borrowed(text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn float(number: f64) -> Value<'static> {
        Value::Float(Float::new(number).unwrap())
    }

    #[test]
    fn ints_and_floats_compare_exactly() {
        let above = Value::Int((1 << 53) + 1);
        assert_eq!(above.compare(&float(9007199254740992.0)), Some(Ordering::Greater));
        assert_eq!(above.numeric_twin(), None);
        assert_eq!(Value::Int(i64::MAX).compare(&float(2f64.powi(63))), Some(Ordering::Less));
        assert_eq!(float(-1.0).compare(&Value::Int(-1)), Some(Ordering::Equal));
        assert_eq!(float(-0.5).compare(&Value::Int(0)), Some(Ordering::Less));
        assert_eq!(float(1e300).numeric_twin(), None);
    }

    #[test]
    fn negative_zero_is_zero() {
        assert_eq!(float(-0.0).to_string(), "0.0");
    }

    #[test]
    fn only_real_iso_days_are_dates() {
        assert_eq!(Date::parse("2024-02-29").unwrap().to_string(), "2024-02-29");
        for text in ["2023-02-29", "20240229", "2024-2-9", "2024-02-29T00:00"] {
            assert_eq!(Date::parse(text), None, "{text}");
        }
    }
}
