//! Queries and updates. None has many more embeddings than the table has rows and links.

use super::columns::Type;
use super::expression::{COMPARISONS, RISKY, Writer, forms};
use crate::dice::Dice;

type Variables = &'static [&'static str];

/// Each pattern with its variables for objects, and those for objects and links.
const PATTERNS: &[(&str, Variables, Variables)] = &[
    ("(a:Row)", &["a"], &["a"]),
    ("(a:Row)", &["a"], &["a"]),
    ("(a:Row)", &["a"], &["a"]),
    ("(a:Marked {k: 1})", &["a"], &["a"]),
    ("(a object {t: _})", &["a"], &["a"]),
    ("(a)-[l:e]->(b)", &["a", "b"], &["l"]),
    ("(a:Row)-[l:e]->(b:Row)", &["a", "b"], &["a", "b", "l", "l"]),
    ("(a:Marked)<-[l:e]-(b)", &["a", "b"], &["a", "b", "l", "l"]),
    ("(a)-[l:e]-(b)", &["a", "b"], &["a", "l"]),
    ("(a)-[l:e {b: true}]->(b)", &["a", "b"], &["b", "l"]),
    ("(a)-[:e]->(b)", &["a", "b"], &["a", "b"]),
    ("(a:Row)-[:g]->(b:Group)", &["a", "b"], &["a", "b"]),
    ("(a)-[l:e]->(b)-[p:e]->(c:Marked)", &["a", "b", "c"], &["a", "c", "l", "p"]),
    ("(a:Row {i: v}), (b:Row {id: v})", &["a", "b"], &["a", "b"]),
    ("distinct (a:Group), (b:Group)", &["a", "b"], &["a", "b"]),
];

const AGGREGATES: &[&str] = &[
    "count(*)",
    "count(<distinct><any>)",
    "count(<distinct><owner>.<column>)",
    "<total>(<distinct><int>)",
    "<total>(<distinct><float>)",
    "<total>(<distinct><number>)",
    "avg(<owner>.big)",
    "<end>(<basic>)",
    "<end>(<distinct><owner>.<column>)",
    "collect(<distinct><any>)",
    "sum(<number>) / (count(*) + 1)",
    "max(<int>) - min(<int>)",
];
const RISKY_AGGREGATES: &[&str] =
    &["<total>(<distinct><wide>)", "<total>(<basic>)", "<end>(<any>)", "sum(<int>) / count(<any>)"];

/// Rules in which an aggregate works on the members of one embedding. Holes see only `a`.
const COUNTING: &[&str] = &[
    "match (a:Row)-[l:e]->(b [n := 0..]) return a.id, n, <total>(l.x), <end>(b.<column>), l.<column>",
    "match (a:Group)<-[:g]-(b [1..]) where b.i <compare> <int> return <basic>, collect(<distinct>b.<column>)",
    "match (a:Row)-[l:e]-(b [1..]) where sum(l.i) <compare> <int> return count(*), max(sum(b.n))",
];

/// The places for an expression, `#`, that may fail.
const HAZARDS: &[&str] = &[
    "return #",
    "return #",
    "return #",
    "where <bool> return #",
    "return # as c0, <int> as c1 order by c1 limit 1",
    "return # limit 0",
    "return <int> order by # limit 1",
    "return count(#)",
    "return size(#), empty + #",
    "where # <compare> <number> return count(*)",
    "where # <compare> <number> and <bool> return count(*)",
    "where <bool> or # <compare> <number> return count(*)",
    "where not (<bool> and # <compare> <number>) return <int> limit 1",
    "return <bool> and # <compare> <number>, # <compare> <number> or <bool>",
    "return exists { (a)-[:e]-(z) where z.k = 1 or # <compare> z.i }",
    "set <owner>.m := #",
];

impl Writer<'_> {
    pub(super) fn query(&mut self) -> String {
        if self.dice.percent(6) {
            (self.objects, self.owners) = (&["a"], &["a"]);
            let form = self.dice.pick(COUNTING);
            return self.fill(form, 1);
        }
        let body = self.body();
        let is_grouped = self.dice.percent(45);
        let mut columns = Vec::new();
        for _ in 0..if is_grouped { self.dice.pick(&[0, 1, 1, 2]) } else { self.dice.within(1..=3) }
        {
            let depth = self.dice.pick(if is_grouped { &[0, 0, 1] } else { &[0, 1, 2, 3] });
            columns.push(self.fill("<any>", depth));
        }
        for _ in 0..if is_grouped { self.dice.within(1..=3) } else { 0 } {
            let forms =
                if self.dice.percent(self.risk * 2) { RISKY_AGGREGATES } else { AGGREGATES };
            let (form, depth) = (self.dice.pick(forms), self.dice.pick(&[0, 0, 1, 2]));
            columns.push(self.fill(form, depth));
        }
        self.dice.shuffle(&mut columns);

        let is_distinct = self.dice.percent(20);
        let ending = self.ending(columns.len(), is_grouped || is_distinct);
        let columns: Vec<_> =
            columns.iter().zip(0..).map(|(it, at)| format!("{it} as c{at}")).collect();
        let distinct = if is_distinct { "distinct " } else { "" };
        format!("match {body} return {distinct}{}{ending}", columns.join(", "))
    }

    /// A query that shows the results of many operators, with nothing to drop or merge them.
    pub(super) fn computation(&mut self) -> String {
        let pattern = self.pattern();
        let mut columns = Vec::new();
        for at in 0..8 {
            let of = self.dice.pick(&Type::ALL);
            let (form, depth) = (self.dice.pick(forms(of)), self.dice.pick(&[0, 0, 1]));
            columns.push(format!("{} as c{at}", self.fill(form, depth)));
        }
        format!("match {pattern} return {}", columns.join(", "))
    }

    /// A query with one expression that may fail, in a place where that may or may not count.
    pub(super) fn hazard(&mut self) -> String {
        let (pattern, risky) = (self.pattern(), self.dice.pick(RISKY));
        let form = self.dice.pick(HAZARDS).replace('#', risky);
        format!("match {pattern} {}", self.fill(&form, 0))
    }

    /// `order by` and `limit`. Rows that are merged can be ordered only by their columns.
    fn ending(&mut self, columns: usize, are_merged: bool) -> String {
        let mut keys = Vec::new();
        for _ in 0..self.dice.pick(&[0, 0, 1, 1, 2]) {
            let key = match are_merged || self.dice.percent(50) {
                true => format!("c{}", self.dice.below(columns)),
                false => self.fill("<any>", 1),
            };
            keys.push(key + self.dice.pick(&["", " asc", " desc", " desc"]));
        }
        let mut ending = String::new();
        if !keys.is_empty() {
            ending += &format!(" order by {}", keys.join(", "));
        }
        if self.dice.percent(30) {
            ending += &format!(" limit {}", self.dice.pick(&[0, 1, 1, 2, 3, 5, 10, 100, 1500]));
        }
        ending
    }

    pub(super) fn update(&mut self) -> String {
        let body = self.body();
        let form = match self.dice.below(12) {
            0..=5 => {
                let assignments: Vec<_> =
                    (0..self.dice.within(1..=2)).map(|_| self.assignment()).collect();
                return format!("match {body} set {}", assignments.join(", "));
            }
            6 => "add (<object> {i: <int>, t: <text>}), (<object>:Marked)",
            7 => "add (:Copy {m: <basic>, d: <date>, r: {x: <float>}})",
            8 => "add (<object>)-[:f {m: <basic>, d: <date>}]->(<object>)",
            9 => "merge (:Total {size: size(<any>)})",
            10 => "delete <owner>",
            _ => return "repeat { match (a:Row) where a.k < 4 set a.k := a.k + 1 }".to_owned(),
        };
        format!("match {body} {}", self.fill(form, 2))
    }

    /// Mostly of the column's own type, so that later rules can go on computing with it.
    fn assignment(&mut self) -> String {
        let (owner, of) = (self.dice.pick(self.owners), self.dice.pick(&Type::ALL));
        let column = self.dice.pick(of.columns());
        let of = if self.dice.percent(self.risk) { Type::Mixed } else { of };
        let depth = self.dice.within(0..=2);
        let value = self.expression(of, depth);
        match self.dice.pick(&[":=", ":=", ":=", "+=", "-="]) {
            ":=" => format!("{owner}.{column} := {value}"),
            operator => format!("{owner}.{column} {operator} [{value}]"),
        }
    }

    /// Its variables are then in scope.
    fn pattern(&mut self) -> &'static str {
        let (pattern, objects, owners) = self.dice.pick(PATTERNS);
        (self.objects, self.owners) = (objects, owners);
        pattern
    }

    fn body(&mut self) -> String {
        let pattern = self.pattern();
        let conditions: Vec<_> =
            (0..self.dice.pick(&[0, 0, 1, 1, 1, 2])).map(|_| self.condition()).collect();
        match conditions.is_empty() {
            true => pattern.to_owned(),
            false => format!("{pattern} where {}", conditions.join(" and ")),
        }
    }

    /// Often a column against a constant, which a planner may answer from an index.
    fn condition(&mut self) -> String {
        if self.dice.percent(55) {
            let depth = self.dice.within(1..=3);
            return self.expression(Type::Bool, depth);
        }
        let (owner, of) = (self.dice.pick(self.owners), self.dice.pick(&Type::ALL));
        let column = format!("{owner}.{}", self.dice.pick(of.columns()));
        let other = if self.dice.percent(15) { Type::Mixed } else { of };
        let mut sides = [column, self.literal(other)];
        self.dice.shuffle(&mut sides);
        sides.join(&format!(" {} ", self.dice.pick(COMPARISONS)))
    }
}
