//! Whether a program keeps every graph of a schema in that schema. docs/typing.md has the argument.
//!
//! Data flows one way. `lower` turns a rule into a `sketch` of plain facts with choices. `explore`
//! lists its `case`s, each a pattern as the thesis has it, with `records` taking out `is`. `support`
//! answers questions about all the ways in which a case can lie in the schema, and `automaton` about
//! the paths beyond it. On these two stand the checks: `never` (chapter 4), `addition` and `paths`
//! (chapter 5), `deletion` (chapter 6), and for what the thesis leaves out `constraints` and `losses`.

mod addition;
mod automaton;
mod case;
mod constraints;
mod deletion;
mod explore;
mod findings;
mod flows;
mod lint;
mod losses;
mod lower;
mod never;
mod paths;
mod records;
mod rule;
mod sketch;
mod support;

use std::fmt;

use gul_diagnostic::{Diagnostic, Place, Span};
use gul_executor::Error;
use gul_graph::{Budget, Stop};
use gul_language::{Parameters, Program, ast};
use gul_plan::{Action, EffectKind, Plan, Rule, Statement, UNKNOWN_PARAMETER};
use gul_value::{Sort, Value};

use crate::{Constraint, Schema};
use automaton::{Automaton, Halt, TypeSet};
use findings::{Finding, Findings};
use flows::Flows;
use lower::Setting;

/// What is known of a program or of a part of one, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It keeps every graph of the schema in the schema.
    WellTyped,
    /// No argument covers it, or the search was given up.
    NotDecided,
    /// A pattern matches in no graph of the schema.
    NeverMatches,
    /// It breaks a rule of typing.
    IllTyped,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["well-typed", "not decided", "never matches", "ill-typed"][*self as usize])
    }
}

/// One reason why a program is not known to be well-typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Complaint {
    /// How bad it is.
    pub verdict: Verdict,
    /// The thesis's name for the rule, or the name of a constraint.
    pub rule: Option<&'static str>,
    /// What to tell the user.
    pub diagnostic: Diagnostic,
}

/// What [`check`] found.
#[derive(Clone, Debug, Default)]
pub struct Typing {
    /// In the order of the program.
    pub complaints: Vec<Complaint>,
    /// Of names that the schema lacks where that does no harm.
    pub warnings: Vec<Diagnostic>,
    /// The rules outside methods that can break nothing but constraints on attributes.
    pub(crate) needs_no_repair: Vec<Span>,
}

impl Typing {
    /// That of the worst complaint.
    pub fn verdict(&self) -> Verdict {
        self.complaints
            .iter()
            .map(|complaint| complaint.verdict)
            .max()
            .unwrap_or(Verdict::WellTyped)
    }
}

/// Checks `program` for these `parameters`, and for any values of the others.
pub fn check(
    schema: &Schema,
    program: &Program,
    parameters: &Parameters,
    budget: &Budget,
) -> Result<Typing, Error> {
    let mut parameters = parameters.clone();
    for name in program.parameters() {
        parameters.entry(name.to_owned()).or_insert_with(|| vec![Value::from(UNKNOWN_PARAMETER)]);
    }
    let mut plan = program.plan(Some(&parameters))?;
    plan.push_filters_down();
    let automaton = Automaton::new(schema, plan.names.clone(), budget);
    let results = check_rules(&automaton, &plan).map_err(Error::Stopped)?;

    let (mut typing, place) =
        (Typing::default(), |span| Place::in_text(program.file(), program.text(), span));
    for (rule, method) in ast::Statement::rules(program.statements()) {
        let findings =
            results.iter().find(|entry| entry.0 == rule.span).map_or(&[][..], |entry| &entry.1.0);
        let is_about_constraint = |finding: &Finding| {
            Constraint::ALL.iter().any(|constraint| finding.rule == Some(constraint.name()))
        };
        if method.is_none() && findings.iter().all(is_about_constraint) {
            typing.needs_no_repair.push(rule.span);
        }
        // A doubt about a rule that is wrong anyway may go when that is mended.
        let worst = findings.iter().map(|finding| finding.verdict).max();
        let mut findings: Vec<&Finding> =
            findings.iter().filter(|finding| Some(finding.verdict) == worst).collect();
        findings.sort_by_key(|finding| finding.span);
        typing
            .complaints
            .extend(findings.iter().map(|finding| complaint(finding, place(finding.span), schema)));
        if worst.is_none_or(|worst| worst == Verdict::NotDecided) {
            typing.warnings.extend(lint::unknown_names(schema, rule, method).into_iter().map(
                |(name, message, meant)| {
                    let help = meant.map(|other| format!("did you mean `{other}`?"));
                    help.into_iter()
                        .fold(Diagnostic::warning(message).at(place(name.span)), Diagnostic::help)
                },
            ));
        }
    }
    Ok(typing)
}

/// The findings of each rule, by its span. What is known of parameters and local names only ever
/// shrinks, and the rules are checked again until it stays the same.
fn check_rules(automaton: &Automaton<'_>, program: &Plan) -> Result<Vec<(Span, Findings)>, Stop> {
    let mut rules: Vec<(&Rule, Option<usize>)> =
        rules_in(&program.statements).into_iter().map(|rule| (rule, None)).collect();
    for (number, method) in program.methods.iter().enumerate() {
        rules.extend(rules_in(&method.body).into_iter().map(|rule| (rule, Some(number))));
    }
    let has_locals = program.methods.iter().any(|method| !method.locals.is_empty());
    let mut flows = Flows::new(lasting_classes(automaton, &rules));
    loop {
        let (before, mut results) = (flows.clone(), Vec::new());
        for &(rule, method) in &rules {
            let (locals, known) =
                (method.map_or(&[][..], |number| &program.methods[number].locals), flows.clone());
            let setting = Setting {
                method,
                locals,
                has_temporaries: has_locals && method.is_some(),
                flows: &known,
            };
            let mut findings = Findings::default();
            automaton.refill();
            match rule::check(automaton, rule, setting, &mut flows, &mut findings) {
                Ok(()) => {}
                Err(Halt::Stopped(stop)) => return Err(stop),
                Err(Halt::OutOfSteps) => {
                    let help =
                        "write the sorts and classes of its nodes, or split it into smaller rules";
                    findings.add(Finding::open(
                        rule.span,
                        "the search for this rule ran past its budget",
                        help,
                    ));
                }
            }
            results.push((rule.span, findings));
        }
        if flows == before {
            return Ok(results);
        }
    }
}

fn rules_in(block: &[Statement]) -> Vec<&Rule> {
    let rules = block.iter().flat_map(|statement| match statement {
        Statement::Rule(rule) => vec![&**rule],
        Statement::Repeat(repeat) => rules_in(&repeat.body),
        Statement::Method(_) => Vec::new(),
    });
    rules.collect()
}

/// The classes of objects that no method deletes.
fn lasting_classes(automaton: &Automaton<'_>, rules: &[(&Rule, Option<usize>)]) -> TypeSet {
    let mut lasting = automaton.types_where(|kind| kind.is_class() && kind.sort == Sort::Object);
    for (rule, _) in rules.iter().filter(|(_, method)| method.is_some()) {
        let Action::Update(update) = &rule.action else { continue };
        for effect in &update.effects {
            if let EffectKind::DeleteClass(_, class) = effect.kind {
                automaton.class(class).into_iter().for_each(|id| lasting.remove(id));
            }
        }
    }
    lasting
}

fn complaint(finding: &Finding, place: Place, schema: &Schema) -> Complaint {
    let &Finding { verdict, rule, ref message, ref related, ref help, .. } = finding;
    let message = format!(
        "{verdict}: {message}{}",
        rule.map(|rule| format!(" ({rule})")).unwrap_or_default()
    );
    let diagnostic = if verdict == Verdict::NotDecided {
        Diagnostic::warning(message)
    } else {
        Diagnostic::error(message)
    };
    let diagnostic =
        related.iter().fold(diagnostic.at(place).help(help), |diagnostic, (span, label)| {
            diagnostic.related(schema.place(*span), label)
        });
    Complaint { verdict, rule: rule.and_then(|rule| rule.split(',').next()), diagnostic }
}
