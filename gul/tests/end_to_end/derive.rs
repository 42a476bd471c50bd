//! `gul derive`, on pairs whose answer follows from Definition 11 by hand.

use crate::support::{Folder, assert_contains};

fn each(count: usize, element: &str) -> String {
    let elements: Vec<String> =
        (0..count).map(|at| element.replace('#', &at.to_string())).collect();
    elements.join(", ")
}

/// Twins, and `count` rings like that of figure 8.
fn rings(count: usize) -> String {
    let ring =
        "(r#:B {of: a})-[:to]->(:B {of: b})-[:to]->(:B {of: a})-[:to]->(:B {of: b})-[:to]->(r#)";
    format!("(a:A), (b:A), {}", each(count, ring))
}

/// The program, which has been seen to give `b`.
#[track_caller]
fn derived(a: &str, b: &str) -> String {
    let folder = Folder::with(&[("a.gdm", a), ("b.gdm", b)]);
    assert_eq!(folder.gul(&["derive", "a.gdm", "b.gdm", "-o", "p.gul"]).success(), "derivable\n");
    let ended = folder.gul(&["run", "p.gul", "a.gdm", "-o", "made.gdm"]);
    assert_eq!((ended.code, &ended.stderr[..]), (Some(0), ""), "{}", folder.read("p.gul"));
    folder.assert_graph("made.gdm", b);
    folder.read("p.gul")
}

/// The reason.
#[track_caller]
fn underivable(a: &str, b: &str) -> String {
    let folder = Folder::with(&[("a.gdm", a), ("b.gdm", b)]);
    let ended = folder.gul(&["derive", "a.gdm", "b.gdm", "-o", "p.gul"]);
    assert_eq!(ended.code, Some(1), "{}", ended.stderr);
    assert!(!folder.path().join("p.gul").exists());
    ended.stdout
}

#[test]
fn rings_can_be_made_only_in_pairs() {
    for count in [1, 3, 21] {
        assert_contains(&underivable("(a:A), (b:A)", &rings(count)), "a <-> b\nDone twice");
    }
    for count in [2, 20] {
        derived("(a:A), (b:A)", &rings(count));
    }
}

#[test]
fn a_ring_that_is_deleted_can_pass_its_turn_on() {
    derived(&rings(1), &rings(1).replace("r0", "s0"));
}

#[test]
fn one_of_two_twins_cannot_be_deleted() {
    let reason = underivable("(a:A), (b:A)", "(b:A)");
    assert_contains(&reason, "tell b from a, but the second graph keeps only b");
    derived("(a:A), (b:A)", "");
    derived("(a:A {n: 1}), (b:A {n: 2})", "(b:A {n: 2})");
}

#[test]
fn an_object_is_found_by_what_it_lacks() {
    let program = derived("(a:A), (b:A {n: 1})", "(a:A {n: 2}), (b:A {n: 1})");
    assert_contains(&program, "delete m;");
    derived("(a:A {e: [(:B), (:B)]}), (b:A {e: (:B)})", "(a:A {many: true}), (b:A {many: false})");
}

#[test]
fn pairs_without_an_order_take_an_abstraction() {
    let pairs = "(:Pair {of: [a, b]}), (:Pair {of: [b, c]}), (:Pair {of: [a, c]})";
    let twins = "(a:A), (b:A), (c:A), (d:A)";
    let more = "(:Pair {of: [a, d]}), (:Pair {of: [b, d]}), (:Pair {of: [c, d]})";
    assert_contains(&derived(twins, &format!("{twins}, {pairs}, {more}")), "abstract");
    underivable(twins, &format!("{twins}, {pairs}"));
}

#[test]
fn graphs_without_a_shared_object_are_always_derivable() {
    let folder = Folder::with(&[("a.gdm", "(:A), (:A)"), ("b.gdm", &rings(1))]);
    let ended = folder.gul(&["derive", "a.gdm", "b.gdm", "-o", "-"]);
    assert_contains(&ended.stderr, "share no object");
    folder.write("p.gul", &ended.success());
    folder.gul(&["run", "p.gul", "a.gdm", "-o", "made.gdm"]).success();
    folder.assert_graph("made.gdm", &rings(1));
}

#[test]
fn odd_names_and_the_helpers_own_are_safe() {
    derived(
        "(a:`a b` {_1: 1, __diff: \"x\\\"\"}), (b:`a b` {_1: 1, __diff: \"x\\\"\"}), (:_Mark)",
        "(a:`match`)-[:`;`]->(b:`match`)-[:`;`]->(a), (:_Mark {_set: [1, 2]})",
    );
}

#[test]
fn the_limit_is_met_only_where_the_group_must_be_listed() {
    let twins = |count| each(count, "(n#:A)");
    derived(&twins(40), &each(40, "(:B {of: (n#:A)})"));
    underivable(&twins(40), &format!("{}, (n7:Chosen)", twins(40)));
    let two_each = |count| each(count, "(:B {of: (n#:A)}), (:B {of: n#})");
    derived(&twins(7), &two_each(7));
    let folder = Folder::with(&[("a.gdm", &twins(9)), ("b.gdm", &two_each(9))]);
    assert_contains(
        &folder.fails(3, &["derive", "a.gdm", "b.gdm"]),
        "more than 40320 automorphisms",
    );
}

#[test]
fn twin_links_that_no_pattern_counts_are_reported() {
    let a = "(a:A)-[:e {}]->(a), (a)-[:e {}]->(a), (b:A)-[:e]->(b)";
    let folder = Folder::with(&[("a.gdm", a), ("b.gdm", &format!("{a}, (a:First)"))]);
    assert_eq!(folder.gul(&["derive", "a.gdm", "b.gdm"]).success(), "derivable\n");
    assert_contains(
        &folder.fails(3, &["derive", "a.gdm", "b.gdm", "-o", "-"]),
        "a and b differ only",
    );
}

#[test]
fn ids_of_json_and_variables_are_one_kind_of_name() {
    let json = |ids: [&str; 2]| {
        let nodes = ids.map(|id| format!(r#"{{"id": {id}, "sort": "object", "classes": ["A"]}}"#));
        format!(
            r#"{{"nodes": [{{"id": "v", "sort": "int", "value": 1, "classes": ["V"]}}, {}]}}"#,
            nodes.join(", ")
        )
    };
    for (ids, code) in [([r#""a""#, r#""1""#], 1), ([r#""x""#, "1"], 0)] {
        let folder = Folder::with(&[("a.gdm.json", &json(ids)), ("b.gdm", "(a:A)-[:e]->(`1`:A)")]);
        assert_eq!(folder.gul(&["derive", "a.gdm.json", "b.gdm"]).code, Some(code), "{ids:?}");
    }
}

#[test]
fn the_program_never_replaces_an_input() {
    let folder = Folder::with(&[("a.gdm", "(a:A)"), ("b.gdm", "(a:B)")]);
    assert_contains(&folder.fails(2, &["derive", "a.gdm", "b.gdm", "-o", "b.gdm"]), "is an input");
    assert_contains(
        &folder.fails(2, &["derive", "a.gdm", "b.gdm", "-o", "c.guldb"]),
        "no name for a program",
    );
}
