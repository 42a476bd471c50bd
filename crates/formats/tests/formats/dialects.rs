//! Tables as people save them.

use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use gul_formats::ReadOptions;

use crate::support::{file, load_one, load_with};

const CLEAN: &str = "id,name,size\n1,Zoë,1.5\n2,Bob,\n";
const GRAPH: &str = r#"(n1:t {id: 1, name: "Zoë", size: 1.5}), (n2:t {id: 2, name: "Bob"})"#;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn encoded(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    encoding.encode(text).0.into_owned()
}

#[test]
fn ordinary_files_load_as_their_clean_twin() {
    for text in [
        CLEAN.to_owned(),
        format!("\u{FEFF}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\r\r\n"),
        CLEAN.replace('\n', "\n  \n,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace("id", " ID "),
        CLEAN.replace("Bob,\n", "Bob"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        "\"id\", \"name\", \"size\"\n\"1\", \"Zoë\", \"1.5\"\n\"2\", \"Bob\", \"\"\n".to_owned(),
    ] {
        load_one("t.CSV", text).is(GRAPH).is_silent();
    }
}

#[test]
fn utf16_needs_no_mark() {
    for text in [CLEAN.to_owned(), format!("\u{FEFF}{CLEAN}")] {
        load_one("t.csv", utf16(&text, u16::to_le_bytes)).is(GRAPH).is_silent();
        load_one("t.csv", utf16(&text, u16::to_be_bytes)).is(GRAPH).is_silent();
    }
}

#[test]
fn a_code_page_is_guessed_aloud_or_named() {
    load_one("t.csv", encoded(WINDOWS_1252, CLEAN))
        .is(GRAPH)
        .says("--encoding windows-1252")
        .says("t.csv:2:5");
    for (encoding, name, word) in [
        (WINDOWS_1252, "latin-1", "£5"),
        (WINDOWS_1251, "cp1251", "Привет, мир"),
        (SHIFT_JIS, "cp932", "東京タワーです"),
    ] {
        let inputs = [file("t.tsv", encoded(encoding, &format!("x\n{word}\n")))];
        let graph = format!(r#"(n1:t {{x: "{word}"}})"#);
        load_with(&inputs, ReadOptions::default()).is(&graph).says("--encoding");
        load_with(&inputs, ReadOptions { encoding: Some(name.into()), ..Default::default() })
            .is(&graph)
            .is_silent();
    }
}

#[test]
fn a_stray_byte_is_refused_where_it_is() {
    load_one("t.csv", [CLEAN.as_bytes(), b"3,Ren\xE9,2\n"].concat())
        .is_refused(&["t.csv:4:6", "--encoding"]);
    load_one("t.csv", b"PK\x03\x04").is_refused(&["workbook"]);
}

#[test]
fn a_title_is_passed_over_aloud() {
    for title in [
        "People\n",
        "People,,\n,,\n",
        "Made,2024\nBy,me\n\n",
        "# a, b, c, d\n",
        "A, B, C\n\n",
        "\"Best\" ones\n",
    ] {
        load_one("t.csv", format!("{title}{CLEAN}")).is(GRAPH).says("--header-line");
    }
    load_one("t.csv", "Who,,How much\na,b,c\nx,y,1\n").is(r#"(n1:t {a: "x", b: "y", c: 1})"#);
    load_one("t.csv", "Sales\n\nshop;2023\na;1\n").is(r#"(n1:t {`2023`: 1, shop: "a"})"#);
    let inputs = [file("t.csv", "a,b\nc,d\n1,2\n")];
    load_with(&inputs, ReadOptions { header_line: Some(2), ..Default::default() })
        .is("(n1:t {c: 1, d: 2})")
        .is_silent();
}

#[test]
fn a_header_is_not_mistaken_for_a_title() {
    load_one("t.csv", "x:string[]\na;b\n").is(r#"(n1:t {x: ["a", "b"]})"#).is_silent();
    load_one("t.csv", "k,v\nid,x\n").is(r#"(n1:t {k: "id", v: "x"})"#).is_silent();
    load_one("t.csv", ",v\na,b\n").is(r#"(n1:t {column1: "a", v: "b"})"#);
    load_one("t.csv", "x\na;b\nc;d;e\n").is(r#"(n1:t {x: "a;b"}), (n2:t {x: "c;d;e"})"#);
    load_one("t.tsv", "x\na,b\nc,d\n").is(r#"(n1:t {x: "a,b"}), (n2:t {x: "c,d"})"#);
    load_one("t.csv", "a,b\nx,y,z\n").is_refused(&["t.csv:2:5", "3 cells"]);
}

#[test]
fn an_unclear_separator_is_asked_for() {
    let inputs = [file("t.csv", "a,b;c\nx,y;z\n")];
    load_with(&inputs, ReadOptions::default()).is_refused(&["--separator"]);
    load_with(&inputs, ReadOptions { separator: Some(';'), ..Default::default() })
        .is(r#"(n1:t {`a,b`: "x,y", c: "z"})"#);
    load_with(&inputs, ReadOptions { separator: Some('"'), ..Default::default() })
        .is_refused(&["--separator"]);
}

#[test]
fn decimal_commas_go_with_semicolons() {
    load_one("t.csv", "a;b;ip\n1,5;1,234;10.100.100.100\n1.234,5;2;\n")
        .is(r#"(n1:t {a: 1.5, b: 1.234, ip: "10.100.100.100"}), (n2:t {a: 1234.5, b: 2.0})"#)
        .says("decimal comma");
    load_one("t.csv", "a;b\n1,5;1.234\n").says("--decimal ,").says("t.csv:2:5");
}

#[test]
fn an_unclear_decimal_mark_is_asked_for() {
    let inputs = [file("t.csv", "a;b\n1,234;0\n")];
    let with = |decimal| load_with(&inputs, ReadOptions { decimal, ..Default::default() });
    with(None).is(r#"(n1:t {a: "1,234", b: 0})"#).says("--decimal");
    with(Some(',')).is("(n1:t {a: 1.234, b: 0})").is_silent();
    with(Some('.')).is("(n1:t {a: 1234, b: 0})").is_silent();
    load_one("t.csv", "a:float;b\n1,234;0\n").is_refused(&["--decimal"]);
}

#[test]
fn quotes_keep_what_they_hold() {
    load_one("t.csv", "a,b\n\" x,\r\n\"\"y\"\" \",5\" disk\n")
        .is(r#"(n1:t {a: " x,\r\n\"y\" ", b: "5\" disk"})"#);
    load_one("t.tsv", "a\tb\n\"Hi\" he said\t1\n").is(r#"(n1:t {a: "\"Hi\" he said", b: 1})"#);
    load_one("t.csv", "a,b\n1,\"x\n2,y\n").is_refused(&["t.csv:2:3", "never closed"]);
    load_one("t.csv", "a,b\n1,\"x\"y\n").is_refused(&["t.csv:2:3", "closing quote"]);
}

/// The padding moves every kind of byte onto the border between two chunks.
#[test]
fn long_files_keep_their_cells_and_line_numbers() {
    let row = "\"é\"\"\r\n\",1\r\n";
    for padding in 0..row.len() {
        let text = format!("a,b:int{}\r\n{}", " ".repeat(padding), row.repeat(12_500));
        let loaded = load_one("t.csv", &text);
        assert_eq!(loaded.graph().size(), 12_500 + 2 + 25_000, "objects, values and edges");
        load_one("t.csv", text + "é,x\r\n").is_refused(&["t.csv:25002:3"]);
    }
}

#[test]
fn a_code_page_may_show_late() {
    let text = format!("x\n{}Zürich\n", "Bern\n".repeat(40_000));
    let loaded = load_one("t.csv", encoded(WINDOWS_1252, &text));
    assert!(loaded.says("t.csv:40002:2").graph().find_value(&"Zürich".into()).is_some());
}
