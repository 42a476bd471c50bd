use gul_formats::Format;

use crate::gdm::EVERYTHING;
use crate::support::{Loaded, load_one, written};

/// An object `a` of class `A` on line 1, `nodes` on line 2 and `edges` on line 3.
fn with(nodes: &str, edges: &str) -> Loaded {
    let first = r#"{"id": "a", "sort": "object", "classes": ["A"]}"#;
    let comma = if nodes.is_empty() { "" } else { "," };
    load_one(
        "g.gdm.json",
        format!("{{\"nodes\": [{first}{comma}\n{nodes}], \"edges\": [\n{edges}]}}"),
    )
}

#[test]
fn nothing_is_lost() {
    let json = written(load_one("g.gdm", EVERYTHING).graph(), Format::GdmJson);
    load_one("g.gdm.json", json).is(EVERYTHING).is_silent();
    load_one("g.gdm.json", written(&Default::default(), Format::GdmJson)).is("");
}

#[test]
fn each_entry_between_objects_is_an_edge() {
    with("", r#"["a", "e", "a"], ["a", "e", "a"], ["a", "e", "a", {"r": ["x", 1.0], "s": 1}]"#).is(
        r#"(n1:A), (n1)-[:e {}]->(n1), (n1)-[:e {}]->(n1), (n1)-[:e {r: [1.0, "x"], s: 1}]->(n1)"#,
    );
}

#[test]
fn a_weak_graph_is_reduced() {
    let nodes = r#"{"id": 1, "sort": "record"}, {"id": "1", "sort": "record"},
        {"id": 2, "sort": "int", "value": 5}, {"id": 3, "sort": "int", "value": 5}"#;
    with(nodes, r#"["a", "r", 1], ["a", "r", 1], ["a", "r", "1"], [1, "x", 2], ["1", "x", 3]"#)
        .is("(n1:A {r: {x: 5}})");
}

#[test]
fn numbers_stay_exact() {
    let nodes = r#"{"id": 1, "sort": "int", "value": 9007199254740993},
        {"id": 2, "sort": "float", "value": 2.2250738585072011e-308}, {"id": 3, "sort": "float", "value": 3}"#;
    with(nodes, r#"["a", "x", 1], ["a", "y", 2], ["a", "z", 3]"#)
        .is("(n1:A {x: 9007199254740993, y: 2.225073858507201e-308, z: 3.0})");
}

#[test]
fn breaches_are_refused_by_name() {
    let (held, five) = (r#"["a", "x", 7]"#, r#"{"id": 7, "sort": "int", "value": 5}"#);
    for (nodes, edges, rule, line) in [
        (five, r#"["a", "x", 7], [7, "x", "a"]"#, "I-BVA", 3),
        (r#"{"id": 7, "sort": "int"}"#, held, "I-BVR", 2),
        (r#"{"id": 7, "sort": "record", "value": 5}"#, held, "I-BVR", 2),
        (r#"{"id": 7, "sort": "int", "value": "5"}"#, held, "I-BVT", 2),
        (r#"{"id": 7, "sort": "int", "value": 9223372036854775808}"#, held, "I-BVT", 2),
        (r#"{"id": 7, "sort": "float", "value": 4e999}"#, held, "I-BVT", 2),
        (r#"{"id": 7, "sort": "date", "value": "2023-02-29"}"#, held, "I-BVT", 2),
        (r#"{"id": 7, "sort": "object"}"#, r#"[7, "x", 7], [7, "x", "a"]"#, "I-REA", 2),
        (
            &format!(r#"{five}, {{"id": 8, "sort": "int", "value": 5}}"#),
            r#"["a", "x", 8]"#,
            "I-REA",
            2,
        ),
        (r#"{"id": 7, "sort": "record"}"#, r#"["a", "x", 7], ["a", "y", 7]"#, "I-NS", 2),
        (r#"{"id": 7, "sort": "record", "classes": ["R"]}"#, held, "I-NS", 2),
        (r#"{"id": 7, "sort": "record", "classes": ["R", "S"]}"#, "", "I-NS", 2),
    ] {
        with(nodes, edges).is_refused(&[rule, "node 7", &format!("g.gdm.json:{line}:")]);
    }
}

#[test]
fn misshapen_files_are_refused_at_the_fault() {
    with(r#"{"id": "a", "sort": "object"}"#, "").is_refused(&[":2:8", "twice"]);
    with(r#"{"id": 1, "sort": "object", "clases": []}"#, "").is_refused(&[":2:29", "`classes`?"]);
    with("", r#"["a", "e", "b"]"#).is_refused(&[":3:12", r#""b""#]);
    with("", r#"["a", "e"]"#).is_refused(&[":3:1"]);
    with("", r#"["a" "e"]"#).is_refused(&[":3:6", "not JSON"]);
    with("", r#"["a", "e", "a", {"w": [[1]]}]"#).is_refused(&[":3:24", "basic values"]);
    with(r#"{"id": 1, "sort": "record"}"#, r#"["a", "e", 1, {"w": 1}]"#)
        .is_refused(&["two objects"]);
    with("", &"[".repeat(100_000)).is_refused(&["deeper than 256"]);
    load_one("g.gdm.json", "").is_refused(&["ends too early"]);
}
