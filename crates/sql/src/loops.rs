//! Which loops SQL can run, and which of their rules need look only at what is new.
//!
//! A loop ends when a round leaves an isomorphic graph. SQL can only see that a round has changed
//! nothing. The two agree unless the loop can put back, elsewhere, what it takes away.

use std::collections::BTreeSet;

use gul_plan::{Action, EffectKind, Expr, Pattern, Rule, Statement, Update, Var};
use gul_value::{Class, Label, Sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Name {
    Class(Class),
    Label(Label),
}

/// What has been added since a rule was last matched, or more.
pub(crate) struct Recent {
    pub(crate) table: String,
    /// The classes and labels that it can have.
    pub(crate) names: BTreeSet<Name>,
}

/// What the rules of a loop can do.
#[derive(Default)]
pub(crate) struct Footprint {
    pub(crate) added: BTreeSet<Name>,
    deleted: BTreeSet<Name>,
    makes_objects: bool,
    deletes_nodes: bool,
    /// Whether it deletes values, or records that it does not say where to find.
    deletes_anywhere: bool,
}

impl Footprint {
    pub(crate) fn of(statements: &[Statement]) -> Footprint {
        let (mut footprint, mut waiting) = (Footprint::default(), Vec::from_iter(statements));
        while let Some(statement) = waiting.pop() {
            match statement {
                Statement::Repeat(repeat) => waiting.extend(repeat.body.iter()),
                Statement::Rule(rule) => {
                    if let Action::Update(update) = &rule.action {
                        footprint.note(rule.pattern(), update);
                    }
                }
                Statement::Method(_) => {}
            }
        }
        footprint
    }

    fn note(&mut self, pattern: &Pattern, update: &Update) {
        self.makes_objects |= update.new_nodes.contains(&Sort::Object);
        self.added.extend(update.fixed_classes.iter().map(|fixed| Name::Class(fixed.1)));
        self.added.extend(update.fixed_edges.iter().map(|edge| Name::Label(edge.label)));
        for effect in &update.effects {
            match effect.kind {
                EffectKind::AddEdges { label, .. }
                | EffectKind::Attach { label, .. }
                | EffectKind::AddLink { label, .. } => _ = self.added.insert(Name::Label(label)),
                EffectKind::AddClass(_, class) => _ = self.added.insert(Name::Class(class)),
                EffectKind::DeleteClass(_, class) => _ = self.deleted.insert(Name::Class(class)),
                EffectKind::DeleteEdges { label, .. } => {
                    _ = self.deleted.insert(Name::Label(label))
                }
                EffectKind::DeleteEdge(var) => self.deleted.extend(
                    pattern
                        .edges
                        .iter()
                        .filter(|edge| edge.name() == Some(var))
                        .map(|edge| Name::Label(edge.label)),
                ),
                EffectKind::DeleteNode { node, may_be_value } => {
                    self.deletes_nodes = true;
                    self.note_deleted_record(pattern, node);
                    self.deletes_anywhere |= may_be_value;
                }
                EffectKind::Copy { .. } | EffectKind::Require(..) | EffectKind::Assign(_) => {}
            }
        }
    }

    /// A record can be put back without making an object, but only under its label or class.
    fn note_deleted_record(&mut self, pattern: &Pattern, node: Var) {
        let Some(written) = pattern.nodes.iter().find(|written| written.var == node) else {
            return;
        };
        if written.sort == Some(Sort::Record)
            || written.sort != Some(Sort::Object) && written.classes.is_empty()
        {
            let edges = pattern.edges.iter().filter(|edge| edge.target == node);
            let classes = written.classes.iter().copied().map(Name::Class);
            let places: Vec<Name> =
                edges.map(|edge| Name::Label(edge.label)).chain(classes).collect();
            self.deletes_anywhere |= places.is_empty() && written.sort.is_some();
            self.deleted.extend(places);
        }
    }

    /// Why a round that changes something might leave an isomorphic graph.
    pub(crate) fn conflict(&self) -> Option<Conflict> {
        let name = self.added.intersection(&self.deleted).next().map(|&name| Conflict::Name(name));
        name.or((self.deletes_nodes && self.makes_objects
            || self.deletes_anywhere && !self.added.is_empty())
        .then_some(Conflict::Nodes))
    }

    /// Whether `rule`, in this loop, has something to do only for embeddings that use a new edge.
    pub(crate) fn is_incremental(&self, rule: &Rule, update: &Update) -> bool {
        let pattern = rule.pattern();
        let mut exprs = pattern
            .conditions
            .iter()
            .chain(update.effects.iter().flat_map(|effect| effect.kind.exprs()));
        !self.deletes_nodes
            && self.deleted.is_empty()
            && !rule.counts_embeddings()
            && !has_free_node(pattern)
            && !exprs.any(|expr| self.affects(expr))
    }

    fn affects(&self, expr: &Expr) -> bool {
        let mut is_affected = match expr {
            Expr::Attribute(_, label) => self.added.contains(&Name::Label(*label)),
            Expr::HasClass(_, class) => self.added.contains(&Name::Class(*class)),
            _ => expr.nested().iter().any(|nested| self.affects_pattern(&nested.pattern)),
        };
        expr.for_each_part(|part| is_affected |= self.affects(part));
        is_affected
    }

    fn affects_pattern(&self, pattern: &Pattern) -> bool {
        pattern.edges.iter().any(|edge| self.added.contains(&Name::Label(edge.label)))
            || pattern
                .nodes
                .iter()
                .flat_map(|node| &node.classes)
                .any(|&class| self.added.contains(&Name::Class(class)))
            || has_free_node(pattern)
            || pattern.conditions.iter().any(|condition| self.affects(condition))
    }
}

/// Whether some node has neither a class nor an edge, so that any new node may match it.
fn has_free_node(pattern: &Pattern) -> bool {
    let is_lone = |var| pattern.edges.iter().all(|edge| edge.source != var && edge.target != var);
    pattern.nodes.iter().any(|node| node.classes.is_empty() && is_lone(node.var))
}

pub(crate) enum Conflict {
    /// It both adds and deletes this.
    Name(Name),
    /// It deletes nodes, and may make others like them.
    Nodes,
}
