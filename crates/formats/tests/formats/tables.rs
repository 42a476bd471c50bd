//! What headers and cells mean.

use gul_formats::{Input, ReadOptions, TableKind};

use crate::support::{file, load, load_one, load_with};

fn as_kind(kind: TableKind, name: &str, content: &str) -> Input {
    Input { table: Some(kind), ..file(name, content) }
}

#[test]
fn neo4j_layout() {
    let people = "key:ID,tags:string[],age:int,x:IGNORE,:LABEL\na,u;v,007,x,Person;Actor\nb,,,y,\n";
    let edges = ":START_ID,:END_ID,:TYPE,w:double\na,b,knows,1\nb,a,,\n";
    load(&[file("met.csv", edges), file("Who.csv", people)])
        .is(concat!(
            r#"(n1:Actor:Person {age: 7, key: "a", tags: ["u", "v"]}), (n2:Who {key: "b"}), "#,
            "(n1)-[:knows {w: 1.0}]->(n2), (n2)-[:met]->(n1)"
        ))
        .is_silent();
}

#[test]
fn neptune_layout() {
    let nodes = file("v.csv", "~id,~label,ok:Bool(single)\n1,A,TRUE\n2,B,false\n");
    let edges = file("e.csv", "~id,~from,~to,~label,km:Int\n9,1,2,road,5\n10,1,2,near,\n");
    load(&[nodes, edges])
        .is("(n1:A {ok: true}), (n2:B {ok: false}), (n1)-[:near]->(n2), (n1)-[:road {km: 5}]->(n2)")
        .is_silent();
}

#[test]
fn gephi_layout_is_announced() {
    let nodes = file("n.csv", "Id,Label\n1,Ann\n2,Bob\n");
    let edges = file("e.csv", "Source,Target,Label,Weight\n1,2,likes,2\n");
    load(&[nodes, edges])
        .is(r#"(n1:n {Label: "Ann", id: 1}), (n2:n {Label: "Bob", id: 2}), (n1)-[:likes {Weight: 2}]->(n2)"#)
        .says("e.csv is read as edges");
}

#[test]
fn prefixed_names_are_not_types() {
    load_one("t.csv", "rdfs:label,dc:title\n1,2\n")
        .is("(n1:t {`dc:title`: 2, `rdfs:label`: 1})")
        .is_silent();
    load_one("t.csv", ":STRAT_ID,id:ID（P）\n1,2\n").says("`:START_ID`?").says("`:ID`?");
    load_one("t.csv", "age:itn\n1\n").says("did you mean `:int`?");
}

#[test]
fn the_kind_of_a_table_can_be_demanded() {
    load(&[as_kind(TableKind::Nodes, "mail.txt", "from,to\n1,2\n")])
        .is("(n1:mail {from: 1, to: 2})")
        .is_silent();
    load(&[as_kind(TableKind::Edges, "e.csv", "id,a,b\n9,1,2\n")])
        .is("(n1:Node {id: 1}), (n2:Node {id: 2}), (n1)-[:e {id: 9}]->(n2)");
    load_one("e.csv", "a,:START_ID\n1,2\n").is_refused(&["e.csv:1:3", "only one end"]);
}

#[test]
fn repeated_rows_are_parallel_edges_and_only_they() {
    let loaded = load_one("e.csv", ":START_ID,:END_ID\n1,2\n2,1\n1,1\n1,2\n1,2\n");
    loaded.is(concat!(
        "(n1:Node {id: 1}), (n2:Node {id: 2}), (n1)-[:e]->(n1), ",
        "(n1)-[:e {}]->(n2), (n1)-[:e {}]->(n2), (n1)-[:e {}]->(n2), (n2)-[:e]->(n1)"
    ));
    let plain = load_one("e.csv", ":START_ID,:END_ID,w\n1,2,\n2,1,\n");
    assert!(!plain.graph().has_links(plain.graph().find_label("e").unwrap()));
}

#[test]
fn groups_keep_ids_apart_and_shorten_the_label() {
    let edges = || file("A_has_B.csv", ":START_ID(A),:END_ID(B)\n1,1\n");
    let joined = "(n1:A), (n2:B), (n1)-[:has]->(n2)";
    load(&[file("A.csv", ":ID(A)\n1\n"), file("B.csv", ":ID(B)\n1\n"), edges()]).is(joined);
    load(&[edges()]).is("(n1:Node {id: 1}), (n2:Node {id: 1}), (n1)-[:has]->(n2)");
}

#[test]
fn plain_ids_count_within_their_file() {
    let with = |edges| {
        load(&[file("A.csv", "id\n1\n2\n"), file("B.csv", "id\n1\n3\n"), file("e.csv", edges)])
    };
    let objects = "(n1:A {id: 1}), (n2:A {id: 2}), (n3:B {id: 1}), (n4:B {id: 3})";
    with("from,to\n2,3\n").is(&format!("{objects}, (n2)-[:e]->(n4)"));
    with("from,to\n2,3\n2,1\n").is_refused(&["e.csv:3:3", "A.csv, B.csv"]);
    with(":START_ID(A),:END_ID(B)\n1,1\n").is(&format!("{objects}, (n1)-[:e]->(n3)"));
}

#[test]
fn ids_compare_as_text() {
    load(&[file("N.csv", "id\n007\n7\n"), file("e.csv", "from,to\n007,\"7\"\n")])
        .is(r#"(n1:N {id: "007"}), (n2:N {id: "7"}), (n1)-[:e]->(n2)"#);
}

#[test]
fn an_id_is_given_once() {
    load_one("N.csv", "x,id\n1,a\n\n2,a\n").is_refused(&[
        "N.csv:4:3",
        "`a` is given twice",
        "line 2 of N.csv",
    ]);
    load(&[file("A.csv", ":ID\n1\n"), file("B.csv", ":ID\n1\n")])
        .is_refused(&["B.csv:2:1", "A.csv"]);
    load_one("N.csv", ":ID,x\n,1\n").is_refused(&["N.csv:2:1", "no id"]);
}

#[test]
fn dangling_edges_are_refused_or_counted() {
    let inputs = [file("N.csv", ":ID\n1\n"), file("e.csv", ":START_ID,:END_ID\n1,1\n1,99\n,1\n")];
    load(&inputs).is_refused(&["e.csv:3:3", "`99`", "1,99", "--skip-dangling"]);
    load_with(&inputs, ReadOptions { skip_dangling: true, ..Default::default() })
        .is("(n1:N), (n1)-[:e]->(n1)")
        .says("skipped 2 edges");
}

#[test]
fn a_column_gets_the_sort_of_all_its_cells() {
    for (cells, first, second) in [
        ("1\n-2", "1", "-2"),
        ("1\n2.5", "1.0", "2.5"),
        ("1e3\n.5", "1000.0", "0.5"),
        ("True\nFALSE", "true", "false"),
        ("9007199254740993\n-9223372036854775808", "9007199254740993", "-9223372036854775808"),
        ("9007199254740993\n0.5", "9007199254740993", "0.5"),
        ("2024-02-29\n0001-01-01", r#"date("2024-02-29")"#, r#"date("0001-01-01")"#),
        ("2023-02-29\n2024-01-01", r#""2023-02-29""#, r#""2024-01-01""#),
        ("1\n007", r#""1""#, r#""007""#),
        ("1\n-01.5", r#""1""#, r#""-01.5""#),
        ("1\n+49", r#""1""#, r#""+49""#),
        ("1\n9223372036854775808", r#""1""#, r#""9223372036854775808""#),
        ("1\n\"4e999\"", r#""1""#, r#""4e999""#),
        ("1\n4e-999", r#""1""#, r#""4e-999""#),
        ("1\n-inf", r#""1""#, r#""-inf""#),
        ("1\ntrue", r#""1""#, r#""true""#),
    ] {
        load_one("t.csv", format!("x\n{cells}\n"))
            .is(&format!("(n1:t {{x: {first}}}), (n2:t {{x: {second}}})"));
    }
}

#[test]
fn empty_quotes_are_text_and_an_empty_cell_is_nothing() {
    load_one("t.csv", "s,n\n\"\",\"\"\n,1\nx,\n")
        .is(r#"(n1:t {s: ""}), (n2:t {n: 1}), (n3:t {s: "x"})"#);
}

#[test]
fn declared_types_are_obeyed() {
    load_one("t.csv", "a:string,b:long,c:int[]\n1,12.0,2; 1\n")
        .is(r#"(n1:t {a: "1", b: 12, c: [1, 2]})"#);
    load_one("t.csv", "a,b:int\n1,2\n1,few\n").is_refused(&["t.csv:3:3", "`few`"]);
    load_one("t.csv", "b:int\n12.000\n").is_refused(&["t.csv:2:1"]);
    load_one("t.csv", "d:Date\n2024-03-01T10:30\n")
        .is(r#"(n1:t {d: "2024-03-01T10:30"})"#)
        .says("time of day");
}

#[test]
fn surprising_text_is_pointed_out() {
    load_one("t.csv", "x\n1\nfew\n3\n").says("t.csv:3:1").says("mostly numbers");
    load_one("t.csv", "x\n01/02/2024\n4 Mar 1990\n")
        .says("`4 Mar 1990` is no date like `01/02/2024`");
    load_one("t.csv", "x,y\na,1\nTotal,1\n").says("totals");
    load_one("t.csv", "1,2\n3,4\n").says("values, not names");
    load_one("t.csv", ",a,a\n0,1,2\n")
        .is("(n1:t {a: [1, 2], column1: 0})")
        .says("no name")
        .says("one attribute");
    load_one("t.csv", "").is("").says("no rows");
}
