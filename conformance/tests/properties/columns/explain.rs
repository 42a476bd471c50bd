//! What `explain --analyze` tells of the operators, and of the path that they took.

use gul_conformance::{ENGINES, YARDSTICK};
use gul_graph::Graph;
use gul_value::Value;

use super::setup::{Attributes, OWNERS, Setup, Step, float, table};

/// 100 rows. `gap` is missing in every other one, and `two` has a second value in one.
fn graph() -> Graph {
    let row = |id: i64| -> Attributes {
        let mut row = vec![
            ("id", Value::Int(id)),
            ("price", float(id as f64 / 4.0)),
            ("flag", Value::from(["A", "N", "R", "S"][id as usize % 4])),
            ("two", Value::Int(id)),
        ];
        row.extend((id % 2 == 0).then_some(("gap", Value::Int(id))));
        row.extend((id == 50).then_some(("two", Value::Int(-1))));
        row
    };
    table(&(0..100).map(row).collect::<Vec<_>>())
}

/// Summing, filtering, grouping and the top ten of the column `#`.
const WORK: [&str; 4] = [
    "return sum(# * (1 - a.price)), avg(#), count(#)",
    "where # > 10 and a.flag != \"N\" return count(*)",
    "return a.flag, #, count(*), max(a.price)",
    "return a.id, # as c order by c desc limit 10",
];

fn assert_path(setup: Setup<'_>, column: &str, is_one_by_one: bool) {
    let mut graph = graph();
    for pattern in OWNERS {
        for work in WORK {
            let text = format!("match {pattern} {}", work.replace('#', column));
            let steps = setup.analyze(&text, &mut graph).unwrap().remove(0);
            let found = steps.iter().any(|step| step.is_one_by_one);
            assert_eq!(found, is_one_by_one, "{setup}: {text}\n{steps:#?}");
            // What the engine tests itself is not counted, so the filter must be an operator.
            assert_eq!(steps.iter().any(|step| step.name == "filter"), text.contains("where"));
        }
    }
}

#[test]
fn attributes_with_one_value_take_the_column_path() {
    for &engine in &ENGINES[1..] {
        for column in ["a.id", "a.price", "a.gap"] {
            assert_path(Setup::of(engine), column, false);
        }
    }
}

#[test]
fn an_attribute_with_two_values_is_taken_one_by_one() {
    ENGINES[1..].iter().for_each(|&engine| assert_path(Setup::of(engine), "a.two", true));
}

#[test]
fn the_yardstick_takes_every_value_one_by_one() {
    assert_path(Setup::of(YARDSTICK), "a.id", true);
}

/// The operators and the nested searches, without the engine's own steps.
fn timed(steps: &[Step]) -> Vec<(&str, i64)> {
    let timed = steps.iter().filter(|step| step.milliseconds.is_some());
    timed.map(|step| (step.name.split_whitespace().next().unwrap(), step.rows.unwrap())).collect()
}

#[test]
fn every_operator_shows_its_rows_and_time() {
    let text = "
        match (a:Row) where a.id >= 40 return a.flag, count(*) as n order by n limit 3;
        match (a:Row {flag: \"A\"})-[:e]->(b [n := 0..]) return n, sum(b.id);
        match (a:Row) where a.id < 30 return count { (a)-[:e]-() };
        match (a:Row) where a.id < 5 add (a:Low)";
    for engine in ENGINES {
        let plans = Setup::of(engine).analyze(text, &mut graph()).unwrap();
        let expected: [&[(&str, i64)]; 4] = [
            &[
                ("match", 100),
                ("filter", 60),
                ("aggregate", 4),
                ("project", 4),
                ("sort", 3),
                ("limit", 3),
                ("return", 3),
            ],
            &[("match", 25), ("project", 25), ("count", 25), ("members", 25), ("return", 25)],
            &[("match", 100), ("filter", 30), ("project", 30), ("count", 30), ("return", 30)],
            &[("match", 100), ("filter", 5), ("gather", 5), ("apply", 5), ("settle", 0)],
        ];
        let found: Vec<_> = plans.iter().map(|steps| timed(steps)).collect();
        assert_eq!(found, expected, "on `{}`", engine.name());
        assert!(plans.iter().flatten().all(|step| step.rows.is_some()));
    }
}

#[test]
fn a_counted_part_that_the_engine_tests_shows_within_the_match() {
    for engine in ENGINES {
        let text = "match (a:Row)-[:e]->(b [1..]) return a.id";
        let steps = Setup::of(engine).analyze(text, &mut graph()).unwrap().remove(0);
        let timed = timed(&steps);
        let [("match", 100), parts @ .., ("project", 100), ("return", 100)] = &timed[..] else {
            panic!("on `{}`: {timed:?}", engine.name())
        };
        // An engine may ask about one node again, and each plan of the part has its own line.
        assert!(parts.iter().all(|part| part.0 == "exists"), "{timed:?}");
        assert!(parts.iter().map(|part| part.1).sum::<i64>() >= 100, "{timed:?}");
    }
}
