//! A program is one transaction, whatever ends it.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use gul::{Cancel, Cell, Engine, ErrorKind, Graph, Options, Program};

use crate::limits::{CROSS_PRODUCT, numbers};

/// One change of each kind.
const CHANGES: &str = r#"
    match (a:Old)-[x:e]->(b) add (a:New {at: {city: "B"}}) set x.w := 2, b.k += "b";
    match (a:Old)-[x:f]->() merge (:New {of: a}) delete x, a:Old;
    match (p:P) abstract p by n into Kind via member;
    match (t:Twin {k: k}) contract t by k;
    match (p:P {n: 0}) delete p;
"#;

fn start() -> Graph {
    let objects =
        r#"(a:Old {at: {city: "A"}})-[:e {w: 1}]->(b:Twin {k: "a"}), (a)-[:f]->(:Twin {k: "a"})"#;
    Graph::parse(&format!("{objects}, {}", numbers())).unwrap()
}

/// Checks that `ending` fails after [`CHANGES`], and that the graph is as good as untouched.
fn assert_undone(ending: &str, options: &Options, kind: ErrorKind) {
    let (mut graph, mut untouched) = (start(), start());
    let program = Program::parse(&format!("{CHANGES} {ending}")).unwrap();
    assert_eq!(graph.run_with(&program, options).unwrap_err().kind(), kind);
    assert!(graph.same(&untouched).unwrap());

    graph.run(CHANGES).unwrap();
    assert!(!graph.same(&untouched).unwrap());
    untouched.run(CHANGES).unwrap();
    assert!(graph.same(&untouched).unwrap());
}

#[test]
fn a_failed_program_leaves_the_graph_as_it_was() {
    for &engine in Engine::ALL {
        let options = Options::new().engine(engine).max_rounds(20);
        assert_undone("match (p:P) set p.n := 1 / (p.n - 50)", &options, ErrorKind::Invalid);
        assert_undone("repeat { add (:P) }", &options, ErrorKind::GaveUp);
        assert_undone(
            CROSS_PRODUCT,
            &options.timeout(Duration::from_millis(100)),
            ErrorKind::GaveUp,
        );
    }
}

#[test]
fn a_failure_keeps_what_earlier_programs_did() {
    let mut graph = Graph::new();
    graph.run("add (:A)").unwrap();
    graph.run("add (:B); return 1 / 0").unwrap_err();
    assert!(graph.same(&Graph::parse("(:A)").unwrap()).unwrap());
}

#[test]
fn another_thread_cancels_a_run() {
    for &engine in Engine::ALL {
        let cancel = Cancel::new();
        let (sender, warned) = mpsc::channel();
        // The timeout only keeps a failure from hanging.
        let options =
            Options::new().engine(engine).cancel(&cancel).timeout(Duration::from_secs(120));
        let options = options.on_notice(move |_| _ = sender.send(()));
        let canceller = thread::spawn(move || {
            // The warning shows that the run has begun.
            warned.recv().unwrap();
            thread::sleep(Duration::from_millis(50));
            cancel.cancel();
        });
        let ending = format!("match (:Unknown) return 1; {CROSS_PRODUCT}");
        assert_undone(&ending, &options, ErrorKind::Interrupted);
        canceller.join().unwrap();
    }
}

#[test]
fn an_analysis_changes_nothing() {
    let mut graph = start();
    let plans = graph.analyze(&Program::parse(CHANGES).unwrap(), &Options::new()).unwrap();
    let runs: Vec<_> = plans.iter().map(|plan| (plan.line(), plan.runs())).collect();
    assert_eq!(runs, [(2, 1), (3, 1), (4, 1), (5, 1), (6, 1)]);
    assert!(graph.same(&start()).unwrap());
}

#[test]
fn one_program_runs_on_many_graphs_with_other_parameters() {
    let program = Program::parse("match (p:P) where p.n < $below return count(*)").unwrap();
    for (text, below, count) in [(numbers(), 10, 10), ("(:Q), (:P {n: 3})".to_owned(), 4, 1)] {
        let options = Options::new().param("below", below);
        let outcome = Graph::parse(&text).unwrap().run_with(&program, &options).unwrap();
        assert_eq!(outcome.tables()[0].get(0, 0), Some(&Cell::Int(count)));
    }
}
