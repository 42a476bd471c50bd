//! Running a plan. The tree of steps holds its own scratch memory; each thread has a copy.
//!
//! `step` binds a node at a time, which costs nothing to set up. `batched` runs the same tree over
//! columns, for a search that has many bindings.

mod batched;
mod candidates;
mod carried;
mod expand;
mod explain;
mod probe;
mod scan;
mod step;
mod tally;
mod union;

use gul_eval::explain::PlanStep;
use gul_eval::{Batch, BatchSink, Bindings, Context, ExtensionSink, Halt, Matcher, Sink};
use gul_plan::Var;

use batched::Frame;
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
    /// Whether the spine has only wanted variables, so that no binding of those comes twice.
    pub(crate) lists_once: bool,
    /// About how many bindings its busiest step has in one run.
    pub(crate) width: f64,
    /// The variables that the caller reads, until the steps have been told what to carry.
    pub(crate) wanted: Option<Vec<Var>>,
}

/// From this many candidates on, setting up a kernel costs less than testing them one by one.
const FEWEST_TO_SIFT: usize = 32;
/// From this many bindings on, setting up batches costs less than binding them one by one.
const FEWEST_TO_BATCH: usize = 128;

impl<'a> Tree<'a> {
    /// The tree that binds nothing, and has so many embeddings.
    pub(crate) fn of_count(count: u64) -> Self {
        Tree {
            root: Weight::new(vec![Check::Known(count)], Vec::new()),
            spine: Vec::new(),
            parts: 1,
            enough: u64::MAX,
            is_exhaustive: false,
            lists_once: true,
            width: 0.0,
            wanted: None,
        }
    }

    #[inline]
    fn is_wide(&self, context: &Context<'_>) -> bool {
        self.is_exhaustive && self.width >= FEWEST_TO_BATCH.min(context.scope().batch_rows()) as f64
    }

    /// The rows of `given`, with the weight that each has before the spine.
    fn weigh(
        &mut self,
        given: Batch<'a>,
        run: &Run,
        context: &mut Context<'a>,
    ) -> Result<Frame<'a>, Halt> {
        if let Some(mut read) = self.wanted.take() {
            carried::note(&mut self.spine, &mut read);
            carried::note_weight(&mut self.root, &mut read);
        }
        let mut frame = Frame::of(given);
        self.root.apply(&mut frame, None, run, context)?;
        Ok(frame)
    }

    #[inline]
    fn root_weight(&mut self, run: &Run, context: &mut Context<'a>) -> Result<u64, Halt> {
        if self.is_wide(context) {
            Ok(self.weigh(Batch::of_columns(Vec::new(), vec![1]), run, context)?.batch.total())
        } else {
            self.root.of(run, context)
        }
    }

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
        self.spine.is_empty().then(|| self.root_weight(&run, context))
    }

    fn totals(
        &mut self,
        given: Batch<'a>,
        context: &mut Context<'a>,
    ) -> Option<Result<Vec<u64>, Halt>> {
        let (run, mut totals) = (self.start(0, 1, context), vec![0; given.len()]);
        self.spine.is_empty().then(|| {
            self.weigh(given, &run, context)?.add_to(&mut totals);
            Ok(totals)
        })
    }

    fn extensions(
        &mut self,
        given: Batch<'a>,
        context: &mut Context<'a>,
        sink: &mut ExtensionSink<'_, 'a>,
    ) -> Option<Result<(), Halt>> {
        let run = &self.start(0, 1, context);
        (self.lists_once && !self.spine.is_empty()).then(|| {
            let mut frame = self.weigh(given, run, context)?;
            frame.drop_weightless();
            batched::list(&mut self.spine, frame, true, run, context, sink)
        })
    }

    fn run_in_batches(
        &mut self,
        part: usize,
        context: &mut Context<'a>,
        sink: &mut BatchSink<'_, 'a>,
    ) -> Option<Result<(), Halt>> {
        let has_kernel =
            |step: &Step<'a>| step.binder.has_kernel(false) || step.weight.has_kernel(self.enough);
        if !self.is_wide(context) || self.spine.len() != 1 && !self.spine.iter().any(has_kernel) {
            return None;
        }
        let run = &self.start(part, self.parts, context);
        Some(self.weigh(Batch::of_columns(Vec::new(), vec![1]), run, context).and_then(
            |mut frame| {
                frame.drop_weightless();
                let sink: &mut ExtensionSink<'_, 'a> =
                    &mut |context, _, batch| sink(context, batch);
                batched::list(&mut self.spine, frame, false, run, context, sink)
            },
        ))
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
        match self.root_weight(run, context)? {
            0 => Ok(()),
            weight if self.spine.is_empty() => sink(context, Bindings::single(weight)),
            weight => step::list(&mut self.spine, weight, run, context, sink),
        }
    }
}
