//! Where the rows of a table start, and how they fall into cells.

use gul_formats::ReadOptions;

use crate::support::{Loaded, file, load_one, load_with};

fn with(name: &str, content: &str, change: impl FnOnce(&mut ReadOptions)) -> Loaded {
    let mut options = ReadOptions::default();
    change(&mut options);
    load_with(&[file(name, content)], options)
}

fn names(text: &str) -> Option<Vec<String>> {
    Some(text.split(',').map(str::to_owned).collect())
}

#[test]
fn a_header_that_looks_like_data_gets_one_warning() {
    for table in [
        "1,\"Aa Field\",\"Aa\"\n2,\"Bb Field\",\"Bb\"\n3,\"Cc Field\",\"Cc\"\n",
        "Ann,30\nBob,25\n",
        "Ann,1990\nBob,1985\n",
        "Ann,2024-03-01\nBob,2023-01-09\n",
        "a,1,2\nb,3,4\n",
        "1,x,x,\\N\n2,y,z,5\n",
        "tt01,Up\ntt02,Heat\n",
        "Ann,ann@example.org\nBob,b@example.org\n",
        "Delft,NL\nGent,BE\nBreda,NL\n",
        "5.1,3.5,setosa\n4.9,3.0,virginica\n",
        "1,Ann\n",
        "1,Delft,city\n2,Texel,island\n",
    ] {
        let loaded = load_one("t.csv", table);
        loaded.says("looks like data").says("--no-header");
        assert_eq!(loaded.notices.len(), 1, "{table}");
    }
}

#[test]
fn real_headers_get_no_warning() {
    for table in [
        "country,2019,2020\nNL,1950,2010\n",
        "Firm,2019,2020\nAcme,17.5,18\n",
        "shop,2024-01-01,2024-01-02\nA,5,6\n",
        "gene,0.5,1,2\nBRCA1,3,4,5\n",
        "pupil,1,2\nAnn,7,8\n",
        "q1,q2\n3,4\n",
        "id,10\n1,20\n",
        "first,last\nAnn,Lee\nfirst,last\n",
        "word,tag\nword,noun\n",
    ] {
        load_one("t.csv", table).is_silent();
    }
    with("t.csv", "Ann,30\nBob,25\n", |it| it.header_line = Some(1)).is_silent();
}

#[test]
fn the_first_row_can_be_data() {
    with("t.csv", "1;Ann\n2;Bob\n", |it| it.no_header = true)
        .is(r#"(n1:t {column1: 1, column2: "Ann"}), (n2:t {column1: 2, column2: "Bob"})"#)
        .is_silent();
    with("t.csv", "Title\nid,x\n", |it| it.no_header = true)
        .is_refused(&["t.csv:2:4", "--columns"]);
    with("t.csv", "Title\n1,2\n", |it| (it.no_header, it.header_line) = (true, Some(2)))
        .is("(n1:t {column1: 1, column2: 2})");
}

#[test]
fn columns_are_named_as_in_a_header() {
    let named = |content, text| with("t.csv", content, |it| it.columns = names(text));
    named("a,7,P,x\n", "key:ID,n:string,:LABEL,:IGNORE")
        .is(r#"(n1:P {key: "a", n: "7"})"#)
        .is_silent();
    named("1,2\n", ":START_ID,:END_ID").is("(n1:Node {id: 1}), (n2:Node {id: 2}), (n1)-[:t]->(n2)");
    named("1\n2,3\n", "a,b").is("(n1:t {a: 1}), (n2:t {a: 2, b: 3})").is_silent();
    named("x,1\n", "a:int,b").is_refused(&["t.csv:1:1"]);
    named("1,2,3\n", "a,b").is_refused(&["t.csv:1:5", "--columns has 2"]);
    named("1,2\n", ":START_ID,b").is_refused(&["`:START_ID` in --columns", "only one end"]);
    named("1 2\n", "a,b").says("no row reaches `b`");
    named("x,y\n1,2\n", "a,b").says("looks like a header").says("--header-line");
    with("t.csv", "x,y\n1,2\n", |it| (it.columns, it.header_line) = (names("a,b"), Some(1)))
        .is("(n1:t {a: 1, b: 2})")
        .is_silent();
}

#[test]
fn a_quote_that_swallows_rows_is_pointed_out() {
    let lines = "id\ttext\n1\t\"Wait\n2\tplain\n3\the said\"\n4\tlast\n";
    for separator in ["\t", ",", ";", "|"] {
        let table = lines.replace('\t', separator);
        load_one("t.csv", &table).says("t.csv:2:").says("--no-quotes");
        with("t.csv", &table, |it| it.no_quotes = true)
            .is(concat!(
                r#"(n1:t {id: 1, text: "\"Wait"}), (n2:t {id: 2, text: "plain"}), "#,
                r#"(n3:t {id: 3, text: "he said\""}), (n4:t {id: 4, text: "last"})"#
            ))
            .is_silent();
    }
    load_one("t.tsv", "a\tb\n1\t\"Wait\n2\tx\n").is_refused(&["t.tsv:2:3", "--no-quotes"]);
    load_one("t.csv", "a,b\n1,\"Wait\n2,\"Go\n").is_refused(&["t.csv:2:3", "--no-quotes"]);
    load_one("t.csv", "a,b,c\n1,2,\"x\n3\",4,5\n").is_refused(&["--no-quotes"]);
}

#[test]
fn a_cell_may_have_several_lines() {
    for row in [
        "1,\"one\ntwo\"",
        "Ann,\"Main St\nSpringfield, Illinois\"",
        "1,\"sizes\nS,M\"",
        "\"1\",\"a\n2,b\"",
        "1,\"say \"\"a\"\"\n2,b\"",
    ] {
        load_one("t.csv", format!("a,b\n{row}\n")).is_silent();
    }
}

#[test]
fn trimming_a_text_is_noted_and_can_be_left() {
    for (table, kept) in [
        ("text:string,n:int\nab , 3\n", r#"(n1:t {n: 3, text: "ab "})"#),
        ("text,n\n ab,3\n", r#"(n1:t {n: 3, text: " ab"})"#),
        ("n\ttext\n3\t ab \n", r#"(n1:t {n: 3, text: " ab "})"#),
        ("text:string,n\n  ,3\n", r#"(n1:t {n: 3, text: "  "})"#),
        ("text,n\na ,1\nb ,2\n", r#"(n1:t {n: 1, text: "a "}), (n2:t {n: 2, text: "b "})"#),
    ] {
        load_one("t.csv", table).says("--keep-blanks").says("t.csv:2:").does_not_warn();
        with("t.csv", table, |it| it.keep_blanks = true).is(kept).is_silent();
    }
    load_one("t.csv", "a, b\nx , y\n").says("--keep-blanks");
}

#[test]
fn blanks_that_set_a_table_out_get_no_note() {
    for table in [
        "a, b, c\nx, y, z\n",
        "a,b\nx, y\nz, w\n",
        "a   | b\nxyz | w\n  v | u\n",
        "a,b\n 1 , 2.5 \n",
        "a,b\nx,\" y \"\n",
        "a,:IGNORE\nx,y \n",
    ] {
        load_one("t.csv", table).is_silent();
    }
    with("t.csv", "x | y\nz | w\n", |it| it.no_header = true).is_silent();
}
