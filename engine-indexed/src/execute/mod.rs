//! Running a plan. The tree of steps holds its own scratch memory; each thread has a copy.

mod candidates;
mod explain;
mod probe;
mod scan;
mod step;
mod union;

use gul_eval::explain::PlanStep;
use gul_eval::{Bindings, Context, Halt, Matcher, Sink};

pub(crate) use candidates::{Candidates, Differ, Source};
pub(crate) use probe::Probe;
pub(crate) use scan::Scan;
pub(crate) use step::{Binder, Check, Memo, Step, Weight};

#[derive(Clone)]
pub(crate) struct Tree<'a> {
    /// What depends on the given variables alone.
    pub(crate) root: Weight<'a>,
    /// The variables that are listed, in order.
    pub(crate) spine: Vec<Step<'a>>,
    pub(crate) parts: usize,
    pub(crate) enough: u64,
    /// Whether its runs usually go to their end. One that may stop at its first embedding would
    /// waste what it had tested ahead.
    pub(crate) is_exhaustive: bool,
}

/// From this many candidates on, setting up a kernel costs less than testing them one by one.
const FEWEST_TO_SIFT: usize = 32;

impl Tree<'_> {
    fn start(&self, part: usize, parts: usize, context: &Context<'_>) -> Run {
        let fewest = FEWEST_TO_SIFT.min(context.scope().batch_rows());
        let fewest_to_sift = if self.is_exhaustive { fewest } else { usize::MAX };
        Run { part, parts, enough: self.enough, fewest_to_sift }
    }
}

/// What all steps need to know of the run that they are in.
#[derive(Clone, Copy)]
struct Run {
    part: usize,
    parts: usize,
    enough: u64,
    fewest_to_sift: usize,
}

impl<'a> Matcher<'a> for Tree<'a> {
    fn parts(&self) -> usize {
        self.parts
    }

    fn fork(&self) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(self.clone())
    }

    fn total(&mut self, context: &mut Context<'a>) -> Option<Result<u64, Halt>> {
        let run = self.start(0, 1, context);
        self.spine.is_empty().then(|| self.root.of(&run, context))
    }

    fn explain(&self) -> Vec<PlanStep<'a>> {
        explain::steps(self)
    }

    fn run(
        &mut self,
        part: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        let run = &self.start(part, self.parts, context);
        match self.root.of(run, context)? {
            0 => Ok(()),
            weight if self.spine.is_empty() => sink(context, Bindings::single(weight)),
            weight => step::list(&mut self.spine, weight, run, context, sink),
        }
    }
}
