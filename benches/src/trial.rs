//! Running a case on an engine.

use std::sync::Once;

use gul_eval::Engine;
use gul_executor::{Cell, Settings};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph};
use gul_language::Program;
use gul_value::NodeId;

use crate::Case;

/// An engine that takes part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contender {
    /// Joins and hash-consing.
    Indexed,
    /// Bitmaps.
    Bitset,
    /// The definitions as they stand.
    Naive,
}

impl Contender {
    /// Those that can take `case` at `size`.
    pub fn at(case: &Case, size: usize) -> &'static [Contender] {
        let all = &[Contender::Indexed, Contender::Bitset, Contender::Naive];
        if size == case.sizes[0] { all } else { &all[..2] }
    }

    /// What it stands for.
    pub fn engine(self) -> &'static dyn Engine {
        match self {
            Contender::Indexed => &gul_engine_indexed::Indexed,
            Contender::Bitset => &gul_engine_bitset::Bitset,
            Contender::Naive => &gul_engine_naive::Naive,
        }
    }
}

/// A case at one size, with all that is not to be measured already done.
#[derive(Clone)]
pub struct Trial {
    graph: Graph,
    job: Job,
}

#[derive(Clone)]
enum Job {
    Run(Program),
    Reduce(Lists<NodeId>),
}

/// What a trial finds.
#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    /// What the program returns.
    Count(i64),
    /// The records that equal an earlier one, in any order.
    Duplicates(Vec<NodeId>),
}

impl Trial {
    /// Makes the graph and parses the program.
    pub fn new(case: &Case, size: usize) -> Trial {
        static POOL: Once = Once::new();
        POOL.call_once(|| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
            pool.build_global().expect("nothing has used rayon yet");
        });
        let mut graph = (case.graph)(size);
        let job = match case.program {
            Some(text) => Job::Run(Program::parse(case.name, text).expect("a valid program")),
            None => {
                let (class, mut candidates) = (graph.class("Row"), Lists::default());
                candidates.push(graph.members(class).iter());
                Job::Reduce(candidates)
            }
        };
        Trial { graph, job }
    }

    /// As [`Trial::new`], and panics unless the engines agree and find something.
    pub fn checked(case: &Case, size: usize) -> Trial {
        let trial = Trial::new(case, size);
        let mut answers = Contender::at(case, size).iter().map(|&contender| {
            let mut answer = trial.clone().run(contender);
            if let Answer::Duplicates(records) = &mut answer {
                records.sort_unstable();
            }
            (contender, answer)
        });
        let (name, (first, expected)) = (case.name, answers.next().expect("there are engines"));
        let nothing = [Answer::Count(0), Answer::Duplicates(Vec::new())];
        assert!(!nothing.contains(&expected), "{name} finds nothing at size {size}");
        for (other, answer) in answers {
            assert_eq!(answer, expected, "{other:?} and {first:?} differ on {name} at size {size}");
        }
        trial
    }

    /// Does the work. It may change the graph, so a trial serves once.
    pub fn run(&mut self, contender: Contender) -> Answer {
        let (engine, budget) = (contender.engine(), &Budget::default());
        match &self.job {
            Job::Reduce(candidates) => Answer::Duplicates(
                engine.reduce(&self.graph, candidates, budget).expect("no limit"),
            ),
            Job::Run(program) => {
                let settings = Settings { max_rounds: u64::MAX, ..Settings::new(engine, budget) };
                let report = gul_executor::run(program, &mut self.graph, settings, &mut drop)
                    .expect("no fault");
                let count = report.tables[0].get(0, 0).and_then(Cell::as_int);
                Answer::Count(count.expect("the program returns a count"))
            }
        }
    }
}
