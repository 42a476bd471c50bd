//! Programs that are committed one by one give what they give in memory.

use fastrand::Rng;
use gul::Database;

use crate::support::*;

/// `C` stands for a class, `L` for a label, `V` for a value and `K` for a small number.
const RULES: [&str; 21] = [
    "add (:C {k: K, L: V})-[:L]->(:C {k: K})",
    "add (:C {k: K, L: {L: V, inner: {L: [V, V]}}})",
    "add (:C record {L: V}), (:C V)",
    "match (a:C object {k: K}) add (a:C), (a)-[:L]->({k: K})",
    "match (a object {k: K}), (b object {k: K}) merge (a)-[:L]->(b)",
    "match (a object {k: K}), (b:C object {k: K}) add (a)-[:L {L: V, w: [V, V]}]->(b)",
    "match (a object {k: K})-[:L]->(b object) add (a)-[:L {}]->(b)",
    "match (a object)-[x:L]->(b object) set x.w := V",
    "match (a object)-[x:L]->(b object) where x.w != empty add (a {L: x.w})",
    "match (a object {k: K})-[x:L]->(b) delete x",
    "match (a object {k: K}) set a.L := [V, V]",
    "match (a object)-[:L]->(r record) set r.L += [V]",
    "match (a:C {k: K}) delete a",
    "match (a:C) delete a:C",
    "match (a object)-[:L]->(v string) delete v",
    "match (a:C object {k: k}) contract a by k",
    "match (a:C object) abstract a by k into C via L",
    "repeat { match (a object)-[:L]->(b object)-[:L]->(c object) add (a)-[:L]->(c) }",
    "method m(a) local t, T { add (a:T)-[:t {t: V}]->(:T); match (a:T) add (a {L: V}) }
     match (a object {k: K}) call m(a)",
    "match (a:Unknown {unknown: V}) return a",
    "add (:C {L: V}); return 1 / 0",
];

fn rule(random: &mut Rng) -> String {
    let template = if random.u8(..4) == 0 { RULES[0] } else { random.choice(RULES).unwrap() };
    let fill = |letter| match (letter, random.u8(..4)) {
        ('C', n) => format!("C{}", n % 3),
        ('L', n) => format!("l{}", n % 2),
        ('K', n) => (n % 3).to_string(),
        ('V', 0) => random.i8(-3..9).to_string(),
        ('V', 1) => format!("\"s{}\"", random.u8(..9)),
        ('V', 2) => format!("{}.5", random.u8(..9)),
        ('V', _) => random.choice(["true", "false", "date(\"2024-02-29\")"]).unwrap().to_owned(),
        _ => letter.to_string(),
    };
    template.chars().map(fill).collect()
}

#[test]
fn commits_read_back_as_the_same_run_in_memory() {
    let (mut changes, mut failures) = (0, 0);
    // With many dead ids before them, the nodes come to lie on both sides of a range's end.
    let crowded = after(&numbered(2040), "match (a:N) where a.n < 2039 delete a");
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let mut memory = if seed % 2 == 0 { graph(VERSION_1_TEXT) } else { crowded.clone() };
        let site = Site::with(&memory);
        let mut handles = [(); 2].map(|()| Database::open(&site.path).unwrap());
        let mut history = String::new();
        for _ in 0..25 {
            let program = rule(&mut random);
            history += &format!("{program};\n");
            let (handle, before) = (&mut handles[usize::from(random.u8(..4) == 0)], site.bytes());
            let has_run = memory.run(&program).is_ok();
            assert_eq!(handle.run(&program).is_ok(), has_run, "{history}");
            let is_same = |graph: &gul::Graph| graph.same(&memory).unwrap();
            assert!(is_same(&gul::Graph::load(&site.path).unwrap()), "seed {seed}:\n{history}");
            assert!(is_same(handle.graph().unwrap()), "seed {seed}:\n{history}");
            changes += usize::from(site.bytes() != before);
            failures += usize::from(!has_run);
        }
    }
    assert!(changes > 300 && failures > 10, "{changes} changes, {failures} failures");
}
