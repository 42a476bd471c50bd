//! What cells become: the spelling of ids and numbers, missing values, and declared types.

use gul_diagnostic::{Diagnostic, Severity};
use gul_formats::ReadOptions;

use crate::support::{Loaded, file, load, load_one, load_with};

pub(crate) fn typed(content: &str, types: &[(&str, &str)]) -> Loaded {
    let types = types.iter().map(|&(name, written)| (name.into(), written.into())).collect();
    load_with(&[file("t.csv", content)], ReadOptions { types, ..Default::default() })
}

/// A table with the one column `x`.
pub(crate) fn column(cells: &[&str]) -> String {
    cells.iter().fold("x\n".to_owned(), |text, cell| format!("{text}\"{cell}\"\n"))
}

/// The graph of such a table, whose values are spelled as in `.gdm`.
pub(crate) fn graph_of(values: &[&str]) -> String {
    let object = |(value, number): (&&str, usize)| match *value {
        "" => format!("(n{number}:t)"),
        value => format!("(n{number}:t {{x: {value}}})"),
    };
    values.iter().zip(1..).map(object).collect::<Vec<_>>().join(", ")
}

impl Loaded {
    /// Asserts that there is one message, which is this severe and has all of `parts`.
    #[track_caller]
    pub(crate) fn says_only(&self, severity: Severity, parts: &[&str]) {
        let said: Vec<String> = self.notices.iter().map(Diagnostic::to_string).collect();
        assert_eq!(said.len(), 1, "{said:#?}");
        assert_eq!(self.notices[0].severity, severity, "{}", said[0]);
        for part in parts {
            self.says(part);
        }
    }
}

fn with_nulls(nulls: &[&str]) -> ReadOptions {
    ReadOptions { nulls: nulls.iter().map(|&null| null.into()).collect(), ..Default::default() }
}

#[test]
fn ids_keep_their_spelling() {
    load_one("Release.csv", "id:ID,name\n2.10,new\n2.1,old\n")
        .is(r#"(n1:Release {id: "2.10", name: "new"}), (n2:Release {id: "2.1", name: "old"})"#)
        .is_silent();
    for [a, b] in [
        ["1e3", "2.5"],
        ["-0", "1"],
        ["1.50", "2.5"],
        [".5", "2.5"],
        ["TRUE", "false"],
        ["1", "2.5"],
        ["1", "NA"],
        ["0.12345678901234567890", "0.5"],
        ["9223372036854775808", "1"],
        ["14/03/1990", "15/03/1990"],
    ] {
        load_one("t.csv", format!("id\n{a}\n{b}\n"))
            .is(&format!(r#"(n1:t {{id: "{a}"}}), (n2:t {{id: "{b}"}})"#))
            .is_silent();
    }
    load_one("e.csv", ":START_ID,:END_ID,id\n1,1,2.10\n")
        .is(r#"(n1:Node {id: 1}), (n1)-[:e {id: "2.10"}]->(n1)"#);
}

#[test]
fn ids_that_print_as_written_get_their_sort() {
    for [a, b] in [["-1", "9223372036854775807"], ["2.1", "3.0"], ["true", "false"]] {
        load_one("t.csv", format!("id\n{a}\n{b}\n"))
            .is(&format!("(n1:t {{id: {a}}}), (n2:t {{id: {b}}})"))
            .is_silent();
    }
    load_one("t.csv", "id\n2024-03-01\n").is(r#"(n1:t {id: date("2024-03-01")})"#);
}

#[test]
fn two_spellings_of_a_number_are_pointed_out() {
    let packages = "name,version\nlib,2.1\nlib,2.10\n";
    load_one("Package.csv", packages).says_only(
        Severity::Warning,
        &["`2.1` and `2.10`", "Package.csv:3:5", "--type version=string"],
    );
    typed(packages, &[("version", "string")]).is_silent();
    typed(packages, &[("version", "float")]).is_silent();
    for [a, b] in [
        ["1.10", "1.100"],
        ["1.0", "1"],
        ["1000", "1e3"],
        ["0.5", ".5"],
        ["0.12345678901234567891", "0.12345678901234567892"],
    ] {
        load_one("t.csv", column(&[a, "7.25", b]))
            .says_only(Severity::Warning, &[&format!("`{a}` and `{b}`")]);
    }
    load_one("t.csv", "id:int\n007\n7\n").says_only(Severity::Warning, &["`007` and `7`"]);
}

#[test]
fn numbers_that_are_spelled_one_way_each_are_not() {
    for cells in [
        ["2.50", "2.50", "3.10"],
        ["1", "2.5", "2.5"],
        ["1.0", "2.25", "1.0"],
        ["-0.0", "0.0", "0.25"],
        ["1e-07", "0.30000000000000004", "0.3"],
    ] {
        load_one("t.csv", column(&cells)).is_silent();
    }
}

#[test]
fn markers_among_numbers_are_no_value_but_an_id_stays() {
    load_one("t.csv", "id,people\nNA,3\nNL,18\nXA,NA\nXB,NULL\nXC,\\N\n")
        .is(concat!(
            r#"(n1:t {id: "NA", people: 3}), (n2:t {id: "NL", people: 18}), "#,
            r#"(n3:t {id: "XA"}), (n4:t {id: "XB"}), (n5:t {id: "XC"})"#
        ))
        .says_only(Severity::Note, &["`NA`, `NULL`, `\\N`", "in `people` (3 in all)", "t.csv:4:4"]);
}

#[test]
fn markers_are_no_value_among_all_but_text() {
    for (cell, value) in [("2.5", "2.5"), ("true", "true"), ("2024-03-01", r#"date("2024-03-01")"#)]
    {
        load_one("t.csv", column(&["#N/A", cell, "nan"]))
            .is(&graph_of(&["", value, ""]))
            .says_only(Severity::Note, &["--type x=string"]);
    }
    load_one("t.csv", "x:int\nn/a\n1\n").is(&graph_of(&["", "1"])).says("`n/a` is taken as no");
    load_one("t.csv", "x:int[]\n1;NA;2\n").is(&graph_of(&["[1, 2]"])).says("`NA` is taken as no");
    load_one("t.csv", "y;x\nNA;1,5\n2;NA\n")
        .is("(n1:t {x: 1.5}), (n2:t {y: 2})")
        .says("in `y`, `x` (2 in all)");
    load_one("t.csv", "x\nNA\nNL\n").is(&graph_of(&[r#""NA""#, r#""NL""#])).is_silent();
    load_one("t.csv", "x:string\nNA\n1\n").is(&graph_of(&[r#""NA""#, r#""1""#])).is_silent();
}

#[test]
fn a_marker_is_not_blamed_for_text_and_is_named_where_it_stays() {
    load_one("t.csv", "x\n1\nNA\n2\nfew\n").says_only(Severity::Warning, &["--null few"]);
    load_one("t.csv", "name,age\n\\N,1\nAnn,\\N\n")
        .is(r#"(n1:t {age: 1, name: "\\N"}), (n2:t {name: "Ann"})"#)
        .says_only(Severity::Note, &["stays text in `name`", r"--null '\N'"]);
}

#[test]
fn a_null_is_no_value_in_any_column() {
    let table = "s,n,l:string[],:LABEL\nNA,-99,a;NA,NA\n\"\",1,NA,A\n";
    load_with(&[file("t.csv", table)], with_nulls(&["NA", "-99", ""]))
        .is(r#"(n1:t {l: "a"}), (n2:A {n: 1})"#)
        .is_silent();
    load_with(&[file("t.csv", "id\nNA\nNA\n1\n")], with_nulls(&["NA"]))
        .is("(n1:t), (n2:t), (n3:t {id: 1})");
    load_with(&[file("t.csv", ":ID\nNA\n")], with_nulls(&["NA"])).is_refused(&["no id"]);
}

#[test]
fn a_null_is_no_end() {
    for edges in [file("e.csv", ":START_ID,:END_ID\n1,2\n1,NA\n"), file("e.txt", "1 2\n1 NA\n")] {
        let inputs = [edges];
        load_with(&inputs, with_nulls(&["NA"])).is_refused(&["no id", "--skip-dangling"]);
        load_with(&inputs, ReadOptions { skip_dangling: true, ..with_nulls(&["NA"]) })
            .is("(n1:Node {id: 1}), (n2:Node {id: 2}), (n1)-[:e]->(n2)");
    }
}

#[test]
fn a_type_is_as_if_the_header_had_it() {
    for (written, cell) in [
        ("string", "1"),
        ("Long", "007"),
        ("double", "1"),
        ("boolean", "0"),
        ("date", "2024-03-01"),
        ("point", "7"),
        ("int[]", "1;2"),
    ] {
        let by_header = load_one("t.csv", format!("x:{written}\n{cell}\n")).text();
        typed(&column(&[cell]), &[("x", written)]).is(&by_header).is_silent();
    }
    typed("x:int[]\n1;2\n", &[("x", "string")]).is(r#"(n1:t {x: "1;2"})"#);
    typed("Id,k:ID\n1,2\n", &[("Id", "string"), ("k", "string")])
        .is(r#"(n1:t {Id: "1", k: "2"})"#)
        .is_silent();
    typed("Id\n1\n", &[("Id", "string")]).is(r#"(n1:t {id: "1"})"#).is_silent();
    typed("x\n1\nfew\n", &[("x", "int")]).is_refused(&["t.csv:3:1", "`few`", "--type x=int"]);
}

#[test]
fn a_type_that_cannot_be_obeyed_is_reported() {
    typed("born\n1\n", &[("bron", "int")])
        .says_only(Severity::Warning, &["--type bron=int has no effect", "`born`?"]);
    typed("x\n1\n", &[("x", "strnig")]).is_refused(&["no type `strnig`", "`string`?"]);
    typed("x\n1\n", &[("x", "int:%d")]).is_refused(&["take a format"]);
    typed("x\n1\n", &[("x", "date:dd/mm/yyyy")]).is_refused(&["strftime"]);
    let types = vec![("y".to_owned(), "string".to_owned())];
    let inputs = [file("a.csv", "x\n1\n"), file("b.csv", "y\n1\n")];
    load_with(&inputs, ReadOptions { types, ..Default::default() })
        .is(r#"(n1:a {x: 1}), (n2:b {y: "1"})"#)
        .is_silent();
    load(&inputs).is("(n1:a {x: 1}), (n2:b {y: 1})");
}

#[test]
fn the_ends_of_edges_take_a_type() {
    typed("Source,Target\n1,2\n", &[("source", "string"), ("Target", "string")])
        .is(r#"(n1:Node {id: "1"}), (n2:Node {id: "2"}), (n1)-[:t]->(n2)"#)
        .says_only(Severity::Note, &["is read as edges"]);
}

#[test]
fn placeholders_that_make_a_column_text_get_a_warning_however_many() {
    for placeholder in ["..", "--", "#DIV/0!", "-Inf", "unknown", "0000-00-00"] {
        for value in ["18", "2024-03-01"] {
            load_one("t.csv", column(&[placeholder, value, placeholder])).says("--null");
        }
        load_one("t.csv", column(&[placeholder, "word", placeholder])).is_silent();
    }
}
