//! Cases that once broke a property.

use gul_conformance::{Plain, YARDSTICK, same_graph};
use gul_executor::read_graph;
use gul_graph::{Budget, Graph};
use gul_language::Program;
use gul_schema::{Schema, Verdict, validate};

use super::trial::{run, typed};

fn graph(text: &str) -> Graph {
    let mut graph = Graph::default();
    read_graph("given", text, &mut graph, YARDSTICK, &Budget::default()).unwrap();
    graph.commit();
    graph
}

/// The program takes `given` out of the schema, and so must not be accepted.
#[track_caller]
fn is_not_accepted(schema: &str, program: &str, given: &str) {
    let schema = Schema::parse("schema", schema).unwrap();
    let is_valid = |graph: &Graph| validate(&schema, graph, &Budget::default()).unwrap().is_empty();
    let ((program, typing), given) = (typed(&schema, program).unwrap(), graph(given));
    assert!(is_valid(&given));
    assert!(!is_valid(&run(&program, &Plain::of(&given), None).unwrap()));
    assert_ne!(typing.verdict(), Verdict::WellTyped);
}

#[test]
fn objects_that_match_under_different_sorts_can_be_contracted() {
    is_not_accepted(
        "class A { d: int } class B { d: string }",
        "match (k:A), (x)-[:d]->() contract x by k",
        "(:A {d: 1}), (:B {d: 'one'})",
    );
}

#[test]
fn a_counted_variable_without_members_gets_no_new_node() {
    let given = graph("(:A)");
    for new in ["(_ {n: 0})", "(_ record {n: 0})", "(y)-[:e]->()-[:e]->(y)"] {
        let text = format!("match (:A)-[:a]->(x [0..]) add (x)-[:b]->{new}");
        let program = Program::parse("program", &text).unwrap();
        same_graph(&given, &run(&program, &Plain::of(&given), None).unwrap()).unwrap();
    }
}
