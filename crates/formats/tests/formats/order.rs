//! The order of lists: lost with a warning, or kept on the way in and out.

use std::fs;

use gul_formats::{Format, Origin, ReadOptions};
use gul_graph::Budget;

use crate::support::{Loaded, assert_same, file, load, load_one, load_with, written};

const PLACE: &str =
    r#"{"name": "Aa", "position": [52.5, 5.75], "command": ["get", "-f", "url"], "tags": ["one"]}"#;

fn all() -> ReadOptions {
    ReadOptions { keep_order: true, ..ReadOptions::default() }
}

fn only(keys: &[&str]) -> ReadOptions {
    let keep_order_of = keys.iter().map(|&key| key.to_owned()).collect();
    ReadOptions { keep_order_of, ..ReadOptions::default() }
}

fn json(text: &str, options: ReadOptions) -> Loaded {
    load_with(&[file("A.json", text)], options)
}

/// The top-level items that `loaded` is written as, on one line.
fn items(loaded: &Loaded) -> String {
    let text = written(loaded.graph(), Format::Json);
    text.replace("\n  ", " ").trim_start_matches("[ ").trim_end_matches("\n]\n").to_owned()
}

#[test]
fn one_warning_names_each_key_that_loses_its_order() {
    let loaded =
        load(&[file("Place.json", PLACE), file("B.yaml", "my list: [1, 1]\ncommand: [b, a]")]);
    loaded.says("under `position`, `command`, `my list` lose").says("Place.json:1:28");
    loaded.says("--keep-order='position,command,my list'").says("dropped 1 item");
    assert_eq!(loaded.notices.len(), 1);
    load_one("A.json", r#"{"a,b": [2, 1]}"#).says("every list");
    load_one("A.json", "[7, 7]").says("lists at the top");
}

#[test]
fn maps_and_lists_in_a_list_lose_their_order_too() {
    for list in [
        r#"[{"run": "test"}, {"run": "build"}]"#,
        r#"[{"a": 1}, {"b": 2}]"#,
        r#"[1, {"a": 2}]"#,
        "[[1, 2], [3, 4]]",
        "[[2, 1]]",
        r#"["a", 1]"#,
    ] {
        load_one("A.json", format!(r#"{{"l": {list}}}"#)).says("under `l` lose");
    }
    load_one("A.json", r#"{"l": [{"m": [2, 1]}]}"#).says("under `m` lose");
}

#[test]
fn a_list_that_ascends_loses_nothing() {
    let text =
        r#"{"l": [1, 1.5, 2], "m": [{"n": 1, "s": "z"}, {"n": 2, "s": "a"}], "s": ["a", "b"]}"#;
    let loaded = load_one("A.json", text);
    assert_eq!(items(&loaded), text);
    loaded.is_silent();
    load_one("A.json", r#"[{"n": 2}, {"n": 1}]"#).is_silent();
}

#[test]
fn json_in_is_json_out() {
    let loaded = json(PLACE, all());
    let expected = r#"{"command": ["get", "-f", "url"], "name": "Aa", "position": [52.5, 5.75], "tags": ["one"]}"#;
    assert_eq!(items(&loaded), expected);
    loaded.is_silent();
    let mixed = r#"7, {"a": [null], "b": [[], {}, [null, 1.0, 1]]}, [7], 7"#;
    assert_eq!(items(&json(&format!("[{mixed}]"), all())), mixed);
}

#[test]
fn only_the_named_keys_keep_their_order() {
    let text = r#"{"a": [[2, 1], {"b": [2, 1]}], "c": [1]}"#;
    let loaded = json(text, only(&["a"]));
    assert_eq!(items(&loaded), r#"{"a": [[2, 1], {"b": [1, 2]}], "c": 1}"#);
    loaded.says("under `b` lose").says("--keep-order=a,b");
    json(text, only(&["a", "b"])).is_silent();
}

#[test]
fn a_map_that_looks_like_a_list_is_marked_or_told_of() {
    let text = r#"{"a": {"index": 0, "item": "x"}}"#;
    let loaded = json(text, all());
    assert_eq!(items(loaded.is(r#"(n1:A {a: {`:shape`: "map", index: 0, item: "x"}})"#)), text);
    loaded.is_silent();
    load_one("A.json", text).is(r#"(n1:A {a: {index: 0, item: "x"}})"#).says("--keep-order");
    let unlike =
        r#"{"a": {"index": 0}, "b": [{"index": 1, "item": "x"}, {"index": 2, "item": "y"}]}"#;
    let loaded = load_one("A.json", unlike);
    assert_eq!(items(&loaded), unlike);
    loaded.is_silent();
    json(r#"{"a": {":shape": "list"}}"#, all()).says("`:shape`");
}

#[test]
fn a_list_with_a_gap_is_written_as_its_records() {
    let gdm = "(:A {l: [{index: 0, item: 7}, {index: 2, item: 8}]})";
    let expected = r#"{"l": [{"index": 0, "item": 7}, {"index": 2, "item": 8}]}"#;
    assert_eq!(items(&load_one("g.gdm", gdm)), expected);
}

#[test]
fn a_list_nests_no_deeper_than_gul_reads() {
    let deep = format!("{{\"a\": {}1{}}}", "[".repeat(255), "]".repeat(255));
    json(&written(json(&deep, all()).graph(), Format::Json), all()).graph();
}

#[test]
fn graphml_lists_keep_their_order_on_nodes() {
    let text = "<graphml><key id='l' attr.type='string' attr.list='long'/><graph>
        <node id='a'><data key='l'>[2, null, 1, 2]</data></node></graph></graphml>";
    load_one("g.graphml", text).says("--keep-order=l").says("dropped 1 item");
    let loaded = load_with(&[file("g.graphml", text)], only(&["l"]));
    assert_eq!(items(&loaded), r#"{"id": "a", "l": [2, null, 1, 2]}"#);
    loaded.is_silent();
    let edge = "<edge source='a' target='a'><data key='l'>[2, 1]</data></edge></graph>";
    load_with(&[file("g.graphml", text.replace("</graph>", edge))], all())
        .says("an edge cannot keep");
}

#[test]
fn graphml_and_tables_hold_a_list_of_values_in_its_order() {
    let place = json(PLACE, all());
    let text = written(place.graph(), Format::GraphMl);
    assert!(text.contains(">[52.5, 5.75]<") && text.matches("<node").count() == 1, "{text}");
    assert_same(place.graph(), load_with(&[file("g.graphml", text)], all()).graph());

    let (folder, mut notices) = (tempfile::tempdir().unwrap(), Vec::new());
    gul_formats::save_tables(place.graph(), folder.path(), false, &Budget::default(), &mut notices)
        .unwrap();
    let expected = ":ID,:LABEL,command:string[],name:string,position:double[],tags:string[]
_1,A,\"get;-f;url\",Aa,\"52.5;5.75\",one\n";
    assert_eq!(fs::read_to_string(folder.path().join("A.csv")).unwrap(), expected);
    assert_eq!(notices, []);
    load(&[Origin::Path(folder.path().to_owned()).into()]).graph();
}
