//! Cells that are lists.

use gul_diagnostic::Severity::Warning;
use gul_formats::ReadOptions;

use crate::cell_values::typed;
use crate::support::{Loaded, assert_same, file, load_one, load_with};

fn ordered(name: &str, content: &str, names: &[&str]) -> Loaded {
    let keep_order_of = names.iter().map(|&name| name.to_owned()).collect();
    let options = ReadOptions { keep_order: names.is_empty(), keep_order_of, ..Default::default() };
    load_with(&[file(name, content)], options)
}

#[test]
fn each_column_that_loses_something_is_named() {
    let table = "at:float[],tags:string[],n:int[]\n1;2,a;b,9;10\n52.5;5.75,a;a,1\n";
    let loaded = load_one("t.csv", table);
    loaded.says("the lists in `at` lose their order").says("--keep-order=at").says("t.csv:3:1");
    loaded.says("the lists in `tags` lose their repeated items");
    assert_eq!(loaded.notices.len(), 2);
}

#[test]
fn a_long_column_of_text_that_seldom_has_several_items_is_one_of_sets() {
    let table = |sort: &str, single: usize, last: &str| {
        let (singles, lists) = ("1\n".repeat(single), "2;1\n".repeat(1000 - single));
        load_one("t.csv", format!("x:{sort}[]\n{singles}{lists}{last}"))
    };
    table("string", 600, "").is_silent();
    table("string", 400, "").says_only(Warning, &["their order"]);
    table("string", 600, "1;1").says_only(Warning, &["repeated"]);
    table("int", 600, "").says_only(Warning, &["their order"]);
}

#[test]
fn ordered_lists_are_those_of_documents() {
    let table = ordered("t.csv", "k,x:int[]\n1,2;1;2\n2,7\n3,1;;3\n4,\n", &[]);
    let documents = r#"[{"k": 1, "x": [2, 1, 2]}, {"k": 2, "x": [7]}, {"k": 3, "x": [1, null, 3]},
        {"k": 4}]"#;
    assert_same(ordered("t.json", documents, &[]).graph(), table.graph());
    table.graph().check_rules().unwrap();
    table.is_silent();
    ordered("t.csv", "x:int[],x:int[]\n7,7\n", &[]).is("(n1:t {x: {index: 0, item: 7}})");
}

#[test]
fn only_the_named_columns_keep_their_order() {
    ordered("t.csv", "a:int[],b:int[]\n7,1;2\n", &["a"])
        .is("(n1:t {a: {index: 0, item: 7}, b: [1, 2]})")
        .is_silent();
    ordered("t.csv", "tags:int[]\n7\n", &["tag"])
        .says_only(Warning, &["--keep-order=tag has no effect", "`tags`?"]);
    ordered("t.csv", "n,tags\n1,b;a\n", &["tags"])
        .says_only(Warning, &["no lists", "--type 'tags=string[]'"]);
}

#[test]
fn links_cannot_keep_an_order() {
    let edges = ":START_ID,:END_ID,x:int[]\n1,1,2;1\n";
    let graph = "(n1:Node {id: 1}), (n1)-[:e {x: [1, 2]}]->(n1)";
    load_one("e.csv", edges).is(graph).says_only(Warning, &["lose their order", "--type x=string"]);
    ordered("e.csv", edges, &[]).is(graph).says_only(Warning, &["cannot hold records"]);
}

#[test]
fn blank_items_are_kept_on_request() {
    let inputs = [file("t.csv", "s:string[],n:int[]\n\" ;a \",\" ;1 \"\n")];
    load_with(&inputs, ReadOptions::default()).is(r#"(n1:t {n: 1, s: "a "})"#);
    load_with(&inputs, ReadOptions { keep_blanks: true, ..Default::default() })
        .is(r#"(n1:t {n: 1, s: [" ", "a "]})"#);
}

#[test]
fn only_neptune_escapes_a_semicolon() {
    load_one("t.csv", "~id,~label,tags:String[]\nv1,a\\;b,\"a\\;b;c\\d\"\n")
        .is(r#"(n1:`a;b` {tags: ["a;b", "c\\d"]})"#)
        .is_silent();
    for id in [":ID", "n:IGNORE"] {
        load_one("t.csv", format!("{id},path:string[]\n1,C:\\;D:\\\n"))
            .is(r#"(n1:t {path: ["C:\\", "D:\\"]})"#);
    }
}

#[test]
fn the_items_of_a_list_may_have_a_format() {
    typed("n,x\n1,01/02/2021;03/02/2021\n", &[("x", "date[]:%d/%m/%Y")])
        .is(r#"(n1:t {n: 1, x: [date("2021-02-01"), date("2021-02-03")]})"#)
        .is_silent();
}

#[test]
fn the_flag_in_the_warning_keeps_what_is_kept_already() {
    let table = [file("t.csv", "a:int[],b:int[]\n2;1,2;1\n")];
    let options = ReadOptions { keep_order_of: vec!["a".to_owned()], ..ReadOptions::default() };
    load_with(&table, options).says("--keep-order=a,b");
}
