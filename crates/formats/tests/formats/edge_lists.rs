use gul_formats::{Input, TableKind};

use crate::support::{file, load, load_one};

#[test]
fn two_ids_a_line() {
    for text in [
        "1 2\n2 1\n",
        "# a\r\n% b\r\n\r\n 1\t 2 # c\r\n2 1",
        "1 2 {}\n2 1 {}\n",
        "From To\n1 2\n2 1\n",
    ] {
        load_one("v.txt", text)
            .is("(n1:Node {id: 1}), (n2:Node {id: 2}), (n1)-[:v]->(n2), (n2)-[:v]->(n1)");
    }
}

#[test]
fn lists_share_their_ends_which_are_typed_together() {
    load(&[file("a.edges", "7 7\n"), file("b.edges", "7 007\n")])
        .is(r#"(n1:Node {id: "7"}), (n2:Node {id: "007"}), (n1)-[:a]->(n1), (n1)-[:b]->(n2)"#);
}

#[test]
fn other_lines_are_refused() {
    load_one("v.txt", "1 2\n1 2 0.5\n").is_refused(&["v.txt:2:5", "--from csv"]);
    load_one("v.txt", "1,2\n").is_refused(&["v.txt:1:1", "--from csv"]);
    load_one("v.txt", "1, 2\n").is_refused(&["v.txt:1:1"]);
}

#[test]
fn a_list_joins_the_objects_of_tables_when_asked() {
    let (table, list) = (file("P.csv", "id\n1\n"), file("v.txt", "1 1\n"));
    load(&[table.clone(), list.clone()])
        .is("(n1:P {id: 1}), (n2:Node {id: 1}), (n2)-[:v]->(n2)")
        .says("--edges");
    load(&[table, Input { table: Some(TableKind::Edges), ..list }])
        .is("(n1:P {id: 1}), (n1)-[:v]->(n1)");
}

#[test]
fn a_list_of_konect_may_end_in_tsv() {
    for rows in ["1\t1\n2\t1\n", "1 1\n2 1\n"] {
        load_one("m.tsv", format!("% bip unweighted\n{rows}"))
            .is("(n1:Left {id: 1}), (n2:Right {id: 1}), (n3:Left {id: 2}), (n1)-[:m]->(n2), (n3)-[:m]->(n2)")
            .is_silent();
    }
}
