//! Graphs that are tables, with many attributes on objects and links, and rules that compute with
//! them by every operator, function and aggregate.
//!
//! Objects of class `Row` have a key `id`, links `e` to other rows, and an edge `g` to an object of
//! class `Group`. Rows, groups and links all have the attributes in `columns`.

mod columns;
mod data;
mod expression;
mod rule;

use gul_conformance::Plain;
use quickcheck::Gen;

use crate::dice::Dice;
use crate::program::{Block, Statement};
use crate::scenario::Scenario;
use crate::watch::Limits;
use expression::Writer;

/// A few rows, and a rule or two that often meet an error.
pub(crate) fn small(dice: &mut Gen) -> Scenario {
    let (rows, rules) = (dice.within(1..=12), dice.within(1..=2));
    let risk = dice.pick(&[0, 0, 5, 15]);
    scenario(dice, rows, rules, risk)
}

/// A few rows, and queries with many expressions that do not fail.
pub(crate) fn computations(dice: &mut Gen) -> Scenario {
    let given = data::table(dice, 8, false);
    let mut writer = Writer::new(dice, 0);
    with_rules(given, (0..3).map(|_| writer.computation()).collect())
}

/// So few rows that it depends on single values whether the one expression fails.
pub(crate) fn hazard(dice: &mut Gen) -> Scenario {
    let rows = dice.within(1..=3);
    let given = data::table(dice, rows, true);
    with_rules(given, vec![Writer::new(dice, 0).hazard()])
}

/// Some hundreds of rows.
pub(crate) fn medium(dice: &mut Gen) -> Scenario {
    let (rows, risk) = (dice.within(60..=300), dice.pick(&[0, 0, 0, 2]));
    scenario(dice, rows, 5, risk)
}

/// Some thousands of rows and links. One error would hide all other rules, so they take few risks.
pub(crate) fn large(dice: &mut Gen) -> Scenario {
    let (rows, risk) = (dice.pick(&[1025, 2100, 4200]), dice.pick(&[0, 0, 0, 1]));
    scenario(dice, rows, 8, risk)
}

/// `risk` is the percentage of choices that may lead to an error.
fn scenario(dice: &mut Gen, rows: usize, rules: usize, risk: usize) -> Scenario {
    let given = data::table(dice, rows, risk > 0);
    let mut writer = Writer::new(dice, risk);
    let mut program = Vec::new();
    for _ in 0..rules {
        if writer.dice.percent(30) {
            program.push(writer.update());
        }
        program.push(writer.query());
    }
    with_rules(given, program)
}

fn with_rules(given: Plain, rules: Vec<String>) -> Scenario {
    let program = Block(rules.into_iter().map(Statement::Written).collect());
    Scenario { given, program, limits: Limits::NONE }
}
