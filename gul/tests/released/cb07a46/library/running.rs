//! `Graph`, `Program`, `Options`, `Outcome`, `Plan`, `Sql`, `Engine`, `Cancel` and the errors.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use gul::{
    Cancel, Cell, Comparison, Diagnostic, Engine, Error, ErrorKind, Graph, Options, Outcome, Plan,
    Program, Sql, Summary, Table,
};

use super::super::{assert_graph, graph, rows};

const CHAIN: &str = "(:Stop {km: 0})-[:next]->(:Stop {km: 5})-[:next]->(:Stop {km: 9, at: {x: 1}})";

fn program(text: &str) -> Program {
    Program::parse(text).unwrap()
}

#[test]
fn graphs() -> gul::Result<()> {
    let mut chain: Graph = Graph::parse(CHAIN)?;
    let summary: Summary = chain.summary();
    let sizes: [usize; 4] =
        [summary.objects(), summary.records(), summary.values(), summary.edges()];
    assert_eq!(sizes, [3, 1, 4, 7]);
    assert_eq!(summary.classes().collect::<Vec<(&str, usize)>>(), [("Stop", 3)]);
    assert_eq!(summary.labels().collect::<Vec<_>>(), [("at", 1), ("km", 3), ("next", 2), ("x", 1)]);
    assert_eq!((summary.classes().len(), summary.labels().len()), (1, 4));

    assert!(Graph::new().same(&Graph::default())? && chain.same(&chain.clone())?);
    let comparison: Comparison = chain.compare(&Graph::new(), &Options::default())?;
    let difference: Option<&str> = comparison.difference();
    assert!(!comparison.is_same() && difference.is_some());

    let () = chain.add(&graph("(:Stop {km: 0})"), &Options::new())?;
    assert_graph(&chain, &format!("{CHAIN}, (:Stop {{km: 0}})"));
    Ok(())
}

#[test]
fn programs() -> gul::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("one.gul");
    let () = Program::parse_named("one", "return 1")?.save(&path)?;
    for read in [Program::load(&path)?, Program::read("one", "return 1".as_bytes())?] {
        let text: &str = read.text();
        assert!(text == "return 1" && read.is_query());
    }
    assert!(!program("add (:A); return 1").is_query());

    let query = program("match (s:Stop) where s.km > $least return count(*)");
    let sql: Sql = query.to_sql(&Options::new().param("least", 1))?;
    assert!(sql.to_string().to_lowercase().contains("select"));
    let steps: String = sql.steps();
    assert!(!steps.is_empty());
    Ok(())
}

#[test]
fn outcomes() -> gul::Result<()> {
    let mut chain = graph(CHAIN);
    let outcome: Outcome =
        chain.run("match (s {km: 9}) delete s; match (s:Stop) return sum(s.km)")?;
    let (tables, timings): (&[Table], &[Duration]) = (outcome.tables(), outcome.timings());
    assert_eq!((tables.len(), timings.len()), (1, 2));
    assert_eq!(rows(&outcome), [[Cell::Int(5)]]);
    assert!(outcome.changed() && outcome.subgraph().is_none());
    assert_graph(&chain, "(:Stop {km: 0})-[:next]->(:Stop {km: 5})");

    let options = Options::new().subgraph(true);
    let outcome = chain.run_with(&program("match (s {km: 5}) return s"), &options)?;
    assert!(!outcome.changed());
    assert_graph(outcome.subgraph().unwrap(), "(:Stop {km: 5})");
    Ok(())
}

#[test]
fn parameters() -> gul::Result<()> {
    let options = Options::new()
        .param("one", 1)
        .param("set".to_owned(), vec!["b", "a"])
        .param("none", Cell::Null)
        .param("unused", 0.5);
    let outcome = Graph::new().run_with(&program("return $one, $set, $none"), &options)?;
    assert_eq!(rows(&outcome), [[1.into(), vec!["a", "b"].into(), Cell::Null]]);
    Ok(())
}

#[test]
fn engines() -> gul::Result<()> {
    let all: &'static [Engine] = Engine::ALL;
    assert_eq!(Engine::default(), all[0]);
    let closure = program("match (:Stop)-[:next+]->(:Stop) return count(*)");
    let named =
        [(Engine::Indexed, "indexed"), (Engine::Bitset, "bitset"), (Engine::Naive, "naive")];
    for (threads, (engine, name)) in named.into_iter().enumerate() {
        let own: &'static str = engine.name();
        assert!(all.contains(&engine) && own == name && engine.to_string() == name);
        assert_eq!(Engine::from_name(name), Some(engine));
        let options = Options::new().engine(engine).threads(threads);
        assert_eq!(rows(&graph(CHAIN).run_with(&closure, &options)?), [[Cell::Int(3)]]);
    }
    assert_eq!(Engine::from_name("no such engine"), None);
    Ok(())
}

#[test]
fn plans() -> gul::Result<()> {
    let (mut chain, rule) = (graph(CHAIN), "match (a:Stop)-[:next]->(b) delete b");
    let deleting = program(&format!("\n{rule}"));
    let plans: Vec<Plan> = chain.explain(&deleting, &Options::new())?;
    let steps: &Table = plans[0].steps();
    assert!(plans.len() == 1 && steps.rows().len() > 0);
    assert_eq!((plans[0].line(), plans[0].text(), plans[0].runs()), (2usize, rule, 0u64));
    assert_eq!(plans[0].time(), Duration::ZERO);
    assert_eq!(chain.analyze(&deleting, &Options::new())?[0].runs(), 1);
    assert_graph(&chain, CHAIN);
    Ok(())
}

#[test]
fn limits() {
    let cancel = Cancel::new();
    assert!(!cancel.is_cancelled() && !Cancel::default().is_cancelled());
    cancel.clone().cancel();
    assert!(cancel.is_cancelled());

    let unlimited = || Options::new().max_rounds(u64::MAX);
    for (options, kind) in [
        (Options::new().max_rounds(10), ErrorKind::GaveUp),
        (unlimited().timeout(Duration::from_millis(1)), ErrorKind::GaveUp),
        (unlimited().max_memory(1usize), ErrorKind::GaveUp),
        (unlimited().cancel(&cancel), ErrorKind::Interrupted),
    ] {
        let mut chain = graph(CHAIN);
        let error = chain.run_with(&program("repeat { add (:Stop) }"), &options).unwrap_err();
        assert_eq!(error.kind(), kind, "{options:?}");
        assert_graph(&chain, CHAIN);
    }
}

#[test]
fn errors() {
    let error: Error = Program::parse_named("mine.gul", "return 1;\nreturn nobody").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invalid);
    let first: &Diagnostic = &error.diagnostics()[0];
    assert_eq!(first.file(), Some("mine.gul"));
    assert_eq!([first.line(), first.column(), first.length()], [Some(2usize), Some(8), Some(6)]);
    assert!(!first.is_warning() && !first.message().is_empty());
    let help: Option<&str> = first.help();
    for shown in [first.to_string(), error.to_string(), format!("{error:?}")] {
        assert!(shown.contains(first.message()) && shown.contains(help.unwrap_or("")), "{shown}");
    }
    let coloured: String = first.coloured();
    assert!(coloured.contains('\x1b'));

    let mut chain = graph(CHAIN);
    let failed = chain.run("add (:Stop); match (s:Stop) return 1 / s.km");
    assert_eq!(failed.unwrap_err().kind(), ErrorKind::Invalid);
    assert_graph(&chain, CHAIN);
}

#[test]
fn warnings() -> gul::Result<()> {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let ear = Arc::clone(&heard);
    let options = Options::new()
        .on_notice(move |notice: &Diagnostic| ear.lock().unwrap().push(notice.clone()));
    let outcome = graph(CHAIN).run_with(&program("match (s:Stpo) return s"), &options)?;
    let warnings: &[Diagnostic] = outcome.warnings();
    assert!(warnings.iter().any(Diagnostic::is_warning));
    assert_eq!(*heard.lock().unwrap(), warnings);
    Ok(())
}
