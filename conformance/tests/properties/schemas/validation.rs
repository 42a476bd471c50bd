//! `validate` agrees with the definitions.

use gul_conformance::{Verdict, ensure};
use gul_graph::Budget;
use quickcheck::Gen;

use super::belonging::belongs;
use super::design::{Design, Features};
use super::members::{draft, member, mutated};
use super::trial::Trial;
use crate::property::{Notes, check};

const RULES: [&str; 8] =
    ["ER-SRT", "CV-C", "CV-E", "SP-CNC", "functional", "total", "injective", "surjective"];

fn near_misses(dice: &mut Gen) -> Trial {
    let features = Features::any(dice);
    let design = Design::new(dice, features);
    let valid = member(dice, &design);
    let mut graphs: Vec<_> = (0..5).map(|_| mutated(dice, valid.clone())).collect();
    graphs.extend([valid, draft(dice, &design, 4)]);
    Trial { design, graphs, program: Default::default() }
}

fn agrees(trial: &Trial, notes: &mut Notes) -> Verdict {
    let schema = trial.schema();
    for graph in &trial.graphs {
        let expected = belongs(&trial.design, graph);
        let found = gul_schema::validate(&schema, &graph.to_graph(), &Budget::default()).unwrap();
        ensure!(expected.is_ok() == found.is_empty(), "expected {expected:?}, found {found:?}");
        notes.note("valid", expected.is_ok() && graph.edges.len() > 2);
        for rule in RULES {
            notes.note(rule, expected.as_ref().is_err_and(|fault| fault.starts_with(rule)));
        }
    }
    Ok(())
}

#[test]
fn validation_is_as_defined() {
    let shares = [&RULES.map(|rule| (rule, 1))[..], &[("valid", 50)]].concat();
    check(1000, near_misses, &shares, agrees);
}
