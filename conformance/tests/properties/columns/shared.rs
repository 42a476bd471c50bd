//! A query on a graph that it may only read gives what a run gives. A run first teaches the graph
//! the names and constants that it lacks, and a query cannot.

use gul_conformance::{ENGINES, Verdict, YARDSTICK, ensure};
use gul_language::Program;
use gul_plan::Plan;
use quickcheck::Gen;

use super::setup::{Setup, same_rows};
use crate::dice::Dice;
use crate::generate::{self, tables};
use crate::program::{Block, Statement};
use crate::property::{Notes, check};
use crate::scenario::Scenario;

/// No table has a name that starts with `no` or `No`, nor the values 777, 778 and "nothing".
const LACKING: &[&str] = &[
    "match (a:Nowhere) return count(*), sum(a.i)",
    "match (a:Row) return a.id, a.none, a.none.i, a.g.none, a:Nowhere, size(a.nor)",
    "match (a:Row) where not a:Nowhere and a.none = empty return a.id",
    "match (a:Row) where a.none = a.nor or a.i = 777 or a.s = \"nothing\" return a.id",
    "match (a:Row) where a.i != 777 and a.s < \"nothing\" return a.id",
    "match (a:Row) where a.k in [777, 1.0, 2] return a.id, 777 = 778, 777 = 777",
    "match (a:Row {i: 777}) return a.id",
    "match (a:Row)-[:i]->(777 [0]) return a.id",
    "match (v 777) return v",
    "match (a:Row)-[:none]-(b) return a.id",
    "match (a:Row), (b:Group) where not exists { (a)-[:none]->(b) } return count(*)",
    "match (a:Row)-[:none]->(b [n := 0..]) return a.id, n, collect(b.i)",
    "match (a:Row)-[:none*]->(b) return a.id, b.id",
    "match (a:Row)-[:none|g]->(b) return a.id, b.k",
    "match (a)-[l:e {i: 777}]->(b) return a.id",
    "match (a)-[l:e {none: 1}]->(b) return a.id",
    "match (a)-[l:e]->(b) where l.none = empty and l.i != 777 return a.id, l.nor",
    "match (a:Row) return \"nothing\", a.none, count(*), count(distinct [777, 778, a.k])",
    "match (a:Row) return distinct a.s + \"nothing\" as s, 777 order by s limit 3",
    "match (a:Row) return count { (a)-[:k]->(777) }, count { (:Nowhere) }, exists { (v 778) }",
];

fn lacking(dice: &mut Gen) -> Scenario {
    let rules = (0..4).map(|_| Statement::Written(dice.pick(LACKING).to_owned())).collect();
    Scenario { program: Block(rules), ..tables::small(dice) }
}

fn a_query_is_a_run(scenario: &Scenario, notes: &mut Notes) -> Verdict {
    let graph = scenario.given.to_graph();
    for rule in &scenario.program.0 {
        let text = Block(vec![rule.clone()]).to_string();
        let Ok(program) = Program::parse("program", &text) else { continue };
        if !program.is_query() {
            notes.note("an update", true);
            ensure!(Setup::of(YARDSTICK).query(&text, &graph).is_err(), "`{text}` was run");
            continue;
        }
        let expected = Setup::of(YARDSTICK).run(&text, &mut graph.clone());
        let lacks_label = |plan: Plan| plan.names.labels().any(|it| graph.find_label(it).is_none());
        notes.note("lacks a label", program.plan(None).is_ok_and(lacks_label));
        notes.note("rows", expected.as_ref().is_ok_and(|tables| !tables[0].is_empty()));
        for engine in ENGINES {
            let setup = Setup::of(engine);
            match (&expected, setup.query(&text, &graph)) {
                (Ok(expected), Ok(mut found)) => {
                    same_rows(&text, expected[0].clone(), found.remove(0))
                        .map_err(|fault| format!("{setup}: {fault}"))?
                }
                (Err(_), Err(_)) => {}
                (_, found) => return Err(format!("{setup}: {found:?} for {expected:?}")),
            }
        }
    }
    Ok(())
}

#[test]
fn queries_on_tables_are_as_runs() {
    check(150, tables::small, &[("rows", 60), ("an update", 20)], a_query_is_a_run);
}

#[test]
fn queries_on_small_graphs_are_as_runs() {
    check(400, generate::small_query, &[("rows", 30), ("lacks a label", 5)], a_query_is_a_run);
}

#[test]
fn what_a_graph_lacks_matches_nothing() {
    for text in LACKING {
        assert!(Program::parse("program", text).is_ok(), "{text}");
    }
    check(60, lacking, &[("rows", 90), ("lacks a label", 80)], a_query_is_a_run);
}
