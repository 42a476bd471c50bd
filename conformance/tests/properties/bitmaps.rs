//! Each way in which `bitset` counts without listing agrees with the yardstick.

use std::sync::Mutex;

use gul_conformance::{Outcome, Verdict};
use gul_engine_bitset::Bitset;
use gul_eval::explain::{Means, PlanStep, Purpose};
use gul_eval::{Engine, Matcher, Search};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_language::Parameters;
use gul_value::NodeId;

use crate::generate;
use crate::property::{Notes, check};
use crate::scenario::Scenario;

/// `bitset`, with notes on its plans. Its matchers are left bare, so that nested counts take their
/// short way.
struct Noted<'n>(Mutex<&'n mut Notes>);

impl Engine for Noted<'_> {
    fn name(&self) -> &'static str {
        Bitset.name()
    }

    fn plan<'a>(&self, graph: &'a Graph, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        let matcher = Bitset.plan(graph, search);
        note_plan(&matcher.explain(), search, &mut self.0.lock().unwrap());
        matcher
    }

    fn reduce(
        &self,
        graph: &Graph,
        candidates: &Lists<NodeId>,
        budget: &Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        Bitset.reduce(graph, candidates, budget)
    }
}

fn note_plan(steps: &[PlanStep<'_>], search: &Search<'_, '_>, notes: &mut Notes) {
    let count = |step: &PlanStep<'_>, is_it: fn(&Means<'_>) -> bool| {
        step.means.iter().filter(|means| is_it(means)).count()
    };
    let is_folded = |step| count(step, |means| matches!(means, Means::Remembered)) > 0;
    for pair in steps.windows(2).filter(|pair| pair[0].depth < pair[1].depth) {
        let (parent, child) = (&pair[0], &pair[1]);
        notes.note("folded twice", is_folded(parent) && is_folded(child));
        notes.note("listed with weights", parent.purpose == Purpose::List && is_folded(child));
    }
    for step in steps.iter().filter(|step| step.purpose == Purpose::Count && !is_folded(step)) {
        let rows = count(step, |means| matches!(means, Means::Neighbour(..)));
        let absent = count(step, |means| matches!(means, Means::NoNeighbour(..)));
        notes.note("intersected", rows > 1);
        notes.note("subtracted", rows > 0 && absent > 0);
        notes.note("differed", count(step, |means| matches!(means, Means::Differs(_))) > 0);
        notes.note("undirected", count(step, |it| matches!(it, Means::Neighbour(.., None))) > 0);
        notes.note("nested", !search.given.is_empty());
    }
}

fn agrees_with_the_yardstick(scenario: &Scenario, notes: &mut Notes) -> Verdict {
    let Some(baseline) = scenario.baseline(notes)? else { return Ok(()) };
    let (program, graph) = (scenario.program.to_string(), scenario.given.to_graph());
    let engine = Noted(Mutex::new(notes));
    let outcome = Outcome::of(&program, graph, &engine, &Parameters::new(), &Budget::default())?;
    baseline.agrees_with(&outcome)
}

#[test]
fn counts_by_bitmaps_agree_with_backtracking() {
    let shares = [
        ("ran", 90),
        ("folded twice", 20),
        ("listed with weights", 20),
        ("intersected", 50),
        ("subtracted", 50),
        ("differed", 50),
        ("undirected", 50),
        ("nested", 50),
    ];
    check(120, generate::excluding, &shares, agrees_with_the_yardstick);
}
