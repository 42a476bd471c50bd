//! Folders of Parquet tables: finding, replacing and damaging them.

use std::fs;
use std::path::Path;

use gul_formats::{Error, Format, Input, Origin, ReadOptions};
use gul_graph::{Budget, Graph, Stop};
use tempfile::{TempDir, tempdir};

use crate::support::{Loaded, assert_same, file, load, load_one, load_within};

pub(crate) const GRAPH: &str = r#"(a:A {r: {f: 0.5}}), (b:B {s: "é"}), (:V 5), (:R record {t: true}),
    (a)-[:k]->(b), (a)-[:k {}]->(b), (a)-[:k {w: [1, "x"], d: date("1969-12-31")}]->(b)"#;

fn input(path: &Path) -> Input {
    Origin::Path(path.to_owned()).into()
}

pub(crate) fn load_path(path: &Path) -> Loaded {
    load(&[input(path)])
}

fn save(graph: &Graph, path: &Path, budget: &Budget) -> Result<(), Error> {
    gul_formats::save(graph, path, Some(Format::Parquet), budget, &mut Vec::new())
}

pub(crate) fn saved(gdm: &str) -> TempDir {
    let folder = tempdir().unwrap();
    save(load_one("g.gdm", gdm).graph(), folder.path(), &Budget::default()).unwrap();
    folder
}

#[test]
fn the_empty_graph_round_trips() {
    load_path(saved("").path()).is("").is_silent();
}

#[test]
fn links_keep_their_attributes_across_batches_and_row_groups() {
    let rows = |label| (0..9000).map(move |n| format!("{n},{},{label},{n};-{}\n", n / 2, n % 3));
    let rows: String = rows("a").chain(rows("b")).collect();
    let given = load_one("e.csv", format!("source,target,label,w:int[]\n{rows}"));
    let folder = tempdir().unwrap();
    save(given.graph(), folder.path(), &Budget::default()).unwrap();
    assert_same(given.graph(), load_path(folder.path()).graph());
}

#[test]
fn ids_mean_nothing_outside_their_folder() {
    let (one, other) = (saved("(:A {n: 1})"), saved("(:B {n: 2})"));
    let [classes, edges] =
        ["classes", "edges"].map(|it| other.path().join(format!("{it}.parquet")));
    let inputs = [
        input(one.path()),
        input(&edges),
        file("c.gdm", "(:C)"),
        input(&classes),
        input(one.path()),
    ];
    let expected = load_one("g.gdm", "(:A {n: 1}), (:A {n: 1}), (:B {n: 2}), (:C)");
    assert_same(expected.graph(), load(&inputs).graph());
}

#[test]
fn a_table_may_be_a_folder_of_parts() {
    let (whole, empty, folder) = (saved(GRAPH), saved(""), tempdir().unwrap());
    for table in ["classes.parquet", "edges.parquet"] {
        let parts = folder.path().join(table);
        fs::create_dir(&parts).unwrap();
        fs::write(parts.join("_SUCCESS"), "").unwrap();
        fs::write(parts.join(".part-0.crc"), "crc").unwrap();
        load_path(folder.path()).is_refused(&[table, "holds no part file"]);
        fs::copy(empty.path().join(table), parts.join("part-0.parquet")).unwrap();
        fs::copy(whole.path().join(table), parts.join("part-1")).unwrap();
    }
    assert_same(load_one("g.gdm", GRAPH).graph(), load_path(folder.path()).graph());
    fs::create_dir(folder.path().join("edges.parquet/label=k")).unwrap();
    load_path(folder.path()).is_refused(&["label=k is a folder", "partitioning"]);
}

#[test]
fn a_file_outside_the_layout_is_refused() {
    let folder = saved(GRAPH);
    let [edges, stray] = ["edges.parquet", "people.parquet"].map(|name| folder.path().join(name));
    load_path(&edges).is_refused(&["edges.parquet comes without classes.parquet"]);
    fs::rename(edges, &stray).unwrap();
    fs::write(folder.path().join("Person.csv"), "id\n1\n").unwrap();
    for path in [folder.path(), &stray] {
        load_path(path)
            .is_refused(&["people.parquet is a Parquet file that is not part of a graph"]);
    }
}

#[test]
fn only_an_earlier_export_is_replaced() {
    let (folder, budget) = (saved(GRAPH), Budget::default());
    save(load_one("g.gdm", "(:New)").graph(), folder.path(), &budget).unwrap();
    load_path(folder.path()).is("(n1:New)");
    for name in ["notes.md", "edges.parquet"] {
        let path = folder.path().join(name);
        fs::write(&path, "mine").unwrap();
        let refusal = save(&Graph::default(), folder.path(), &budget).unwrap_err().to_string();
        assert!(refusal.contains(&format!("`{name}`, which Gul did not write")), "{refusal}");
        assert_eq!(fs::read(&path).unwrap(), b"mine");
        fs::remove_file(path).unwrap();
    }
}

#[test]
fn a_spent_budget_stops_reading_and_leaves_the_folder_as_it_was() {
    let (folder, budget) = (saved("(:Old)"), Budget::default());
    budget.stop(Stop::Memory);
    let written = save(load_one("g.gdm", GRAPH).graph(), folder.path(), &budget);
    assert!(matches!(written, Err(Error::Stopped(Stop::Memory))));
    let read = load_within(&[input(folder.path())], &ReadOptions::default(), &budget);
    assert!(matches!(read.outcome, Err(Error::Stopped(Stop::Memory))));
    load_path(folder.path()).is("(n1:Old)");
}

#[test]
fn damage_is_refused_or_harmless() {
    let (folder, given) = (saved(GRAPH), load_one("g.gdm", GRAPH));
    for table in ["classes.parquet", "edges.parquet"] {
        let path = folder.path().join(table);
        let whole = fs::read(&path).unwrap();
        for at in 0..whole.len() {
            fs::write(&path, &whole[..at]).unwrap();
            load_path(folder.path()).is_refused(&[table, "damaged"]);
            let mut flipped = whole.clone();
            flipped[at] ^= 1 << (at % 8);
            fs::write(&path, flipped).unwrap();
            let loaded = load_path(folder.path());
            match &loaded.outcome {
                Ok(graph) => assert_same(given.graph(), graph),
                Err(_) => loaded.is_refused(&[table]),
            }
        }
        fs::write(&path, whole).unwrap();
    }
}
