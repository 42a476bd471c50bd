//! Two programs that must do the same.

use std::fmt;

use gul_conformance::{ENGINES, Verdict};
use quickcheck::{Arbitrary, Gen};

use crate::generate::written;
use crate::program::Block;
use crate::property::{Notes, check};
use crate::scenario::{Scenario, blame, smaller_graphs};

#[derive(Clone)]
pub(crate) struct Pair {
    pub(crate) scenario: Scenario,
    pub(crate) other: Block,
}

impl Arbitrary for Pair {
    fn arbitrary(dice: &mut Gen) -> Pair {
        written::reordered(dice)
    }

    /// Only the graph, since a simpler program has another meaning.
    fn shrink(&self) -> Box<dyn Iterator<Item = Pair>> {
        let Pair { scenario, other } = self.clone();
        Box::new(smaller_graphs(scenario.given.clone()).map(move |given| Pair {
            scenario: Scenario { given, ..scenario.clone() },
            other: other.clone(),
        }))
    }
}

impl fmt::Display for Pair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n\nThe other program:\n{}", self.scenario, self.other)
    }
}

/// Both programs, on every engine, do what the first does on the yardstick.
fn do_the_same(Pair { scenario, other }: &Pair, notes: &mut Notes) -> Verdict {
    let Some(baseline) = crate::agreement::agreed(scenario, notes)? else { return Ok(()) };
    notes.note("differ in text", other.to_string() != scenario.program.to_string());
    let other = Scenario { program: other.clone(), ..scenario.clone() };
    ENGINES.into_iter().try_for_each(|engine| {
        baseline.agrees_with(&other.run(engine, notes)?).map_err(|fault| blame(engine, &fault))
    })
}

const RESPELLED: &[(&str, u64)] =
    &[("ran", 80), ("differ in text", 50), ("changed", 35), ("listed rows", 15)];

#[test]
fn reordering_counts_groups_and_branches_changes_nothing() {
    check(400, written::reordered, RESPELLED, do_the_same);
}

#[test]
fn naming_an_edge_never_changes_an_answer() {
    check(400, written::with_named_edges, RESPELLED, do_the_same);
}

#[test]
fn a_merge_that_cannot_feed_its_match_changes_nothing_the_second_time() {
    check(600, written::merge_once_and_twice, &[("ran", 85), ("changed", 35)], do_the_same);
}

#[test]
fn a_route_equals_its_closure_by_repeat() {
    check(400, written::route_and_closure, &[("ran", 100), ("listed rows", 45)], do_the_same);
}

#[test]
fn node_addition_equals_its_simulation() {
    check(300, written::node_addition, &[("ran", 85), ("changed", 50)], do_the_same);
}

#[test]
fn abstraction_equals_its_simulation() {
    check(200, written::abstraction, &[("ran", 85), ("changed", 50)], do_the_same);
}

#[test]
fn a_counted_pattern_equals_its_spelling_with_count() {
    let shares = [("ran", 95), ("listed rows", 25), ("changed", 40)];
    check(800, written::counts_spelled_out, &shares, do_the_same);
}

#[test]
fn arithmetic_on_single_integers_equals_that_on_sets() {
    let shares = [("ran", 95), ("listed rows", 25), ("refused", 3)];
    check(500, written::sums_and_sets, &shares, do_the_same);
}
