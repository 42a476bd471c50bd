//! Queries need only `&Graph`, so threads can read one graph at once.

use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use gul::{Cell, Engine, ErrorKind, Graph, Options, Outcome, Program, Schema};

const PEOPLE: &str =
    r#"(:Person {name: "Ann", born: 1970})-[:knows]->(:Person {name: "Bob", born: 2001})"#;

fn people() -> Graph {
    Graph::parse(PEOPLE).unwrap()
}

fn rows(outcome: &Outcome) -> Vec<Vec<Cell>> {
    outcome.tables()[0].rows().map(<[Cell]>::to_vec).collect()
}

#[test]
fn threads_get_their_own_answers() {
    let graph = &people();
    let program = &Program::parse("match (p:Person) return sum(p.born + $more)").unwrap();
    thread::scope(|threads| {
        for (more, &engine) in (0..12).zip(Engine::ALL.iter().cycle()) {
            threads.spawn(move || {
                let options = Options::new().engine(engine).param("more", more);
                let outcome = graph.query_with(program, &options).unwrap();
                assert_eq!(rows(&outcome), [[Cell::Int(1970 + 2001 + 2 * more)]]);
            });
        }
    });
}

#[test]
fn one_query_ends_while_another_is_under_way() {
    let graph = &people();
    let ((started, has_started), (resume, resumed)) = (mpsc::channel(), mpsc::channel::<()>());
    let resumed = Arc::new(Mutex::new(resumed));
    // The warning about the unknown class holds the first query up.
    let options = Options::new().on_notice(move |_| {
        _ = started.send(());
        _ = resumed.lock().unwrap().recv();
    });
    let program = Program::parse("match (r:Robot) return count(*)").unwrap();
    thread::scope(|threads| {
        let first = threads.spawn(move || graph.query_with(&program, &options).unwrap());
        has_started.recv().unwrap();
        let second = graph.query("match (p:Person) return count(*)");
        drop(resume);
        assert_eq!(rows(&second.unwrap()), [[Cell::Int(2)]]);
        assert_eq!(rows(&first.join().unwrap()), [[Cell::Int(0)]]);
    });
}

#[test]
fn a_query_may_name_what_the_graph_lacks() {
    let graph = people();
    let cases: [(&str, Cell); 7] = [
        ("match (r:Robot) return count(*)", 0.into()),
        ("match ()-[:built]->() return count(*)", 0.into()),
        (r#"match (p:Person {name: "Cy"}) return count(*)"#, 0.into()),
        (r#"match (p:Person) where p.name != "Cy" return count(*)"#, 2.into()),
        ("match (p:Person) where not exists { (p)-[:built]->() } return count(*)", 2.into()),
        ("match (p:Person {born: 1970}) return p.height", Cell::Null),
        (r#"match (p:Person {born: 1970}) return p.name + "ie""#, "Annie".into()),
    ];
    for &engine in Engine::ALL {
        for (text, expected) in &cases {
            let (program, options) = (Program::parse(text).unwrap(), Options::new().engine(engine));
            let outcome = graph.query_with(&program, &options).unwrap();
            assert_eq!(rows(&outcome), [[expected.clone()]], "{text} on {engine}");
        }
    }
    assert_eq!(graph.summary(), people().summary());
}

#[test]
fn an_update_is_refused_at_its_place() {
    for update in ["add (:Person)", "repeat { match (p:Person) delete p }"] {
        let error = people().query(&format!("return 1;\n{update}")).unwrap_err();
        assert_eq!((error.kind(), error.diagnostics()[0].line()), (ErrorKind::Invalid, Some(2)));
        assert!(error.to_string().contains("`return`"), "{error}");
    }
}

#[test]
fn a_schema_holds_for_a_query_too() {
    let program = Program::parse("match (p:Person) return count(*)").unwrap();
    let ask = |options: Options| people().query_with(&program, &options);
    let (fitting, other) = (people().infer().unwrap(), Schema::parse("class Robot").unwrap());
    assert_eq!(rows(&ask(Options::new().schema(&fitting)).unwrap()), [[Cell::Int(2)]]);
    for options in [Options::new().schema(&other), Options::new().result_schema(&other)] {
        assert_eq!(ask(options).unwrap_err().kind(), ErrorKind::OutsideSchema);
    }
}
