//! Generated rules give what the yardstick gives, wherever their batches end.

use gul_conformance::{ENGINES, Outcome, Verdict, YARDSTICK};
use gul_eval::BATCH_ROWS;

use super::setup::{Setup, Step};
use crate::generate::tables;
use crate::property::{Notes, check};
use crate::scenario::Scenario;

fn rows_of(steps: &[Step], name: &str) -> Option<usize> {
    steps.iter().find(|step| step.name == name)?.rows.map(|rows| rows as usize)
}

fn batches_make_no_difference(scenario: &Scenario, notes: &mut Notes) -> Verdict {
    let (text, given) = (scenario.program.to_string(), scenario.given.to_graph());
    if gul_language::Program::parse("program", &text).is_err() {
        return Ok(());
    }
    let run = |setup: Setup<'_>| {
        setup.with_settings(|settings| Outcome::under(&text, given.clone(), settings))
    };
    let expected = run(Setup::of(YARDSTICK))?;

    let plans = Setup::of(ENGINES[1]).analyze(&text, &mut given.clone());
    notes.note("refused", plans.is_err());
    let mut longest = 0;
    for steps in plans.iter().flatten() {
        let matched = rows_of(steps, "match").unwrap_or(0);
        longest = longest.max(matched);
        let is_one_by_one = steps.iter().any(|step| step.is_one_by_one);
        notes.note("only kernels", matched > 0 && !is_one_by_one);
        notes.note("one by one", is_one_by_one);
        notes.note("a batch is emptied", matched > 0 && rows_of(steps, "filter") == Some(0));
    }
    notes.note("full and one over", (3..BATCH_ROWS).contains(&longest));

    // The longest match fills one batch exactly, and then has one row too many for it.
    let sizes = [1, 2, longest, longest.saturating_sub(1)];
    for (turn, batch_rows) in sizes.into_iter().enumerate() {
        for &engine in &ENGINES[1..] {
            let setup = Setup { engine, batch_rows, is_parallel: turn % 2 == 1 };
            expected.agrees_with(&run(setup)?).map_err(|fault| format!("{setup}: {fault}"))?;
        }
    }
    Ok(())
}

#[test]
fn small_tables_in_batches_of_any_size() {
    let shares = [
        ("only kernels", 25),
        ("one by one", 25),
        ("a batch is emptied", 3),
        ("full and one over", 40),
        ("refused", 2),
    ];
    check(200, tables::small, &shares, batches_make_no_difference);
}

#[test]
fn computations_in_batches_of_any_size() {
    check(20, tables::computations, &[("full and one over", 80)], batches_make_no_difference);
}

#[test]
fn hazards_in_batches_of_any_size() {
    check(200, tables::hazard, &[("refused", 10)], batches_make_no_difference);
}
