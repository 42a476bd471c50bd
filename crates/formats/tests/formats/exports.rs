//! Writing GraphML, DOT, JSON and tables.

use std::fs;
use std::path::Path;

use gul_diagnostic::Diagnostic;
use gul_formats::{Error, Format, Origin};
use gul_graph::{Budget, Stop};

use crate::support::{Loaded, assert_same, load, load_one};

/// The text of the graph `gdm` in `format`, and what was said about it.
fn export(gdm: &str, format: Format) -> (String, String) {
    let (mut out, mut notices) = (Vec::new(), Vec::new());
    let graph = load_one("g.gdm", gdm);
    gul_formats::write(graph.graph(), format, &mut out, &Budget::default(), &mut notices).unwrap();
    (String::from_utf8(out).unwrap(), notices.iter().map(Diagnostic::to_string).collect())
}

fn save_tables(gdm: &str, path: &Path, raw_cells: bool) -> Result<String, Error> {
    let (graph, mut notices) = (load_one("g.gdm", gdm), Vec::new());
    gul_formats::save_tables(graph.graph(), path, raw_cells, &Budget::default(), &mut notices)?;
    Ok(notices.iter().map(Diagnostic::to_string).collect())
}

fn load_path(path: &Path) -> Loaded {
    load(&[Origin::Path(path.to_owned()).into()])
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in\n{text}"));
}

/// Awkward, but within what GraphML and tables hold.
const FLAT: &str = r#"(a:A:`b:c` {from: "x", to: "", tags: ["a;b", " ", "c", "d"], n: [1, 2.5], on: date("2024-03-01")}),
    (b:`../<"&` {n: "007", `x,y`: "l1\r\nl2"}), (a)-[:k {label: [1, 2]}]->(b), (a)-[:k {}]->(b), (b)-[:K]->(b)"#;

#[test]
fn graphml_holds_objects_values_and_links() {
    let (text, said) = export(FLAT, Format::GraphMl);
    assert_eq!(said, "");
    assert_same(load_one("g.gdm", FLAT).graph(), load_one("g.graphml", text).graph());
}

/// One name has two sorts, and another has one value here and two there.
const ITEMS: &str = r#"(:Item {price: 3, tags: "a"}), (:Item {price: 2.5, tags: ["a", "b"]})"#;

#[test]
fn graphml_has_one_key_for_each_name() {
    let (text, said) = export(ITEMS, Format::GraphMl);
    assert_has(
        &text,
        &[r#""price" attr.type="double""#, r#""tags" attr.type="string" attr.list="#],
    );
    assert_eq!((text.matches("<key ").count(), said.as_str()), (4, ""));
    let read = load_one("g.graphml", text);
    assert_same(load_one("g.gdm", ITEMS).graph(), read.graph());
    read.is_silent();
}

#[test]
fn graphml_notes_what_only_gul_reads_back() {
    let gdm = r#"(:`dc:Work` {id: 1, self: 1, self_: 2, n: true}), (:A {n: date("2024-03-01")})"#;
    let (text, said) = export(gdm, Format::GraphMl);
    assert_has(&said, &["`self__`", "values of `n`"]);
    assert_same(load_one("g.gdm", gdm).graph(), load_one("g.graphml", text).graph());
}

#[test]
fn graphml_says_what_it_loses() {
    let (text, said) =
        export(r#"(:A {labelV: "\u0001", r: {x: 1}})-[:k]->(), (:Prime 7)"#, Format::GraphMl);
    assert_has(&said, &["1 record", "1 object", "1 value", "1 name", "1 character"]);
    load_one("g.graphml", text)
        .is("(n1:A {labelV_: \"\u{FFFD}\"}), (n2:Node), (n3:Node {x: 1}), (n1)-[:k]->(n2), (n1)-[:r]->(n3)");
}

#[test]
fn dot_escapes_what_graphviz_would_read_into() {
    let (text, said) =
        export(r#"(a:`A"` {s: "\\N&"})-[:`k"\` {w: 1}]->(a), (:P 7), (:R record)"#, Format::Dot);
    let expected = r#"digraph {
  node [shape=box];
  n1 [label="A\"\ns: \"\\\\N&amp;\""];
  n2 [label="R", style=rounded];
  v1 [label="P\n7", shape=oval];
  n1 -> n1 [label="k\"\\\nw: 1"];
}
"#;
    assert_eq!((text.as_str(), said.as_str()), (expected, ""));
}

#[test]
fn json_nests_records_and_refers_to_objects() {
    let (text, said) = export(r#"(:A {r: {l: [2, 1], s: "x"}})"#, Format::Json);
    assert_eq!(text, "[\n  {\"r\": {\"l\": [1, 2], \"s\": \"x\"}}\n]\n");
    assert_has(&said, &["`A`"]);
    let (text, said) =
        export(r#"(a:A {d: date("2024-03-01")})-[:k {w: 1}]->(b:B), (:P 7)"#, Format::Json);
    assert_has(
        &text,
        &[
            r#"{":classes": ["A"], "d": "2024-03-01", "k": {":ref": 2, "w": 1}}"#,
            r#"{":id": 2, ":classes": ["B"]}"#,
        ],
    );
    assert_has(&said, &["1 edge", "1 date", "1 value"]);
}

#[test]
fn json_gives_no_key_twice() {
    let (text, said) = export("(:A {`:classes`: 1}), (:B)", Format::Json);
    assert_has(&text, &[r#"{":classes": ["A"], ":classes_": 1}"#]);
    assert_has(&said, &["1 name"]);
}

#[test]
fn json_stops_at_the_depth_that_it_can_read() {
    let link = |n: usize| format!(", (r{} {{x: [1, 2]}})-[:x]->(r{n} record)", n - 1);
    let (text, said) =
        export(&format!("(r0:A){}", (1..1000).map(link).collect::<String>()), Format::Json);
    assert_has(&said, &["256"]);
    load_one("A.json", text).graph();
}

#[test]
fn tables_hold_objects_values_and_links() {
    let folder = tempfile::tempdir().unwrap();
    let said = save_tables(FLAT, folder.path(), false).unwrap();
    assert_has(&said, &["Neo4j's importer will refuse", "for `n`, `tags`\n", "string("]);
    assert_eq!(said.matches("warning").count(), 1);
    assert_eq!(names_in(folder.path()), ["A+b_c.csv", "K.csv", "______.csv", "k-4.csv"]);
    let read = load_path(folder.path());
    assert_same(load_one("g.gdm", FLAT).graph(), read.graph());
    read.is_silent();
}

#[test]
fn rows_that_disagree_on_a_sort_get_tables_of_their_own() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(save_tables(ITEMS, folder.path(), false).unwrap(), "");
    let table = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let tables: Vec<String> = names_in(folder.path()).into_iter().map(table).collect();
    let expected = [
        ":ID,:LABEL,price:double,tags:string[]\n_2,Item,2.5,\"a;b\"\n",
        ":ID,:LABEL,price:long,tags:string\n_1,Item,3,a\n",
    ];
    assert_eq!(tables, expected);
    assert_same(load_one("g.gdm", ITEMS).graph(), load_path(folder.path()).graph());
    let said = save_tables("(:Item {`weight (kg)`: 1})", folder.path(), false).unwrap();
    assert_has(&said, &["Neo4j", "out of `weight (kg)`", "rename"]);
}

#[test]
fn no_text_starts_a_formula_unless_asked() {
    let (folder, graph) = (tempfile::tempdir().unwrap(), r#"(:`@A` {`=k`: "=1+1", n: -1})"#);
    let table = || fs::read_to_string(folder.path().join("_A.csv")).unwrap();
    assert_has(&save_tables(graph, folder.path(), false).unwrap(), &["3 cells", "--raw-cells"]);
    assert_eq!(table(), ":ID,:LABEL,'=k:string,n:long\n_1,'@A,'=1+1,-1\n");
    assert_eq!(save_tables(graph, folder.path(), true).unwrap(), "");
    assert_eq!(table(), ":ID,:LABEL,=k:string,n:long\n_1,@A,=1+1,-1\n");
}

#[test]
fn a_folder_is_replaced_whole_and_only_if_gul_wrote_it() {
    let parent = tempfile::tempdir().unwrap();
    let path = parent.path().join("out/");
    save_tables("", &path, false).unwrap();
    load_path(&path).is("");
    save_tables(FLAT, &path, false).unwrap();
    save_tables("(:B)", &path, false).unwrap();
    assert_eq!(names_in(&path), ["B.csv"]);

    let stopped = Budget::default();
    stopped.stop(Stop::Timeout);
    let graph = load_one("g.gdm", FLAT);
    assert!(
        gul_formats::save_tables(graph.graph(), &path, false, &stopped, &mut Vec::new()).is_err()
    );
    fs::write(path.join("mine.csv"), ":ID,:LABEL\n1,A\n").unwrap();
    assert_has(&save_tables(FLAT, &path, false).unwrap_err().to_string(), &["`mine.csv`"]);
    assert_has(
        &save_tables(FLAT, &path.join("B.csv"), false).unwrap_err().to_string(),
        &["a file"],
    );
    assert_eq!(names_in(&path), ["B.csv", "mine.csv"]);
    assert_eq!(names_in(parent.path()), ["out"]);
}
