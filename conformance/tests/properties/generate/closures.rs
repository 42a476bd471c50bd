//! Loops that only make edges longer, from more objects than search together.

use quickcheck::Gen;

use super::graph::{self, Shape};
use crate::dice::Dice;
use crate::program::{Block, Statement};
use crate::scenario::Scenario;
use crate::watch::Limits;

/// The graph is so sparse that some objects are reached by no search, and has cycles nonetheless.
pub(crate) fn closing(dice: &mut Gen) -> Scenario {
    let anchor = dice.pick(&["(a)", "(a:A)", "(a:B)"]);
    let step = dice.pick(&["(b)-[:f]->(c)", "(b)-[:e]->(c)", "(b)<-[:e]-(c:A)"]);
    let condition = dice.pick(&["", "where a != c"]);
    let grows = dice.pick(&["-[:far]->", "<-[:far]-"]);
    let text = format!(
        "match (a)-[:e]->(b) add (a){grows}(b);
         repeat {{ match {anchor}{grows}(b), {step} {condition} add (a){grows}(c) }}
         match (a)-[:far]->(b) return a.n, b.n"
    );
    let shape = Shape { objects: dice.within(110..=160), degree: 1, hub_degree: 4 };
    let program = Block(vec![Statement::Written(text)]);
    Scenario { given: graph::large(dice, shape), program, limits: Limits::NONE }
}
