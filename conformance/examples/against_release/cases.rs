//! Which cases are tried. Each follows from the seed and its number alone.

use std::panic::{AssertUnwindSafe, catch_unwind};

use gul_conformance::{MAX_ROUNDS, YARDSTICK};
use gul_executor::{Error, Settings as Run};
use gul_graph::{Budget, Stop};
use gul_language::Program;
use quickcheck::Gen;

use crate::corrections::{self, Correction};
use crate::dice::Dice;
use crate::generate::{self, tables, written};
use crate::scenario::Scenario;
use crate::settings::Settings;
use crate::watch::Watched;

pub(crate) struct Kind {
    pub(crate) name: &'static str,
    /// How often it comes among the others. Large cases are rare, since they take most of the time.
    weight: usize,
    /// It must write only what the release has.
    generate: fn(&mut Gen) -> Scenario,
    pub(crate) correction: Option<Correction>,
}

const fn kind(name: &'static str, weight: usize, generate: fn(&mut Gen) -> Scenario) -> Kind {
    Kind { name, weight, generate, correction: None }
}

pub(crate) const KINDS: &[Kind] = &[
    kind("small-tables", 650, tables::small),
    kind("computations", 120, tables::computations),
    kind("hazards", 350, tables::hazard),
    kind("medium-tables", 30, tables::medium),
    kind("large-tables", 8, tables::large),
    kind("patterns", 200, generate::small),
    kind("conditions", 150, generate::small_query),
    kind("arithmetic", 50, |dice| written::sums_and_sets(dice).scenario),
    kind("constructs", 250, written::small),
    kind("routes", 40, |dice| written::route_and_closure(dice).scenario),
    kind("methods", 40, written::calling),
    kind("loops", 60, generate::looping),
    kind("loops-of-constructs", 40, written::looping),
    kind("loops-of-records", 40, generate::record_loop),
    kind("closures", 30, written::lengthening),
    kind("many-records", 6, generate::crowded),
    kind("recounts", 4, written::recounting),
    kind("large-patterns", 2, generate::large),
    kind("large-joins", 2, generate::joining),
    kind("large-constructs", 2, written::large),
    Kind { correction: Some(corrections::round), ..kind("rounding", 20, corrections::roundings) },
];

/// The yardstick takes too long on a graph with more edges.
const MOST_EDGES_FOR_THE_YARDSTICK: usize = 3000;

pub(crate) struct Case {
    pub(crate) number: u64,
    pub(crate) kind: &'static Kind,
    pub(crate) scenario: Scenario,
    /// How many scenarios were drawn before it, and outgrew their limits.
    pub(crate) redrawn: u64,
    /// Whether the graph is given as CSV, if that can hold it.
    pub(crate) prefers_tables: bool,
    /// Whether some constants are given as parameters.
    pub(crate) has_parameters: bool,
    pub(crate) engine: &'static str,
    pub(crate) threads: usize,
}

impl Case {
    pub(crate) fn draw(settings: &Settings, number: u64) -> Case {
        // The odd factor spreads the seeds, so that two of them share no cases.
        let seed = settings.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(number);
        let dice = &mut Gen::from_size_and_seed(8, seed);
        let kind = settings.kind.unwrap_or_else(|| any_kind(dice));
        let mut case = Case {
            number,
            kind,
            scenario: (kind.generate)(dice),
            redrawn: 0,
            prefers_tables: dice.percent(60),
            has_parameters: dice.percent(50),
            engine: settings.engines[0],
            threads: 1,
        };
        while case.outgrows_its_limits() && case.redrawn < 20 {
            case.scenario = (kind.generate)(dice);
            case.redrawn += 1;
        }

        // These come last, so that a case is the same whatever there is to choose from.
        let mut engines = settings.engines.clone();
        engines.retain(|&name| {
            name != YARDSTICK.name()
                || case.scenario.given.edges.len() <= MOST_EDGES_FOR_THE_YARDSTICK
        });
        if !engines.is_empty() {
            case.engine = dice.pick(&engines);
        }
        case.threads = dice.pick(&settings.threads);
        case
    }

    /// Whether a run would explode, as a loop does that doubles the graph. This is found out by
    /// counting, in this process, since waiting for a command's timeout would take far longer.
    pub(crate) fn outgrows_its_limits(&self) -> bool {
        let Scenario { given, program, limits } = &self.scenario;
        if limits.size == usize::MAX {
            return false;
        }
        let run = || {
            let (engine, budget) = (&gul_engine_indexed::Indexed, &Budget::default());
            let watched = Watched { engine, budget, limits: *limits, seen: Default::default() };
            let settings = Run { max_rounds: MAX_ROUNDS, ..Run::new(&watched, budget) };
            let program = Program::parse("program", &program.to_string())?;
            gul_executor::run(&program, &mut given.to_graph(), settings, &mut drop).map(drop)
        };
        // Any other failure, a panic too, is for the commands to show.
        matches!(catch_unwind(AssertUnwindSafe(run)), Ok(Err(Error::Stopped(Stop::Capacity))))
    }
}

fn any_kind(dice: &mut Gen) -> &'static Kind {
    let mut roll = dice.below(KINDS.iter().map(|kind| kind.weight).sum());
    for kind in KINDS {
        if roll < kind.weight {
            return kind;
        }
        roll -= kind.weight;
    }
    unreachable!("the roll is below the sum of the weights")
}
