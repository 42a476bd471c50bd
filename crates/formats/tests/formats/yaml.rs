//! What YAML has beyond JSON.

use crate::support::{Loaded, load_one};

fn yaml(text: &str) -> Loaded {
    load_one("A.yml", text)
}

#[test]
fn scalars_follow_the_core_schema() {
    for (written, read) in [
        ("no", r#""no""#),
        ("on", r#""on""#),
        ("True", "true"),
        ("'true'", r#""true""#),
        ("9007199254740993", "9007199254740993"),
        ("+0.5", "0.5"),
        ("1e3", "1000.0"),
        ("0x1F", "31"),
        ("0o17", "15"),
        ("1_000", r#""1_000""#),
        ("12:30", r#""12:30""#),
        ("nan", r#""nan""#),
        ("2024-03-01", r#""2024-03-01""#),
        ("!!timestamp 2024-03-01", r#"date("2024-03-01")"#),
        ("!!str 7", r#""7""#),
        ("! 7", r#""7""#),
        ("!!float 7", "7.0"),
        ("\"\"", r#""""#),
        ("|\r\n  a\r\n  b\r\n", r#""a\nb\n""#),
    ] {
        yaml(&format!("on: {written}")).is(&format!("(n1:A {{on: {read}}})")).is_silent();
    }
    yaml("a: ~\nb:\nc: null\n1: x").is(r#"(n1:A {`1`: "x"})"#).is_silent();
    yaml("é: 1\r\né2: 007").is("(n1:A {é: 1, é2: 7})").says("leading zeros").says("A.yml:2:5");
    yaml("a: .inf\nb: 4e999").is(r#"(n1:A {a: ".inf", b: "4e999"})"#).says("and 1 more");
    yaml("a: !Ref b").is(r#"(n1:A {a: "b"})"#).says("`Ref`");
}

#[test]
fn a_core_tag_is_obeyed_however_it_is_spelled() {
    for (directive, tag) in [
        ("", "!<tag:yaml.org,2002:NAME>"),
        ("%TAG !y! tag:yaml.org,2002:\n", "!y!NAME"),
        ("%TAG !y! tag:yaml.org,\n", "!y!2002:NAME"),
        ("%TAG ! tag:yaml.org,2002:\n", "!NAME"),
    ] {
        let [map, string, int, float, date] =
            ["map", "str", "int", "float", "timestamp"].map(|name| tag.replace("NAME", name));
        yaml(&format!("{directive}--- {map}\na: {string} 007\nb: {int} '7'\nc: {float} 7\nd: {date} 2024-03-01"))
            .is(r#"(n1:A {a: "007", b: 7, c: 7.0, d: date("2024-03-01")})"#)
            .is_silent();
    }
    yaml("%TAG !! tag:example.org,2024:\n---\na: !!str 7").is("(n1:A {a: 7})").says("left out");
    yaml("a: !!int seven").is(r#"(n1:A {a: "seven"})"#).says("no `!!int`");
}

#[test]
fn each_document_and_each_top_level_item_is_an_object() {
    yaml("# note\n---\na: 1\n---\n---\n- a: 2\n- a: 3\n...\n")
        .is("(n1:A {a: 1}), (n2:A {a: 2}), (n3:A {a: 3})")
        .is_silent();
    yaml("# nothing").is("").says("holds no map");
}

#[test]
fn aliases_are_copies() {
    yaml("a: &a {x: &n 1}\nb: &b [*a, *n]\nc: *b")
        .is("(n1:A {a: {x: 1}, b: [{x: 1}, 1], c: [{x: 1}, 1]})");
    yaml("a: &a [*a]").is_refused(&[":1:8", "inside what it refers to"]);
}

#[test]
fn own_keys_win_over_merged_ones_and_early_merges_over_late() {
    yaml("- &a {x: 1, y: 1, z: 1}\n- &b {<<: *a, y: 2}\n- {<<: [*b, {y: 3, w: 3}], z: ~}")
        .is("(n1:A {x: 1, y: 1, z: 1}), (n2:A {x: 1, y: 2, z: 1}), (n3:A {w: 3, x: 1, y: 2})")
        .is_silent();
    yaml("'<<': 1").is("(n1:A {`<<`: 1})");
    yaml("<<: 1").is_refused(&["merges maps"]);
}

#[test]
fn expansion_and_nesting_have_limits() {
    let level = |n: usize| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9));
    yaml(&format!("a0: &a0 [lol]\n{}", (1..30).map(level).collect::<String>()))
        .is_refused(&["aliases", "10 MB"]);
    yaml(&format!("a: &a {}\nb: [{}]", "x".repeat(100_000), "*a,".repeat(1000)))
        .is_refused(&["10 MB"]);
    yaml(&"- ".repeat(100_000)).is_refused(&["256"]);
    yaml(&"[".repeat(100_000)).is_refused(&["nesting deeper"]);
    let deeper = |n: usize| format!("a{n}: &a{n} {{x: *a{}}}\n", n - 1);
    yaml(&format!("a0: &a0 1\n{}", (1..300).map(deeper).collect::<String>())).is_refused(&["256"]);
}

#[test]
fn bad_yaml_is_refused_at_its_place() {
    yaml("a: 1\nb: c: d").is_refused(&["A.yml:2:", "not YAML"]);
    yaml("a: {{ b }}").is_refused(&["cannot be a key"]);
    yaml("a: 1\nb: 2\nc: 3\n\0d: 4").is_refused(&[":4:1", "null character"]);
    yaml("```yaml\na: 1\n```").is_refused(&["code fence"]);
    yaml("just words").is_refused(&["a map or a list"]);
}

#[test]
fn two_spellings_of_a_float_under_one_key_get_a_warning() {
    load_one("t.yaml", "- version: 2.1\n- version: 2.10\n")
        .says("`2.1` and `2.10` become one value of `version`")
        .says("--type version=string");
    load_one("t.yaml", "- {price: 2.10, tax: 2.1}\n- {price: 2.10}\n").is_silent();
}
