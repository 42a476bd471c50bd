//! JSON and JSON Lines.

use gul_formats::ReadOptions;

use crate::support::{Loaded, file, load, load_one, load_with};

fn json(text: &str) -> Loaded {
    load_one("A.json", text)
}

fn in_order(text: &str) -> Loaded {
    load_with(&[file("A.json", text)], ReadOptions { keep_order: true, ..ReadOptions::default() })
}

#[test]
fn top_level_maps_are_objects() {
    let both = "(n1:A {x: 1}), (n2:A {x: 1})";
    json(r#"[{"x": 1}, null, {"x": 1}]"#).is(both).is_silent();
    json("{\"x\":\n1}{\"x\": 1}").is(both).is_silent();
    load_one("A.jsonl", "{\"x\": 1}\r\n\r\n {\"x\": 1}\r").is(both).is_silent();
    json("[]").is("").says("holds no map");
}

#[test]
fn maps_nest_as_records_and_lists_are_edges() {
    json(r#"{"a": {"b": {}}, "l": [2, null, 1], "m": [[1, 2], []], "n": null, "e": []}"#)
        .is("(n1:A {a: {b: {}}, l: [1, 2], m: [{item: [1, 2]}, {}]})")
        .says("under `l`, `m` lose");
}

#[test]
fn values_keep_their_sorts() {
    json(r#"{"a": 9007199254740993, "b": 1.0, "c": 1E2, "d": "4e999", "e": "", "f": "2024-03-01", "g": false, "h": "\ud83d\ude00\"\\"}"#)
        .is(r#"(n1:A {a: 9007199254740993, b: 1.0, c: 100.0, d: "4e999", e: "", f: "2024-03-01", g: false, h: "😀\"\\"})"#)
        .is_silent();
    for number in ["9223372036854775808", "4e999", "1e-999", "-Infinity"] {
        json(&format!(r#"{{"x": {number}}}"#))
            .is(&format!(r#"(n1:A {{x: "{number}"}})"#))
            .says("kept as text");
    }
}

#[test]
fn one_warning_tells_of_all_lost_duplicates() {
    let records = r#"{"r": [{"a": [1, 2], "b": 3}, {"b": [3], "a": [2, 1], "c": null}]}"#;
    let loaded =
        load(&[file("A.json", "{\"x\": 1,\n\"l\": [1, 1.0, 1]}"), file("B.json", records)]);
    loaded.is("(n1:A {l: [1, 1.0], x: 1}), (n2:B {r: {a: [1, 2], b: 3}})");
    loaded.says("dropped 2 items").says("A.json:2:6").says("--keep-order");
    assert_eq!(loaded.notices.len(), 1);
    let distinct = json(r#"{"l": [{"a": 1}, {"b": 1}, [1], 1], "m": [1]}"#);
    assert_eq!(distinct.notices[0].message, "lists under `l` lose their order");
}

#[test]
fn order_can_be_kept() {
    in_order(r#"[{"l": ["x", null, "x", [7]]}]"#)
        .is(r#"(n1:A {l: [{index: 0, item: "x"}, {index: 1}, {index: 2, item: "x"}, {index: 3, item: {item: {index: 0, item: 7}}}]})"#)
        .is_silent();
}

#[test]
fn what_is_odd_is_kept_and_told() {
    json(r#"{"a": 1, "b": {"a": 3}, "a": 2}"#)
        .is("(n1:A {a: [1, 2], b: {a: 3}})")
        .says("`a` is given twice");
    json(r#"{"a": {"a": 1, "b": 1}, "b": 2}"#).is_silent();
    json("[7, [8]]").is("(:A record {item: 8}), (:A 7)").says("no map");
    json(r#"{"edges": [], "nodes": [{"id": 1, "sort": "object"}]}"#).says("--from gdm.json");
    json(r#"{"nodes": [{"id": 1, "sort": "up"}]}"#).is_silent();
}

#[test]
fn bad_json_is_refused_at_its_place() {
    json("{\"a\": 1,\n}").is_refused(&["A.json:2:1", "comma"]);
    json("{\"a\": [1").is_refused(&["cut off"]);
    json("{\"a\": \"b\n\"}").is_refused(&[":1:7", "not closed"]);
    json(r#"{"a": "\ud83d"}"#).is_refused(&["half a character"]);
    json(r#"{"a": 007}"#).is_refused(&["`007`"]);
    json("// note\n{}").is_refused(&["comments"]);
    json("42").is_refused(&["a map or a list"]);
    load_one("A.jsonl", "{}\n{\"a\": 1\n{}").is_refused(&["A.jsonl:2:8", "--from json"]);
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| format!("{}1{}", "{\"a\":".repeat(depth), "}".repeat(depth));
    json(&nested(256)).graph();
    json(&nested(257)).is_refused(&["256"]);
    json(&"[".repeat(1_000_000)).is_refused(&["256"]);
}

#[test]
fn a_token_may_lie_across_any_two_chunks() {
    for padding in (1 << 16) - 32..1 << 16 {
        let text = format!("{}{}", " ".repeat(padding), r#"{"é": "a\"é\\", "n": -12.5e1}"#);
        json(&text).is(r#"(n1:A {n: -125.0, é: "a\"é\\"})"#);
    }
}
