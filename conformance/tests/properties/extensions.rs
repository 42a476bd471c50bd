//! Agreement and invariance for `merge`, routes, methods, counts and `set`, and for the short ways
//! that the yardstick never takes.

use gul_conformance::{ENGINES, Ending, YARDSTICK};
use quickcheck::Gen;

use crate::agreement::{agreed, engines_agree};
use crate::dice::Dice;
use crate::generate::written;
use crate::invariance::{BUSY, survives_a_failure, survives_renumbering, survives_threads};
use crate::property::check;
use crate::scenario::Scenario;

/// A word of each construct, and the least percentage of programs that have it and do something.
const CONSTRUCTS: &[(&str, u64)] = &[
    ("merge ", 10),
    (" per ", 5),
    ("abstract ", 2),
    ("contract ", 2),
    ("method ", 8),
    (" local ", 5),
    ("set ", 10),
    (".w :=", 1),
    ("group {", 8),
    ("either {", 10),
    ("..]", 15),
    ("+]", 3),
    ("sum(m", 2),
];

fn any(dice: &mut Gen) -> Scenario {
    dice.pick(&[written::small, written::small, written::small, written::looping])(dice)
}

#[test]
fn engines_agree_on_every_construct() {
    check(700, written::small, &[BUSY, CONSTRUCTS].concat(), |scenario, notes| {
        let Some(outcome) = agreed(scenario, notes)? else { return Ok(()) };
        let has_changed = gul_conformance::same_graph(&scenario.given.to_graph(), &outcome.graph);
        let text = scenario.program.to_string();
        for (word, _) in CONSTRUCTS {
            notes.note(word, has_changed.is_err() && text.contains(word));
        }
        Ok(())
    });
}

#[test]
fn engines_agree_on_long_loops() {
    let shares = [("ran", 70), ("ran several rounds", 30), ("focused", 50)];
    check(500, written::looping, &shares, engines_agree);
}

#[test]
fn engines_agree_on_methods() {
    let shares = [("ran", 70), ("changed", 35), ("ran several rounds", 15), ("focused", 15)];
    check(200, written::calling, &shares, engines_agree);
}

#[test]
fn engines_agree_on_loops_that_lengthen_edges() {
    let shares = [
        ("ran", 90),
        ("at once", 25),
        ("at once from over 64 anchors", 2),
        ("at once in the last round", 1),
        ("round by round", 10),
        ("gave up", 2),
    ];
    check(300, written::lengthening, &shares, |scenario, notes| {
        let Some(outcome) = agreed(scenario, notes)? else { return Ok(()) };
        let states = |engine| {
            let run = scenario.watch(scenario.given.to_graph(), engine, scenario.limits);
            run.map(|(_, seen)| seen.states.len() as u64)
        };
        let (rounds, steps) = (states(YARDSTICK)?, states(ENGINES[1])?);
        let at_once = matches!(outcome.ending, Ending::Done(_)) && rounds > 2 && steps == 1;
        let seeds = scenario.given.edges.iter().filter(|edge| edge.label == "g");
        let anchors: std::collections::BTreeSet<_> = seeds.map(|edge| edge.source).collect();
        notes.note("at once", at_once);
        notes.note("at once from over 64 anchors", at_once && anchors.len() > 64);
        notes.note("at once in the last round", at_once && rounds == gul_conformance::MAX_ROUNDS);
        notes.note("round by round", steps > 2);
        Ok(())
    });
}

#[test]
fn engines_agree_on_counts_between_updates() {
    check(16, written::recounting, &[("ran", 80), ("merged rows", 50)], |scenario, notes| {
        if agreed(scenario, notes)?.is_some() {
            let mut graph = scenario.run(ENGINES[1], notes)?.graph;
            let label = graph.label("e");
            notes.note("merged rows", graph.undirected(label, false).is_some());
        }
        Ok(())
    });
}

#[test]
fn renumbering_nodes_changes_nothing() {
    check(250, any, &[("ran", 85), ("changed", 35)], survives_renumbering);
}

#[test]
fn a_failed_program_leaves_the_graph_as_it_was() {
    check(200, any, &[("ran", 85), ("changed", 35)], survives_a_failure);
}

#[test]
fn threads_change_nothing() {
    check(6, written::large, &[("ran", 60), ("split by indexed", 30)], |scenario, notes| {
        engines_agree(scenario, notes)?;
        survives_threads(scenario, notes)
    });
}
