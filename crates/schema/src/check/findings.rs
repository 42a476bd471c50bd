//! What the checks have against a rule.

use gul_diagnostic::Span;

use super::Verdict;
use super::automaton::Automaton;
use super::sketch::Precision;
use crate::Field;
use crate::words::a;

pub(super) struct Finding {
    pub(super) verdict: Verdict,
    /// The thesis's name for the rule, or the name of a constraint.
    pub(super) rule: Option<&'static str>,
    pub(super) message: String,
    /// In the program.
    pub(super) span: Span,
    /// In the schema, with what stands there.
    pub(super) related: Option<(Span, String)>,
    pub(super) help: String,
}

impl Finding {
    pub(super) fn new(
        verdict: Verdict,
        rule: &'static str,
        span: Span,
        message: String,
        help: impl Into<String>,
    ) -> Finding {
        Finding { verdict, rule: Some(rule), message, span, related: None, help: help.into() }
    }

    pub(super) fn doubt(rule: &'static str, span: Span, message: String) -> Finding {
        Finding::new(
            Verdict::NotDecided,
            rule,
            span,
            message,
            "run it with `--schema`, which tests the result instead",
        )
    }

    /// That the question is left open for a reason that has no name.
    pub(super) fn open(span: Span, message: impl Into<String>, help: impl Into<String>) -> Finding {
        Finding { rule: None, ..Finding::new(Verdict::NotDecided, "", span, message.into(), help) }
    }

    pub(super) fn against(self, span: Span, label: impl Into<String>) -> Finding {
        Finding { related: Some((span, label.into())), ..self }
    }

    /// The same, pointing at what `field` holds.
    pub(super) fn against_field(self, automaton: &Automaton<'_>, field: &Field) -> Finding {
        let target = automaton.kind(field.target);
        let held = if target.is_class() {
            format!("a member of `{}`", target.name)
        } else {
            a(target.sort)
        };
        self.against(
            field.span,
            format!("each target of {} is {held}", automaton.schema.path(field)),
        )
    }
}

/// At most one finding for each rule and place: the gravest, and of those the first.
#[derive(Default)]
pub(super) struct Findings(pub(super) Vec<Finding>);

impl Findings {
    pub(super) fn add(&mut self, finding: Finding) {
        match self
            .0
            .iter_mut()
            .find(|known| (known.rule, known.span) == (finding.rule, finding.span))
        {
            Some(known) if finding.verdict > known.verdict => *known = finding,
            Some(_) => {}
            None => self.0.push(finding),
        }
    }
}

/// What it means that a check fails for a case of this `precision`, under some supporting relation or,
/// if it `is_inevitable`, under all.
pub(super) fn verdict(precision: Precision, is_inevitable: bool) -> Verdict {
    match precision {
        Precision::Exact => Verdict::IllTyped,
        Precision::Loose if is_inevitable => Verdict::IllTyped,
        Precision::Loose | Precision::Guessed => Verdict::NotDecided,
    }
}
