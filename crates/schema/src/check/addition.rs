//! Whether an addition is well-typed (Definition 5.4), as far as its own nodes and edges show it.
//! `paths` goes on to what lies beyond them.

use gul_diagnostic::Span;
use gul_language::{quote_name, quote_variable};
use gul_value::Sort;

use super::Verdict;
use super::automaton::{Automaton, TypeSet};
use super::case::Case;
use super::findings::{Finding, Findings, verdict};
use super::never::{owners, sorts_of, unknown_class, unknown_step};
use super::sketch::{Change, Edge, NodeIx, Precision, Write};
use super::support::{Pair, Relation, Support};
use crate::TypeId;
use crate::words::a;

/// The checks of one case.
pub(super) struct Checker<'c> {
    pub(super) automaton: &'c Automaton<'c>,
    pub(super) support: &'c Support<'c>,
    pub(super) case: &'c Case,
    pub(super) writes: &'c [Write],
    pub(super) precision: Precision,
    /// What the minimal extension of some supporting relation has, and what that of each has.
    pub(super) may: Relation,
    must: Relation,
    /// The types that a contracted object can get from objects that match in other cases.
    pub(super) fellows: TypeSet,
    pub(super) findings: Findings,
}

impl<'c> Checker<'c> {
    pub(super) fn new(support: &'c Support<'c>, writes: &'c [Write], precision: Precision) -> Self {
        let [may, must] =
            [&support.largest, &support.always].map(|relation| support.extended(relation));
        Checker {
            automaton: support.automaton,
            support,
            case: &support.case,
            writes,
            precision,
            may,
            must,
            fellows: support.automaton.set([]),
            findings: Findings::default(),
        }
    }

    pub(super) fn new_edges(&self) -> impl Iterator<Item = &'c Edge> + use<'c> {
        self.case.edges.iter().filter(|edge| edge.is_new())
    }

    /// ER-SRT, TA-COV, TA-NCN and TA-NCO.
    pub(super) fn addition(&mut self) {
        for change in &self.case.changes {
            if let Change::UnknownClass(class, span) = *change {
                let (message, help) = unknown_class(self.automaton, class);
                self.findings.add(Finding::new(
                    Verdict::IllTyped,
                    "TA-COV, CV-C",
                    span,
                    message,
                    help,
                ));
            }
        }
        self.sorts();
        if self.findings.0.is_empty() {
            self.new_edges().for_each(|edge| self.covering(edge));
            self.case.all_nodes().for_each(|node| self.names(node));
        }
    }

    fn sorts(&mut self) {
        let (automaton, case) = (self.automaton, self.case);
        for name in case.names.iter().filter(|name| !self.support.fits((name.node, name.class))) {
            let class = automaton.kind(name.class);
            let message = format!(
                "{} is {}, and cannot have the class `{}`",
                case.subject(name.node),
                sorts_of(&case.nodes[name.node]),
                class.name
            );
            let finding = Finding::new(
                verdict(self.precision, true),
                "ER-SRT",
                name.span,
                message,
                format!("write the sort, as in `(x:{} {})`", quote_name(&class.name), class.sort),
            );
            self.findings
                .add(finding.against(class.span, format!("each member is {}", a(class.sort))));
        }
        for edge in &case.edges {
            let inevitable = self.support.clash(edge, &self.must);
            let Some(field) = inevitable.or_else(|| self.support.clash(edge, &self.may)) else {
                continue;
            };
            let (step, found, owner) = (
                automaton.spell(&[edge.step]),
                sorts_of(&case.nodes[edge.target]),
                automaton.kind(field.owner),
            );
            let subject = case.subject(edge.source);
            let (message, help) = match (edge.is_new(), inevitable) {
                (true, Some(_)) => (
                    format!("{step} cannot be {found} here"),
                    self.converting(automaton.kind(field.target).sort),
                ),
                (true, None) => (
                    format!(
                        "{subject} may also be in `{}`, whose {step} cannot be {found}",
                        owner.name
                    ),
                    self.ruling_out(edge.source, field.owner),
                ),
                (false, _) => (
                    format!(
                        "the rule puts {subject} into `{}`, whose {step} cannot be {found}",
                        owner.name
                    ),
                    "delete this edge in a rule before".to_owned(),
                ),
            };
            self.findings.add(
                Finding::new(
                    verdict(self.precision, inevitable.is_some()),
                    "ER-SRT",
                    edge.span,
                    message,
                    help,
                )
                .against_field(automaton, field),
            );
        }
    }

    /// How to give an attribute a target of `sort`.
    fn converting(&self, sort: Sort) -> String {
        match sort {
            Sort::Object | Sort::Record | Sort::Bool => format!("give it {}", a(sort)),
            _ if self.precision == Precision::Guessed => format!(
                "a parameter without `--param` can have any sort, and the `sum` of nothing is an int; `{sort}(…)` settles that"
            ),
            Sort::Int => "give it an int, as with `int(…)`; `/` always gives a float".to_owned(),
            _ => format!("give it {}, as with `{sort}(…)`", a(sort)),
        }
    }

    /// How to keep `node` out of the type `id`.
    pub(super) fn ruling_out(&self, node: NodeIx, id: TypeId) -> String {
        let kind = self.automaton.kind(id);
        match &self.case.nodes[node].name {
            Some(name) if kind.is_class() && kind.sort != Sort::Record => {
                format!(
                    "a node can have any classes at once: add `where not {}:{}`, or use another label",
                    quote_variable(name),
                    quote_name(&kind.name)
                )
            }
            _ => "a node can have any classes at once: use another label".to_owned(),
        }
    }

    fn covering(&mut self, edge: &Edge) {
        let (automaton, source) = (self.automaton, &self.case.nodes[edge.source]);
        let allowing = automaton.owners(edge.step, None);
        // A new node is in no type only if the edge to it is uncovered, which is reported.
        let is_lost = source.is_new && self.may[edge.source].is_clear();
        if is_lost || self.support.surely_gets(allowing.ones().map(|id| (edge.source, id))) {
            return;
        }
        let Some(field) = automaton.fields(edge.step).next() else {
            let (message, help) = unknown_step(automaton, edge.step);
            return self.findings.add(Finding::new(
                Verdict::IllTyped,
                "TA-COV",
                edge.span,
                message,
                help,
            ));
        };
        let (step, subject) = (automaton.spell(&[edge.step]), self.case.subject(edge.source));
        let possible = allowing.intersection(&self.may[edge.source]).next();
        let (message, help) = match (possible.map(|id| automaton.kind(id)), &source.name) {
            (Some(class), Some(name)) if class.is_class() => (
                format!("{subject} may lack every class that has {step}"),
                format!(
                    "ask for such a class in the match, as in `({}:{})`, or declare {step} for a class that it has",
                    quote_variable(name),
                    quote_name(&class.name)
                ),
            ),
            (Some(_), _) => (
                format!("{subject} may lack every class that has {step}"),
                "ask for the class of its owner in the match".to_owned(),
            ),
            (None, _) => (
                format!("{subject} is in no class that has {step}"),
                format!("declare {step} for its class too"),
            ),
        };
        let finding = Finding::new(
            verdict(self.precision, possible.is_none()),
            "TA-COV",
            edge.span,
            message,
            help,
        );
        self.findings.add(finding.against(
            field.span,
            format!("only a member of {} has it", owners(automaton, edge.step)),
        ));
    }

    /// A matched record gains types only through its owner, and a copy may equal a record with the
    /// name: both are left to `paths`.
    fn names(&mut self, node: NodeIx) {
        let (automaton, case, is_new) = (self.automaton, self.case, self.case.nodes[node].is_new);
        if case.is_record(node) && (!is_new || self.original_of(node).is_some()) {
            return;
        }
        let mut suspects = if is_new { self.may[node].clone() } else { self.gains(node, true) };
        case.names
            .iter()
            .filter(|name| name.node == node)
            .for_each(|name| suspects.remove(name.class));
        for id in suspects.ones().filter(|&id| automaton.kind(id).is_class()) {
            let Some(extended) = self
                .support
                .without([(node, id)])
                .map(|relation| self.support.extended(&relation))
                .filter(|extended| extended.has((node, id)))
            else {
                continue;
            };
            let (name, subject) = (&automaton.kind(id).name, case.subject(node));
            let (span, (place, reason)) = self.cause((node, id), &extended);
            let finding = if case.is_record(node) {
                Finding::doubt(
                    "SP-CNC",
                    span,
                    format!("{subject} must equal a record of the class `{name}`"),
                )
            } else {
                let is_inevitable =
                    self.must.has((node, id)) && !self.support.largest.has((node, id));
                let (rule, mend) = if is_new {
                    ("TA-NCN", "write that class on it too")
                } else {
                    ("TA-NCO", "ask for that class in the match or add it")
                };
                let message = format!(
                    "{subject} {} be in `{name}` without having that class",
                    if self.must.has((node, id)) && is_new { "would" } else { "may" }
                );
                Finding::new(
                    verdict(self.precision, is_inevitable),
                    rule,
                    span,
                    message,
                    format!("{mend}, as in `:{}`, or run with `--conform`", quote_name(name)),
                )
            };
            self.findings.add(finding.against(place, reason));
        }
    }

    /// The types that a matched node can be put into by a new name or edge, and with `through_others`
    /// by a matched edge from a node that gains some.
    pub(super) fn gains(&self, node: NodeIx, through_others: bool) -> TypeSet {
        let automaton = self.automaton;
        let mut gains = automaton.set([]);
        self.support
            .names(true)
            .filter(|pair| pair.0 == node)
            .for_each(|(_, id)| gains.union_with(&automaton.above[id]));
        for edge in self
            .case
            .edges
            .iter()
            .filter(|edge| edge.target == node && (edge.is_new() || through_others))
        {
            let fields = automaton
                .fields(edge.step)
                .filter(|field| self.may.has((edge.source, field.owner)));
            fields.for_each(|field| gains.union_with(&automaton.above[field.target]));
        }
        gains.difference_with(&self.support.always[node]);
        gains
    }

    /// The place in the program that brings `pair` into `extended`, and the one in the schema.
    pub(super) fn cause(&self, (node, id): Pair, extended: &Relation) -> (Span, (Span, String)) {
        let automaton = self.automaton;
        let by_name = self.case.names.iter().find(|name| {
            name.node == node && name.is_new && automaton.above[name.class].contains(id)
        });
        if let Some(name) = by_name {
            let class = automaton.kind(name.class);
            let upper = class
                .supers
                .iter()
                .find(|upper| name.class != id && automaton.above[upper.0].contains(id));
            return (
                name.span,
                (
                    upper.map_or(class.span, |upper| upper.1),
                    format!("each `{}` is one", class.name),
                ),
            );
        }
        let mut edges: Vec<&Edge> =
            self.case.edges.iter().filter(|edge| edge.target == node).collect();
        edges.sort_by_key(|edge| !edge.is_new());
        let by_edge = edges.into_iter().find_map(|edge| {
            let field = automaton.fields(edge.step).find(|field| {
                extended.has((edge.source, field.owner))
                    && automaton.above[field.target].contains(id)
            })?;
            Some((
                edge.span,
                (field.span, format!("each target of {} is one", automaton.schema.path(field))),
            ))
        });
        by_edge.unwrap_or((
            self.case.nodes[node].span,
            (automaton.kind(id).span, "declared here".to_owned()),
        ))
    }

    pub(super) fn original_of(&self, copy: NodeIx) -> Option<NodeIx> {
        self.case.changes.iter().find_map(|change| match *change {
            Change::Copy { new, original, .. } if new == copy => Some(original),
            _ => None,
        })
    }
}
