//! Describing a tree of steps.

use gul_eval::explain::{Means, PlanStep, Purpose};

use super::{Binder, Check, Source, Step, Tree};

pub(super) fn steps<'a>(tree: &Tree<'a>) -> Vec<PlanStep<'a>> {
    let mut out = Vec::new();
    tree.root.branches.iter().for_each(|branch| describe(branch, 0, Purpose::Count, &mut out));
    tree.spine
        .iter()
        .zip(0..)
        .for_each(|(step, depth)| describe(step, depth, Purpose::List, &mut out));
    out
}

fn describe<'a>(step: &Step<'a>, depth: usize, purpose: Purpose, out: &mut Vec<PlanStep<'a>>) {
    let mut means = Vec::new();
    let mut inner: &[Step<'a>] = &[];
    match &step.binder {
        Binder::Edge(..) => means.push(Means::Edges),
        Binder::Node(candidates) => {
            match &candidates.source {
                Source::Rows => {}
                Source::Scan(_) => means.push(Means::Scan),
                Source::Lookup(..) => means.push(Means::Lookup),
                Source::Hashed(..) => means.push(Means::HashJoin),
                Source::Union(steps, _) => inner = steps,
            }
            means.extend(
                candidates
                    .joined
                    .iter()
                    .map(|probe| Means::Neighbour(probe.from, probe.way.0, probe.way.1)),
            );
            means.extend(
                candidates
                    .excluded
                    .iter()
                    .map(|probe| Means::NoNeighbour(probe.from, probe.way.0, probe.way.1)),
            );
            means.extend(candidates.differs.iter().map(|differ| Means::Differs(differ.var)));
        }
    }
    means.extend(step.weight.filters.iter().map(|condition| Means::Condition(condition)));
    means.extend(step.weight.checks.iter().filter_map(|check| match check {
        Check::Condition(condition) => Some(Means::Condition(condition)),
        _ => None,
    }));
    means.extend(step.sibling.as_ref().map(|sibling| Means::Differs(sibling.var)));
    means.extend(step.memo.as_ref().map(|_| Means::Remembered));
    means.extend(step.is_split.then_some(Means::Shared));
    out.push(PlanStep {
        depth,
        var: step.var,
        purpose,
        means,
        estimate: Some(step.estimate),
        bindings: step.bindings,
    });
    inner
        .iter()
        .zip(depth + 1..)
        .for_each(|(step, depth)| describe(step, depth, Purpose::Unite, out));
    step.sibling.iter().for_each(|sibling| describe(sibling, depth, Purpose::Count, out));
    step.weight.branches.iter().for_each(|branch| describe(branch, depth + 1, Purpose::Count, out));
}
