//! Which conditions of a filter are better tested inside the match.
//!
//! There an engine tests a condition as soon as its variables are bound, which spares all the work
//! below, and it may read an equality backwards to look the candidates up. A pattern that only
//! scans one class or one label has no work to spare, and its conditions are quicker on batches.

use gul_eval::Generator;
use gul_plan::{Expr, Operator, Pattern, Rule};

pub(super) fn where_it_pays(rule: &mut Rule) {
    let [Operator::Match(pattern), Operator::Filter(conditions), ..] = &rule.pipeline[..] else {
        return;
    };
    let stays: Vec<bool> = conditions.iter().map(|it| prunes_nothing(it, pattern)).collect();
    // The match would raise a fault for an embedding that the filter has yet to drop.
    let pushed = conditions.iter().zip(&stays).filter(|(_, stays)| !**stays).map(|(it, _)| it);
    let can_fail = pattern.conditions.iter().chain(pushed).any(Expr::can_fail);
    let mut stays = stays.into_iter();
    rule.push_filter_down(|_| stays.next() != Some(true) || can_fail);
}

fn prunes_nothing(condition: &Expr, pattern: &Pattern) -> bool {
    let last = match (&pattern.nodes[..], &pattern.edges[..]) {
        ([node], []) => Some(node.var),
        ([_] | [_, _], [edge]) => edge.name(),
        _ => None,
    };
    let is_lookup = pattern
        .nodes
        .iter()
        .any(|node| Generator::new(condition, node.var, &|other| other != node.var).is_some());
    last.is_some_and(|last| condition.vars().contains(&last))
        && !is_lookup
        && !condition.is_search()
}
