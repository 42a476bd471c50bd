//! Whether an addition can break a constraint on an attribute. The thesis has no rules for that, so
//! each doubt here is "not decided". docs/typing.md has the argument that there are no others.

use gul_diagnostic::Span;
use gul_plan::AssignmentMode;
use gul_value::Sort;

use super::addition::Checker;
use super::automaton::{Automaton, Step, TypeSet, Walk};
use super::findings::Finding;
use super::paths::{Move, Way};
use super::sketch::{Change, Claim, Edge, Holder, NodeIx, Write, WriteIx};
use crate::Constraint::{self, Functional, Injective, Surjective, Total};
use crate::{Field, TypeId};

/// Where `constraint` is written on `field`, if it can fail at all.
pub(super) fn binding(
    automaton: &Automaton<'_>,
    field: &Field,
    constraint: Constraint,
) -> Option<Span> {
    field
        .constraint(constraint)
        .filter(|_| constraint != Surjective || !automaton.schema.fills_its_target(field))
}

impl<'c> Checker<'c> {
    /// Notes that what stands at `span` may break `constraint`, if `field` has it.
    pub(super) fn doubt(&mut self, field: &Field, constraint: Constraint, span: Span, how: &str) {
        if let Some(written) = binding(self.automaton, field, constraint) {
            let message = format!("{} {how}", self.automaton.schema.path(field));
            self.findings.add(
                Finding::doubt(constraint.name(), span, message).against(written, "declared here"),
            );
        }
    }

    pub(super) fn constraints_on_addition(&mut self) {
        self.new_edges().for_each(|edge| self.new_edge(edge));
        for node in self.case.all_nodes().filter(|&node| self.case.nodes[node].is_new) {
            self.new_node(node);
        }
        for change in &self.case.changes {
            if let Change::Contract { objects, key, span } = *change {
                self.contraction(objects, key, span);
            }
        }
    }

    fn new_edge(&mut self, edge: &Edge) {
        let Some(position) = edge.write() else { return };
        let (automaton, write, target) =
            (self.automaton, &self.writes[position], &self.case.nodes[edge.target]);
        let has_other_write = self.writes.iter().enumerate().any(|(at, other)| {
            at != position && other.label == write.label && may_be_one(other.holder, write.holder)
        });
        let starts_empty = write.mode == AssignmentMode::Replace
            || matches!(write.holder, Holder::New(_) | Holder::NewLink(_));
        let is_only_edge = self
            .new_edges()
            .filter(|other| (other.step, other.target) == (edge.step, edge.target))
            .count()
            == 1;
        let is_fresh = target.is_new
            && self.case.sort(edge.target) == Some(Sort::Object)
            && !target.is_shared
            && is_only_edge;
        for field in self.fields_at(edge.source, edge.step) {
            if field.constraint(Functional).is_some()
                && (has_other_write || !starts_empty || !self.holds(&write.single, Functional))
            {
                self.doubt(field, Functional, edge.span, "may get a second target");
            }
            if !is_fresh {
                self.doubt(field, Injective, edge.span, "may get a target that another node has");
            }
            for attribute in
                field.link_fields.iter().map(|&id| (automaton.field(id), automaton.steps[id]))
            {
                if attribute.0.constraint(Total).is_some()
                    && !self.surely_writes(Holder::NewLink(position), attribute.1)
                {
                    self.doubt(attribute.0, Total, edge.span, "may be missing on this edge");
                }
            }
        }
        if !self.case.nodes[edge.source].is_new {
            self.editing(edge.source, edge.span);
        }
    }

    /// The fields for `step` that `node` may come under.
    pub(super) fn fields_at(&self, node: NodeIx, step: Step) -> Vec<&'c Field> {
        self.automaton.fields(step).filter(|field| self.may.has((node, field.owner))).collect()
    }

    /// A copy has what its original has, which `paths` follows.
    fn new_node(&mut self, node: NodeIx) {
        let (automaton, span) = (self.automaton, self.case.nodes[node].span);
        for id in self.may[node]
            .clone()
            .ones()
            .filter(|_| self.original_of(node).is_none())
            .collect::<Vec<_>>()
        {
            for (field, step) in automaton
                .kind(id)
                .fields
                .iter()
                .map(|&field| (automaton.field(field), automaton.steps[field]))
            {
                if field.constraint(Total).is_some() && !self.surely_writes(Holder::New(node), step)
                {
                    self.doubt(field, Total, span, "may be missing on this new node");
                }
            }
            self.needing_an_owner(id, Some(node), span);
        }
        let mut types =
            self.may[node].intersection(&automaton.open_types()).collect::<Vec<_>>().into_iter();
        if let Some(kind) =
            types.next().map(|id| automaton.kind(id)).filter(|_| self.case.nodes[node].is_shared)
        {
            let message =
                "several matches share this node, and each may put it into other anonymous classes"
                    .to_owned();
            self.findings
                .add(Finding::doubt("ER-SRT", span, message).against(kind.span, "such as this"));
        }
    }

    /// Notes the surjective fields that a newcomer to the type `id` may be no target of.
    fn needing_an_owner(&mut self, id: TypeId, node: Option<NodeIx>, span: Span) {
        let automaton = self.automaton;
        for (field, step) in automaton
            .kind(id)
            .incoming
            .iter()
            .map(|&field| (automaton.field(field), automaton.steps[field]))
        {
            let mut edges =
                self.new_edges().filter(|edge| Some(edge.target) == node && edge.step == step);
            if binding(automaton, field, Surjective).is_some()
                && !edges.any(|edge| self.support.surely_gets([(edge.source, field.owner)]))
            {
                self.doubt(
                    field,
                    Surjective,
                    span,
                    &format!("may not lead to a new member of `{}`", automaton.kind(id).name),
                );
            }
        }
    }

    /// Whether coming into the type `id` can break a constraint, or a sort on links.
    pub(super) fn is_constrained(&self, id: TypeId) -> bool {
        let automaton = self.automaton;
        automaton.moves[id].iter().any(|&field| !automaton.field(field).constraints.is_empty())
            || automaton
                .kind(id)
                .incoming
                .iter()
                .any(|&field| binding(automaton, automaton.field(field), Surjective).is_some())
    }

    /// The end of `walk` comes into the type `id`, which it is in already from the starts `inside`.
    pub(super) fn constraints_on_entering(
        &mut self,
        moved: Move,
        walk: &Walk<'_>,
        id: TypeId,
        inside: &TypeSet,
    ) {
        let (automaton, is_itself) = (self.automaton, walk.word.is_empty());
        // Contraction brings a class together with the edges that made it valid.
        let brings_edges = is_itself && moved.way == Way::Contracted;
        for (field, step) in automaton.moves[id]
            .iter()
            .map(|&field| (automaton.field(field), automaton.steps[field]))
        {
            let starts_for = |step, constraint| {
                let owners = automaton.owners(step, constraint);
                walk.starts_with(automaton, |end| owners.contains(end))
            };
            // An object beyond the first step may have the edge by a class that no walk shows.
            let is_unseen = walk.sort == Sort::Object && !is_itself;
            let edges = if is_unseen {
                walk.starts_with(automaton, |_| true)
            } else {
                starts_for(step.label.into(), None)
            };
            for constraint in field.constraints.iter().map(|entry| entry.0) {
                let avoided = if constraint == Injective {
                    inside.clone()
                } else {
                    inside | &starts_for(step, Some(constraint))
                };
                let (having, how) = match constraint {
                    Surjective => continue,
                    Total if field.on.is_some() && edges.is_clear() => continue,
                    Total if field.on.is_some() => {
                        (edges.clone(), "may be missing on links that come under it")
                    }
                    Total
                        if brings_edges
                            || is_itself
                                && moved.way == Way::Gaining
                                && self.surely_has(moved.node, step) =>
                    {
                        continue;
                    }
                    Total => (
                        walk.starts_with(automaton, |_| !is_itself),
                        "may be missing on a node that comes under it",
                    ),
                    _ if edges.is_clear() => continue,
                    Functional | Injective => {
                        (edges.clone(), "may not hold of the edges that come under it")
                    }
                };
                if self.potential(moved.node, walk, &avoided, &having).is_some() {
                    self.doubt(field, constraint, moved.span, how);
                }
            }
        }
        if !brings_edges {
            let node = if let Way::Copied(copy) = moved.way { copy } else { moved.node };
            self.needing_an_owner(id, Some(node).filter(|_| is_itself), moved.span);
        }
    }

    fn contraction(&mut self, objects: NodeIx, key: Option<NodeIx>, span: Span) {
        let (automaton, types) = (self.automaton, &self.support.largest[objects]);
        for id in types.ones() {
            for (field, step) in automaton
                .kind(id)
                .fields
                .iter()
                .map(|&field| (automaton.field(field), automaton.steps[field]))
            {
                // Objects that each have the key as their only target still have only that.
                let leads_to_key = self.case.edges.iter().any(|edge| {
                    (edge.source, edge.step, Some(edge.target)) == (objects, step, key)
                });
                if !(leads_to_key && self.holds(&Some(vec![(objects, vec![step])]), Functional)) {
                    self.doubt(field, Functional, span, "may get the targets of several objects");
                }
            }
            for &field in &automaton.kind(id).incoming {
                self.doubt(
                    automaton.field(field),
                    Injective,
                    span,
                    "may lead from several nodes to one contracted object",
                );
            }
        }
        self.editing_holders(objects, span);
    }

    fn active_writes(&self) -> impl Iterator<Item = &'c Write> + use<'c> {
        let writes = self.writes;
        self.case.changes.iter().filter_map(move |change| {
            if let Change::Write(write) = *change { Some(&writes[write]) } else { None }
        })
    }

    fn surely_writes(&self, holder: Holder, step: Step) -> bool {
        let resolved = |holder| match holder {
            Holder::Old(node) => Holder::Old(self.case.find(node)),
            other => other,
        };
        let mut writes = self.active_writes().filter(|write| {
            resolved(write.holder) == holder && write.label == step.attribute.unwrap_or(step.label)
        });
        writes.any(|write| self.holds(&write.some, Total))
    }

    fn surely_has(&self, node: NodeIx, step: Step) -> bool {
        self.case
            .edges
            .iter()
            .any(|edge| !edge.is_new() && (edge.source, edge.step) == (node, step))
            || self.surely_writes(Holder::Old(node), step)
    }

    pub(super) fn is_refilled(&self, replacement: Option<WriteIx>) -> bool {
        replacement.is_some_and(|write| self.holds(&self.writes[write].some, Total))
    }

    /// Whether each path of `claim` has `constraint` at every step, whatever types its start has.
    fn holds(&self, claim: &Claim, constraint: Constraint) -> bool {
        let automaton = self.automaton;
        let is_proven = |(node, steps): &(NodeIx, Vec<Step>)| {
            let starts = steps.iter().rev().fold(automaton.types_where(|_| true), |ends, &step| {
                let fields = automaton.fields(step).filter(|field| {
                    field.constraint(constraint).is_some()
                        && !automaton.above[field.target].is_disjoint(&ends)
                });
                automaton.set(fields.map(|field| field.owner))
            });
            steps.is_empty() || self.support.outside(self.case.find(*node), &starts).is_none()
        };
        claim.as_ref().is_some_and(|paths| paths.iter().all(is_proven))
    }

    /// If `node` is a record, notes that its value changes, and that of each record around it.
    pub(super) fn editing(&mut self, node: NodeIx, span: Span) {
        let around = std::iter::successors(Some(node), |&inner| {
            self.case.holder(inner).map(|edge| edge.source)
        });
        let mut types = self.automaton.set([]);
        for record in around.take_while(|&outer| self.case.is_record(outer)) {
            let is_placed = self.case.has_place(record);
            types |= if is_placed {
                self.support.largest[record].clone()
            } else {
                self.automaton.types_where(|kind| kind.sort == Sort::Record)
            };
        }
        self.changing_values(&types, span);
    }

    /// The same for the records that may hold `node`, wherever they lie.
    pub(super) fn editing_holders(&mut self, node: NodeIx, span: Span) {
        let automaton = self.automaton;
        let mut incoming =
            self.support.largest[node].ones().flat_map(|id| &automaton.kind(id).incoming);
        if incoming.any(|&field| automaton.kind(automaton.field(field).owner).sort == Sort::Record)
        {
            self.changing_values(&automaton.types_where(|kind| kind.sort == Sort::Record), span);
        }
    }

    /// Notes all that compares records of `types` by value.
    fn changing_values(&mut self, types: &TypeSet, span: Span) {
        const HOW: &str = "compares records by value, and this may change one";
        for kind in types.ones().map(|id| self.automaton.kind(id)).collect::<Vec<_>>() {
            kind.fields
                .iter()
                .chain(&kind.incoming)
                .for_each(|&field| self.doubt(self.automaton.field(field), Injective, span, HOW));
            kind.incoming
                .iter()
                .for_each(|&field| self.doubt(self.automaton.field(field), Surjective, span, HOW));
            if kind.is_filled_by_value() {
                self.findings.add(
                    Finding::doubt("SP-CNC", span, format!("`{}` {HOW}", kind.name))
                        .against(kind.span, "declared here"),
                );
            }
        }
    }
}

/// Whether two writes can be to one node, or to one link.
fn may_be_one(first: Holder, second: Holder) -> bool {
    first == second || matches!((first, second), (Holder::Old(_), Holder::Old(_)))
}
