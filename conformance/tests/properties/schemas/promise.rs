//! A well-typed program keeps every graph of the schema in the schema, and repair does the rest.

use gul_conformance::{Plain, Verdict, ensure, same_graph};
use gul_language::Program;
use gul_schema::Verdict::{NeverMatches, WellTyped};
use gul_schema::{Conformer, Typing};
use quickcheck::{Arbitrary, Gen};

use super::belonging::belongs;
use super::design::{Design, Features};
use super::programs::program;
use super::trial::{Trial, occurs, run, typed};
use crate::dice::Dice;
use crate::property::{Notes, check};

const KINDS: [&str; 19] = [
    "add a class",
    "add an edge",
    "add a node",
    "add a copy",
    "add a link",
    "delete a node",
    "delete an edge",
    "delete a class",
    "set :=",
    "set +=",
    "set -=",
    "several clauses",
    "merge",
    "merge per",
    "abstract",
    "contract",
    "repeat",
    "method",
    "locals",
];

fn keeps_the_promise(trial: &Trial, notes: &mut Notes) -> Verdict {
    let (schema, design) = (trial.schema(), &trial.design);
    let Some((program, typing)) = typed(&schema, &trial.program.text) else { return Ok(()) };
    let verdict = typing.verdict();
    notes.note("well-formed", true);
    notes.note("accepted", verdict == WellTyped);
    for given in &trial.graphs {
        if let (NeverMatches, Some(body)) = (verdict, &trial.program.body) {
            notes.note("never matches", true);
            ensure!(!occurs(body, given), "it is said never to match, and does");
        }
        let Some(graph) = run(&program, given, None) else { continue };
        let after = Plain::of(&graph);
        let validity = belongs(design, &after);
        if verdict != WellTyped {
            notes.note("rejected, and breaks a graph", validity.is_err());
            continue;
        }
        validity
            .map_err(|rule| format!("it is accepted, and the result breaks {rule}:\n{after}"))?;
        let has_changed = same_graph(&given.to_graph(), &graph).is_err();
        notes.note("changed", has_changed);
        notes.note("changed under constraints", has_changed && design.has_constraints());
        trial.program.kinds.iter().for_each(|kind| notes.note(kind, has_changed));
        // With no typing to go by, the repair skips no rule.
        for typing in [&typing, &Typing::default()] {
            let conformed = run(&program, given, Some(&Conformer::new(&schema, typing)));
            same_graph(&graph, &conformed.ok_or("it fails only with repair")?)?;
        }
    }
    Ok(())
}

#[test]
fn the_checker_keeps_its_promise() {
    let shares = [
        ("accepted", 20),
        ("changed", 12),
        ("changed under constraints", 2),
        ("never matches", 3),
        ("rejected, and breaks a graph", 10),
    ];
    check(1500, Trial::arbitrary, &shares, keeps_the_promise);
}

/// The kind of operation is chosen first, so that those which are seldom accepted get their share.
fn accepted(dice: &mut Gen) -> Trial {
    let (kind, features) = (dice.pick(&KINDS), Features::any(dice));
    loop {
        let design = Design::new(dice, features);
        let trial = Trial { design, graphs: Vec::new(), program: Default::default() };
        let schema = trial.schema();
        let found = (0..10).map(|_| program(dice, &trial.design, kind)).find(|it| {
            it.kinds.contains(&kind)
                && typed(&schema, &it.text).is_some_and(|it| it.1.verdict() == WellTyped)
        });
        let Some(written) = found else { continue };
        let program = Program::parse("program", &written.text).unwrap();
        let trial = Trial::with(dice, trial.design, 8, written);
        let changes = |given: &Plain| {
            run(&program, given, None).is_some_and(|it| same_graph(&given.to_graph(), &it).is_err())
        };
        if trial.graphs.iter().any(changes) {
            return trial;
        }
    }
}

#[test]
fn accepted_programs_of_every_kind_keep_graphs_valid() {
    let overall = [("changed", 100), ("changed under constraints", 20)];
    let shares = [&KINDS.map(|kind| (kind, 2))[..], &overall].concat();
    check(1000, accepted, &shares, keeps_the_promise);
}

fn deleting(dice: &mut Gen) -> Trial {
    let features = Features { constraints: false, ..Features::any(dice) };
    let design = Design::new(dice, features);
    let found = std::iter::repeat_with(|| program(dice, &design, "delete"))
        .find(|it| it.kinds.iter().all(|kind| kind.starts_with("delete")));
    Trial::with(dice, design, 5, found.unwrap())
}

#[test]
fn a_conformed_deletion_leaves_a_valid_graph() {
    check(700, deleting, &[("repaired", 10)], |trial, notes| {
        let schema = trial.schema();
        let Some((program, typing)) = typed(&schema, &trial.program.text) else { return Ok(()) };
        for given in &trial.graphs {
            let Some(plain) = run(&program, given, None) else { continue };
            let conformed = run(&program, given, Some(&Conformer::new(&schema, &typing)));
            let after = Plain::of(&conformed.ok_or("it fails only with repair")?);
            let validity = after.check_instance().and_then(|()| belongs(&trial.design, &after));
            validity.map_err(|rule| format!("the result breaks {rule}:\n{after}"))?;
            match belongs(&trial.design, &Plain::of(&plain)) {
                Ok(()) => same_graph(&plain, &after.to_graph())?,
                Err(_) => notes.note("repaired", true),
            }
        }
        Ok(())
    });
}
