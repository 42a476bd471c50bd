//! How a program is run, and who has a say in it.

use gul_diagnostic::Span;
use gul_eval::{BATCH_ROWS, Engine};
use gul_graph::{Budget, Edge, Graph, Mark, Stop};
use gul_language::Parameters;
use gul_value::NodeId;

/// How to run a program.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// What finds embeddings and reduces.
    pub engine: &'a dyn Engine,
    /// What stops the run.
    pub budget: &'a Budget,
    /// The values of the parameters.
    pub parameters: &'a Parameters,
    /// The most rounds of one loop, and the deepest that calls may nest.
    pub max_rounds: u64,
    /// Whether to work out [`Report::subgraph`](crate::Report::subgraph).
    pub subgraph: bool,
    /// What each rule has to do besides.
    pub repair: Option<&'a dyn Repair>,
    /// Who is shown what each rule matches.
    pub observer: Option<&'a dyn Observer>,
    /// The rows of a full batch. No result depends on it.
    pub batch_rows: usize,
}

/// Changes that follow from a rule's own, and are part of it. The graph need not be settled, before
/// or after.
pub trait Repair: Sync {
    /// Whether the rule that is written at `rule` can call for any.
    fn concerns(&self, rule: Span) -> bool;

    /// Adds what the additions so far call for.
    fn complete(&self, graph: &mut Graph, budget: &Budget) -> Result<(), Stop>;

    /// Removes what cannot stay without that which was removed `since`.
    fn prune(&self, graph: &mut Graph, since: Mark, budget: &Budget) -> Result<(), Stop>;
}

impl<'a> Settings<'a> {
    /// No parameters and a million rounds, to be refined field by field.
    pub fn new(engine: &'a dyn Engine, budget: &'a Budget) -> Self {
        static NO_PARAMETERS: Parameters = Parameters::new();
        Settings {
            engine,
            budget,
            parameters: &NO_PARAMETERS,
            max_rounds: 1_000_000,
            subgraph: false,
            repair: None,
            observer: None,
            batch_rows: BATCH_ROWS,
        }
    }
}

/// Is shown the matches of each rule when that rule first runs.
pub trait Observer: Sync {
    /// How many embeddings of one rule it wants to see.
    fn sample_size(&self) -> usize;

    /// `graph` is as the rule finds it.
    fn observe(&self, graph: &Graph, matches: Matches);
}

/// What one rule matches.
#[derive(Clone, Debug)]
pub struct Matches {
    /// Where the rule stands in the program.
    pub span: Span,
    /// The number of its embeddings.
    pub count: u64,
    /// The variable of each uncounted node of the pattern, if it has one.
    pub names: Vec<Option<Box<str>>>,
    /// The first embeddings.
    pub sample: Vec<Embedding>,
}

/// One match, without its counted parts and the walks of its routes.
#[derive(Clone, Debug)]
pub struct Embedding {
    /// One for each of [`Matches::names`].
    pub nodes: Vec<NodeId>,
    /// For each edge of the pattern, the first that fits.
    pub edges: Vec<Edge>,
}
