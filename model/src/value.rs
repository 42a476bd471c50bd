//! Sorts and basic values.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

/// What kind of thing a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    /// Has an identity of its own.
    Object,
    /// Is identified by its attributes: the thesis's composite value.
    Record,
    /// `true` or `false`.
    Bool,
    /// A 64-bit integer.
    Int,
    /// A finite 64-bit float.
    Float,
    /// Unicode text.
    String,
    /// A day of the Gregorian calendar.
    Date,
}

impl Sort {
    /// Every sort.
    pub const ALL: [Sort; 7] =
        [Sort::Object, Sort::Record, Sort::Bool, Sort::Int, Sort::Float, Sort::String, Sort::Date];

    /// The word for this sort in programs and files.
    pub fn name(self) -> &'static str {
        ["object", "record", "bool", "int", "float", "string", "date"][self as usize]
    }

    /// The sort that `name` stands for, in any letter case.
    pub fn from_name(name: &str) -> Option<Sort> {
        Sort::ALL.into_iter().find(|sort| sort.name().eq_ignore_ascii_case(name))
    }

    /// Whether nodes of this sort are basic values.
    #[inline]
    pub fn is_basic(self) -> bool {
        self > Sort::Record
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A set of sorts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sorts(u8);

impl Sorts {
    /// No sort.
    pub const NONE: Sorts = Sorts(0);
    /// Every sort.
    pub const ANY: Sorts = Sorts(0x7f);
    /// `int` and `float`.
    pub const NUMBERS: Sorts = Sorts::only(Sort::Int).or(Sorts::only(Sort::Float));
    /// The sorts of basic values.
    pub const BASIC: Sorts = Sorts(0x7c);

    /// The set of one sort.
    #[inline]
    pub const fn only(sort: Sort) -> Sorts {
        Sorts(1 << sort as u8)
    }

    /// The union.
    #[inline]
    pub const fn or(self, other: Sorts) -> Sorts {
        Sorts(self.0 | other.0)
    }

    /// The intersection.
    #[inline]
    pub const fn and(self, other: Sorts) -> Sorts {
        Sorts(self.0 & other.0)
    }

    /// Whether `sort` is a member.
    #[inline]
    pub fn contains(self, sort: Sort) -> bool {
        self.overlaps(Sorts::only(sort))
    }

    /// Whether the two sets share a member.
    #[inline]
    pub fn overlaps(self, other: Sorts) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether every member is also in `other`.
    pub fn is_within(self, other: Sorts) -> bool {
        self.0 & !other.0 == 0
    }

    /// The members.
    pub fn iter(self) -> impl Iterator<Item = Sort> {
        Sort::ALL.into_iter().filter(move |&sort| self.contains(sort))
    }
}

/// A finite float, never `-0.0`, so that equality of bits is equality of numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Float(f64);

impl Float {
    /// `None` for an infinity or NaN.
    pub fn new(number: f64) -> Option<Float> {
        // Adding zero turns -0.0 into 0.0.
        number.is_finite().then_some(Float(number + 0.0))
    }

    /// The number.
    pub fn get(self) -> f64 {
        self.0
    }

    /// The integer that equals this number, if there is one.
    pub fn as_int(self) -> Option<i64> {
        let int = self.0 as i64;
        (self.compare_int(int) == Ordering::Equal).then_some(int)
    }

    /// Compares exactly: above 2^53 a cast to float would round.
    fn compare_int(self, int: i64) -> Ordering {
        let whole = (self.0.trunc() as i128).cmp(&i128::from(int));
        whole.then((self.0.fract() + 0.0).total_cmp(&0.0))
    }
}

impl Eq for Float {}

impl Hash for Float {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

/// The shortest text that reads back as this float, and never as an integer.
impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.0)
    }
}

/// A day of the Gregorian calendar, in the years 0000 to 9999.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(jiff::civil::Date);

impl Date {
    /// `None` if there is no such day.
    pub fn new(year: i16, month: i8, day: i8) -> Option<Date> {
        jiff::civil::Date::new(year, month, day).ok().filter(|_| year >= 0).map(Date)
    }

    /// Reads exactly `YYYY-MM-DD`.
    pub fn parse(text: &str) -> Option<Date> {
        let shaped = text.len() == 10
            && text.bytes().enumerate().all(|(at, byte)| match at {
                4 | 7 => byte == b'-',
                _ => byte.is_ascii_digit(),
            });
        shaped.then(|| text.parse().ok().map(Date))?
    }

    /// The year.
    pub fn year(self) -> i16 {
        self.0.year()
    }

    /// The month, from 1.
    pub fn month(self) -> i8 {
        self.0.month()
    }

    /// The day of the month, from 1.
    pub fn day(self) -> i8 {
        self.0.day()
    }

    /// The number of days from this date to `later`; negative if that is earlier.
    pub fn days_until(self, later: Date) -> i64 {
        self.0.duration_until(later.0).as_hours() / 24
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A basic value. `==` is identity, under which `1` and `1.0` differ.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
            (Value::Float(a), Value::Float(b)) => a.0.total_cmp(&b.0),
            (Value::Float(a), Value::Int(b)) => a.compare_int(*b),
            (Value::Int(a), Value::Float(b)) => b.compare_int(*a).reverse(),
            (Value::String(a), Value::String(b)) => a.cmp(b),
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::Date(a), Value::Date(b)) => a.cmp(b),
            _ => return None,
        })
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
