use gul_formats::Format;
use gul_value::Sort;

use crate::support::{file, load, load_one, written};

/// One of everything, as the writer lays it out.
pub(crate) const EVERYTHING: &str = concat!(
    r#"(n1:A:`odd name` {at: {by: n2, none: {}}, v: [true, -9223372036854775808, 1, 1.0, 1e300, "a\"\n", date("2024-03-01")]}), "#,
    "(n2), (:Pair record {x: 1}), (:Prime 1), ",
    r#"(n1)-[:e {}]->(n2), (n1)-[:e {}]->(n2), (n1)-[:e {on: ["2024-03-01", date("2024-03-01")], w: 2.0}]->(n2), "#,
    "(n2)-[:e]->(n1)"
);

#[test]
fn text_is_written_as_it_was_read() {
    load_one("g.gdm", EVERYTHING).is(EVERYTHING).is_silent();
    load_one("g.gdm", "").is("");
}

#[test]
fn deep_records_are_written_flat() {
    let mut text = "(:A {next: r0})".to_owned();
    (0..1000).for_each(|depth| text += &format!(", (r{depth} record {{next: r{}}})", depth + 1));
    text += ", (r1000 record)";
    let flat = written(load_one("g.gdm", text).graph(), Format::Gdm);
    assert!(flat.lines().all(|line| line.matches('{').count() <= 5));
    assert_eq!(load_one("g.gdm", flat).graph().nodes_of(Sort::Record).len(), 1001);
}

#[test]
fn inputs_share_values_and_are_reduced_together() {
    let json = r#"{"nodes": [{"id": 1, "sort": "record", "classes": ["R"]}]}"#;
    load(&[
        file("a.gdm", "(a:A {x: 1}), (:R record)"),
        file("b.gdm.json", json),
        file("c.gdm", "(a:A), (:R record)"),
        file("T.csv", "x\n1\n"),
    ])
    .is("(n1:A {x: 1}), (n2:A), (n3:T {x: 1}), (:R record)");
}

#[test]
fn faults_have_a_place() {
    load_one("g.gdm", "(:A),\n(:B {x 1})").is_refused(&["g.gdm:2:8"]);
}
