//! A schema with graphs and a program: what the properties of this folder are about.

use std::fmt;

use gul_conformance::{Plain, YARDSTICK};
use gul_executor::{Repair, Settings};
use gul_graph::{Budget, Graph};
use gul_language::{Parameters, Program};
use gul_schema::{Schema, Typing};
use quickcheck::{Arbitrary, Gen};

use super::belonging::belongs;
use super::design::{Design, Features};
use super::members::member;
use super::programs::{Written, program};
use crate::scenario::smaller_graphs;
use crate::watch::{Limits, Watched};

#[derive(Clone)]
pub(super) struct Trial {
    pub(super) design: Design,
    pub(super) graphs: Vec<Plain>,
    pub(super) program: Written,
}

impl Trial {
    pub(super) fn with(dice: &mut Gen, design: Design, graphs: usize, program: Written) -> Trial {
        Trial { graphs: (0..graphs).map(|_| member(dice, &design)).collect(), design, program }
    }

    pub(super) fn schema(&self) -> Schema {
        Schema::parse("schema", &self.design.to_string()).expect("the schema is well-formed")
    }
}

/// `None` if the program is ill-formed.
pub(super) fn typed(schema: &Schema, text: &str) -> Option<(Program, Typing)> {
    let program = Program::parse("program", text).ok()?;
    let typing =
        gul_schema::check(schema, &program, &Parameters::new(), &Budget::default()).ok()?;
    Some((program, typing))
}

/// `None` if the run ends with an error.
pub(super) fn run(program: &Program, given: &Plain, repair: Option<&dyn Repair>) -> Option<Graph> {
    let (budget, mut graph) = (&Budget::default(), given.to_graph());
    let limits = Limits { size: 200, records: 120 };
    let engine = Watched { engine: YARDSTICK, budget, limits, seen: Default::default() };
    let settings = Settings { repair, max_rounds: 4, ..Settings::new(&engine, budget) };
    gul_executor::run(program, &mut graph, settings, &mut |_| ()).ok().map(|_| graph)
}

/// Whether `match body` has an embedding.
pub(super) fn occurs(body: &str, graph: &Plain) -> bool {
    let marking = Program::parse("program", &format!("match {body} add (:Found)")).unwrap();
    let budget = &Budget::default();
    let mut graph = graph.to_graph();
    gul_executor::run(&marking, &mut graph, Settings::new(YARDSTICK, budget), &mut |_| ()).is_ok()
        && graph.classes().any(|class| graph.class_name(class) == "Found")
}

impl Arbitrary for Trial {
    fn arbitrary(dice: &mut Gen) -> Trial {
        let features = Features::any(dice);
        let design = Design::new(dice, features);
        let program = program(dice, &design, "");
        Trial::with(dice, design, 6, program)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Trial>> {
        let trial = self.clone();
        let graphs: Vec<Plain> = match &self.graphs[..] {
            [only] => smaller_graphs(only.clone())
                .filter(|it| belongs(&self.design, it).is_ok())
                .collect(),
            several => several.to_vec(),
        };
        Box::new(
            graphs.into_iter().map(move |graph| Trial { graphs: vec![graph], ..trial.clone() }),
        )
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}program: {}", self.design, self.program.text)?;
        self.graphs.iter().try_for_each(|graph| write!(f, "\ngiven: {graph}"))
    }
}
