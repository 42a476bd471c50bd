//! `gul sql`. What the SQL does is tested on Spark, in `python/tests`.

use crate::support::{Folder, assert_contains};

fn script(program: &str) -> String {
    Folder::with(&[]).gul(&["sql", "-e", program, "--param", "p=\"o'clock\""]).success()
}

#[test]
fn names_and_values_are_quoted() {
    let script =
        script("match (x:`a'b` {`c\\d`: \"${e}\\n--\"}) where x.t = $p return 1 as `f``g`");
    for quoted in [r"'a\'b'", r"'c\\d'", r"'s\u0024{e}\u000a--'", r"'so\'clock'", "AS `f``g`"] {
        assert_contains(&script, quoted);
    }
}

#[test]
fn a_loop_joins_only_what_is_recent_where_that_is_safe() {
    let joins_recent =
        |rule: &str| script(&format!("repeat {{ {rule} }}")).contains("FROM gul_recent_1 WHERE");
    assert!(joins_recent("match (a)-[:r]->()-[:e]->(c) add (a)-[:r]->(c)"));
    assert!(!joins_recent("match (a)-[:r]->()-[:e]->(c) where size(a.r) > 2 add (a)-[:r]->(c)"));
    assert!(!joins_recent("match (a)-[:r]->(c) add (a)-[:r]->(:New)"));
}

#[test]
fn what_is_not_covered_is_refused_by_name() {
    for (program, construct) in [
        ("match (a)-[:e+]->(b) return count(*)", "a route"),
        ("match (a:A) set a.n := 1", "`set`"),
        ("match (a:A) abstract a by e into K via m", "`abstract`"),
        ("match (a:A {n: n}) contract a by n", "`contract`"),
        ("method m() { add (:A) } call m()", "`call`"),
        ("merge (:A)-[:e]->(:B)", "several new nodes"),
        ("match (a:A)-[:e]->(b [1..]) return b.n", "a counted variable"),
        ("repeat { match (a:A) add (:A) delete a }", "isomorphism test"),
        ("repeat { match (a)-[:e]->(b) add (b)-[:e]->(a) delete (a)-[:e]->(b) }", "the label `e`"),
        ("repeat { match (a {t: r})-[:e]->(b) add (b {t: r}) delete r }", "the label `t`"),
    ] {
        let message = Folder::with(&[]).fails(2, &["sql", "-e", program]);
        assert_contains(&message, construct);
        assert_contains(&message, "-e:1:");
    }
}
