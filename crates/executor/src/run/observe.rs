//! Showing what a rule matches, before it acts.

use gul_eval::{Context, FitEdge, Halt, Scope, Search, Split, Task};
use gul_graph::store::Lists;
use gul_plan::Var;
use gul_value::NodeId;

use crate::bind::BoundRule;
use crate::settings::{Embedding, Matches, Observer};

pub(super) fn show<'a>(
    rule: &'a BoundRule,
    scope: &Scope<'a>,
    tuples: &Lists<NodeId>,
    observer: &dyn Observer,
) -> Result<(), Halt> {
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
    match list(rule, scope, listing, observer.sample_size(), &mut sample) {
        Ok(()) | Err(Halt::Enough) => {}
        Err(halt) => return Err(halt),
    }
    let matches = Matches {
        span: rule.span,
        count: counts.into_iter().fold(0, u64::saturating_add),
        names: vars.iter().map(|var| rule.variables[var.index()].name.clone()).collect(),
        sample,
    };
    observer.observe(scope.graph(), matches);
    Ok(())
}

/// On one thread, so that the sample is the same every time.
fn list<'a>(
    rule: &'a BoundRule,
    scope: &Scope<'a>,
    task: Task<'a, '_>,
    most: usize,
    sample: &mut Vec<Embedding>,
) -> Result<(), Halt> {
    let (mut matcher, mut context) = (scope.matcher(task), scope.context());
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

fn embedding(rule: &BoundRule, context: &Context<'_>) -> Embedding {
    let pattern = &rule.pattern;
    let edges = pattern.edges.iter().chain(&pattern.loose_edges).filter_map(|edge| {
        edge.edges(context.graph(), context.node(edge.source), context.node(edge.target)).next()
    });
    Embedding {
        nodes: pattern.nodes.iter().map(|node| context.node(node.var)).collect(),
        edges: edges.collect(),
    }
}
