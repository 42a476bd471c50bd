//! The engines agree with each other and with the reference.
//!
//! Every run is also checked to leave a reduced instance graph, and to change nothing if it fails.

use gul_conformance::{ENGINES, Ending, Outcome, Verdict, ensure, same_graph};
use gul_executor::Cell;

use crate::generate;
use crate::program::{Block, Body, Column, Element, Expr, Statement};
use crate::property::{Notes, check};
use crate::reference::{self, Failure, Reader};
use crate::scenario::{Scenario, blame};

/// The run on the yardstick, if there is one and the others match it.
pub(crate) fn agreed(scenario: &Scenario, notes: &mut Notes) -> Verdict<Option<Outcome>> {
    let Some(baseline) = scenario.baseline(notes)? else { return Ok(None) };
    for &engine in &ENGINES[1..] {
        let outcome = scenario.run(engine, notes)?;
        baseline.agrees_with(&outcome).map_err(|fault| blame(engine, &fault))?;
        let warnings = [&baseline.warnings, &outcome.warnings];
        ensure!(warnings[0] == warnings[1], "{}", blame(engine, &format!("{warnings:?}")));
    }
    Ok(Some(baseline))
}

pub(crate) fn engines_agree(scenario: &Scenario, notes: &mut Notes) -> Verdict {
    agreed(scenario, notes).map(drop)
}

fn is_as_defined(scenario: &Scenario, outcome: &Outcome) -> Verdict {
    match (reference::run(&scenario.program, scenario.given.clone()), &outcome.ending) {
        (Ok(graph), Ending::Done(_)) => {
            graph.check_instance().map_err(|rule| format!("accepted, and it breaks {rule}"))?;
            same_graph(&graph.to_graph(), &outcome.graph)
        }
        (Err(Failure::Refused), Ending::Refused(_)) | (Err(Failure::GaveUp), Ending::GaveUp(_)) => {
            Ok(())
        }
        (Ok(graph), ending) => Err(format!("{ending}, but the definitions give\n{graph}")),
        (Err(failure), ending) => Err(format!("{ending}, but the definitions say {failure:?}")),
    }
}

fn all_are_as_defined(scenario: &Scenario, notes: &mut Notes) -> Verdict {
    agreed(scenario, notes)?.map_or(Ok(()), |outcome| is_as_defined(scenario, &outcome))
}

#[test]
fn engines_agree_on_small_graphs() {
    let shares = [("ran", 85), ("changed", 35), ("listed rows", 15), ("refused", 3)];
    check(1500, generate::small, &shares, engines_agree);
}

#[test]
fn engines_agree_on_large_graphs() {
    let shares = [("listed rows", 60), ("changed", 30), ("split by indexed", 20)];
    check(24, generate::large, &shares, engines_agree);
}

#[test]
fn engines_agree_on_large_joins() {
    let shares = [("ran", 75), ("split by indexed", 60), ("split by bitset", 30)];
    check(24, generate::joining, &shares, engines_agree);
}

#[test]
fn engines_agree_on_long_loops() {
    let shares =
        [("ran", 80), ("ran several rounds", 40), ("focused", 60), ("merged", 10), ("gave up", 1)];
    check(2000, generate::looping, &shares, engines_agree);
}

#[test]
fn engines_agree_on_closures() {
    check(24, generate::closing, &[("listed rows", 90)], engines_agree);
}

#[test]
fn engines_agree_on_loops_that_churn() {
    check(2, generate::churning, &[("ran", 100)], engines_agree);
}

#[test]
fn updates_are_as_defined() {
    let shares = [("ran", 85), ("changed", 40), ("merged", 5), ("refused", 5)];
    check(2000, generate::small_updates, &shares, all_are_as_defined);
}

#[test]
fn loops_over_records_are_as_defined() {
    let shares = [("ran", 80), ("focused", 10), ("merged", 15)];
    check(1500, generate::record_loop, &shares, all_are_as_defined);
}

#[test]
fn long_loops_are_as_defined() {
    check(300, generate::looping, &[("ran several rounds", 40)], all_are_as_defined);
}

#[test]
fn one_record_among_hundreds_is_reduced_as_defined() {
    check(40, generate::crowded, &[("merged among few", 40)], all_are_as_defined);
}

#[test]
fn heaps_of_records_are_reduced_as_defined() {
    check(6, generate::heaped, &[("merged", 80)], |scenario, notes| {
        if gul_language::Program::parse("program", &scenario.program.to_string()).is_err() {
            return Ok(());
        }
        ENGINES[1..].iter().try_for_each(|&engine| {
            is_as_defined(scenario, &scenario.run(engine, notes)?).map_err(|it| blame(engine, &it))
        })
    });
}

/// Asks about the embeddings of the first rule in every way.
fn in_every_way(scenario: &Scenario) -> Option<(&Body, Scenario)> {
    let Statement::Rule(body, _) = scenario.program.0.first()? else { return None };
    let listed = body.pattern.iter().flat_map(Element::nodes);
    let inner = |expr| Statement::query(Body::default(), vec![Column::Plain(expr)]);
    let program = Block(vec![
        Statement::query(body.clone(), listed.map(|var| Column::Plain(var.into())).collect()),
        Statement::query(body.clone(), vec![Column::Plain(1.into())]),
        Statement::query(body.clone(), vec![Column::CountAll]),
        inner(Expr::Count(body.clone())),
        inner(Expr::Exists(body.clone())),
    ]);
    Some((body, Scenario { program, ..scenario.clone() }))
}

/// The number of embeddings, unless a fault was met.
fn consistent_count(ending: &Ending) -> Verdict<Option<usize>> {
    let Ending::Done(tables) = ending else { return Ok(None) };
    let count = tables[0].rows.len();
    let expected = [Cell::Int(count as i64), Cell::Int(count as i64), Cell::Bool(count > 0)];
    let counts = tables[2..].iter().map(|table| &table.rows[0][0]);
    ensure!(tables[1].rows.len() == count && counts.eq(&expected), "{count} rows, but {ending}");
    Ok(Some(count))
}

#[test]
fn a_count_is_the_number_of_rows_and_of_embeddings() {
    check(
        1200,
        generate::small_query,
        &[("listed rows", 25), ("refused", 2)],
        |scenario, notes| {
            let Some((body, asking)) = in_every_way(scenario) else { return Ok(()) };
            let Some(outcome) = agreed(&asking, notes)? else { return Ok(()) };
            let embeddings = Reader::new(&scenario.given).embeddings(body, &Default::default());
            let defined = embeddings.iter().all(Result::is_ok).then_some(embeddings.len());
            let found = consistent_count(&outcome.ending)?;
            ensure!(found == defined, "the definitions count {defined:?}, but {}", outcome.ending);
            Ok(())
        },
    );
}

#[test]
fn a_count_is_the_number_of_rows_on_large_graphs() {
    check(16, generate::large, &[("listed rows", 40)], |scenario, notes| {
        let Some((_, asking)) = in_every_way(scenario) else { return Ok(()) };
        agreed(&asking, notes)?.map_or(Ok(None), |it| consistent_count(&it.ending)).map(drop)
    });
}
