//! Scenarios for `merge`, routes, methods, counts and `set`. The reference does not know these, so
//! their rules are text, and what they must do is said by a second program.

mod action;
mod author;
mod counts;
mod pattern;
mod routes;
mod shortcuts;
mod simulations;

use gul_conformance::Plain;
use quickcheck::Gen;

pub(crate) use shortcuts::{lengthening, recounting, sums_and_sets};
pub(crate) use simulations::{abstraction, counts_spelled_out, node_addition, route_and_closure};

use super::{SMALL, graph, loops};
use crate::dice::Dice;
use crate::equivalence::Pair;
use crate::program::{Block, Statement};
use crate::scenario::Scenario;
use crate::watch::Limits;
use author::{Author, Spelling, seed};

/// The yardstick tries a route for every pair of nodes, so a loop that grows is stopped early.
const ON_A_PATH: Limits = Limits { size: 140, records: 80 };

/// Rules that pass something along a path of `e` edges, one step in each round.
const CREEPING: &[&str] = &[
    "match (:A)-[:e]->(b object) merge (b:A)",
    "match (b object)<-[:e]-(:A [1..]) add (b:A)",
    "match (:A)-[:e]->(b object [1..]) add (b:A)",
    "match (b object), group { (b)<-[:e]-(a object) where not a:A } [0] add (b:A)",
    "match (b object), either { (b)<-[:e]-(:A) } or { (b)-[:f]->(:A) } add (b:A)",
    "match (a object)-[:e]->(b object) set b.n := least(a.n + 1, 9)",
    "match (a object [1..])-[:e]->(b object) set b.n := max(a.n)",
    "match (a object)-[:e]->(b object) set b.r += a.r",
    "match (a:A)-[x:e]->(b object) add (b:A) set x.w := a.n",
    "match ()-[x:e]->()-[y:e]->(_ object) set y.w += x.w",
    "match (:A)-[:e]->(b object) add (b:A); match (a:A object) merge (:K {k: a})",
];

fn block(rules: impl IntoIterator<Item = String>) -> Block {
    Block(rules.into_iter().map(Statement::Written).collect())
}

fn scenario(given: Plain, program: Block) -> Scenario {
    Scenario { given, program, limits: SMALL }
}

/// A few nodes of every kind, and any program.
pub(crate) fn small(dice: &mut Gen) -> Scenario {
    scenario(graph::small(dice), Author::plain(dice).program())
}

/// A path, and a loop of many rounds.
pub(crate) fn looping(dice: &mut Gen) -> Scenario {
    let mut author = Author::plain(dice);
    let (mut program, mut rules) = (Block::default(), Vec::new());
    for _ in 0..dice.pick(&[1, 1, 2]) {
        rules.push(match dice.percent(50) {
            true => Statement::Written(dice.pick(CREEPING).into()),
            false => loops::creeping_rule(dice),
        });
    }
    rules.extend((0..dice.within(1..=2)).map(|_| Statement::Written(author.rule(Author::update))));
    if dice.percent(15) {
        let [method, call] = author.method().map(Statement::Written);
        program.0.push(method);
        rules.push(call);
    }
    dice.shuffle(&mut rules);
    program.0.push(Statement::Repeat(Block(rules)));
    Scenario { given: loops::path(dice), program, limits: ON_A_PATH }
}

/// A path, and a call of a method.
pub(crate) fn calling(dice: &mut Gen) -> Scenario {
    Scenario {
        given: loops::path(dice),
        program: block(Author::plain(dice).method()),
        limits: ON_A_PATH,
    }
}

/// Enough objects for searches to be split among threads.
pub(crate) fn large(dice: &mut Gen) -> Scenario {
    let mut author = Author::plain(dice);
    let counted = |author: &mut Author, action: fn(&mut Author) -> String| {
        author.scope =
            author::Scope { objects: vec!["a".into(), "b".into()], ..Default::default() };
        let part = author.counted("b", true, 1);
        author.scope.numbers.push(part.counter);
        let chosen = counts::where_clause(part.filter);
        format!("match (a:A)-[:e]->(b), {}{chosen} {}", part.element, action(author))
    };
    let actions = [Author::query, Author::query, Author::apart_merge, Author::update];
    let program = block(actions.map(|action| counted(&mut author, action)));
    let given = graph::large(dice, graph::Shape { objects: 700, degree: 2, hub_degree: 20 });
    Scenario { given, program, limits: Limits { size: 100_000, records: 2000 } }
}

pub(crate) fn reordered(dice: &mut Gen) -> Pair {
    respelled(dice, Spelling { shuffles: true, names_edges: false })
}

pub(crate) fn with_named_edges(dice: &mut Gen) -> Pair {
    respelled(dice, Spelling { shuffles: false, names_edges: true })
}

fn respelled(dice: &mut Gen, spelling: Spelling) -> Pair {
    let seed = seed(dice);
    let [program, other] =
        [Spelling::default(), spelling].map(|it| Author::new(seed, it).program());
    Pair { scenario: scenario(graph::small(dice), program), other }
}

pub(crate) fn merge_once_and_twice(dice: &mut Gen) -> Pair {
    let rule = Author::plain(dice).rule(Author::apart_merge);
    let other = block([rule.clone(), rule.clone()]);
    Pair { scenario: scenario(graph::small(dice), block([rule])), other }
}

impl Author {
    fn program(&mut self) -> Block {
        let mut rules = Vec::new();
        for _ in 0..self.dice.within(1..=2) {
            match self.dice.below(10) {
                0 | 1 => rules.extend(self.method()),
                2 => rules.push(format!("repeat {{ {} }}", self.rule(Author::update))),
                _ => rules.push(self.rule(Author::update)),
            }
        }
        rules.insert(self.dice.pick(&[0, rules.len()]), self.rule(Author::query));
        block(rules)
    }
}
