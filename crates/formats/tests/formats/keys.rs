//! The values under a key of documents or GraphML: markers, `--null` and `--type`.

use gul_formats::ReadOptions;

use crate::support::{Loaded, file, load_one, load_with};

fn typed(name: &str, text: &str, types: &[(&str, &str)]) -> Loaded {
    let types = types.iter().map(|&(key, kind)| (key.to_owned(), kind.to_owned())).collect();
    load_with(&[file(name, text)], ReadOptions { types, ..ReadOptions::default() })
}

fn with_nulls(name: &str, text: &str, nulls: &[&str]) -> Loaded {
    let nulls = nulls.iter().map(|&null| null.to_owned()).collect();
    load_with(&[file(name, text)], ReadOptions { nulls, ..ReadOptions::default() })
}

/// GraphML with the node `a`, which has `text` under the key `x` of this type.
fn graphml(kind: &str, text: &str) -> String {
    format!(
        "<graphml><key id='x' attr.type='{kind}'/><graph><node id='a'><data key='x'>{text}</data></node></graph></graphml>"
    )
}

#[test]
fn not_a_number_is_no_value() {
    load_one("A.json", r#"{"a": [1.5, NaN, 10]}"#).is("(n1:A {a: [1.5, 10]})").says("note: `NaN`");
    load_one("A.yaml", "a: .nan\nb: .NaN").is("(n1:A)").says("no value (and 1 more");
    for (kind, marker) in [("double", "nan"), ("long", "NA"), ("boolean", " N/A "), ("int", "NaN")]
    {
        load_one("g.graphml", graphml(kind, marker)).is(r#"(n1:Node {id: "a"})"#).says("no value");
    }
    load_one("g.graphml", graphml("string", "NA"))
        .is(r#"(n1:Node {id: "a", x: "NA"})"#)
        .is_silent();
}

#[test]
fn an_infinity_stays_text_until_it_is_called_null() {
    let text = r#"{"a": -Infinity}"#;
    load_one("A.json", text).is(r#"(n1:A {a: "-Infinity"})"#).says("--null=-Infinity");
    with_nulls("A.json", text, &["-Infinity"]).is("(n1:A)").is_silent();
    load_one("g.graphml", graphml("double", "inf")).says("--null inf");
}

#[test]
fn a_marker_among_numbers_stays_text_with_a_warning() {
    let text = r#"[{"n": "NA", "code": "NA"}, {"n": 18, "code": "NL"}]"#;
    let loaded = load_one("A.json", text);
    loaded.is(r#"(n1:A {code: "NA", n: "NA"}), (n2:A {code: "NL", n: 18})"#);
    loaded.says("among the numbers of `n`").says("--null NA");
    typed("A.json", text, &[("n", "int")])
        .is(r#"(n1:A {code: "NA"}), (n2:A {code: "NL", n: 18})"#)
        .says("no value");
    load_one("A.json", r#"[{"n": "NA"}, {"n": 18}, {"n": "many"}]"#).is_silent();
}

#[test]
fn null_names_a_text_or_a_number() {
    with_nulls("A.yaml", "a: [x, '?']\nb: -999\nc: 1", &["?", "-999"])
        .is(r#"(n1:A {a: "x", c: 1})"#)
        .is_silent();
    for kind in ["string", "long"] {
        with_nulls("g.graphml", &graphml(kind, "unknown"), &["unknown"])
            .is(r#"(n1:Node {id: "a"})"#)
            .is_silent();
    }
}

#[test]
fn a_type_reads_a_scalar_as_it_is_spelled() {
    let types = [("born", "date:%d/%m/%Y"), ("zip", "string"), ("n", "int"), ("tags", "string[]")];
    typed("A.yaml", "born: 14/03/1990\nzip: [007, 2.10]\nin: {n: '12'}\nn: 0x1F\ntags: a;b", &types)
        .is(r#"(n1:A {born: date("1990-03-14"), in: {n: 12}, n: 31, tags: ["a", "b"], zip: ["007", "2.10"]})"#)
        .is_silent();
    typed("A.json", r#"{"n": 1, "m": null}"#, &[("n", "float"), ("m", "string")])
        .is("(n1:A {n: 1.0})")
        .is_silent();
    typed("A.json", r#"{"n": 1.5}"#, &[("n", "int")]).is_refused(&["A.json:1:7", "--type n=int"]);
    typed("A.json", r#"{"name": 1}"#, &[("nmae", "int")]).says("no effect");
}

#[test]
fn a_type_overrides_that_of_a_graphml_key() {
    typed("g.graphml", &graphml("long", "007"), &[("x", "string")])
        .is(r#"(n1:Node {id: "a", x: "007"})"#)
        .is_silent();
    let numbered = graphml("string", "14/03/1990").replace("id='a'", "id='7'");
    typed("g.graphml", &numbered, &[("x", "date:%d/%m/%Y"), ("id", "int")])
        .is(r#"(n1:Node {id: 7, x: date("1990-03-14")})"#)
        .is_silent();
}

#[test]
fn timestamps_get_a_warning_if_they_sort_out_of_time() {
    let events = |a: &str, b: &str| format!("- at: 2024-03-01T{a}\n- at: 2024-03-01T{b}");
    load_one("A.yaml", events("10:00:00+02:00", "09:00:00Z")).says("--type at=datetime");
    load_one("A.yaml", events("09:00:00Z", "09:00:00.5Z")).says("text order is not time order");
    load_one("A.yaml", events("10:00:00Z", "09:00:00Z")).is_silent();
    load_one("A.yaml", events("08:00:00+02:00", "09:00:00Z")).is_silent();
}
