//! What must make no difference.

use gul_conformance::{ENGINES, Ending, Outcome, Plain, Verdict, ensure};
use gul_eval::Engine;
use gul_value::NodeId;
use quickcheck::{Arbitrary, Gen};
use rayon::ThreadPoolBuilder;

use crate::dice::Dice;
use crate::generate;
use crate::program::{Action, Block, Body, Element, Expr, Statement, Var};
use crate::property::{Notes, check};
use crate::scenario::{Scenario, blame};

pub(crate) const BUSY: &[(&str, u64)] = &[("ran", 85), ("changed", 35), ("listed rows", 15)];

/// Compares the yardstick's run with what `varied` gives on each engine. Its choices depend on the
/// scenario alone, so that the printed one fails again.
fn makes_no_difference(
    scenario: &Scenario,
    notes: &mut Notes,
    varied: impl Fn(&dyn Engine, &mut Gen, &mut Notes) -> Verdict<Outcome>,
) -> Verdict {
    let Some(baseline) = scenario.baseline(notes)? else { return Ok(()) };
    let dice = &mut Gen::from_size_and_seed(1, scenario.to_string().len() as u64);
    ENGINES.into_iter().try_for_each(|engine| {
        baseline.agrees_with(&varied(engine, dice, notes)?).map_err(|fault| blame(engine, &fault))
    })
}

#[test]
fn renumbering_nodes_changes_nothing() {
    check(500, Scenario::arbitrary, BUSY, survives_renumbering);
}

pub(crate) fn survives_renumbering(scenario: &Scenario, notes: &mut Notes) -> Verdict {
    let graph = scenario.given.to_graph();
    makes_no_difference(scenario, notes, |engine, dice, notes| {
        let mut order: Vec<NodeId> = graph.nodes().iter().collect();
        dice.shuffle(&mut order);
        scenario.run_on(graph.renumbered(&order), engine, notes)
    })
}

#[test]
fn reordering_a_pattern_or_naming_its_edges_changes_nothing() {
    check(500, Scenario::arbitrary, BUSY, |scenario, notes| {
        makes_no_difference(scenario, notes, |engine, dice, notes| {
            let mut reordered = scenario.clone();
            Reordering { dice, next_name: 1000 }.block(&mut reordered.program);
            reordered.run(engine, notes)
        })
    });
}

struct Reordering<'d> {
    dice: &'d mut Gen,
    next_name: usize,
}

impl Reordering<'_> {
    fn block(&mut self, block: &mut Block) {
        for statement in &mut block.0 {
            match statement {
                Statement::Written(_) => {}
                Statement::Repeat(block) => self.block(block),
                Statement::Rule(body, action) => {
                    self.body(body);
                    if let Action::Update(update) = action {
                        self.dice.shuffle(&mut update.add);
                        self.dice.shuffle(&mut update.delete);
                    }
                }
            }
        }
    }

    fn body(&mut self, body: &mut Body) {
        self.dice.shuffle(&mut body.pattern);
        self.dice.shuffle(&mut body.conditions);
        body.conditions.iter_mut().for_each(|condition| self.condition(condition));
        for element in &mut body.pattern {
            match element {
                Element::Edge(edge) => {
                    edge.mirrored = self.dice.percent(50);
                    self.next_name += 1;
                    edge.name = edge.name.or(self.dice.percent(40).then_some(Var(self.next_name)));
                }
                Element::Is(left, right) => std::mem::swap(left, right),
                _ => {}
            }
        }
    }

    fn condition(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Exists(body) | Expr::Count(body) => self.body(body),
            Expr::Not(inner) => self.condition(inner),
            Expr::Binary(left, operator, right) => {
                self.condition(left);
                self.condition(right);
                if ["and", "or", "=", "!="].contains(operator) {
                    std::mem::swap(left, right);
                }
            }
            _ => {}
        }
    }
}

/// A run on a graph that was rolled back shows that its indexes are as they were, too.
#[test]
fn a_failed_program_leaves_the_graph_as_it_was() {
    check(400, Scenario::arbitrary, BUSY, survives_a_failure);
}

pub(crate) fn survives_a_failure(scenario: &Scenario, notes: &mut Notes) -> Verdict {
    makes_no_difference(scenario, notes, |engine, dice, notes| {
        let add = |element| {
            let node = Element::node(Var(1), &["Doomed"], None);
            Statement::update(Body::default(), vec![node, element], vec![])
        };
        let mut failing = scenario.clone();
        failing.program.0.push(match dice.percent(80) {
            true => add(Element::Attribute(Var(1), "n", Expr::from(1).with("/", 0))),
            false => Statement::Repeat(Block(vec![add(Element::edge(Var(1), "e", Var(2)))])),
        });
        let failed = failing.run(engine, notes)?;
        ensure!(!matches!(failed.ending, Ending::Done(_)), "it cannot end, but it did");
        scenario.run_on(failed.graph, engine, notes)
    })
}

#[test]
fn threads_change_nothing_not_even_ids_or_the_order_of_rows() {
    let shares = [("split by indexed", 30), ("split by bitset", 20), ("listed rows", 50)];
    let either: fn(&mut Gen) -> Scenario =
        |dice| if dice.percent(50) { generate::large(dice) } else { generate::joining(dice) };
    check(12, either, &shares, survives_threads);
}

pub(crate) fn survives_threads(scenario: &Scenario, notes: &mut Notes) -> Verdict {
    if scenario.baseline(notes)?.is_none() {
        return Ok(());
    }
    for &engine in &ENGINES[1..] {
        let [alone, together] = [1, 4].map(|threads| {
            let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let outcome = pool.install(|| scenario.run(engine, notes));
            outcome.map(|outcome| (outcome.ending, Plain::of(&outcome.graph)))
        });
        ensure!(alone? == together?, "{}", blame(engine, "four threads differ from one"));
    }
    Ok(())
}
