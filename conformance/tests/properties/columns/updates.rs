//! Updates that are gathered by column, and aggregates over members that are had in batches, give
//! what the yardstick gives a row at a time.

use std::fmt;

use gul_conformance::{ENGINES, Id, Outcome, Verdict, YARDSTICK};
use gul_eval::BATCH_ROWS;
use gul_graph::Graph;
use gul_value::Value;
use quickcheck::{Arbitrary, Gen};

use super::setup::{Attributes, Builder, Setup, float};
use crate::dice::Dice;
use crate::property::{Notes, check, with_fewer};

/// `@` is a value of `a`.
const UPDATES: [&str; 28] = [
    "match (a:Row) set a.x := @",
    "match (a:Row) set a.n := @",
    "match (a:Row) set a.s += @",
    "match (a:Row) set a.s -= @",
    "match (a:Row)-[:e]->(b) set b.n := @",
    "match (a:Row), (b:Row {id: 0}) set b.x := @, a.y := b.n",
    "match (a:Row) add (a)-[:x]->(:New {v: @, w: a.id})",
    "match (a:Row) add (a {n: @})",
    "match (a:Row)-[:e]->() add (:New {v: @})",
    "match (a:Row)-[r:e]->(b) add (a)-[:f {v: @, w: r.w, u: b.n}]->(b)",
    "match (a:Row)-[r:e]->(b) add (b)-[:e {w: r.w, v: @}]->(a)",
    "match (a:Row) add (a)-[:f {v: @}]->(:New)",
    "match (a:Row), (b:Row) where a.n = b.id add (a)-[:key]->(b)",
    "match (a:Row), (b:Row) where a.n = b.id add (b)-[:key]->(a)",
    "match (a:Row) where @ != empty merge (:New {v: @})",
    "match (a:Row) merge (:New {v: @, w: a.f})",
    "match (a:Row {id: i}) where @ != empty merge (:New {v: @, v: a.id})",
    "match (a:Row {n: n}) merge (a)-[:in]->(:New {v: n}) per n",
    "match (a:Row {n: n})-[:e]->(b) merge (b)-[:in]->(:New {v: n})",
    "match (a:Row {n: n})-[:e]->(b) merge (a)-[:f {v: n}]->(b)",
    "match (a:Row {n: n}) where n > 1 merge (:New {v: n}); match (a:Row {n: n}) merge (:New {v: n})",
    "match (a:Row {s: s}) merge (:New {v: {inner: s}})",
    "match (a:Row) where a.id % 3 = 0 delete a",
    "match (a:Row)-[:e]->(b) where a.n < b.n delete b",
    "match (a:Row)-[:n]->(n int) where a.id % 2 = 0 delete n",
    "match (a:Row {n: n}) delete n",
    "match (a:Row) where a.n > 0 add (a:Kept) delete a:Row",
    "match (a:Row {s: s}) add (s:Kept)",
];
const VALUES: [&str; 9] =
    ["a.n", "a.s", "a.n * 2", "a.f / 2", "upper(a.s)", "a.id % 3", "6 / a.n", "a.e", "\"x\""];

/// `@` is an aggregate over `u` or `r`, and `#` a condition on them.
const NEIGHBOURHOODS: [&str; 9] = [
    "match (a:Row)-[r:e]->(u [0..]) return a.id, @",
    "match (a:Row)<-[r:e]-(u [1..]) where # return a.id, @",
    "match (a:Row)-[r:e]-(u [1..]) where # return a.id, 1 + @",
    "match (a:Row)<-[r:e]-(u:Row [0..]) where @ > 1 return a.id",
    "match (b:Row)-[:e]->(a), (a)<-[r:e]-(u [0..]) return b.id, a.id, @",
    "match (a:Row), group { (a)-[:e]->(m)-[r:e]->(u) } [0..] return a.id, @",
    "match (a:Row)<-[r:e]-(u [0..]) set a.n := 2 * @",
    "match (a:Row) where exists { (a)<-[r:e]-(u) where # } return a.id",
    "match (a:Row) where not exists { (a)-[r:e]-(u) where # } return a.id",
];
const AGGREGATES: [&str; 13] = [
    "sum(size(u.e) + size(u.n))",
    "sum(u.n)",
    "sum(u.f / u.n)",
    "sum(r.w * a.n)",
    "avg(u.f)",
    "min(u.n + r.w)",
    "max([u.f, a.f])",
    "min(u.s)",
    "count(u)",
    "count(u.s)",
    "count(distinct u.n)",
    "sum(distinct r.w)",
    "size(collect(u.n))",
];
const CONDITIONS: [&str; 5] =
    ["u.n < a.n", "u.s != empty", "r.w > 1", "u.n + r.w > a.id", "6 / u.n > 2"];
const LOOPS: [&str; 4] = [
    "match (a:Row {id: 0}) set a.d := 0;
     repeat { match (a:Row)-[r:e]-(u [1..]) where u.d != empty and not a.d <= u.d + r.w
              set a.d := min(u.d + r.w) }",
    "match (a:Row) set a.c := a.id;
     repeat { match (a:Row)-[:e]-(u [1..]) where u.c < a.c set a.c := min(u.c) }",
    "match (a:Row {id: 0}) set a.d := 0;
     repeat { match (u [1..])-[r:e]->(a:Row) where u.d != empty set a.d := min([u.d + r.w, a.d]) }",
    "match (a:Row) set a.r := 1.0; add (:Clock {t: 0});
     repeat { match (c:Clock), (u [0..])-[:e]->(a:Row) where c.t < 3
              set a.r := 0.15 + 0.85 * sum(u.r / size(u.e)), c.t := c.t + 1 }",
];

#[derive(Clone)]
struct Case {
    rows: Vec<Attributes>,
    links: Vec<(usize, usize, Attributes)>,
    program: String,
    setup: Setup<'static>,
}

impl Case {
    /// In a tidy table each attribute has one value of one sort, as the kernels need.
    fn of_size(dice: &mut Gen, len: usize, program: String) -> Case {
        let is_tidy = dice.percent(60);
        let counts: &[usize] = if is_tidy { &[1] } else { &[0, 1, 1, 1, 1, 1, 1, 2] };
        let numbers = [1, 2, 3, 5, 0].map(Value::Int).into_iter().chain([float(2.0)]);
        let numbers: Vec<_> = numbers.take(if is_tidy { 4 } else { 6 }).collect();
        let floats = [0.1, 2.5, -3.0, 1e9].map(float);
        let texts = ["a", "A", "b", "é"].map(Value::from);
        let attribute = |dice: &mut Gen, name, values: &[Value<'static>]| {
            let mut pairs: Attributes =
                (0..dice.pick(counts)).map(|_| (name, dice.pick(values))).collect();
            pairs.sort();
            pairs.dedup();
            pairs
        };
        let row = |dice: &mut Gen, id: usize| {
            let id = vec![("id", Value::Int(id as i64))];
            let [n, f] =
                [("n", &numbers[..]), ("f", &floats)].map(|it| attribute(dice, it.0, it.1));
            [id, n, f, attribute(dice, "s", &texts)].concat()
        };
        let rows = (0..len).map(|id| row(dice, id)).collect();
        let link = |dice: &mut Gen| {
            // Early rows are hubs.
            let hub = dice.below(len).min(dice.below(len));
            (dice.below(len), hub, attribute(dice, "w", &numbers))
        };
        let links = (0..dice.within(len..=3 * len)).map(|_| link(dice)).collect();
        let engine = dice.pick(&[ENGINES[1], ENGINES[1], ENGINES[2]]);
        let batch_rows = dice.pick(&[2, 3, 8, 16, BATCH_ROWS]);
        Case { rows, links, program, setup: Setup { engine, batch_rows, ..Setup::any(dice) } }
    }

    fn graph(&self) -> Graph {
        let mut builder = Builder::default();
        let objects: Vec<Id> = self.rows.iter().map(|row| builder.object(row)).collect();
        for (source, target, attributes) in &self.links {
            builder.link(objects[*source], objects[*target], attributes);
        }
        builder.plain.to_graph()
    }
}

fn update(dice: &mut Gen) -> Case {
    let program = dice.pick(&UPDATES).replace('@', dice.pick(&VALUES));
    let len = dice.within(2..=24);
    Case::of_size(dice, len, program)
}

fn neighbourhood(dice: &mut Gen) -> Case {
    let program = dice.pick(&NEIGHBOURHOODS).replace('@', dice.pick(&AGGREGATES));
    let (program, len) = (program.replace('#', dice.pick(&CONDITIONS)), dice.within(8..=24));
    Case::of_size(dice, len, program)
}

fn algorithm(dice: &mut Gen) -> Case {
    let (program, len) = (dice.pick(&LOOPS).to_owned(), dice.within(16..=40));
    Case::of_size(dice, len, program)
}

/// Enough rows for whole pages, and for the changes to be shared among threads.
fn large(dice: &mut Gen) -> Case {
    let program = "match (a:Row) set a.x := a.id * 1.5, a.s := upper(a.s);
        match (a:Row) add (a)-[:f {v: a.x, w: a.id % 7}]->(a);
        match (a:Row) merge (:New {v: a.id % 300});
        match (a:Row) where a.id % 8 > 0 delete a";
    let case = Case::of_size(dice, 5000, program.to_owned());
    Case { setup: Setup { engine: ENGINES[1], batch_rows: BATCH_ROWS, is_parallel: true }, ..case }
}

impl Arbitrary for Case {
    fn arbitrary(dice: &mut Gen) -> Case {
        update(dice)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Case>> {
        let case = self.clone();
        Box::new(with_fewer(self.links.clone()).map(move |links| Case { links, ..case.clone() }))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: `{}` on {:?} with {:?}", self.setup, self.program, self.rows, self.links)
    }
}

fn agrees_with_the_yardstick(case: &Case, notes: &mut Notes) -> Verdict {
    let graph = case.graph();
    let plans = case.setup.analyze(&case.program, &mut graph.clone());
    notes.note("refused", plans.is_err());
    notes.note(
        "only kernels",
        plans.is_ok_and(|all| !all.iter().flatten().any(|it| it.is_one_by_one)),
    );
    let [expected, found] = [Setup::of(YARDSTICK), case.setup].map(|setup| {
        setup.with_settings(|settings| Outcome::under(&case.program, graph.clone(), settings))
    });
    expected?.agrees_with(&found?)
}

#[test]
fn updates_by_column() {
    check(800, update, &[("only kernels", 50), ("refused", 4)], agrees_with_the_yardstick);
}

#[test]
fn members_in_batches() {
    check(800, neighbourhood, &[("only kernels", 30), ("refused", 2)], agrees_with_the_yardstick);
}

#[test]
fn algorithms_as_loops() {
    check(40, algorithm, &[], agrees_with_the_yardstick);
}

#[test]
fn large_updates() {
    check(2, large, &[], agrees_with_the_yardstick);
}
