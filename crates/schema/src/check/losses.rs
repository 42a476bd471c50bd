//! What deleting nodes and edges can break. In the thesis's setting nothing (Theorem 6.2): it takes a
//! constraint, or an object that is in an anonymous class only because an edge leads to it.

use gul_diagnostic::Span;
use gul_value::Sort;

use super::addition::Checker;
use super::automaton::{Step, TypeSet};
use super::findings::Finding;
use super::sketch::{Change, NodeIx};
use crate::Constraint::{Surjective, Total};
use crate::{Field, TypeId};

impl<'c> Checker<'c> {
    /// For a case as it stands after its additions. Expressions are evaluated `before` them.
    pub(super) fn losses(&mut self, before: &Checker<'_>) {
        for change in &self.case.changes {
            match *change {
                Change::DeleteNode(node, span) => self.losing_node(node, span),
                Change::DeleteClass(node, _, span) if self.case.is_record(node) => {
                    self.losing_node(node, span)
                }
                Change::DeleteClass(node, class, span) if !self.case.is_deleted(node) => {
                    // The node stays in the named classes above, and in what lies above those.
                    let mut left = self.automaton.set([class]);
                    self.add_anonymous_above(class, &mut left);
                    self.leaving(&left, span);
                }
                Change::DeleteEdges { source, step, replacement, span } => {
                    self.losing_edges(source, step, before.is_refilled(replacement), span)
                }
                _ => {}
            }
        }
    }

    fn losing_node(&mut self, node: NodeIx, span: Span) {
        let (automaton, types) = (self.automaton, &self.support.largest[node]);
        self.leaving(types, span);
        if let Some(edge) = self.case.holder(node).filter(|_| self.case.is_record(node)) {
            return self.losing_edges(edge.source, edge.step, false, span);
        }
        if let Some(class) =
            types.ones().map(|id| automaton.kind(id)).find(|kind| kind.is_filled_by_value())
        {
            let message =
                format!("other records may have to equal this one of the class `{}`", class.name);
            self.findings
                .add(Finding::doubt("SP-CNC", span, message).against(class.span, "declared here"));
        }
        if !(self.case.is_record(node) && self.case.has_place(node)) {
            let incoming = types
                .ones()
                .flat_map(|id| &automaton.kind(id).incoming)
                .map(|&field| automaton.field(field));
            incoming
                .filter(|field| field.on.is_none())
                .for_each(|field| self.doubt(field, Total, span, "may lose its last target"));
            self.editing_holders(node, span);
        }
    }

    fn losing_edges(&mut self, source: NodeIx, step: Step, is_refilled: bool, span: Span) {
        for field in self.fields_at(source, step) {
            if field.constraint(Total).is_some() && !self.case.is_deleted(source) && !is_refilled {
                self.doubt(field, Total, span, "may lose its last target");
            }
            self.releasing(vec![field], span);
        }
        if self.automaton.fields(step).next().is_some() {
            self.editing(source, span);
        }
    }

    /// A node leaves `types`, and so its edges leave their fields.
    fn leaving(&mut self, types: &TypeSet, span: Span) {
        let fields = types.ones().flat_map(|id| &self.automaton.kind(id).fields);
        self.releasing(fields.map(|&field| self.automaton.field(field)).collect(), span);
    }

    /// Edges leave `fields`. Their targets may then leave each type that is not tied to a name.
    fn releasing(&mut self, mut fields: Vec<&'c Field>, span: Span) {
        let (automaton, mut released) = (self.automaton, self.automaton.set([]));
        while let Some(field) = fields.pop() {
            self.doubt(field, Surjective, span, "may no longer lead to some member of its target");
            let mut more = automaton.set([]);
            if !self.is_tied_to_name(field.target) {
                more.insert(field.target);
                self.add_anonymous_above(field.target, &mut more);
            }
            for kind in more.ones().filter(|&id| !released.put(id)).map(|id| automaton.kind(id)) {
                fields.extend(kind.fields.iter().map(|&field| automaton.field(field)));
                if kind.sort == Sort::Object && !kind.fields.is_empty() {
                    let message = "an object may drop out of an anonymous class and stay, with attributes that only that class allows".to_owned();
                    self.findings.add(
                        Finding::doubt("CV-E", span, message).against(kind.span, "this class"),
                    );
                }
            }
        }
    }

    /// Whether the members of `id` are just the nodes that carry its name.
    fn is_tied_to_name(&self, id: TypeId) -> bool {
        self.automaton.kind(id).is_class() && self.automaton.kind(id).sort != Sort::Record
    }

    fn add_anonymous_above(&self, id: TypeId, types: &mut TypeSet) {
        let mut pending = vec![id];
        while let Some(lower) = pending.pop() {
            let uppers = self.automaton.kind(lower).supers.iter().map(|upper| upper.0);
            pending
                .extend(uppers.filter(|&upper| !self.is_tied_to_name(upper) && !types.put(upper)));
        }
    }
}
