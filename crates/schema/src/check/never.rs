//! Saying why a pattern matches in no graph of the schema.

use gul_diagnostic::{Span, nearest};
use gul_language::quote_name;
use gul_value::{Class, Sort};

use super::Verdict::NeverMatches;
use super::automaton::{Automaton, Step};
use super::case::Conflict;
use super::findings::Finding;
use super::sketch::{Edge, Node, Origin};
use super::support::{Gap, Support};
use crate::words::{a, one_of};

const DROP_IS: &str =
    "`is` asks for records that are equal in all they hold; compare single attributes instead";

pub(super) fn of_conflict(
    automaton: &Automaton<'_>,
    nodes: &[Node],
    conflict: Conflict,
) -> Finding {
    let (rule, node, message, help) = match conflict {
        Conflict::UnknownClass(class, span) => {
            let (message, help) = unknown_class(automaton, class);
            return Finding::new(NeverMatches, "CV-C", span, message, help);
        }
        Conflict::Sorts(node) => {
            ("ER-SRT", node, "this node would need two sorts", "use a second variable")
        }
        Conflict::Shared(node) => (
            "I-NS",
            node,
            "a record lies in one place only",
            "match one record in each place, and compare them with `is`",
        ),
        Conflict::Recursive(node) => (
            "P-NCV",
            node,
            "this record would contain itself",
            "records form trees; only objects can form cycles",
        ),
    };
    Finding::new(NeverMatches, rule, nodes[node].span, message.to_owned(), help)
}

pub(super) fn of_gap(support: &Support<'_>, gap: Gap<'_>) -> Finding {
    let (automaton, case) = (support.automaton, &support.case);
    let is_converted = case.edges.iter().any(|edge| edge.origin == Origin::Implied);
    match gap {
        Gap::Barred(pair @ (node, id)) => {
            let (kind, span) = (automaton.kind(id), case.nodes[node].span);
            if support.fits(pair) {
                let message = format!(
                    "{} must have the class `{}`, which the condition rules out",
                    case.subject(node),
                    kind.name
                );
                return Finding::new(
                    NeverMatches,
                    "CNC",
                    span,
                    message,
                    "drop that part of the condition",
                )
                .against(kind.span, "declared here");
            }
            let message = format!(
                "{} is {}, and cannot have the class `{}`",
                case.subject(node),
                sorts_of(&case.nodes[node]),
                kind.name
            );
            Finding::new(NeverMatches, "ER-SRT", span, message, "drop the sort or the class")
                .against(kind.span, format!("each member is {}", a(kind.sort)))
        }
        Gap::Clash(edge, field) => {
            let (step, found) = (automaton.spell(&[edge.step]), sorts_of(&case.nodes[edge.target]));
            let (rule, message, help) = match edge.origin {
                Origin::Implied => (
                    "TP-CSV",
                    format!(
                        "by `is`, the {step} of {} would be {found}",
                        case.subject(edge.source)
                    ),
                    DROP_IS.to_owned(),
                ),
                _ if is_converted => (
                    "TP-OCV",
                    format!(
                        "`is` puts {} into `{}`, whose {step} cannot be {found}",
                        case.subject(edge.source),
                        automaton.kind(field.owner).name
                    ),
                    DROP_IS.to_owned(),
                ),
                _ => (
                    "ER-SRT",
                    format!("the {step} of {} cannot be {found}", case.subject(edge.source)),
                    format!("ask for {}", a(automaton.kind(field.target).sort)),
                ),
            };
            Finding::new(NeverMatches, rule, edge.span, message, help)
                .against_field(automaton, field)
        }
        Gap::Edge(edge) => uncovered(support, edge, is_converted),
        Gap::Node(node) => {
            let message = format!("the schema has no place for {}", sorts_of(&case.nodes[node]));
            Finding::new(
                NeverMatches,
                "CV-N",
                case.nodes[node].span,
                message,
                "ask for another sort",
            )
        }
    }
}

fn uncovered(support: &Support<'_>, edge: Edge, is_converted: bool) -> Finding {
    let (automaton, case) = (support.automaton, &support.case);
    let (step, subject) = (automaton.spell(&[edge.step]), case.subject(edge.source));
    let Some(field) = automaton.fields(edge.step).next() else {
        let (message, help) = unknown_step(automaton, edge.step);
        return Finding::new(NeverMatches, "CV-E", edge.span, message, help);
    };
    let finding = if edge.origin == Origin::Implied {
        Finding::new(
            NeverMatches,
            "TP-CVV",
            edge.span,
            format!(
                "by `is`, {subject} would have this {step} too, which the schema does not allow there"
            ),
            DROP_IS,
        )
    } else if is_converted {
        Finding::new(
            NeverMatches,
            "TP-OCV",
            edge.span,
            format!(
                "with what `is` asks, no class is left in which {subject} can have this {step}"
            ),
            DROP_IS,
        )
    } else {
        let message = format!("{subject} can be in no class that allows this {step}");
        Finding::new(
            NeverMatches,
            "CV-E",
            edge.span,
            message,
            format!(
                "only a member of {} has it, and the sort of its target or the node's other attributes rule that out",
                owners(automaton, edge.step)
            ),
        )
    };
    finding.against_field(automaton, field)
}

/// The types that have `step`, for a message.
pub(super) fn owners(automaton: &Automaton<'_>, step: Step) -> String {
    one_of(automaton.fields(step).map(|field| &*automaton.kind(field.owner).name))
}

/// The message and the help for a class that the schema lacks.
pub(super) fn unknown_class(automaton: &Automaton<'_>, class: Class) -> (String, String) {
    let name = automaton.names.class_name(class);
    let help = match nearest(name, automaton.schema.classes().map(|(_, class)| &*class.name)) {
        Some(other) => format!("did you mean `{other}`?"),
        None => format!("declare it: `class {}`", quote_name(name)),
    };
    (format!("the schema has no class `{name}`"), help)
}

/// The same for an attribute.
pub(super) fn unknown_step(automaton: &Automaton<'_>, step: Step) -> (String, String) {
    let name = automaton.names.label_name(step.attribute.unwrap_or(step.label));
    let alike = automaton
        .schema
        .fields
        .iter()
        .filter(|field| field.on.is_some() == step.attribute.is_some());
    let help = match (nearest(name, alike.map(|field| &*field.label)), step.attribute) {
        (Some(other), _) => format!("did you mean `{other}`?"),
        (None, Some(_)) => {
            format!("allow it with `with {{ {}: … }}` in the schema", quote_name(name))
        }
        (None, None) => "declare it in the schema".to_owned(),
    };
    (format!("the schema has no attribute {}", automaton.spell(&[step])), help)
}

/// "an int", or "an int or a float".
pub(super) fn sorts_of(node: &Node) -> String {
    node.sorts.iter().map(|sort: Sort| a(sort)).collect::<Vec<_>>().join(" or ")
}

/// For a match that has no case at all.
pub(super) fn contradiction(span: Span) -> Finding {
    Finding {
        rule: None,
        ..Finding::new(
            NeverMatches,
            "",
            span,
            "this asks for two things that exclude each other".to_owned(),
            "a variable written twice is one node",
        )
    }
}
