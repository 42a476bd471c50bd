//! Giving every class, label and constant of a rule another id: how a plan is bound to a graph.

use gul_value::{Class, Label, NodeId, Value};

use crate::query::{
    AggregateCall, Constant, EdgePattern, Expr, Members, Nested, NodePattern, Pattern, Reach, Route,
};
use crate::rule::{Abstraction, Action, Column, Operator, Rule};
use crate::update::{Effect, EffectKind, FixedEdge, Merge, Update};

/// The new ids.
pub trait Renaming {
    /// What `class` becomes.
    fn class(&mut self, class: Class) -> Class;

    /// What `label` becomes.
    fn label(&mut self, label: Label) -> Label;

    /// The id of a constant, or [`NodeId::NONE`].
    fn value(&mut self, value: &Value<'_>) -> NodeId;
}

/// A part of a plan that holds names or constants.
pub trait Rename {
    /// Replaces them all.
    fn rename(&mut self, to: &mut dyn Renaming);
}

/// Renames each of its arguments.
macro_rules! rename {
    ($to:ident: $($part:expr),+) => {{ $($part.rename($to);)+ }};
}

impl Rename for Class {
    fn rename(&mut self, to: &mut dyn Renaming) {
        *self = to.class(*self);
    }
}

impl Rename for Label {
    fn rename(&mut self, to: &mut dyn Renaming) {
        *self = to.label(*self);
    }
}

impl Rename for Constant {
    fn rename(&mut self, to: &mut dyn Renaming) {
        self.id = to.value(&self.value);
    }
}

impl<T: Rename> Rename for Vec<T> {
    fn rename(&mut self, to: &mut dyn Renaming) {
        self.iter_mut().for_each(|item| item.rename(to));
    }
}

impl<T: Rename> Rename for Option<T> {
    fn rename(&mut self, to: &mut dyn Renaming) {
        if let Some(inner) = self {
            inner.rename(to);
        }
    }
}

impl<A: Rename, B: Rename> Rename for (A, B) {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.0, self.1)
    }
}

impl Rename for Rule {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.pipeline, self.action);
        if let Some(rule) = &mut self.for_records {
            rule.rename(to);
        }
    }
}

impl Rename for Operator {
    fn rename(&mut self, to: &mut dyn Renaming) {
        match self {
            Operator::Match(pattern) => rename!(to: pattern),
            Operator::Filter(conditions) => rename!(to: conditions),
            Operator::Aggregate(grouping) => rename!(to: grouping.keys, grouping.aggregates),
            Operator::Project(columns) => rename!(to: columns),
            Operator::Sort(_) | Operator::Limit(_) => {}
        }
    }
}

impl Rename for Column {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.value)
    }
}

impl Rename for Action {
    fn rename(&mut self, to: &mut dyn Renaming) {
        match self {
            Action::Return(_) => {}
            Action::Update(update) => rename!(to: update),
            Action::Abstract(Abstraction { label, class, member, .. }) => {
                rename!(to: label, class, member)
            }
            Action::Contract { key, .. } => rename!(to: key),
            Action::Call { arguments, .. } => {
                arguments.iter_mut().for_each(|(argument, _)| argument.rename(to))
            }
        }
    }
}

impl Rename for Pattern {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.nodes, self.edges, self.loose_edges, self.conditions)
    }
}

impl Rename for NodePattern {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.classes, self.value)
    }
}

impl Rename for EdgePattern {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.label, self.other_labels, self.attributes)
    }
}

impl Rename for Expr {
    fn rename(&mut self, to: &mut dyn Renaming) {
        match self {
            Expr::Node(_) | Expr::Edge(_) | Expr::Input(_) => {}
            Expr::Constant(constant) => rename!(to: constant),
            Expr::Attribute(owner, label) => rename!(to: owner, label),
            Expr::HasClass(owner, class) => rename!(to: owner, class),
            Expr::IsEmpty(part) | Expr::Size(part) | Expr::Not(part) => rename!(to: part),
            Expr::Union(parts) | Expr::All(parts) | Expr::Any(parts) | Expr::Call(_, parts, _) => {
                rename!(to: parts)
            }
            Expr::Compare(_, left, right) => rename!(to: left, right),
            Expr::Arithmetic(first, rest) => {
                first.rename(to);
                rest.iter_mut().for_each(|(_, _, operand)| operand.rename(to));
            }
            Expr::Exists(nested) | Expr::Count(nested) | Expr::CountIn(nested, _) => {
                rename!(to: nested)
            }
            Expr::Over(members, call) => rename!(to: members, call),
            Expr::Reaches(reach) => rename!(to: reach),
            Expr::HasAll(owner, label, targets) => rename!(to: owner, label, targets),
        }
    }
}

impl Rename for AggregateCall {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.argument)
    }
}

impl Rename for Nested {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.pattern)
    }
}

impl Rename for Members {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.sources)
    }
}

impl Rename for Reach {
    fn rename(&mut self, to: &mut dyn Renaming) {
        self.route.rename(to);
        let states = self.automata.iter_mut().flat_map(|automaton| &mut automaton.states);
        states.flat_map(|state| &mut state.steps).for_each(|(label, ..)| label.rename(to));
    }
}

impl Rename for Route {
    fn rename(&mut self, to: &mut dyn Renaming) {
        match self {
            Route::Step(label) => rename!(to: label),
            Route::Either(parts) | Route::Sequence(parts) => rename!(to: parts),
            Route::Backwards(inner) | Route::Repeated(inner) | Route::Optional(inner) => {
                rename!(to: inner)
            }
        }
    }
}

impl Rename for Update {
    fn rename(&mut self, to: &mut dyn Renaming) {
        self.fixed_classes.iter_mut().for_each(|(_, class, _)| class.rename(to));
        rename!(to: self.values, self.fixed_edges, self.effects, self.merge)
    }
}

impl Rename for FixedEdge {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.label, self.link)
    }
}

impl Rename for Merge {
    fn rename(&mut self, to: &mut dyn Renaming) {
        rename!(to: self.core, self.extension, self.extension_by_value.1)
    }
}

impl Rename for Effect {
    fn rename(&mut self, to: &mut dyn Renaming) {
        self.members.rename(to);
        match &mut self.kind {
            EffectKind::AddEdges { label, target, .. } => rename!(to: label, target),
            EffectKind::AddLink { label, attributes, .. } => rename!(to: label, attributes),
            EffectKind::Attach { label, .. } | EffectKind::DeleteEdges { label, .. } => {
                rename!(to: label)
            }
            EffectKind::AddClass(_, class) | EffectKind::DeleteClass(_, class) => {
                rename!(to: class)
            }
            EffectKind::Assign(assignment) => rename!(to: assignment.label, assignment.value),
            EffectKind::Copy { .. }
            | EffectKind::Require(..)
            | EffectKind::DeleteNode { .. }
            | EffectKind::DeleteEdge(_) => {}
        }
    }
}
