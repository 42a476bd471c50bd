//! An engine around another, which sees what is asked of it and stops a run that grows too large.
//! It counts and does not time, so the same runs are stopped on every machine.

use std::collections::BTreeSet;
use std::sync::Mutex;

use gul_eval::explain::PlanStep;
use gul_eval::{Context, Engine, Halt, Matcher, Search, Sink};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Mark, Stop};
use gul_value::{NodeId, Sort};

/// What a run asked of its engine.
#[derive(Default)]
pub(crate) struct Seen {
    /// The states of the graph that were searched.
    pub(crate) states: BTreeSet<Mark>,
    pub(crate) has_split: bool,
    pub(crate) has_focused: bool,
    pub(crate) has_merged: bool,
    /// Whether a duplicate was found without listing most records of the graph.
    pub(crate) has_merged_among_few: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// Of the graph, and of the embeddings of one search.
    pub(crate) size: usize,
    /// When reducing, which takes the yardstick quadratic time.
    pub(crate) records: usize,
}

impl Limits {
    pub(crate) const NONE: Limits = Limits { size: usize::MAX, records: usize::MAX };
}

pub(crate) struct Watched<'w> {
    pub(crate) engine: &'w dyn Engine,
    pub(crate) budget: &'w Budget,
    pub(crate) limits: Limits,
    pub(crate) seen: Mutex<Seen>,
}

impl Engine for Watched<'_> {
    fn name(&self) -> &'static str {
        self.engine.name()
    }

    fn plan<'a>(&self, graph: &'a Graph, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        if graph.size() > self.limits.size {
            self.budget.stop(Stop::Capacity);
        }
        let matcher = self.engine.plan(graph, search);
        let mut seen = self.seen.lock().unwrap();
        seen.states.insert(graph.mark());
        seen.has_split |= matcher.parts() > 1;
        seen.has_focused |= search.focus.is_some();
        Box::new(Limited(matcher, self.limits.size as u64))
    }

    fn follows_focus(&self) -> bool {
        self.engine.follows_focus()
    }

    fn allows_kernels(&self) -> bool {
        self.engine.allows_kernels()
    }

    fn reduce(
        &self,
        graph: &Graph,
        rivals: &Lists<NodeId>,
        budget: &Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        let records = graph.nodes_of(Sort::Record).len();
        if records > self.limits.records {
            return Err(Stop::Capacity);
        }
        let duplicates = self.engine.reduce(graph, rivals, budget)?;
        let mut seen = self.seen.lock().unwrap();
        seen.has_merged |= !duplicates.is_empty();
        seen.has_merged_among_few |= !duplicates.is_empty() && rivals.items().len() * 16 < records;
        Ok(duplicates)
    }
}

/// A matcher, and the most embeddings that it may report in one run.
struct Limited<'a>(Box<dyn Matcher<'a> + 'a>, u64);

impl<'a> Matcher<'a> for Limited<'a> {
    fn parts(&self) -> usize {
        self.0.parts()
    }

    fn fork(&self) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(Limited(self.0.fork(), self.1))
    }

    fn explain(&self) -> Vec<PlanStep<'a>> {
        self.0.explain()
    }

    fn run(
        &mut self,
        part: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        let mut left = self.1;
        self.0.run(part, context, &mut |context, batch| {
            assert!(batch.weight > 0 && !batch.nodes.is_empty(), "an empty batch");
            assert!(batch.nodes.is_sorted_by(|a, b| a < b), "a batch that does not ascend");
            left = left.checked_sub(batch.total()).ok_or(Stop::Capacity)?;
            sink(context, batch)
        })
    }
}
