//! Loops that run for many rounds. Random rules alone settle at once, so each loop has a rule that
//! creeps along a path, and the random ones react to what it changes.

use gul_conformance::Plain;
use gul_value::Sort;
use quickcheck::Gen;

use super::graph::{self, Builder, Shape};
use super::lively;
use super::writer::Style;
use crate::dice::Dice;
use crate::program::{Block, Body, Deletion, Edge, Element, Expr, Statement, Var};
use crate::scenario::Scenario;
use crate::watch::Limits;

const X: Var = Var(1);
const Y: Var = Var(2);
const Z: Var = Var(3);
const NEW: Var = Var(4);

pub(crate) fn looping(dice: &mut Gen) -> Scenario {
    let mut rules: Vec<_> = (0..dice.pick(&[1, 1, 2])).map(|_| creeping_rule(dice)).collect();
    let given = path(dice);
    let mut later = given.clone();
    for &node in given.nodes.keys().filter(|&&node| given.sort(node) == Sort::Object) {
        ["A", "B"].iter().for_each(|class| later.add_class(node, class));
    }
    for _ in 0..dice.within(1..=3) {
        rules.push(lively(dice, &later, Style::LOOPING, |writer| writer.update()));
    }
    dice.shuffle(&mut rules);
    if dice.percent(10) {
        let inner = rules.split_off(rules.len() - 1);
        rules.push(Statement::Repeat(Block(inner)));
    }
    let program = Block(vec![Statement::Repeat(Block(rules))]);
    Scenario { given, program, limits: Limits { size: 500, records: 80 } }
}

/// A path of `e` edges whose first object has all that the creeping rules pass on.
pub(super) fn path(dice: &mut Gen) -> Plain {
    let (length, links) = (dice.within(5..=12), dice.pick(&[0, 0, 0, 30]));
    let mut builder = Builder::new(dice);
    let mut last = builder.object(&[("A", 100), ("B", 100)]);
    builder.fill(last, 2);
    for _ in 0..length {
        let next = builder.object(&[("Kept", 85), ("B", 10), ("C", 35)]);
        builder.edge(last, "e", next, links);
        if builder.dice.percent(50) {
            builder.fill(next, 1);
        }
        last = next;
    }
    for _ in 0..builder.dice.below(length) {
        let (source, target) = (builder.any_object(), builder.any_object());
        let label = builder.dice.pick(&["f", "f", "f", "f", "e"]);
        builder.edge(source, label, target, links);
    }
    builder.classed_values();
    builder.finish()
}

pub(super) fn creeping_rule(dice: &mut Gen) -> Statement {
    let (class, step) = (dice.pick(&["A", "A", "B"]), Element::edge(X, "e", Y));
    let has = |var| Element::node(var, &[class], None);
    let lacks = |var: Var| Expr::HasClass(Box::new(var.into()), class).negated();
    let from_marked = Body::new(vec![has(X), step.clone()], vec![]);
    let none_before = |conditions| {
        let before = Expr::Exists(Body::new(vec![Element::edge(Z, "e", X)], conditions));
        Body::new(vec![Element::node(X, &[], Some(Sort::Object))], vec![before.negated()])
    };
    let unlink = |label| Deletion::Edges(Edge::plain(X, label, Y));
    let (body, add, delete) = match dice.below(11) {
        // A class spreads, moves, or eats its way.
        0 | 1 => (from_marked, vec![has(Y)], vec![]),
        2 => (from_marked, vec![has(Y)], vec![Deletion::Class(X, class)]),
        3 => (from_marked, vec![has(Y)], vec![Deletion::Variable(X)]),
        4 => (from_marked, vec![has(Y), Element::edge(Y, "f", X)], vec![unlink("e")]),
        // A negation becomes true, by a deletion or by an addition.
        5 => (none_before(vec![]), vec![], vec![Deletion::Variable(X)]),
        6 => (none_before(vec![lacks(Z)]), vec![has(X)], vec![]),
        // Numbers, records or edges are passed on.
        7 => {
            let label = dice.pick(&["n", "r", "f"]);
            let add = vec![Element::Attribute(Y, label, X.get(label))];
            (Body::new(vec![step], vec![]), add, vec![])
        }
        8 => {
            let body = Body::new(vec![Element::edge(X, "f", Y), Element::edge(Y, "e", Z)], vec![]);
            let delete = dice.percent(50).then(|| unlink("f"));
            (body, vec![Element::edge(X, "f", Z)], delete.into_iter().collect())
        }
        9 => {
            let record = Element::node(NEW, &["R"], Some(Sort::Record));
            (from_marked, vec![has(Y), record, Element::edge(NEW, "e", Y)], vec![])
        }
        _ => {
            let weight = Some(vec![("w", X.get("n"))]);
            let link = Element::Edge(Edge { attributes: weight, ..Edge::plain(X, "e", Y) });
            (Body { conditions: vec![lacks(Y)], ..from_marked }, vec![has(Y), link], vec![])
        }
    };
    Statement::update(body, add, delete)
}

/// Turns thousands of edges round in each round, so that the loop's journal is squashed. Some of
/// these loops are then given up, and rolled back through that journal.
pub(crate) fn churning(dice: &mut Gen) -> Scenario {
    let mut builder = Builder::new(dice);
    builder.graph = graph::large(builder.dice, Shape { objects: 400, degree: 45, hub_degree: 0 });
    let clock = builder.object(&[("Clock", 100)]);
    builder.attach_int(clock, "time", 0);
    let given = builder.finish();

    let is_early = NEW.get("time").with("<", dice.pick(&[37, 38, 50]));
    let while_early =
        |edge| Body::new(vec![Element::node(NEW, &["Clock"], None), edge], vec![is_early.clone()]);
    let turn = Statement::update(
        while_early(Element::edge(X, "e", Y)),
        vec![Element::edge(Y, "e", X)],
        vec![Deletion::Edges(Edge::plain(X, "e", Y))],
    );
    let tick = Statement::update(
        while_early(Element::edge(NEW, "time", Z)),
        vec![Element::Attribute(NEW, "time", Expr::from(Z).with("+", 1))],
        vec![Deletion::Edges(Edge::plain(NEW, "time", Z))],
    );
    let program = Block(vec![Statement::Repeat(Block(vec![turn, tick]))]);
    Scenario { given, program, limits: Limits::NONE }
}
