//! Searches with so many bindings that `indexed` makes them a batch at a time, and with so many
//! groups that each form of table is used, give what the yardstick gives.

use std::fmt;

use gul_conformance::{ENGINES, Edge, Plain, Verdict, YARDSTICK, ensure};
use gul_eval::BATCH_ROWS;
use gul_value::Value;
use quickcheck::{Arbitrary, Gen};

use super::setup::{Attributes, Builder, Setup, float, same_rows};
use crate::dice::Dice;
use crate::property::{Notes, check};

/// `e` has links, `tag` has rows of any length, and `up` at most one edge for each object.
const SEARCHES: &[&str] = &[
    "match (a)-[:tag]->(b)-[:tag]->(c)-[:tag]->() return count(*)",
    "match (a)-[:tag]->(b)-[:up]->(c:Marked) return a.id, b.id, c.id",
    "match (a)<-[:tag]-(b)-[:tag]->(c) where a != c return b.id, count(*)",
    "match (a)<-[:tag]-()<-[:up]-(c)-[:tag]->(b) where a != b return count(*)",
    "match (a)<-[:tag]-()<-[:e]-(c)-[:tag]->(b) where a != b and not exists { (c)-[:tag]->(a) } return count(*)",
    "match (a)<-[:tag]-()<-[:up]-(c)<-[:tag]-(b) where a != b and not exists { (c)-[:tag]->(a) } return count(*)",
    "match (a)-[:e]->(b), (a)-[:tag]->(c)<-[:tag]-(b) return a.id, count(*)",
    "match (a)-[:tag]->(b)-[:up]->(c)<-[:up]-(a) return a.id, b.id",
    "match (a)-[:tag]->(b)-[:up]->(c), (a)-[:tag]-(c) return count(*)",
    "match (a)-[:tag]->()-[:tag]->(c) where not exists { (a)-[:tag]->(c) } return distinct a.id, c.id",
    "match distinct (a)-[:tag]-(b)-[:tag]-(c) return a.id, count(*)",
    "match (a)-[:tag]->()<-[:tag]-(b) where a.id < b.id return a.id, b.id, count(*) as n order by n desc limit 3",
    "match (a:Marked)-[l:e]->(b) where l.x < a.x return a.id, b.id, l.x",
    "match ()-[l:e]->() return l.few, count(*), sum(l.x)",
    "match (a)-[l:e]->(b)-[k:e]->(c) where l.few = k.few return a.id, b.id, c.id, k.x",
    "match ()-[l:e]->() where l.few = 1 delete l; match (a)-[l:e]->(b) return a.id, b.id, l.x",
    "match (a)-[:up]->(b) add (a)-[:e {x: b.id}]->(b); match (a)-[l:e]->(b) return a.id, b.id, l.x",
    "match (a:Marked)-[:up]->(b) add (b)-[:e]->(a); match (a)-[l:e]->(b) return a.id, b.id, l.x",
    "match (a)-[l:e]-(b)-[:up]->(c) return c.id, sum(l.x)",
    "match ()-[:e]->() return count(*)",
    "match (a:Row) return a.id, count { (a)-[:tag]->(:Marked) }, exists { (a)<-[:e]-()-[:up]->() }",
    "match (a)-[:tag]->(b) return sum(count { (a)-[:tag]->()<-[:tag]-(b) } * count { (b)-[:e]->() })",
    "match (a:Row), (b:Row) where a.key = b.id return a.id, b.id",
    "match (a:Row), (b:Marked) where a.id + 1 = b.key return a.id, b.id",
    "match (a:Row), (b:Row) where a.key + 1 = b.id * 2 return a.id, b.id",
    "match (a:Row) where a.few = 1 return a.id",
    "match (a)-[:up]->(b) where b.text = \"ab1\" return a.id",
    "match (a)-[:up]->(b)-[:tag]->(c) add (a)-[:new]->(c); match (a)-[:new]->(c) return a.id, c.id",
    "match (a:Row), (b:Row) where a.key = b.id add (b)-[:new]->(a); match (a)-[:new]->(b) return a.id, b.id",
];

const SUMMARIES: &[&str] = &[
    "match (a:Row) return sum(a.x), avg(a.x), sum(a.key), min(a.text), max(a.x)",
    "match (a:Row) return a.few, sum(a.x), avg(a.key), count(*)",
    "match (a:Row) return a.key, sum(a.x), avg(a.x), count(a.x)",
    "match (a)-[:tag]->() return a.few, sum(a.x), avg(a.key), count(*)",
    "match (a:Row) return a.id, a.few, count(*)",
    "match (a:Row) return a.few, a.id, a.text, sum(a.key)",
    "match (a:Row) return count(distinct a.key), count(distinct a.text), count(distinct a.up)",
    "match (a:Row) where a.x >= 1 and a.key < 200 and 3 > a.few return a.id",
    "match (a:Row) return a.id, contains(a.text, \"b1\"), ends_with(a.text, \"1\"), upper(a.text)",
    "match (a:Row) return a.few as f, a.text as t, a.id order by f desc, t limit 7",
    "match (a:Row) return a.key as k, a.x as x order by k, x desc limit 4",
];

#[derive(Clone)]
struct Case {
    graph: Plain,
    programs: Vec<&'static str>,
    setup: Setup<'static>,
}

fn attributes(dice: &mut Gen, id: usize, rows: usize, shape: [usize; 3]) -> Attributes {
    let [irregular, texts, growth] = shape;
    let (key, size) = (dice.below(rows), 2f64.powi((id * growth / rows) as i32));
    let mut row = vec![
        ("id", Value::Int(id as i64)),
        ("few", Value::Int(dice.below(4) as i64)),
        ("key", if dice.percent(irregular) { float(key as f64) } else { Value::Int(key as i64) }),
        ("x", float((dice.below(2000) as f64 - 500.0) / 100.0 * size)),
        ("text", Value::String(format!("{}ab{}", "é".repeat(key % 3 * 17), key % texts).into())),
    ];
    row.retain(|(name, _)| *name == "id" || !dice.percent(irregular));
    row.extend(dice.percent(irregular).then_some(("key", Value::Int(-1))));
    row
}

fn case(dice: &mut Gen, sizes: &[usize], programs: &[&'static str]) -> Case {
    let (rows, longest) = (dice.pick(sizes), dice.pick(&[3, 9, 24]));
    let shape = [dice.pick(&[0, 0, 1, 10]), dice.pick(&[2, 500]), dice.pick(&[0, 40, 300])];
    let mut builder = Builder::default();
    let objects: Vec<_> =
        (0..rows).map(|id| builder.object(&attributes(dice, id, rows, shape))).collect();
    for &object in &objects {
        if dice.percent(40) {
            builder.plain.add_class(object, "Marked");
        }
        if dice.percent(90) {
            builder.plain.edges.push(Edge::new(object, "up", dice.pick(&objects[..rows / 4])));
        }
        let count = dice.pick(&[0, 1, 2, 3, longest]);
        let mut tags: Vec<_> = (0..count).map(|_| dice.pick(&objects)).collect();
        tags.sort();
        tags.dedup();
        builder.plain.edges.extend(tags.into_iter().map(|tag| Edge::new(object, "tag", tag)));
        let mut target = object;
        for id in 0..dice.below(4) {
            target = if dice.percent(10) { target } else { dice.pick(&objects) };
            builder.link(object, target, &attributes(dice, id, rows, shape));
        }
    }
    let batch_rows = dice.pick(&[1, 3, 7, 20, 64, BATCH_ROWS]);
    let setup = Setup { engine: ENGINES[1], batch_rows, is_parallel: dice.percent(50) };
    Case { graph: builder.plain, programs: (0..5).map(|_| dice.pick(programs)).collect(), setup }
}

impl Arbitrary for Case {
    fn arbitrary(dice: &mut Gen) -> Case {
        case(dice, &[24, 70], SEARCHES)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Case>> {
        let programs = if self.programs.len() > 1 { self.programs.clone() } else { Vec::new() };
        let case = self.clone();
        Box::new(programs.into_iter().map(move |it| Case { programs: vec![it], ..case.clone() }))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:#?} on {:?}", self.setup, self.programs, self.graph)
    }
}

fn agrees_with_the_yardstick(case: &Case, notes: &mut Notes) -> Verdict {
    let graph = case.graph.to_graph();
    for program in &case.programs {
        let [expected, found] =
            [Setup::of(YARDSTICK), case.setup].map(|it| it.run(program, &mut graph.clone()));
        ensure!(expected.is_ok() && found.is_ok(), "`{program}` gives {found:?} for {expected:?}");
        let [expected, found] = [expected, found].map(|tables| tables.unwrap().remove(0));
        notes.note("many rows", expected.len() > 256);
        same_rows(program, expected, found)?;
    }
    Ok(())
}

#[test]
fn wide_searches_agree_with_the_yardstick() {
    check(80, Case::arbitrary, &[("many rows", 5)], agrees_with_the_yardstick);
}

#[test]
fn summaries_of_many_rows_agree_with_the_yardstick() {
    let generate = |dice: &mut Gen| case(dice, &[100, 400], SUMMARIES);
    check(40, generate, &[("many rows", 20)], agrees_with_the_yardstick);
}

/// Each thread lists its own share of a large class, which here has gaps and spans several pages.
#[test]
fn the_shares_of_a_class_are_all_of_it() {
    let mut builder = Builder::default();
    for id in 0..15_000 {
        let object = builder.object(&vec![("id", Value::Int(id))]);
        if id % 7 != 0 && !(4_000..9_000).contains(&id) {
            builder.plain.add_class(object, "Marked");
        }
    }
    let ids = (0..15_000).filter(|id| id % 7 != 0 && !(4_000..9_000).contains(id));
    let setup = Setup { engine: ENGINES[1], batch_rows: 100, is_parallel: true };
    let program = "match (a:Marked), (b:Row {id: 1}) where a.id >= b.id return a.id";
    let rows = setup.query(program, &builder.plain.to_graph()).unwrap().remove(0);
    assert!(rows.iter().map(|row| row[0].as_int().unwrap()).eq(ids));
}
