//! Expressions of each type.

use gul_language::quote_value;
use quickcheck::Gen;

use super::columns::{COLUMNS, Type};
use crate::dice::Dice;

pub(super) const COMPARISONS: &[&str] = &["=", "=", "!=", "<>", "<", "<", "<=", ">", ">=", "in"];

/// The forms of expressions. A word in angle brackets is a hole, which `Writer::hole` fills.
pub(super) fn forms(of: Type) -> &'static [&'static str] {
    match of {
        Type::Int => &[
            "(<int> + <int>)",
            "(<int> - <int>)",
            "(<int> * <int>)",
            "(<int> % <divisor>)",
            "(-<int>)",
            "abs(<int>)",
            "<extreme>(<int>, <int>)",
            "<rounding>(<int>)",
            "round(int(<int>), <places>)",
            "size(<any>)",
            "length(<text>)",
            "int(<number>)",
            "int(<bool>)",
            "int(<owner>.digits)",
            "<part>(<date>)",
            "days_between(<date>, <date>)",
            "count { (<object>)-[:e]-() }",
            "count { (<object>)-[:e]->(z) where z.i <compare> <owner>.i }",
            "[1, 2, 3]",
        ],
        Type::Float => &[
            "(<float> + <number>)",
            "(<number> - <float>)",
            "(<float> * <number>)",
            "(<number> / <divisor>)",
            "(<float> % <divisor>)",
            "(-<float>)",
            "abs(<float>)",
            "<extreme>(<float>, <float>, <float>)",
            "<rounding>(<float>)",
            // The only floats that are rounded to places. Small eighths are exact in binary and in
            // decimal, so a release that rounds the one agrees with one that rounds the other.
            "round(int(<number>) % 1000 / 8, <places>)",
            "sqrt(abs(<number>))",
            "float(<number>)",
            "float(<owner>.digits)",
            "[2.5]",
        ],
        Type::Number => &[
            "<int>",
            "<float>",
            "(<number> + <number>)",
            "(<number> - <number>)",
            "(<number> * <number>)",
            "(<number> % <divisor>)",
            "(-<number>)",
            "abs(<number>)",
            "<extreme>(<number>, <number>)",
            "<rounding>(<number>)",
        ],
        Type::Text => &[
            "(<text> + <text>)",
            "lower(<text>)",
            "upper(<text>)",
            "trim(<text>)",
            "split(<text>, <separator>)",
            "replace(<text>, <separator>, <text>)",
            "substring(<text>, <position>)",
            "substring(<text>, <position>, <position>)",
            "string(<basic>)",
            "<extreme>(<text>, <text>)",
            r#"["a", "ab"]"#,
        ],
        Type::Bool => &[
            "(<int> <compare> <int>)",
            "(<number> <compare> <number>)",
            "(<float> <compare> <number>)",
            "(<text> <compare> <text>)",
            "(<date> <compare> <date>)",
            "(<bool> <compare> <bool>)",
            "(<any> <compare> <any>)",
            "(<wide> <compare> <wide>)",
            "(<owner>.<column> = empty)",
            "(<owner>.<column> != [])",
            "(<bool> and <bool>)",
            "(<bool> or <bool>)",
            "(not <bool>)",
            "(<object>:Marked)",
            "<search>(<text>, <text>)",
            "matches(<text>, <regex>)",
            "exists { (<object>)-[y:e]->(z) where y.x <compare> z.x }",
            "(<object>.k != 0 and 10 / <object>.k > 3)",
        ],
        Type::Date => &["date(string(<date>))", "date(<date>)", "<extreme>(<date>, <date>)"],
        Type::Mixed => &["<basic>", "<wide>", "[<basic>, <basic>]"],
    }
}

/// Forms that fail for some values, or for all.
pub(super) const RISKY: &[&str] = &[
    "(<number> / <number>)",
    "(<int> % <int>)",
    "(<number> % <number>)",
    "(<wide> + <number>)",
    "(<wide> - <wide>)",
    "(<wide> * <number>)",
    "(<wide> / <wide>)",
    "(<wide> % -1)",
    "(-<wide>)",
    "abs(<wide>)",
    "int(<wide>)",
    "<rounding>(<wide>)",
    "round(int(<owner>.big), <int>)",
    "sqrt(<number>)",
    "int(<text>)",
    "float(<basic>)",
    "date(<text>)",
    "substring(<text>, <int>, <int>)",
    "matches(<text>, <text> + \"(\")",
    "<extreme>(<basic>, <basic>)",
    "(<basic> + <basic>)",
    "<any>",
    "<wide>",
];

pub(super) struct Writer<'d> {
    pub(super) dice: &'d mut Gen,
    /// The percentage of choices that may lead to an error.
    pub(super) risk: usize,
    /// The variables in scope that stand for objects.
    pub(super) objects: &'static [&'static str],
    /// Those and the ones for links.
    pub(super) owners: &'static [&'static str],
}

impl<'d> Writer<'d> {
    pub(super) fn new(dice: &'d mut Gen, risk: usize) -> Self {
        Writer { dice, risk, objects: &["a"], owners: &["a"] }
    }

    /// An expression with operators at most `depth` deep.
    pub(super) fn expression(&mut self, of: Type, depth: usize) -> String {
        if depth == 0 || self.dice.percent(20) {
            return self.operand(of);
        }
        let form = match self.dice.below(100) {
            roll if roll < self.risk => self.dice.pick(RISKY),
            95.. => return format!("[{}, {}]", self.expression(of, depth - 1), self.operand(of)),
            _ => self.dice.pick(forms(of)),
        };
        self.fill(form, depth - 1)
    }

    fn operand(&mut self, of: Type) -> String {
        let column = self.dice.pick(of.columns());
        match self.dice.below(100) {
            0 => "empty".to_owned(),
            1..=22 => self.literal(of),
            23..=28 => {
                let object = self.dice.pick(self.objects);
                format!("{object}.{}.{column}", self.dice.pick(&["e", "g"]))
            }
            _ => format!("{}.{column}", self.dice.pick(self.owners)),
        }
    }

    pub(super) fn literal(&mut self, of: Type) -> String {
        let text = quote_value(&of.value(self.dice));
        if text.starts_with('-') { format!("({text})") } else { text }
    }

    /// `form` with its holes filled by expressions at most `depth` deep.
    pub(super) fn fill(&mut self, form: &str, depth: usize) -> String {
        let mut parts = form.split('<');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            match part.split_once('>') {
                Some((name, rest)) if name.bytes().all(|byte| byte.is_ascii_lowercase()) => {
                    text += &(self.hole(name, depth) + rest);
                }
                // A comparison or an arrow.
                _ => text += &format!("<{part}"),
            }
        }
        text
    }

    fn hole(&mut self, name: &str, depth: usize) -> String {
        let choices: &[&str] = match name {
            "int" => return self.expression(Type::Int, depth),
            "float" => return self.expression(Type::Float, depth),
            "number" => return self.expression(Type::Number, depth),
            "text" => return self.expression(Type::Text, depth),
            "bool" => return self.expression(Type::Bool, depth),
            "date" => return self.expression(Type::Date, depth),
            "basic" => {
                let of = self.dice.pick(&Type::ALL);
                return self.expression(of, depth);
            }
            "any" if self.dice.percent(80) => &["<basic>"],
            "any" => &["<owner>", "<object>.r", "<object>.r.k", "<object>.g", "<owner>.absent"],
            "wide" => {
                &["<owner>.big", "<owner>.big", "<owner>.far", "<owner>.far", "9007199254740993"]
            }
            "owner" => self.owners,
            "object" => self.objects,
            "column" => &COLUMNS,
            "compare" => return self.dice.pick(COMPARISONS).to_owned(),
            "divisor" => &["2", "3", "7", "(-4)", "(abs(<int>) + 1)"],
            "places" => &["-2", "-1", "0", "1", "2", "3"],
            "position" => &["0", "1", "2", "40", "abs(<int>)"],
            "separator" => &[r#""""#, r#"",""#, r#"" ""#, r#""a""#, r#""ab""#],
            "regex" => &[r#""^a""#, r#""b$""#, r#""^.$""#, r#""(?i)AB""#, r#""[0-9]{2}""#, r#""""#],
            "extreme" => &["least", "greatest"],
            "rounding" => &["round", "floor", "ceil"],
            "part" => &["year", "month", "day"],
            "search" => &["contains", "starts_with", "ends_with"],
            "distinct" => &["", "", "distinct "],
            "end" => &["min", "max"],
            "total" => &["sum", "avg"],
            _ => unreachable!("no form has the hole {name}"),
        };
        let form = self.dice.pick(choices);
        self.fill(form, depth)
    }
}
