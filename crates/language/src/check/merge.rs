//! What `merge` has beyond `add`: its core, and its addition as a pattern to look for.

use gul_diagnostic::Span;
use gul_plan::{
    Constant, EdgePattern, EdgeRole, Effect, EffectKind, Expr, Fixed, Merge, Nested, NodePattern,
    Owner, Pattern, Update, Var,
};
use gul_value::{Label, Sort};

use super::pattern::{equal, merge_node};
use super::variables::Kind;
use super::{Checked, Checker};
use crate::syntax::ast;

/// The addition as a pattern, while it is being written.
struct Extension {
    /// The variable of each new node.
    new: Vec<Var>,
    by_value: bool,
    /// The matched variables that are looked for as they are, which is wrong for a record.
    taken_as_they_are: Vec<Var>,
    span: Span,
}

impl Extension {
    fn var(&self, owner: Owner) -> Var {
        match owner {
            Owner::Matched(var) => var,
            Owner::New(new) => self.new[new],
        }
    }
}

impl<'p> Checker<'p> {
    /// `update` holds the addition, and nothing else yet.
    pub(super) fn merge(&mut self, written: &ast::Merge, update: &Update) -> Checked<Merge> {
        let core = written
            .core
            .as_ref()
            .map(|names| names.iter().map(|name| self.uncounted(name)).collect())
            .transpose()?;
        let (extension, taken_as_they_are) = self.extension(update, false, written.span)?;
        let (by_value, _) = self.extension(update, true, written.span)?;
        Ok(Merge {
            additions: update.effects.len(),
            core,
            extension,
            extension_by_value: (taken_as_they_are, by_value),
        })
    }

    fn extension(
        &mut self,
        update: &Update,
        by_value: bool,
        span: Span,
    ) -> Checked<(Nested, Vec<Var>)> {
        let first = self.rule.variables.next();
        let mut pattern = Pattern::default();
        let new = update
            .new_nodes
            .iter()
            .map(|&sort| self.add_node(&mut pattern, Some(sort), None, span))
            .collect::<Checked<_>>()?;
        let mut extension = Extension { new, by_value, taken_as_they_are: Vec::new(), span };
        for &(node, class, _) in &update.fixed_classes {
            let var = self.fixed_var(node, update, &extension, &mut pattern)?;
            merge_node(&mut pattern, NodePattern { classes: vec![class], ..NodePattern::any(var) });
        }
        for edge in &update.fixed_edges {
            let plain = EdgePattern::plain(
                extension.new[edge.source],
                edge.label,
                self.fixed_var(edge.target, update, &extension, &mut pattern)?,
            );
            pattern
                .edges
                .push(EdgePattern { attributes: edge.link.clone().unwrap_or_default(), ..plain });
        }
        for effect in &update.effects {
            self.require_effect(effect, &mut extension, &mut pattern)?;
        }
        Ok((
            Nested::new(self.rule.new_id(), pattern, |var| var < first, 1, span),
            extension.taken_as_they_are,
        ))
    }

    fn add_node(
        &mut self,
        pattern: &mut Pattern,
        sort: Option<Sort>,
        value: Option<Constant>,
        span: Span,
    ) -> Checked<Var> {
        let var = self.rule.variables.declare(None, Kind::Node, span)?;
        pattern.nodes.push(NodePattern { sort, value, ..NodePattern::any(var) });
        Ok(var)
    }

    fn fixed_var(
        &mut self,
        node: Fixed,
        update: &Update,
        extension: &Extension,
        pattern: &mut Pattern,
    ) -> Checked<Var> {
        match node {
            Fixed::New(new) => Ok(extension.new[new]),
            Fixed::Value(value) => {
                self.add_node(pattern, None, Some(update.values[value].clone()), extension.span)
            }
        }
    }

    /// What is done for each member is there if no member lacks it.
    fn require_effect(
        &mut self,
        effect: &Effect,
        extension: &mut Extension,
        pattern: &mut Pattern,
    ) -> Checked<()> {
        let Some(members) = &effect.members else {
            return self.require(&effect.kind, extension, pattern);
        };
        let (first, mut for_one) = (self.rule.variables.next(), Pattern::default());
        self.require(&effect.kind, extension, &mut for_one)?;
        let not_exists = |nested| Expr::Not(Box::new(Expr::Exists(Box::new(nested))));
        let is_lacking =
            not_exists(Nested::new(self.rule.new_id(), for_one, |var| var < first, 1, effect.span));
        for source in &members.sources {
            let mut lacking = source.pattern.clone();
            lacking.conditions.push(is_lacking.clone());
            pattern.conditions.push(not_exists(Nested::new(
                self.rule.new_id(),
                lacking,
                |var| !source.kept.contains(&var),
                1,
                effect.span,
            )));
        }
        Ok(())
    }

    fn require(
        &mut self,
        effect: &EffectKind,
        extension: &mut Extension,
        pattern: &mut Pattern,
    ) -> Checked<()> {
        let has_all = |owner, label: Label, targets: &Expr| {
            Expr::HasAll(Box::new(owner), label, Box::new(targets.clone()))
        };
        let mut edge = |source, label, target, role| {
            [source, target].into_iter().for_each(|end| merge_node(pattern, NodePattern::any(end)));
            pattern.edges.push(EdgePattern { role, ..EdgePattern::plain(source, label, target) });
        };
        match *effect {
            EffectKind::AddEdges { source, label, target: Expr::Node(target) }
                if !extension.by_value =>
            {
                extension.taken_as_they_are.push(target);
                edge(extension.var(source), label, target, EdgeRole::Once);
            }
            EffectKind::AddEdges { source, label, ref target } => {
                pattern.conditions.push(has_all(Expr::Node(extension.var(source)), label, target))
            }
            EffectKind::Attach { source, label, new } => {
                edge(source, label, extension.new[new], EdgeRole::Once)
            }
            EffectKind::AddLink { source, label, target, ref attributes } => {
                let link = self.rule.variables.declare(None, Kind::Edge, extension.span)?;
                edge(extension.var(source), label, extension.var(target), EdgeRole::Named(link));
                pattern.conditions.extend(
                    attributes
                        .iter()
                        .map(|(name, values)| has_all(Expr::Edge(link), *name, values)),
                );
            }
            EffectKind::AddClass(var, class) if !extension.by_value => {
                extension.taken_as_they_are.push(var);
                merge_node(pattern, NodePattern { classes: vec![class], ..NodePattern::any(var) });
            }
            EffectKind::AddClass(var, class) => {
                let mut twin = Pattern::default();
                let record = self.add_node(&mut twin, Some(Sort::Record), None, extension.span)?;
                twin.nodes[0].classes.push(class);
                twin.conditions.push(equal(Expr::Node(record), Expr::Node(var)));
                let twin =
                    Nested::new(self.rule.new_id(), twin, |other| other == var, 1, extension.span);
                pattern.conditions.push(Expr::Any(vec![
                    Expr::HasClass(Box::new(Expr::Node(var)), class),
                    Expr::Exists(Box::new(twin)),
                ]));
            }
            EffectKind::Copy { new, original } => {
                pattern.conditions.push(equal(Expr::Node(extension.new[new]), Expr::Node(original)))
            }
            EffectKind::Require(var, sort) => {
                merge_node(pattern, NodePattern { sort: Some(sort), ..NodePattern::any(var) })
            }
            _ => unreachable!("the addition has no other effects"),
        }
        Ok(())
    }
}
