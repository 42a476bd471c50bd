//! The contract between the executor and the engines.

use gul_graph::store::{EdgeSet, Lists};
use gul_graph::{Budget, Graph, Stop};
use gul_plan::{Pattern, Var};
use gul_value::NodeId;

use super::Context;
use crate::batch::{Batch, Bindings};
use crate::explain::PlanStep;
use crate::halt::Halt;

/// A way to find embeddings and to reduce. All engines give the same answers.
///
/// # Finding embeddings
///
/// [`Engine::plan`] prepares a [`Search`] of a graph that will not change while the [`Matcher`]
/// lives. An embedding extends the bindings of [`Search::given`] so that
///
/// - each other node variable binds one of [`Graph::nodes`];
/// - each node, given or not, is one that its `NodePattern` admits;
/// - each pattern edge, loose or not, binds one of its `EdgePattern::edges`, or for `EdgeRole::Once` has one;
/// - no two variables of one list of `Pattern::distinct` bind one object;
/// - [`Context::passes`] holds for each condition. It may be asked as soon as the condition's
///   variables are bound, and as often as suits: faults are the caller's business.
///   [`Context::retain`] asks it of many candidates at once.
///
/// The matcher reports [`Bindings`], in any order. Take any binding of [`Search::wanted`] that `n`
/// embeddings have. Over all parts together, the weights reported for it add up to `n`, or to at
/// least [`Search::enough`] if `n` is that large. Weights saturate, and none is 0. So a caller asks
///
/// | for | with `wanted` | and `enough` |
/// |---|---|---|
/// | all bindings | every variable | `u64::MAX` |
/// | distinct bindings of some variables | those | 1 |
/// | a count | none | `u64::MAX` |
/// | existence | none | 1 |
///
/// and an engine is free to multiply, to skip and to repeat itself within those terms. It reports
/// the same bindings in the same order every time, whatever the number of threads.
///
/// # Reducing
///
/// The graph keeps one node per basic value by itself, so what is left of Definition 3.7 is to find
/// equal records in one class or attribute. [`Engine::reduce`] is given lists of records that share
/// such a place. It returns each record that is equal in value (Definition 2.5) to an earlier one
/// of its list. The records inside them may themselves have duplicates, which make no difference
/// to equality, and may nest deeper than a machine stack reaches.
///
/// # Stopping
///
/// Both jobs poll their [`Budget`] every few milliseconds at the least, and return at once with
/// whatever it, [`Context::passes`] or the sink fails with.
pub trait Engine: Send + Sync {
    /// The name by which users choose it.
    fn name(&self) -> &'static str;

    /// Prepares `search`. Unless the search will be long, this does not look at the whole graph.
    fn plan<'a>(&self, graph: &'a Graph, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a>;

    /// Whether [`Search::focus`] is of any use to it. If not, none is given and loops search afresh.
    fn follows_focus(&self) -> bool {
        true
    }

    /// Whether expressions may be evaluated by typed kernels. If not, they are evaluated a value at
    /// a time, which is the definition.
    fn allows_kernels(&self) -> bool {
        true
    }

    /// The duplicates among `candidates`, each list of which ascends.
    fn reduce(
        &self,
        graph: &Graph,
        candidates: &Lists<NodeId>,
        budget: &Budget,
    ) -> Result<Vec<NodeId>, Stop>;
}

/// What a caller wants to know about the embeddings of a pattern.
#[derive(Clone, Copy, Debug)]
pub struct Search<'a, 'vars> {
    /// What to find.
    pub pattern: &'a Pattern,
    /// The variables that the context binds before each run. The matcher leaves them as they are.
    pub given: &'vars [Var],
    /// The variables that the caller will read. It likes [`Bindings`] to range over the last.
    pub wanted: &'vars [Var],
    /// The count from which more embeddings make no difference; at least 1.
    pub enough: u64,
    /// Allows leaving out the embeddings that lie elsewhere. Comes only with an `enough` of 1.
    pub focus: Option<Focus<'a>>,
    /// About how often the matcher will run, which tells how much preparation pays.
    pub runs: usize,
    /// How many nested patterns the caller searches for each result, which tells whether threads pay.
    pub follow_ups: usize,
}

impl<'a> Search<'a, '_> {
    /// One search for the number of all embeddings, to be refined field by field.
    pub fn count(pattern: &'a Pattern) -> Self {
        Search {
            pattern,
            given: &[],
            wanted: &[],
            enough: u64::MAX,
            focus: None,
            runs: 1,
            follow_ups: 0,
        }
    }
}

/// The part of a graph that has changed, and that an embedding must touch.
#[derive(Clone, Copy, Debug)]
pub enum Focus<'a> {
    /// The variable, which is not given, binds one of these ascending nodes of the graph.
    Nodes(Var, &'a [NodeId]),
    /// The source and target of the pattern edge at this position are one of these pairs, each of
    /// which the edge fits. The two ends are different variables.
    Edge(usize, &'a EdgeSet),
}

/// Takes the results of a search as they are found.
pub type Sink<'s, 'a> = dyn FnMut(&mut Context<'a>, Bindings<'_>) -> Result<(), Halt> + 's;

/// Takes the results of a search a batch at a time. Each binds the wanted variables, is not empty,
/// and has at most [`Scope::batch_rows`](super::Scope::batch_rows) rows.
pub type BatchSink<'s, 'a> = dyn FnMut(&mut Context<'a>, Batch<'a>) -> Result<(), Halt> + 's;

/// As [`BatchSink`], and with each row the position of the row that it extends. Those never descend.
pub type ExtensionSink<'s, 'a> =
    dyn FnMut(&mut Context<'a>, &[u32], Batch<'a>) -> Result<(), Halt> + 's;

/// A planned search, with the scratch memory of one thread.
pub trait Matcher<'a>: Send + Sync {
    /// Into how many parts the search falls, at least 1. Threads share them out.
    fn parts(&self) -> usize {
        1
    }

    /// A matcher with the same plan, for another thread.
    fn fork(&self) -> Box<dyn Matcher<'a> + 'a>;

    /// The one weight that all parts together would report, if it can be had without a sink. Nested
    /// counts ask this very often.
    fn total(&mut self, _context: &mut Context<'a>) -> Option<Result<u64, Halt>> {
        None
    }

    /// As [`Matcher::total`], for each row of `given`, whose weights are 1. The context binds those
    /// of the given variables that it lacks.
    fn totals(
        &mut self,
        _given: Batch<'a>,
        _context: &mut Context<'a>,
    ) -> Option<Result<Vec<u64>, Halt>> {
        None
    }

    /// Does what [`Matcher::run`] does for all parts and for each row of `given`, if it can do that
    /// in batches and report no binding of the wanted variables twice. `given` is as for
    /// [`Matcher::totals`].
    fn extensions(
        &mut self,
        _given: Batch<'a>,
        _context: &mut Context<'a>,
        _sink: &mut ExtensionSink<'_, 'a>,
    ) -> Option<Result<(), Halt>> {
        None
    }

    /// Does what [`Matcher::run`] does, if it would rather fill batches itself. Whether it would is
    /// the same for all parts.
    fn run_in_batches(
        &mut self,
        _part: usize,
        _context: &mut Context<'a>,
        _sink: &mut BatchSink<'_, 'a>,
    ) -> Option<Result<(), Halt>> {
        None
    }

    /// The steps of the plan, with what this matcher's runs have bound so far.
    fn explain(&self) -> Vec<PlanStep<'a>>;

    /// Reports the embeddings of one part. May be called again, also after it has failed.
    fn run(
        &mut self,
        part: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt>;
}
