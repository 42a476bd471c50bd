//! Recognising a loop that only makes the edges of one label longer.
//!
//! In `repeat { match (a)-[:L]->(b), … c … add (a)-[:L]->(c) }`, let the rest of the match name
//! neither `a` nor `L`. That rest is then a fixed relation between `b` and `c`, and each `a` gets
//! whatever its `b`s reach by it, whatever the other `a`s get. The same holds the other way round.

use gul_plan::{Action, Comparison, Effect, EffectKind, Expr, NodePattern, Owner, Pattern, Var};
use gul_value::{Direction, Label};

use super::BoundStatement;

/// A loop whose one rule only makes the edges of `label` longer.
pub(crate) struct Linear {
    /// The label whose edges grow.
    pub(crate) label: Label,
    /// From the end of those edges that stays, which `anchor` admits, to the end that moves.
    pub(crate) direction: Direction,
    /// What the match asks of the end that stays.
    pub(crate) anchor: NodePattern,
    /// The rest of the match, which moves that end from the first of `ends` to the second.
    pub(crate) step: Pattern,
    /// Where the moving end is before and after a step.
    pub(crate) ends: [Var; 2],
    /// Whether the match asks that the ends of a new edge differ.
    pub(crate) avoids_loops: bool,
}

pub(super) fn recognise(body: &[BoundStatement]) -> Option<Linear> {
    let [BoundStatement::Rule(rule)] = body else { return None };
    let Action::Update(update) = &rule.action else { return None };
    let [
        Effect {
            kind:
                EffectKind::AddEdges {
                    source: Owner::Matched(source),
                    label,
                    target: Expr::Node(target),
                },
            members: None,
            ..
        },
    ] = update.effects[..]
    else {
        return None;
    };
    if !update.new_nodes.is_empty() || !update.fixed_classes.is_empty() || !rule.given.is_empty() {
        return None;
    }
    let mut step = rule.pattern.clone();
    let edge = step.edges.remove(step.edges.iter().position(|edge| edge.label == label)?);
    let (direction, to) = if edge.source == source {
        (Direction::Forward, target)
    } else {
        (Direction::Backward, source)
    };
    let (fixed, from) = edge.ends(direction);
    let is_plain = !edge.undirected && edge.attributes.is_empty() && edge.name().is_none();
    if !is_plain || ![source, target].contains(&fixed) || [from, to].contains(&fixed) {
        return None;
    }
    let anchor = step.nodes.remove(step.nodes.iter().position(|node| node.var == fixed)?);
    let avoids_loops = step
        .conditions
        .extract_if(.., |condition| says_differ(condition, [source, target]))
        .count()
        > 0;
    let is_independent =
        !names(&step, fixed) && !reads(&step, label) && !step.conditions.iter().any(Expr::can_fail);
    is_independent.then_some(Linear {
        label,
        direction,
        anchor,
        step,
        ends: [from, to],
        avoids_loops,
    })
}

fn says_differ(condition: &Expr, ends: [Var; 2]) -> bool {
    let Expr::Not(test) = condition else { return false };
    let Expr::Compare(Comparison::Equal, left, right) = &**test else { return false };
    matches!((&**left, &**right), (&Expr::Node(a), &Expr::Node(b)) if ends == [a, b] || ends == [b, a])
}

fn names(pattern: &Pattern, var: Var) -> bool {
    pattern
        .edges
        .iter()
        .chain(&pattern.loose_edges)
        .any(|edge| edge.source == var || edge.target == var)
        || pattern.distinct.iter().any(|vars| vars.contains(&var))
        || pattern.conditions.iter().any(|condition| condition.vars().contains(&var))
}

fn reads(pattern: &Pattern, label: Label) -> bool {
    pattern
        .edges
        .iter()
        .chain(&pattern.loose_edges)
        .any(|edge| edge.label == label || edge.other_labels.contains(&label))
        || pattern.conditions.iter().any(|condition| expr_reads(condition, label))
}

fn expr_reads(expr: &Expr, label: Label) -> bool {
    let mut found = match expr {
        Expr::Attribute(_, other) | Expr::HasAll(_, other, _) => *other == label,
        Expr::Reaches(reach) => reach.labels().any(|other| other == label),
        _ => expr.nested().iter().any(|nested| reads(&nested.pattern, label)),
    };
    expr.for_each_part(|part| found = found || expr_reads(part, label));
    found
}
