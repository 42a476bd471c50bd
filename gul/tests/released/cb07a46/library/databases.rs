//! `Database` and `Transaction`.

use gul::{Cell, Database, ErrorKind, Graph, Options, Outcome, Program, Schema, Transaction};

use super::super::{assert_graph, graph, rows};

#[test]
fn commits() -> gul::Result<()> {
    let (folder, options) = (tempfile::tempdir().unwrap(), Options::new());
    let path = folder.path().join("a.guldb");
    let mut first: Database = Database::create(&path)?;
    let mut second: Database = Database::open(&path)?;
    assert!(Database::create(&path).is_err());

    let _: Outcome = first.run("add (:A {n: 1})")?;
    let outcome = second.run_with(&Program::parse("add (:A {n: 2}); return 1")?, &options)?;
    assert_eq!(rows(&outcome), [[Cell::Int(1)]]);
    assert!(first.run("add (:B); return 1 / 0").is_err());
    let last: &Graph = first.graph()?;
    assert_graph(last, "(:A {n: 1}), (:A {n: 2})");
    assert!(Database::open_with(path, &options)?.graph()?.same(last)?);
    Ok(())
}

#[test]
fn transactions() -> gul::Result<()> {
    let (folder, options) = (tempfile::tempdir().unwrap(), Options::new());
    let path = folder.path().join("a.guldb");
    let mut database = Database::create(&path)?;

    let mut dropped: Transaction<'_> = database.begin(&options)?;
    let _: Outcome = dropped.run("add (:Lost)")?;
    drop(dropped);

    let mut transaction = database.begin(&options)?;
    let () = transaction.add(&graph("(:A)"), &options)?;
    let _: Outcome =
        transaction.run_with(&Program::parse("match (a:A) set a.n := 1")?, &options)?;
    transaction.set_schema(Some(Schema::parse("class A { n: int }")?));
    assert_graph(transaction.graph(), "(:A {n: 1})");

    let mut other = Database::open(&path)?;
    assert_graph(other.graph()?, "");
    assert_eq!(other.begin(&options).unwrap_err().kind(), ErrorKind::Busy);
    let () = transaction.commit(&options)?;
    assert_graph(other.graph()?, "(:A {n: 1})");
    assert_eq!(other.run("add (:B)").unwrap_err().kind(), ErrorKind::OutsideSchema);
    Ok(())
}
