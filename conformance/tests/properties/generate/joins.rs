//! Bare joins over many objects, of which little is asked. That leaves a planner the most freedom
//! to multiply, to remember and to take unions.

use gul_value::Value;
use quickcheck::Gen;

use super::graph::{self, Shape};
use crate::dice::Dice;
use crate::program::{
    Action, Block, Body, Column, Edge, Element, Expr, Node, Query, Statement, Var,
};
use crate::scenario::Scenario;
use crate::watch::Limits;

pub(crate) fn joining(dice: &mut Gen) -> Scenario {
    let (joins, objects, degree, hub_degree) = dice.pick(&[
        (2, 1000, 5, 100),
        (2, 400, 9, 60),
        (3, 500, 3, 20),
        (3, 100, 6, 20),
        (4, 60, 4, 6),
        (5, 24, 3, 0),
    ]);
    let rules = (0..8).map(|_| {
        let body = body(dice, joins);
        rule(dice, body, joins)
    });
    let program = Block(rules.collect());
    let given = graph::large(dice, Shape { objects, degree, hub_degree });
    Scenario { given, program, limits: Limits { size: 400_000, ..Limits::NONE } }
}

/// The same on so few objects that most rows are long, or on so many that few have an edge. More
/// objects must differ, more edges must be missing, and some patterns are counted for each object.
pub(crate) fn excluding(dice: &mut Gen) -> Scenario {
    let (joins, objects, degree, hub_degree) = dice.pick(&[
        (2, 30, 22, 0),
        (2, 60, 14, 50),
        (2, 400, 5, 30),
        (3, 20, 20, 0),
        (3, 200, 1, 30),
        (4, 12, 3, 0),
    ]);
    let statements = (0..6).map(|_| {
        let mut body = body(dice, joins);
        for _ in 0..dice.within(0..=2) {
            let [a, b] = two_of(dice, joins);
            body.conditions.push(match dice.percent(50) {
                true => Expr::from(a).with("!=", b),
                false => Expr::Exists(Body::new(vec![edge(dice, [a, b])], vec![])).negated(),
            });
        }
        if dice.percent(20) {
            // From one object on, a search is too small to prepare anything for.
            let (var, value) = (Var(joins + 1), Some(Value::Int(dice.below(objects) as i64)));
            body.pattern.push(Element::Node(Node { var, classes: Vec::new(), sort: None, value }));
            body.pattern.push(Element::edge(Var(dice.within(0..=joins)), "n", var));
        }
        if dice.percent(75) {
            return rule(dice, body, joins);
        }
        let each = Var(dice.within(0..=joins));
        let outer = Body::new(vec![Element::node(each, &["B"], None)], vec![]);
        Statement::query(
            outer,
            vec![Column::Plain(each.get("n")), Column::Plain(Expr::Count(body))],
        )
    });
    let program = Block(statements.collect());
    let given = graph::large(dice, Shape { objects, degree, hub_degree });
    Scenario { given, program, limits: Limits { size: 400_000, ..Limits::NONE } }
}

fn rule(dice: &mut Gen, body: Body, joins: usize) -> Statement {
    let [a, b] = if dice.percent(60) { [Var(0), Var(joins)] } else { two_of(dice, joins) };
    let distinct_ends = Column::Aggregate { name: "count", distinct: true, of: b.into() };
    match dice.below(8) {
        0..=2 => Statement::query(body, vec![Column::CountAll]),
        3 => Statement::query(body, vec![Column::Plain(a.get("n")), Column::CountAll]),
        4 => Statement::query(body, vec![Column::Plain(a.get("n")), distinct_ends]),
        5 => {
            let columns = vec![Column::Plain(a.get("n"))];
            Statement::Rule(
                body,
                Action::Return(Query { distinct: true, columns, ..Query::default() }),
            )
        }
        // No later rule reads this label, and so none grows.
        _ => Statement::update(body, vec![Element::edge(a, "reaches", b)], vec![]),
    }
}

/// Mostly a path, with some branches, chords and missing chords.
fn body(dice: &mut Gen, joins: usize) -> Body {
    let mut body = Body { distinct: dice.percent(15), ..Body::default() };
    for new in 1..=joins {
        let old = if dice.percent(75) { new - 1 } else { dice.below(new) };
        body.pattern.push(edge(dice, [Var(old), Var(new)]));
    }
    for var in (0..=joins).map(Var) {
        if dice.percent(15) {
            body.pattern.push(Element::node(var, &[dice.pick(&["A", "A", "B"])], None));
        }
    }
    for _ in 0..dice.pick(&[0, 0, 1, 1, 2]) {
        let [a, b] = if dice.percent(40) { [Var(0), Var(joins)] } else { two_of(dice, joins) };
        let chord = edge(dice, [a, b]);
        match dice.below(6) {
            0..=2 => body.pattern.push(chord),
            3 => body.conditions.push(Expr::Exists(Body::new(vec![chord], vec![])).negated()),
            4 => body.conditions.push(Expr::from(a).with("!=", b)),
            _ => body.conditions.push(a.get("n").with("<", b.get("n"))),
        }
    }
    body
}

fn two_of(dice: &mut Gen, joins: usize) -> [Var; 2] {
    let first = dice.within(0..=joins);
    [Var(first), Var((first + dice.within(1..=joins)) % (joins + 1))]
}

fn edge(dice: &mut Gen, mut ends: [Var; 2]) -> Element {
    dice.shuffle(&mut ends);
    let undirected = dice.percent(20);
    // `f` has half the edges, which makes up for two directions.
    let label = if undirected || dice.percent(20) { "f" } else { "e" };
    Element::Edge(Edge { undirected, ..Edge::plain(ends[0], label, ends[1]) })
}
