//! Kinds of scenario. Each aims at code that the others seldom reach.
//!
//! Graphs and programs share a small vocabulary, so that patterns have embeddings:
//!
//! | Name | Mostly |
//! |---|---|
//! | `A`, `B`, `C` | classes of objects |
//! | `R`, `S`, and `V` | classes of records, and of values |
//! | `e`, `f` | edges to objects; as links they have a weight `w` |
//! | `r` | edges to records |
//! | `n`, `s` | edges to numbers, and to values of any sort |

mod action;
mod closures;
mod expression;
mod graph;
mod joins;
mod loops;
mod pattern;
mod records;
pub(crate) mod tables;
mod writer;
pub(crate) mod written;

use gul_conformance::Plain;
use quickcheck::Gen;

pub(crate) use closures::closing;
pub(crate) use joins::{excluding, joining};
pub(crate) use loops::{churning, looping};
pub(crate) use records::{crowded, heaped};

use crate::dice::Dice;
use crate::program::{Block, Body, Statement};
use crate::reference::Reader;
use crate::scenario::Scenario;
use crate::watch::Limits;
use graph::Shape;
use writer::{Style, Writer};

const SMALL: Limits = Limits { size: 400, records: 120 };

/// A few nodes of every kind, and any program.
pub(crate) fn small(dice: &mut Gen) -> Scenario {
    let mut scenario = small_updates(dice);
    for _ in 0..dice.within(1..=2) {
        let position = dice.within(0..=scenario.program.0.len());
        let query = lively(dice, &scenario.given, Style::WILD, |writer| writer.query());
        scenario.program.0.insert(position, query);
    }
    scenario
}

/// The same without `return`.
pub(crate) fn small_updates(dice: &mut Gen) -> Scenario {
    let given = graph::small(dice);
    Scenario { program: updates(dice, &given, Style::WILD, 2), given, limits: SMALL }
}

/// A few nodes of every kind, and one `return` whose conditions often have faults.
pub(crate) fn small_query(dice: &mut Gen) -> Scenario {
    let (given, style) = (graph::small(dice), dice.pick(&[Style::WILD, Style::FAULTY]));
    let program = Block(vec![lively(dice, &given, style, |writer| writer.query())]);
    Scenario { given, program, limits: SMALL }
}

/// A loop on a few nodes that makes, copies and changes records.
pub(crate) fn record_loop(dice: &mut Gen) -> Scenario {
    let given = graph::small(dice);
    let style = Style { objects: 30, joins: 2, new_objects: 0, deletions: 15, ..Style::WILD };
    let program = Block(vec![Statement::Repeat(updates(dice, &given, style, 0))]);
    Scenario { given, program, limits: Limits { size: 250, records: 40 } }
}

fn updates(dice: &mut Gen, given: &Plain, style: Style, depth: usize) -> Block {
    let in_loop = Style { new_objects: 8, ..style };
    let statements = (0..dice.within(1..=2)).map(|_| match depth > 0 && dice.percent(25) {
        true => Statement::Repeat(updates(dice, given, in_loop, depth - 1)),
        false => lively(dice, given, style, |writer| writer.update()),
    });
    Block(statements.collect())
}

/// A rule whose pattern most likely occurs in `graph`, which one taken blindly seldom does.
fn lively(
    dice: &mut Gen,
    graph: &Plain,
    style: Style,
    write: fn(&mut Writer<'_>) -> Statement,
) -> Statement {
    let reader = Reader::new(graph);
    loop {
        let rule = write(&mut Writer::new(dice, style));
        let Statement::Rule(body, _) = &rule else { return rule };
        let unconditional = Body { conditions: Vec::new(), ..body.clone() };
        if dice.percent(8) || reader.embeddings(&unconditional, &Default::default()).len() > 1 {
            return rule;
        }
    }
}

/// Enough objects and hubs for planners to do their best, with several queries and updates. The
/// longer the patterns, the smaller the graph, so that the yardstick still ends soon.
pub(crate) fn large(dice: &mut Gen) -> Scenario {
    let (joins, objects, degree, hub_degree) = dice.pick(&[
        (1, 2000, 2, 600),
        (2, 900, 2, 100),
        (2, 200, 10, 100),
        (3, 300, 3, 25),
        (3, 90, 7, 25),
        (4, 80, 3, 10),
    ]);
    let style = Style { joins, ..Style::DENSE };
    let mut statements: Vec<_> = (0..12).map(|_| Writer::new(dice, style).query()).collect();
    statements.push(Writer::new(dice, style).update());
    let given = graph::large(dice, Shape { objects, degree, hub_degree });
    Scenario { given, program: Block(statements), limits: Limits { size: 100_000, records: 600 } }
}
