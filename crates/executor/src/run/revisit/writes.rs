//! The embeddings for which a rule's action is no longer done, though they are not new.

use gul_eval::FitPattern;
use gul_graph::Graph;
use gul_plan::{Assignment, Effect, EffectKind, Expr, Owner, Update};
use gul_value::{Direction, Sort};

use super::delta::{Delta, Watch};
use super::{Dirty, Untraceable, mark};
use crate::bind::BoundRule;

impl Delta<'_> {
    /// Marks the embeddings for which an expression of `update` may have another value, or from which
    /// something that it added has been taken away.
    pub(super) fn trace_effects(
        &self,
        update: &Update,
        dirty: &mut Dirty,
    ) -> Result<(), Untraceable> {
        let none_lost = |class| {
            if self.changed_members(class, Watch::Losses).is_empty() {
                Ok(())
            } else {
                Err(Untraceable)
            }
        };
        // What is the same for all embeddings does not say which of them should add it again.
        update.fixed_classes.iter().try_for_each(|&(_, class, _)| none_lost(class))?;
        if update.merge.is_some() {
            // What was found to be there must still be: its parts are not told apart here.
            let labels = update
                .fixed_edges
                .iter()
                .map(|edge| edge.label)
                .chain(update.effects.iter().filter_map(|effect| effect.kind.added_label()));
            labels.into_iter().try_for_each(|label| {
                if self.changed_starts(label, Direction::Forward, Watch::Losses).is_empty() {
                    Ok(())
                } else {
                    Err(Untraceable)
                }
            })?;
        }
        for effect in &update.effects {
            let (mut own, members) = (Dirty::new(), effect.members.as_ref());
            effect
                .kind
                .exprs()
                .into_iter()
                .try_for_each(|expr| self.trace_expr(expr, Watch::Both, &mut own))?;
            match effect.kind {
                EffectKind::AddEdges { source: Owner::Matched(source), label, .. }
                | EffectKind::Attach { source, label, .. } => {
                    mark(
                        &mut own,
                        source,
                        self.changed_starts(label, Direction::Forward, Watch::Losses),
                    );
                }
                // A lost copy does not say what it was a copy of.
                EffectKind::AddClass(_, class)
                    if self.graph.class_sorts(class).contains(Sort::Record) =>
                {
                    none_lost(class)?
                }
                EffectKind::AddClass(var, class) => {
                    mark(&mut own, var, self.changed_members(class, Watch::Losses))
                }
                _ => {}
            }
            self.trace_members(members, own, dirty)?;
        }
        Ok(())
    }

    /// For a rule with `set`. What that leaves on a node depends on all the embeddings that assign to
    /// it, also on one that has gone, so they must all be seen together. Hence only the owner is ever
    /// dirty: the pattern is taken as if it were nested, with the owner as its one outer variable.
    pub(super) fn trace_to_owner(
        &self,
        rule: &BoundRule,
        update: &Update,
    ) -> Result<Dirty, Untraceable> {
        let mut inner = Dirty::new();
        let mut owners = Vec::new();
        for (effect, assignment) in update.assignments() {
            if assignment.is_on_edge || effect.members.is_some() {
                return Err(Untraceable);
            }
            owners.push(assignment.owner);
            mark(
                &mut inner,
                assignment.owner,
                self.changed_starts(assignment.label, Direction::Forward, Watch::Both),
            );
        }
        owners.dedup();
        if owners.len() > 1 || !rule.given.is_empty() {
            return Err(Untraceable);
        }
        self.trace_effects(update, &mut inner)?;
        let mut dirty = Dirty::new();
        self.mark_nodes(&rule.pattern, &[], Watch::Both, &mut inner);
        self.trace_pattern(&rule.pattern, &owners, Watch::Both, inner, &mut dirty)?;
        Ok(dirty)
    }
}

/// Making a record twice is the same as once only while the first stays as it was, and a copy only
/// while its original does. A rule that also changes records can spoil that in the very same run.
pub(super) fn may_edit_what_it_makes(graph: &Graph, rule: &BoundRule, update: &Update) -> bool {
    let may_be_record = |var| rule.pattern.possible_sorts(graph, var).contains(Sort::Record);
    let may_hold_record = |expr: &Expr| match *expr {
        Expr::Node(var) => may_be_record(var),
        Expr::Attribute(_, label) => {
            graph.start_sorts(label, Direction::Backward).contains(Sort::Record)
        }
        Expr::Constant(_) | Expr::Arithmetic(..) | Expr::Call(..) => false,
        _ => true,
    };
    let copies = |effect: &Effect| match effect.kind {
        EffectKind::AddClass(var, _) => may_be_record(var),
        ref other => other.exprs().into_iter().any(may_hold_record),
    };
    let edits = |effect: &Effect| match effect.kind {
        EffectKind::AddEdges { source: Owner::Matched(owner), .. }
        | EffectKind::Attach { source: owner, .. }
        | EffectKind::Assign(Assignment { owner, .. }) => may_be_record(owner),
        // Any other deletion ends its embedding, so that no old one is left to be skipped.
        ref other => other.removes() && effect.members.is_some(),
    };
    !graph.nodes_of(Sort::Record).is_empty()
        && update.effects.iter().any(edits)
        && (update.new_nodes.contains(&Sort::Record) || update.effects.iter().any(copies))
}
