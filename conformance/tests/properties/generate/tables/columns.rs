//! The attributes of a table, and the values in them.

use gul_value::{Date, Float, Value};
use quickcheck::Gen;

use crate::dice::Dice;

/// What the members of a column or an expression are meant to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Int,
    Float,
    /// Ints and floats.
    Number,
    Text,
    Bool,
    Date,
    /// Basic values of all sorts.
    Mixed,
}

impl Type {
    pub(super) const ALL: [Type; 7] =
        [Type::Int, Type::Float, Type::Number, Type::Text, Type::Bool, Type::Date, Type::Mixed];

    /// The columns on which arithmetic is safe.
    pub(super) fn columns(self) -> &'static [&'static str] {
        match self {
            Type::Int => &["i", "k"],
            Type::Float => &["x"],
            Type::Number => &["n"],
            Type::Text => &["s", "t"],
            Type::Bool => &["b"],
            Type::Date => &["d"],
            Type::Mixed => &["m"],
        }
    }

    pub(super) fn value(self, dice: &mut Gen) -> Value<'static> {
        match self {
            Type::Int => Value::Int(dice.below(30) as i64 - 8),
            Type::Float => {
                float((dice.below(4000) as f64 - 1000.0) / dice.pick(&[1.0, 8.0, 100.0, 1000.0]))
            }
            Type::Number if dice.percent(50) => Value::Int(dice.below(5) as i64 - 1),
            Type::Number => float(dice.below(9) as f64 / 2.0 - 1.0),
            Type::Text => Value::from(dice.pick(TEXTS)),
            Type::Bool => Value::Bool(dice.percent(50)),
            Type::Date if dice.percent(20) => Value::Date(Date::parse(dice.pick(DAYS)).unwrap()),
            Type::Date => {
                let [year, month, day] = [2022..=2024, 1..=12, 1..=28].map(|it| dice.within(it));
                Value::Date(Date::new(year as i16, month as i8, day as i8).unwrap())
            }
            Type::Mixed => dice
                .pick(&[Type::Number, Type::Number, Type::Text, Type::Bool, Type::Date])
                .value(dice),
        }
    }
}

/// `k` has few values, `t` always may have several, `big` and `far` have extreme ints and floats,
/// and `digits` has ints as text.
pub(super) const COLUMNS: [&str; 12] =
    ["i", "k", "x", "n", "s", "t", "b", "d", "m", "big", "far", "digits"];

const TEXTS: &[&str] = &[
    "",
    "a",
    "a",
    "ab",
    "abc",
    "b",
    "B",
    "Ab",
    " a b ",
    "a,b,a",
    "1",
    "1.5",
    "true",
    "2024-02-29",
    "é",
    "e\u{301}",
    "Straße",
    "İ",
    "ΟΔΟΣ",
    "\u{fb01}",
    "𝄞a",
    "\"q\"",
    "a long text with a shared start",
    "a long text with a shared end",
];
const DAYS: &[&str] = &["0000-01-01", "1969-12-31", "1970-01-01", "2024-02-29", "9999-12-31"];
const BIG: &[i64] =
    &[i64::MIN, i64::MIN + 1, -1, 0, 1 << 31, 1 << 32, 1 << 53, (1 << 53) + 1, 1 << 62, i64::MAX];
const FAR: &[f64] = &[
    f64::MIN,
    -9223372036854775808.0,
    -0.5,
    0.0,
    5e-324,
    0.1,
    0.49999999999999994,
    9007199254740992.0,
    9223372036854775808.0,
    1e100,
    f64::MAX,
];

pub(super) fn cell(dice: &mut Gen, column: &str) -> Value<'static> {
    match column {
        "k" => Value::Int(dice.below(5) as i64),
        "big" => Value::Int(dice.pick(BIG)),
        "far" => float(dice.pick(FAR)),
        "digits" => Value::String(Type::Int.value(dice).to_string().into()),
        // Many different texts, with a shared start.
        "s" if dice.percent(40) => Value::String(format!("ab{}", dice.below(2000)).into()),
        _ => {
            let of_column = Type::ALL.into_iter().find(|it| it.columns().contains(&column));
            of_column.expect("each column has a type").value(dice)
        }
    }
}

fn float(number: f64) -> Value<'static> {
    Value::Float(Float::new(number).unwrap())
}
