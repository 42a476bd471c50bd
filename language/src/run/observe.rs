//! Showing what a rule matches, before it acts.

use gul_model::eval::{Context, Halt, Scope, Split, Task};
use gul_model::query::{Edge, Span, Var};
use gul_model::store::Lists;
use gul_model::{Graph, NodeId, Search};

use crate::checked::Rule;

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

pub(super) fn matches<'a>(
    rule: &'a Rule,
    scope: &Scope<'a>,
    tuples: &Lists<NodeId>,
    sample_size: usize,
) -> Result<Matches, Halt> {
    let counting = Search { given: &rule.given, ..Search::count(&rule.pattern) };
    let counts = scope.search(
        Task { search: counting, tuples },
        Split::ByThread,
        || 0u64,
        |count, _, batch| {
            *count = count.saturating_add(batch.total());
            Ok(())
        },
    )?;
    let vars: Vec<Var> = rule.pattern.nodes.iter().map(|node| node.var).collect();
    let listing = Task { search: Search { wanted: &vars, ..counting }, tuples };
    let mut sample = Vec::new();
    match list(rule, scope, listing, sample_size, &mut sample) {
        Ok(()) | Err(Halt::Enough) => Ok(Matches {
            span: rule.span,
            count: counts.into_iter().fold(0, u64::saturating_add),
            names: vars.iter().map(|var| rule.var_names[var.index()].clone()).collect(),
            sample,
        }),
        Err(halt) => Err(halt),
    }
}

/// On one thread, so that the sample is the same every time.
fn list<'a>(
    rule: &'a Rule,
    scope: &Scope<'a>,
    task: Task<'a, '_>,
    most: usize,
    sample: &mut Vec<Embedding>,
) -> Result<(), Halt> {
    let (mut matcher, mut context) = (scope.matcher_to_explain(task, false)?, scope.context());
    for tuple in task.tuples.iter() {
        rule.given.iter().zip(tuple).for_each(|(&var, &node)| context.bind(var, node));
        for part in 0..matcher.parts() {
            matcher.run(part, &mut context, &mut |context, batch| {
                for &node in batch.nodes {
                    context.bind(batch.var, node);
                    let times = batch.weight.min((most - sample.len()) as u64) as usize;
                    sample.extend(std::iter::repeat_n(embedding(rule, context), times));
                    if sample.len() == most {
                        return Err(Halt::Enough);
                    }
                }
                Ok(())
            })?;
        }
    }
    Ok(())
}

fn embedding(rule: &Rule, context: &Context<'_>) -> Embedding {
    let pattern = &rule.pattern;
    let edges = pattern.edges.iter().chain(&pattern.loose_edges).filter_map(|edge| {
        edge.edges(context.graph(), context.node(edge.source), context.node(edge.target)).next()
    });
    Embedding {
        nodes: pattern.nodes.iter().map(|node| context.node(node.var)).collect(),
        edges: edges.collect(),
    }
}
