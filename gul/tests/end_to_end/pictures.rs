//! `gul draw`.

use crate::support::{Folder, assert_contains};

fn drawn(folder: &Folder, arguments: &[&str]) -> String {
    folder.gul(&[&["draw", "-o", "-"], arguments].concat()).success()
}

#[test]
fn each_sort_has_its_shape_and_plain_values_fold() {
    let folder = Folder::with(&[("g.gdm", "(:A {n: 1, r: {k: 2}}), (:Prime 3)")]);
    let shapes = |svg: String| {
        ["<g class=\"node\"", "<circle", "<ellipse"].map(|shape| svg.matches(shape).count())
    };
    assert_eq!(shapes(drawn(&folder, &["g.gdm"])), [3, 1, 1]);
    assert_eq!(shapes(drawn(&folder, &["g.gdm", "--unfold"])), [5, 1, 3]);
}

#[test]
fn a_rule_is_drawn_in_the_notation_of_the_papers() {
    let (folder, text) = (
        Folder::with(&[]),
        "repeat { match (a)-[:old]->(b), group { (b)-[:x]->(c) } [2..] merge (a)-[:new]->(:N) per a delete (a)-[:old]->(b) }",
    );
    let svg = drawn(&folder, &["-e", text]);
    for part in [
        "font-weight=\"bold\">new<",
        "stroke-dasharray=\"6 4\"",
        "text-decoration=\"underline\"",
        "group [2..]",
        "class=\"repeat\"",
        ">*<",
    ] {
        assert_contains(&svg, part);
    }
    let dot = drawn(&folder, &["-e", text, "--to", "dot"]);
    ["<b>new</b>", "dashed", "<u>", "group [2..]", "label=\"*\""]
        .iter()
        .for_each(|part| assert_contains(&dot, part));
}

#[test]
fn isa_is_a_hollow_arrow() {
    let folder = Folder::with(&[("s.schema", "class A { n: int total } class B isa A")]);
    assert_contains(&drawn(&folder, &["s.schema"]), "z\" fill=\"#fff\" stroke");
    folder.gul(&["draw", "s.schema", "-o", "s.dot"]).success();
    assert_contains(&folder.read("s.dot"), "arrowhead=empty");
}

#[test]
fn names_and_values_stay_text() {
    let folder = Folder::with(&[("g.gdm", "(:`<script>` {`a&b`: \"</text>\\u0001\"})")]);
    for format in ["svg", "dot"] {
        let picture = drawn(&folder, &["g.gdm", "--to", format]);
        ["&lt;script&gt;", "a&amp;b", "&lt;/text&gt;"]
            .iter()
            .for_each(|part| assert_contains(&picture, part));
        assert!(!picture.contains("<script") && !picture.contains('\u{1}'));
    }
}

#[test]
fn a_large_graph_is_summed_up_or_drawn_around_a_node() {
    let edges: String = (1..=2000).map(|id| format!("0 {id}\n")).collect();
    let folder = Folder::with(&[("star.txt", &edges)]);
    let summary = drawn(&folder, &["star.txt"]);
    ["×2,001", "×2,000", "a summary"].iter().for_each(|part| assert_contains(&summary, part));
    let near = drawn(&folder, &["star.txt", "--around", "(n {id: 0})"]);
    assert_contains(&near, "1,994 more");
    assert_eq!(near.matches("data-node").count(), 7);
    assert_contains(
        &folder.fails(2, &["draw", "star.txt", "--around", "(n {id: -1})", "-o", "g.svg"]),
        "nothing matches",
    );
}

#[test]
fn a_bad_call_writes_nothing() {
    let folder = Folder::with(&[("g.gdm", "(:A)"), ("p.gul", "match (")]);
    assert_contains(&folder.fails(2, &["draw", "g.gdm", "-o", "g.png"]), ".svg");
    assert_contains(&folder.fails(2, &["draw", "p.gul", "-o", "p.svg"]), "p.gul:1:8");
    assert_contains(
        &folder.fails(2, &["draw", "-e", "add (:A)", "--summary", "-o", "p.svg"]),
        "graph",
    );
}

/// The commands are those of docs/pictures.md, which makes them the way to draw these again.
#[test]
fn the_pictures_of_the_manual_are_current() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let page = std::fs::read_to_string(root.join("docs/pictures.md")).unwrap();
    let commands: Vec<_> = page
        .lines()
        .filter_map(|line| line.strip_prefix("gul draw ")?.split_once(" -o "))
        .collect();
    assert_eq!(commands.len(), std::fs::read_dir(root.join("docs/pictures")).unwrap().count());
    for (what, file) in commands {
        let arguments =
            what.strip_prefix("-e ").map_or(vec![what], |text| vec!["-e", text.trim_matches('\'')]);
        let mut command =
            Folder::with(&[]).command(&[&["draw", "-o", "-"], &arguments[..]].concat());
        let svg = crate::support::Ended::of(command.current_dir(root)).success();
        assert!(svg == std::fs::read_to_string(root.join(file)).unwrap(), "draw {file} again");
    }
}
