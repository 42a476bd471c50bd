//! A graph with a program: what most properties are about.

use std::fmt;

use gul_conformance::{Ending, Outcome, Plain, Verdict, YARDSTICK};
use gul_eval::Engine;
use gul_graph::{Budget, Graph, Stop};
use gul_language::{Parameters, Program};
use quickcheck::{Arbitrary, Gen};

use crate::dice::Dice;
use crate::program::{Block, Simplify};
use crate::property::{Notes, with_fewer};
use crate::watch::{Limits, Seen, Watched};
use crate::{generate, reference};

#[derive(Clone)]
pub(crate) struct Scenario {
    pub(crate) given: Plain,
    pub(crate) program: Block,
    pub(crate) limits: Limits,
}

impl Scenario {
    /// The run on the yardstick; `None` if the program is ill-formed or outgrows the limits.
    pub(crate) fn baseline(&self, notes: &mut Notes) -> Verdict<Option<Outcome>> {
        if Program::parse("program", &self.program.to_string()).is_err() {
            return Ok(None);
        }
        let given = self.given.to_graph();
        let (outcome, seen) = self.watch(given.clone(), YARDSTICK, self.limits)?;
        let tables = match &outcome.ending {
            Ending::GaveUp(reason) if *reason == Stop::Capacity.to_string() => return Ok(None),
            Ending::Done(tables) => Some(tables),
            _ => None,
        };
        notes.note("ran", true);
        notes.note("refused", matches!(outcome.ending, Ending::Refused(_)));
        notes.note("gave up", matches!(outcome.ending, Ending::GaveUp(_)));
        notes.note("listed rows", tables.into_iter().flatten().any(|table| table.rows.len() > 1));
        notes.note("changed", !outcome.graph.net_changes_since(given.mark()).is_empty());
        let has_looped = seen.states.len() > self.program.rule_count() + 3;
        notes.note("ran several rounds", tables.is_some() && has_looped);
        Ok(Some(outcome))
    }

    pub(crate) fn run(&self, engine: &dyn Engine, notes: &mut Notes) -> Verdict<Outcome> {
        self.run_on(self.given.to_graph(), engine, notes)
    }

    pub(crate) fn run_on(
        &self,
        graph: Graph,
        engine: &dyn Engine,
        notes: &mut Notes,
    ) -> Verdict<Outcome> {
        let (outcome, _) = self.watch(graph, engine, Limits::NONE).inspect(|(_, seen)| {
            notes.note("split by indexed", seen.has_split && engine.name() == "indexed");
            notes.note("split by bitset", seen.has_split && engine.name() == "bitset");
            notes.note("focused", seen.has_focused);
            notes.note("merged", seen.has_merged);
            notes.note("merged among few", seen.has_merged_among_few);
        })?;
        Ok(outcome)
    }

    pub(crate) fn watch(
        &self,
        graph: Graph,
        engine: &dyn Engine,
        limits: Limits,
    ) -> Verdict<(Outcome, Seen)> {
        let budget = &Budget::default();
        let watched = Watched { engine, budget, limits, seen: Default::default() };
        Outcome::of(&self.program.to_string(), graph, &watched, &Parameters::new(), budget)
            .map(|outcome| (outcome, watched.seen.into_inner().unwrap()))
            .map_err(|fault| blame(engine, &fault))
    }
}

pub(crate) fn blame(engine: &dyn Engine, fault: &str) -> String {
    format!("on `{}`: {fault}", engine.name())
}

impl Arbitrary for Scenario {
    fn arbitrary(dice: &mut Gen) -> Scenario {
        if dice.percent(85) { generate::small(dice) } else { generate::looping(dice) }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Scenario>> {
        let Scenario { given, program, limits } = self.clone();
        let programs = program.simpler().into_iter().map({
            let given = given.clone();
            move |program| Scenario { given: given.clone(), program, limits }
        });
        let graphs = smaller_graphs(given).map(move |given| Scenario {
            given,
            program: program.clone(),
            limits,
        });
        Box::new(programs.chain(graphs))
    }
}

pub(crate) fn smaller_graphs(graph: Plain) -> impl Iterator<Item = Plain> {
    let (whole, nodes) = (graph.clone(), graph.nodes.clone());
    let fewer_nodes = with_fewer(graph.nodes.keys().copied().collect()).map(move |kept| {
        let mut part = whole.clone();
        part.retain_nodes(|id| kept.binary_search(&id).is_ok());
        part
    });
    let fewer_edges =
        with_fewer(graph.edges).map(move |edges| Plain { nodes: nodes.clone(), edges });
    fewer_nodes.chain(fewer_edges).map(reference::settled)
}

/// As a fixture, to which the right answer remains to be added.
impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let program = self.program.to_string().replace('\n', "\n    ");
        write!(f, "- name: generated\n  given: |\n    {}\n  program: |\n    {program}", self.given)
    }
}

#[test]
fn a_scenario_prints_as_a_fixture() {
    crate::property::check(100, Scenario::arbitrary, &[("changed", 25)], |scenario, notes| {
        let Some(Outcome { graph, ending: Ending::Done(_), .. }) = scenario.baseline(notes)? else {
            return Ok(());
        };
        let text = format!("{scenario}\n  expect: |\n    {}\n", Plain::of(&graph));
        gul_conformance::parse_cases(&text)?[0].check(YARDSTICK, &[])
    });
}
