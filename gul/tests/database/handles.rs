//! Readers and writers that share a file, through the library.

use std::{fs, thread};

use gul::{Cancel, Database, ErrorKind, Graph, Options};

use crate::support::*;

#[test]
fn creating_needs_a_free_place_and_opening_a_file() {
    let site = Site::new();
    assert!(Database::open(&site.path).unwrap_err().to_string().contains("cannot read"));
    assert_eq!(site.files(), [""; 0]);
    Database::create(&site.path).unwrap().run("add (:A)").unwrap();
    assert!(Database::create(&site.path).unwrap_err().to_string().contains("exists"));
    site.holds(&graph("(:A)"));
    assert_eq!(site.files(), ["g.guldb"]);
}

#[test]
fn a_handle_notices_what_others_have_done() {
    let site = Site::with(&Graph::new());
    let [mut one, mut two] = [(); 2].map(|()| Database::open(&site.path).unwrap());
    one.run("add (:A {n: 1})").unwrap();
    two.run("match (a:A) add (a:B {m: 2})").unwrap();
    assert_eq!(one.run("match (b:B) return b").unwrap().tables()[0].rows().len(), 1);
    one.run("add (:C)").unwrap();
    assert_same(two.graph().unwrap(), &graph("(:A:B {n: 1, m: 2}), (:C)"));

    graph("(:D)").save(site.beside("other.guldb")).unwrap();
    fs::rename(site.beside("other.guldb"), &site.path).unwrap();
    one.run("add (:E)").unwrap();
    site.holds(&graph("(:D), (:E)"));
}

#[test]
fn what_is_not_committed_leaves_no_trace() {
    let start = graph("(:A {n: 0})");
    let site = Site::with(&start);
    let (before, mut database) = (site.bytes(), Database::open(&site.path).unwrap());
    database.run("add (:B); match (a:A) add (a {m: 1 / a.n})").unwrap_err();
    database.begin(&Options::new()).unwrap().run("add (:C)").unwrap();

    let (mut transaction, cancel) = (database.begin(&Options::new()).unwrap(), Cancel::new());
    transaction.run("add (:D)").unwrap();
    cancel.cancel();
    let error = transaction.commit(&Options::new().cancel(&cancel)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);

    assert!(site.bytes() == before);
    assert_same(database.graph().unwrap(), &start);
    database.run("add (:E)").unwrap();
    site.holds(&graph("(:A {n: 0}), (:E)"));
}

#[test]
fn while_one_writes_readers_go_on_and_writers_are_told() {
    let site = Site::with(&graph("(:Old)"));
    let mut writer = Database::open(&site.path).unwrap();
    let mut transaction = writer.begin(&Options::new()).unwrap();
    transaction.run("add (:New)").unwrap();

    site.holds(&graph("(:Old)"));
    let mut other = Database::open(&site.path).unwrap();
    assert_eq!(other.run("match (a) return a").unwrap().tables()[0].rows().len(), 1);
    assert!(!site.gul(&["info", "g.guldb"], 0).contains("New"));
    let write = ["run", "-e", "add (:Lost)", "g.guldb", "--write"];
    assert!(site.gul(&[&write[..], &["--timeout", "0.1"]].concat(), 3).contains("time limit"));
    thread::scope(|scope| {
        scope.spawn(|| assert_eq!(other.run("add (:Lost)").unwrap_err().kind(), ErrorKind::Busy));
        scope.spawn(|| {
            assert_eq!(Graph::new().save(&site.path).unwrap_err().kind(), ErrorKind::Busy)
        });
        assert!(site.gul(&write, 3).contains("locked by another writer"));
    });

    transaction.commit(&Options::new()).unwrap();
    site.holds(&graph("(:Old), (:New)"));
}

#[test]
fn a_writer_whose_file_was_replaced_says_so() {
    let site = Site::with(&graph("(:Old)"));
    let mut database = Database::open(&site.path).unwrap();
    let mut transaction = database.begin(&Options::new()).unwrap();
    transaction.run("add (:New)").unwrap();
    fs::remove_file(&site.path).unwrap();
    graph("(:Other)").save(&site.path).unwrap();
    assert!(transaction.commit(&Options::new()).unwrap_err().to_string().contains("moved"));
    site.holds(&graph("(:Other)"));
}

#[test]
fn concurrent_writers_lose_nothing() {
    const STEP: &str = "match (c:Count) add (:Seen {n: c.n}) set c.n := c.n + 1";
    let site = Site::with(&graph("(:Count {n: 0})"));
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let mut database = Database::open(&site.path).unwrap();
                for _ in 0..8 {
                    while let Err(error) = database.run(STEP) {
                        assert_eq!(error.kind(), ErrorKind::Busy, "{error}");
                    }
                    let whole = "match (c:Count) where c.n = count { (:Seen) } return c";
                    assert_eq!(database.run(whole).unwrap().tables()[0].rows().len(), 1);
                }
            });
            scope.spawn(|| {
                let mut command = site.command(GUL, &["run", "-e", STEP, "g.guldb", "--write"]);
                for _ in 0..8 {
                    let mut outputs = std::iter::repeat_with(|| command.output().unwrap());
                    printed(outputs.find(|output| output.status.code() != Some(3)).unwrap(), 0);
                }
            });
        }
    });
    let seen: String = (0..48).map(|n| format!(", (:Seen {{n: {n}}})")).collect();
    site.holds(&graph(&format!("(:Count {{n: 48}}){seen}")));
    assert_eq!(site.files(), ["g.guldb"]);
}
