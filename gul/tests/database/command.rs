//! Databases as inputs and outputs of the command, and `--write`.

use std::fs::{self, File};

use crate::support::*;

#[test]
fn every_command_reads_a_database_and_leaves_it_alone() {
    let site = Site::with_bytes(VERSION_1);
    fs::write(site.beside("twin.gdm"), VERSION_1_TEXT).unwrap();
    site.gul(&["same", "g.guldb", "twin.gdm"], 0);
    assert!(site.gul(&["info", "g.guldb"], 0).contains("Contract"));
    site.gul(&["explain", "--analyze", "-e", "match (p:Person) delete p", "g.guldb"], 0);
    site.gul(&["run", "-e", "match (p:Person) delete p", "g.guldb", "-o", "less.guldb"], 0);
    site.gul(&["same", "g.guldb", "less.guldb"], 1);
    assert!(site.gul(&["convert", "g.guldb", "-o", "g.guldb"], 2).contains("is an input"));
    let mut piped = site.command(GUL, &["info", "-", "--from", "guldb"]);
    let output = piped.stdin(File::open(&site.path).unwrap()).output().unwrap();
    assert!(printed(output, 0).contains("Contract"));
    assert!(site.bytes() == VERSION_1);
    assert_eq!(site.files(), ["g.guldb", "less.guldb", "twin.gdm"]);
}

#[test]
fn several_inputs_make_one_reduced_graph() {
    let site = Site::new();
    fs::write(site.beside("C.csv"), "n\n1\n").unwrap();
    for name in ["A", "B"] {
        let text = format!("(:{name} {{n: 1}}), (:R record {{n: 1}})");
        graph(&text).save(site.beside(&format!("{name}.guldb"))).unwrap();
    }
    site.gul(&["convert", "C.csv", "A.guldb", "B.guldb", "-o", "g.guldb"], 0);
    site.holds(&graph("(:A {n: 1}), (:B {n: 1}), (:C {n: 1}), (:R record {n: 1})"));
}

#[test]
fn write_commits_the_other_inputs_and_the_program_together() {
    let site = Site::with(&graph("(:A {n: 1}), (:R record {n: 1})"));
    fs::write(site.beside("more.gdm"), "(:B {n: 1}), (:R record {n: 1})").unwrap();
    let program = "match (a:A {n: n}), (b:B {n: n}) add (a)-[:to]->(b)";
    site.gul(&["run", "-e", program, "more.gdm", "g.guldb", "--write", "-o", "copy.gdm"], 0);
    site.holds(&graph("(:A {n: 1})-[:to]->(:B {n: 1}), (:R record {n: 1})"));
    site.gul(&["same", "g.guldb", "copy.gdm"], 0);
    assert_eq!(site.files(), ["copy.gdm", "g.guldb", "more.gdm"]);
}

#[test]
fn a_run_that_fails_commits_nothing() {
    let site = Site::with(&graph("(:A)"));
    fs::write(site.beside("more.gdm"), "(:B)").unwrap();
    fs::copy(&site.path, site.beside("h.guldb")).unwrap();
    let before = site.bytes();
    let cases: [(&[&str], i32, &str); 8] = [
        (&["add (:B); return 1 / 0", "g.guldb", "more.gdm"], 2, "zero"),
        (&["repeat { add (:B) }", "g.guldb", "--max-rounds", "9"], 3, "has not ended"),
        (&["repeat { add (:B) }", "g.guldb", "--timeout", "0.1"], 3, "time limit"),
        (&["add (:B)", "g.guldb", "--subgraph", "part.gdm"], 2, "needs a `return`"),
        (&["add (:B)", "more.gdm"], 2, "exactly one"),
        (&["add (:B)", "g.guldb", "h.guldb"], 2, "exactly one"),
        (&["add (:B)", "g.guldb", "."], 2, "added to itself"),
        (&["add (:B)", "missing.guldb"], 2, "cannot read missing.guldb"),
    ];
    for (arguments, code, words) in cases {
        let said = site.gul(&[&["run", "--write", "-e"], arguments].concat(), code);
        assert!(said.contains(words), "no {words:?} in {said}");
    }
    assert!(site.bytes() == before);
    assert_eq!(site.files(), ["g.guldb", "h.guldb", "more.gdm"]);
}

#[test]
fn an_output_replaces_whatever_is_there_but_a_newer_database() {
    let write = ["run", "-e", "add (:New)", "-o", "g.guldb"];
    for bytes in [VERSION_1, &VERSION_1[..9000], b"", b"some text"] {
        let site = Site::with_bytes(bytes);
        site.gul(&write, 0);
        site.holds(&graph("(:New)"));
        assert_eq!(site.files(), ["g.guldb"]);
    }
    let site = Site::with_bytes(VERSION_1);
    site.sql("PRAGMA user_version = 2");
    assert!(site.gul(&write, 2).contains("format version 2"));
}
