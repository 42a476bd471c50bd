//! A plan in the terms of `gul explain`.

use gul_eval::explain::{Means, PlanStep, Purpose};
use gul_plan::Var;

use crate::levels::{Binds, NodeLevel, Plan};

/// `bindings` has the number for each level. Those of the folded variables belong to the plan and
/// to no thread, so they are told only `with_folded`.
pub(crate) fn steps<'a>(plan: &Plan<'a>, bindings: &[u64], with_folded: bool) -> Vec<PlanStep<'a>> {
    let (mut steps, mut depth) = (Vec::new(), 0);
    for (position, (level, &bindings)) in plan.levels.iter().zip(bindings).enumerate() {
        let mut means = match &level.binds {
            Binds::Edge(_) => vec![Means::Edges],
            Binds::Node(node) => means_of(node),
        };
        means.extend(level.tests.conditions.iter().copied().map(Means::Condition));
        let is_listed = position < plan.listed && !level.is_counted;
        let purpose = if is_listed { Purpose::List } else { Purpose::Count };
        steps.push(PlanStep { depth, var: level.var, purpose, means, estimate: None, bindings });
        push_folded(plan, level.var, depth + 1, with_folded, &mut steps);
        depth += usize::from(!level.is_counted);
    }
    steps
}

fn means_of<'a>(level: &NodeLevel<'a>) -> Vec<Means<'a>> {
    let mut means = Vec::new();
    if level.sides().iter().all(|side| side.is_absent) {
        means.push(if level.generator.is_some() { Means::Lookup } else { Means::Scan });
    }
    for side in level.sides() {
        let way = (!side.edge.undirected).then_some(side.direction);
        let kind = if side.is_absent { Means::NoNeighbour } else { Means::Neighbour };
        means.push(kind(side.from, side.edge.label, way));
    }
    means.extend(level.domain.set().map(|set| Means::Narrowed(set.len())));
    means.extend(level.differs.iter().copied().map(Means::Differs));
    means
}

/// Adds the steps of the branches that were folded into `parent`.
fn push_folded<'a>(
    plan: &Plan<'a>,
    parent: Var,
    depth: usize,
    with_bindings: bool,
    steps: &mut Vec<PlanStep<'a>>,
) {
    for folded in &plan.folded {
        let (from, var) = folded.edge.ends(folded.direction);
        if from == parent {
            let way = (!folded.edge.undirected).then_some(folded.direction);
            steps.push(PlanStep {
                depth,
                var,
                purpose: Purpose::Count,
                means: vec![Means::Neighbour(from, folded.edge.label, way), Means::Remembered],
                estimate: None,
                bindings: if with_bindings { folded.bindings } else { 0 },
            });
            push_folded(plan, var, depth + 1, with_bindings, steps);
        }
    }
}
