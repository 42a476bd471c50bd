//! Checking one rule: its match, and then each case of what it does.

use std::ops::ControlFlow::{Break, Continue};

use gul_plan::{Action, Rule};

use super::addition::Checker;
use super::automaton::{Automaton, Halt, TypeSet};
use super::explore::Explorer;
use super::findings::{Finding, Findings};
use super::flows::Flows;
use super::lower::{Lowered, Setting, lower};
use super::sketch::{Change, Channel, Precision, Write};
use super::support::Support;
use super::{Verdict, deletion, never};

/// Notes in `findings` what can go wrong with `rule`, and in `flows` what it passes on.
pub(super) fn check(
    automaton: &Automaton<'_>,
    rule: &Rule,
    setting: Setting<'_>,
    flows: &mut Flows,
    findings: &mut Findings,
) -> Result<(), Halt> {
    let Lowered { sketch, is_dormant, uses_locals, obstacle } = lower(automaton, rule, setting);
    if let Some((span, reason, help)) = obstacle {
        findings.add(Finding::open(span, reason, help));
        return Ok(());
    }
    let mut explorer = Explorer::new(automaton, &sketch);
    if explorer.explore(&[&sketch.pattern], &mut |_| Ok(Break(())))?.is_continue() {
        let mut reason = explorer.reason.unwrap_or_else(|| never::contradiction(rule.span));
        // What a local name marks may be outside the schema in ways that another rule was doubted for.
        reason.verdict = if uses_locals && reason.rule != Some("CV-C") {
            Verdict::NotDecided
        } else {
            reason.verdict
        };
        findings.add(reason);
        return Ok(());
    } else if is_dormant || matches!(rule.action, Action::Return(_)) {
        return Ok(());
    }

    // Objects that match in different cases can be contracted into one.
    let mut fellows = automaton.set([]);
    if matches!(rule.action, Action::Contract { .. }) {
        let _ = explorer.explore(&[&sketch.pattern, &sketch.action], &mut |support| {
            for change in &support.case.changes {
                if let Change::Contract { objects, .. } = *change {
                    fellows |= &support.largest[objects];
                }
            }
            Ok(Continue(()))
        })?;
    }
    let (open_types, mut deleting) = (automaton.open_types(), Vec::new());
    let _ = explorer.explore(&[&sketch.pattern, &sketch.action], &mut |support| {
        pass_on(&support, flows, findings);
        // The thesis knows no object in an anonymous class. Failures without one are certain.
        let open_pairs = support.case.old_nodes().flat_map(|node| {
            open_types.difference(&support.always[node]).map(move |id| (node, id))
        });
        let open_pairs: Vec<_> = open_pairs.filter(|&pair| support.largest.has(pair)).collect();
        let precision = support.case.precision;
        let cases = if open_pairs.is_empty() {
            vec![(support, precision)]
        } else {
            let plain = support.restricted(open_pairs).map(|plain| (plain, precision));
            plain.into_iter().chain([(support, precision.max(Precision::Loose))]).collect()
        };
        for (support, precision) in cases {
            deleting.extend(
                check_case(support, &sketch.writes, &fellows, precision, findings)?
                    .map(|support| (support, precision)),
            );
        }
        Ok(Continue(()))
    })?;
    deletion::check(automaton, &deleting, findings)
}

/// Returns the case as its deletions meet it, if it deletes a class.
fn check_case<'a>(
    support: Support<'a>,
    writes: &[Write],
    fellows: &TypeSet,
    precision: Precision,
    findings: &mut Findings,
) -> Result<Option<Support<'a>>, Halt> {
    let mut checker = Checker::new(&support, writes, precision);
    checker.addition();
    if checker.findings.0.is_empty() {
        checker.paths()?;
        checker.constraints_on_addition();
        if !fellows.is_clear() {
            // Two cases need not be able to share a key, so a failure here is only a doubt.
            (checker.fellows, checker.precision) = (fellows.clone(), Precision::Guessed);
            checker.paths()?;
        }
    }
    checker.findings.0.into_iter().for_each(|finding| findings.add(finding));

    let deletes = |change: &Change| {
        matches!(
            change,
            Change::DeleteNode(..) | Change::DeleteClass(..) | Change::DeleteEdges { .. }
        )
    };
    if !support.case.changes.iter().any(deletes) {
        return Ok(None);
    }
    let after = Support::new(support.automaton, support.case.after_additions());
    // Then the additions have been found ill-typed.
    if after.gap().is_some() {
        return Ok(None);
    }
    let mut checker = Checker::new(&after, writes, precision);
    checker.losses(&Checker::new(&support, writes, precision));
    checker.findings.0.into_iter().for_each(|finding| findings.add(finding));
    Ok(Some(after).filter(|after| {
        after.case.changes.iter().any(|change| matches!(change, Change::DeleteClass(..)))
    }))
}

fn pass_on(support: &Support<'_>, flows: &mut Flows, findings: &mut Findings) {
    for change in &support.case.changes {
        let Change::Flow(channel, node, span) = *change else { continue };
        flows.admit(channel, support, node);
        if support.case.is_record(node) && !matches!(channel, Channel::Parameter(..)) {
            findings.add(Finding::open(
                span,
                "this gives a local name to a record, which changes or copies it",
                "mark the object that holds the record",
            ));
        }
    }
}
