//! Programs for which the engines have a short way, and programs that only look like those.

use gul_conformance::{MAX_ROUNDS, Plain};
use quickcheck::Gen;

use super::author::Author;
use super::counts::where_clause;
use super::{block, scenario};
use crate::dice::Dice;
use crate::equivalence::Pair;
use crate::generate::graph::{self, Builder, Shape};
use crate::scenario::Scenario;
use crate::watch::Limits;

/// One loop that makes the `g` edges at `a` longer, by a step from `b` to `c`.
pub(crate) fn lengthening(dice: &mut Gen) -> Scenario {
    let is_forward = dice.percent(50);
    let way = |label: &str| match is_forward {
        true => format!("-[:{label}]->"),
        false => format!("<-[:{label}]-"),
    };
    let (g, e) = (way("g"), way("e"));
    let is_at_limit = dice.percent(15);
    let [a, b, c] = [(); 3].map(|()| match is_at_limit {
        true => "",
        false => dice.pick(&["", "", "", "", ":A", " object"]),
    });
    let mut pattern = format!("(a{a}){g}(b{b}), ");
    pattern += &match dice.below(if is_at_limit { 1 } else { 14 }) {
        0..=4 => format!("(b){e}(c{c})"),
        5 => format!("(b)-[:e]-(c{c})"),
        6 => format!("(b){e}()-[:e]-(c{c})"),
        7 => format!("(b){e}(c{c}), (c)-[:n]->(_ int)"),
        8 => format!("(b){}(c{c})", way("e|f")),
        9 => format!("(b){}(c{c})", way("e {w: 1}")),
        10 => format!("(b){e}(c{c})-[:f]->(_ [0])"),
        11 => format!("either {{ (b){e}(c) }} or {{ (b)-[:f]->(c) }}"),
        12 => format!("(b)-[:{}]->(c)", dice.pick(&["n", "r", "f"])),
        _ => "(c:C)".into(),
    };
    let mut conditions = Vec::new();
    conditions.extend(dice.percent(30).then(|| dice.pick(&["a != c", "c != a"])));
    if !is_at_limit && dice.percent(25) {
        conditions.push(dice.pick(&[
            "b != c",
            "not c:C",
            "b.n != c.n",
            "exists { (c)-[:e]-(:A) }",
        ]));
    }
    let mut action = format!("add (a){g}(c)");
    // Each of these makes the step depend on `a` or on `g`, or the rule do something else.
    match dice.below(if is_at_limit { 1 } else { 24 }) {
        1..=3 => conditions.push(dice.pick(&[
            "a != b",
            "a.n != c.n",
            "a = c or c:A",
            "size(c.g) < 2",
            "not exists { (c)-[:g]->(b) }",
            "not exists { (c)-[:g/g]->(b) }",
            "6 / c.n > 0",
        ])),
        4 => pattern += dice.pick(&[", (c)-[:g]-()", ", (a)-[:f]-()", ", (c)-[:g]->(_ [0..1])"]),
        5 => pattern = format!("distinct {pattern}"),
        6 => {
            pattern = pattern.replacen(&g, dice.pick(&["-[:g]-", "-[:g|f]->", "-[:g {w: 1}]->"]), 1)
        }
        7 => {
            action = format!("add {}{g}{}", dice.pick(&["(c)", "(b)"]), dice.pick(&["(a)", "(c)"]))
        }
        8 => action = dice.pick(&[format!("merge (a){g}(c)"), format!("add (a){g}(c:A)")]),
        _ => {}
    }
    let chosen = where_clause(conditions.into_iter().map(String::from));
    let program = block([format!("repeat {{ match {pattern}{chosen} {action} }}")]);
    let given = paths(dice, is_forward, is_at_limit);
    Scenario { given, program, limits: Limits { size: 4000, records: 100 } }
}

/// Paths and cycles of `e` edges, with `g` edges into them. `is_at_limit` asks for one path whose
/// loop needs about as many rounds as it may take.
fn paths(dice: &mut Gen, is_forward: bool, is_at_limit: bool) -> Plain {
    let (count, length) = match dice.percent(12) {
        _ if is_at_limit => (1, MAX_ROUNDS as usize - 2 + dice.below(5)),
        true => (dice.within(16..=30), 5),
        false => (dice.within(1..=2), dice.within(3..=8)),
    };
    let (links, depth) = (dice.pick(&[0, 0, 50]), usize::from(count < 3 && dice.percent(20)));
    let mut builder = Builder::new(dice);
    let join = |builder: &mut Builder<'_>, from, label, to| {
        let (source, target) = if is_forward { (from, to) } else { (to, from) };
        builder.edge(source, label, target, links);
    };
    for _ in 0..count {
        let classes = [("Kept", 100), ("A", 85), ("C", 10)];
        let path: Vec<_> = (0..length).map(|_| builder.object(&classes)).collect();
        path.windows(2).for_each(|pair| join(&mut builder, pair[0], "e", pair[1]));
        if builder.dice.percent(40) {
            join(&mut builder, path[length - 1], "e", path[0]);
        }
        if is_at_limit {
            let anchor = builder.dice.pick(&[path[0], path[length - 1]]);
            join(&mut builder, anchor, "g", path[0]);
            continue;
        }
        for &object in &path {
            builder.fill(object, depth);
            for (label, chance) in [("g", 85), ("g", 20), ("f", 25)] {
                if builder.dice.percent(chance) {
                    let other = builder.any_object();
                    join(&mut builder, object, label, other);
                }
            }
        }
    }
    builder.finish()
}

/// Counts that need no listing, before and after updates of a few edges and of most rows at once.
pub(crate) fn recounting(dice: &mut Gen) -> Scenario {
    let shape = Shape { objects: dice.pick(&[40, 90]), degree: 3, hub_degree: 12 };
    let mut author = Author::plain(dice);
    let mut rules = Vec::new();
    for _ in 0..3 {
        rules.extend((0..3).map(|_| author.counting_query()));
        let update = dice.pick(&[
            "match (a)-[:f]->(b) add (b)-[:e]->(a)",
            "match (a:B)-[:e]->(b) add (a)-[:f]->(b), (b)-[:e]->(a)",
            "match (a)-[:f]->()-[:f]->(b:B) add (a)-[:e]->(b)",
            "match (a {n: 3}), (b:C) add (a)-[:e]->(b)",
            "match (a:C)-[:e]->(b) add (a)-[:e {w: 1}]->(b)",
            "match (a:B)-[x:e]->(b:B) delete x",
            "match (a:C) delete a",
            "match (a:B)-[x:e]->(b) set x.w := 1",
            "match (a:C) set a.e := a.f",
            "match (a:B {s: v}) contract a by v",
        ]);
        rules.push(update.into());
    }
    rules.push("match (a)-[:e]-(b)-[:e]-(c)-[:e]-(a) return count(*)".into());
    let limits = Limits { size: 200_000, records: 600 };
    Scenario { given: graph::large(dice, shape), program: block(rules), limits }
}

impl Author {
    fn counting_query(&mut self) -> String {
        let shape = self.dice.pick(&[
            "(b)~(a)~(c)",
            "(b)~(a)~(c)",
            "(b:B)~(a:A)~(c:B)",
            "(b)~(a)~(d:B)~(c)",
            "(b)~(a)~(c), (a)~(:C)",
            "(a)~(b)~(c)~(a)",
            "(a)~(b), (a)~(b)~(c)",
        ]);
        let (usual, mut parts) = (self.arrow(), shape.split('~'));
        let mut pattern = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let arrow = if self.dice.percent(60) { usual } else { self.arrow() };
            pattern += &(arrow.text("", "") + part);
        }
        let absent = format!("not exists {{ (b){}(c) }}", usual.text("", ""));
        let body = match self.dice.below(7) {
            0 | 1 => format!("distinct {pattern}"),
            2 | 3 => format!("{pattern} where b != c"),
            4 => format!("{pattern} where b != c and {absent}"),
            5 => format!("{pattern} where a != c and a != b"),
            _ => pattern,
        };
        format!("match {body} return {}count(*)", self.dice.pick(&["", "", "", "a.s, "]))
    }
}

/// Arithmetic on what is often one integer, and the same on unions, which have no short way. All
/// engines share that way, so the yardstick would show nothing.
pub(crate) fn sums_and_sets(dice: &mut Gen) -> Pair {
    let (left, right, test) = (sum(dice, 2), sum(dice, 1), dice.pick(&["=", "!=", "<", ">="]));
    let [program, other] = [0, 1].map(|form| {
        let (left, right) = (&left[form], &right[form]);
        let body = "(a object)-[x:e]->(b object)-[:n]->(v)";
        block([
            format!("match {body} where {left} {test} {right} return v"),
            format!("match {body} return {left}"),
        ])
    });
    Pair { scenario: scenario(graph::small(dice), program), other }
}

fn sum(dice: &mut Gen, depth: usize) -> [String; 2] {
    if depth == 0 || dice.percent(15) {
        let leaf = match dice.percent(10) {
            true => dice.pick(&["a.s", "0", "9223372036854775807", "(-9223372036854775807 - 1)"]),
            false => {
                dice.pick(&["a.n", "b.n", "v", "v", "x.w", "2", "(-1)", "count { (b)-[:e]-() }"])
            }
        };
        return [leaf.into(), format!("[{leaf}, {leaf}]")];
    }
    let (left, right) = (sum(dice, depth - 1), sum(dice, depth - 1));
    let operator = dice.pick(&["+", "+", "-", "-", "*", "*", "%", "/", "least", "greatest"]);
    [0, 1].map(|form| match operator.len() {
        1 => format!("({} {operator} {})", left[form], right[form]),
        _ => format!("{operator}({}, {})", left[form], right[form]),
    })
}
