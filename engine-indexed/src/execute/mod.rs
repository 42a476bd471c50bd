//! Running a plan. The tree of steps holds its own scratch memory; each thread has a copy.

mod candidates;
mod explain;
mod probe;
mod scan;
mod step;
mod union;

use gul_model::eval::{Context, Halt};
use gul_model::explain::PlanStep;
use gul_model::{Batch, Matcher, Sink};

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
}

/// What all steps need to know of the run that they are in.
#[derive(Clone, Copy)]
struct Run {
    part: usize,
    parts: usize,
    enough: u64,
}

impl<'a> Matcher<'a> for Tree<'a> {
    fn parts(&self) -> usize {
        self.parts
    }

    fn fork(&self) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(self.clone())
    }

    fn total(&mut self, context: &mut Context<'a>) -> Option<Result<u64, Halt>> {
        let run = Run { part: 0, parts: 1, enough: self.enough };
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
        let run = &Run { part, parts: self.parts, enough: self.enough };
        match self.root.of(run, context)? {
            0 => Ok(()),
            weight if self.spine.is_empty() => sink(context, Batch::single(weight)),
            weight => step::list(&mut self.spine, weight, run, context, sink),
        }
    }
}
