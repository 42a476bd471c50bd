//! The ways to have the command write a folder of Parquet tables.

use std::fs::File;

use crate::support::{Ended, Folder, assert_contains};

const GRAPH: &str = "(:A {r: {n: 1}})-[:k {w: 0.5}]->(:B)";

#[test]
fn convert_run_and_the_shell_write_it() {
    let folder =
        Folder::with(&[("g.gdm", GRAPH), ("entries", ".save a.parquet\n.save b.parquet/\n")]);
    folder.gul(&["convert", "g.gdm", "--to", "parquet", "-o", "converted"]).success();
    let entries = File::open(folder.path().join("entries")).unwrap();
    Ended::of(folder.command(&["shell", "converted"]).stdin(entries)).success();
    for name in ["converted", "a.parquet", "b.parquet"] {
        assert!(folder.path().join(name).join("edges.parquet").is_file(), "{name}");
        folder.assert_graph(name, GRAPH);
    }
    folder.gul(&["run", "-e", "add (:C)", "converted", "-o", "ran", "--to", "parquet"]).success();
    folder.assert_graph("ran", &format!("{GRAPH}, (:C)"));
}

#[test]
fn it_is_no_stream_and_does_not_replace_csv() {
    let folder = Folder::with(&[("g.gdm", GRAPH)]);
    folder.gul(&["convert", "g.gdm", "--to", "csv", "-o", "tables"]).success();
    for (place, cause) in [("-", "--to parquet -o FOLDER"), ("tables", "Gul did not write")] {
        assert_contains(
            &folder.fails(2, &["convert", "g.gdm", "--to", "parquet", "-o", place]),
            cause,
        );
    }
}
