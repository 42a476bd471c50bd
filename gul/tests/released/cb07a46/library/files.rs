//! `Loader`, `Input`, `Format`, and saving.

use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex};

use gul::{Diagnostic, ErrorKind, Format, Graph, Input, Loader, Options};

use super::super::{assert_graph, graph};

const PEOPLE: &str =
    "(:Person {id: 1, name: 'Ann'})-[:knows {since: 2020}]->(:Person {id: 2, name: 'Bob'})";

fn file(name: &str, text: impl Into<Vec<u8>>) -> Loader {
    Loader::new().input(Input::bytes(name, text))
}

#[track_caller]
fn assert_loads(loader: Loader, expected: &str) {
    assert_graph(&loader.load(&Options::new()).unwrap(), expected);
}

#[test]
fn formats() {
    let formats: [(Format, &[&str], bool); 12] = [
        (Format::Gdm, &["gdm"], true),
        (Format::GdmJson, &["gdm.json"], true),
        (Format::Csv, &["csv"], false),
        (Format::Tsv, &["tsv"], false),
        (Format::EdgeList, &["edges", "txt"], false),
        (Format::Json, &["json"], true),
        (Format::JsonLines, &["jsonl", "ndjson"], false),
        (Format::Yaml, &["yaml", "yml"], false),
        (Format::GraphMl, &["graphml", "xml"], true),
        (Format::Dot, &["dot", "gv"], true),
        (Format::Database, &["guldb"], true),
        (Format::Parquet, &["parquet"], false),
    ];
    let all: &'static [Format] = Format::ALL;
    for (format, endings, was_writable) in formats {
        let (name, own): (&'static str, &'static [&'static str]) =
            (format.name(), format.endings());
        assert!(all.contains(&format) && name == endings[0]);
        assert!(format.is_readable() || format == Format::Dot);
        assert!(format.is_writable() || !was_writable);
        for ending in endings {
            assert!(own.contains(ending));
            assert_eq!(Format::from_name(&ending.to_uppercase()), Some(format));
            assert_eq!(Format::of_path(Path::new(&format!("a.{ending}.gz"))), Some(format));
        }
    }
    assert_eq!(Format::from_name("edge-list"), Some(Format::EdgeList));
    assert_eq!(Format::from_name("no such format"), None);
}

#[test]
fn each_format_is_read() {
    let graphml = r#"<graphml><key id="n" for="node" attr.name="n" attr.type="int"/>
        <graph><node id="a"><data key="n">1</data></node></graph></graphml>"#;
    for (name, text, expected) in [
        ("A.gdm", "(:A {n: 1})", "(:A {n: 1})"),
        ("A.gdm.json", r#"{"nodes": [{"id": 1, "sort": "object", "classes": ["A"]}]}"#, "(:A)"),
        ("A.csv", "n,x,on\n1,2.5,2024-03-01\n", "(:A {n: 1, x: 2.5, on: date('2024-03-01')})"),
        ("A.tsv", "n:string\tis:bool[]\n1\ttrue;false\n", "(:A {n: '1', is: [true, false]})"),
        ("e.txt", "1 2\n", "(:Node {id: 1})-[:e]->(:Node {id: 2})"),
        ("A.json", r#"[{"n": [1, 2], "r": {"s": "a"}}]"#, "(:A {n: [1, 2], r: {s: 'a'}})"),
        ("A.jsonl", "{\"n\": 1}\n{\"n\": 2}\n", "(:A {n: 1}), (:A {n: 2})"),
        ("A.yaml", "n: 1\n", "(:A {n: 1})"),
        ("A.graphml", graphml, "(:Node {id: 'a', n: 1})"),
    ] {
        assert_loads(file(name, text), expected);
    }
}

#[test]
fn inputs() -> gul::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let [people, knows] = ["Person.csv", "knows.csv"].map(|name| folder.path().join(name));
    fs::write(&people, "id,name\n1,Ann\n2,Bob\n").unwrap();
    fs::write(&knows, "source,target,since\n1,2,2020\n").unwrap();
    assert_graph(&Graph::load(folder.path())?, PEOPLE);
    assert_loads(Loader::new().path(&people).input(Input::path(knows)), PEOPLE);
    assert_loads(Loader::default(), "");
    // `command.rs` reads it, in a process of its own.
    let _: fn() -> Input = Input::stdin;

    let one = |input| Loader::new().input(input);
    assert_loads(
        one(Input::bytes("a.csv".to_owned(), b"(:A)".to_vec()).format(Format::Gdm)),
        "(:A)",
    );
    assert_loads(one(Input::bytes("A.csv", "from,to\n1,2\n").nodes()), "(:A {from: 1, to: 2})");
    let edges = Input::bytes("e.csv", "a,b\n1,2\n").edges();
    assert_loads(one(edges), "(:Node {id: 1})-[:e]->(:Node {id: 2})");
    Ok(())
}

#[test]
fn reading_options() -> gul::Result<()> {
    assert_loads(file("A.csv", &b"s\n\xe4\xe0\n"[..]).encoding("windows-1251"), "(:A {s: 'да'})");
    assert_loads(file("A.csv", "a!b\n1!2\n").separator('!'), "(:A {a: 1, b: 2})");
    assert_loads(file("A.csv", "a;b\n1,234;2\n").decimal(','), "(:A {a: 1.234, b: 2})");
    assert_loads(file("A.csv", "x,y\na,b\n1,2\n").header_line(2usize), "(:A {a: 1, b: 2})");
    let ordered = "(:A {l: [{index: 0, item: 7}, {index: 1, item: 7}]})";
    assert_loads(file("A.json", r#"{"l": [7, 7]}"#).keep_order(true), ordered);
    assert_loads(file("A.json", r#"{"l": [7, 7]}"#).keep_order(false), "(:A {l: 7})");

    let dangling = file("A.csv", "id\n1\n").input(Input::bytes("e.csv", "from,to\n1,1\n1,2\n"));
    assert_eq!(dangling.load(&Options::new()).unwrap_err().kind(), ErrorKind::Invalid);
    let skipped = dangling.skip_dangling(true).load(&Options::new())?;
    assert_graph(&skipped, "(a:A {id: 1})-[:e]->(a)");
    let notices: &[Diagnostic] = skipped.notices();
    assert!(!notices.is_empty());

    let last = Arc::new(Mutex::new(None));
    let seen = Arc::clone(&last);
    let listener = move |read: u64, total: u64| *seen.lock().unwrap() = Some((read, total));
    assert_loads(file("A.csv", "n\n1\n").on_progress(listener), "(:A {n: 1})");
    assert!(matches!(*last.lock().unwrap(), Some((0..=4, 4))));
    Ok(())
}

#[test]
fn saving() -> gul::Result<()> {
    let (folder, people, options) = (tempfile::tempdir().unwrap(), graph(PEOPLE), Options::new());
    for name in ["a.gdm", "a.gdm.gz", "a.gdm.json", "a.guldb", "a.parquet", "a.graphml"] {
        let path = folder.path().join(name);
        let () = Graph::check_save(&path, None)?;
        let _: Vec<Diagnostic> = people.save(&path)?;
        assert_graph(&Graph::load(path)?, PEOPLE);
    }
    let occupied = Graph::check_save(folder.path(), Some(Format::Csv));
    assert_eq!(occupied.unwrap_err().kind(), ErrorKind::Invalid);

    for (raw, expected) in [(true, "(:A {s: '=1'})"), (false, "(:A {s: \"'=1\"})")] {
        let (path, options) = (folder.path().join("tables"), Options::new().raw_cells(raw));
        let _: Vec<Diagnostic> =
            graph("(:A {s: '=1'})").save_with(&path, Some(Format::Csv), &options)?;
        assert_graph(&Graph::load(path)?, expected);
    }

    let mut text = Vec::new();
    let losses: Vec<Diagnostic> =
        graph("(:A {n: 1}), (:B 2)").write(&mut text, Format::Json, &options)?;
    assert!(!losses.is_empty());
    assert_loads(file("A.json", text), "(:A {n: 1})");
    Ok(())
}
