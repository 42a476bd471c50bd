//! Which variables each step must carry over from the batch that it extends: those that are read
//! after it has found its candidates.

use gul_graph::store::sorted;
use gul_plan::Var;

use super::{Binder, Check, Source, Step, Weight};

/// Fills in `carried` for `steps`, which follow each other. `read` has the variables that are read
/// after them, and gets those that they read.
pub(super) fn note(steps: &mut [Step<'_>], read: &mut Vec<Var>) {
    for step in steps.iter_mut().rev() {
        note_weight(&mut step.weight, read);
        if let Some(sibling) = &mut step.sibling {
            note(std::slice::from_mut(sibling), read);
        }
        sorted::normalise(read);
        step.carried.clone_from(read);
        let candidates = match &mut step.binder {
            Binder::Node(candidates) => candidates,
            Binder::Edge(edge, _) => {
                read.extend([edge.source, edge.target]);
                continue;
            }
        };
        read.extend(candidates.joined.iter().chain(&candidates.excluded).map(|probe| probe.from));
        read.extend(candidates.differs.iter().map(|differ| differ.var));
        match &mut candidates.source {
            Source::Rows | Source::Scan(_) => {}
            Source::Lookup(_, condition, _) | Source::Hashed(_, condition, _) => {
                read.extend(condition.vars())
            }
            Source::Union(inner, _) => note(inner, read),
        }
    }
}

pub(super) fn note_weight(weight: &mut Weight<'_>, read: &mut Vec<Var>) {
    read.extend(weight.filters.iter().flat_map(|filter| filter.vars()));
    for check in &weight.checks {
        match *check {
            Check::Condition(condition) => read.extend(condition.vars()),
            Check::Known(_) => {}
            Check::Admit(node) => read.push(node.var),
            Check::Differ(a, b) | Check::Mutual([a, b], _) => read.extend([a, b]),
            Check::Multiplicity(edge) => read.extend([edge.source, edge.target]),
        }
    }
    for branch in &mut weight.branches {
        let mut own = Vec::new();
        note(std::slice::from_mut(branch), &mut own);
        read.extend(own);
        read.extend(branch.memo.iter().flat_map(|memo| memo.key).flatten());
    }
}
