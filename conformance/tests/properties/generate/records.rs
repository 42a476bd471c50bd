//! Many records in one place.

use gul_conformance::{Id, Kind};
use gul_value::Sort;
use quickcheck::Gen;

use super::graph::Builder;
use crate::dice::Dice;
use crate::program::{Block, Body, Deletion, Edge, Element, Expr, Statement, Var};
use crate::scenario::Scenario;
use crate::watch::Limits;

const OWNER: Var = Var(1);
const X: Var = Var(2);
const Y: Var = Var(3);
const OUTER: usize = 10;

/// Records `{s: …, r: {r: … {n: …}}}`, in the class `R` or in the attribute `r` of an `A`.
#[derive(Clone, Copy)]
struct Crowd {
    is_class: bool,
    depth: usize,
}

impl Crowd {
    fn innermost(self) -> Var {
        Var(OUTER + self.depth)
    }

    /// The records of one member, and its place.
    fn skeleton(self) -> Vec<Element> {
        let mut pattern = vec![match self.is_class {
            true => Element::node(Var(OUTER), &["R"], None),
            false => Element::edge(OWNER, "r", Var(OUTER)),
        }];
        let levels = OUTER..OUTER + self.depth;
        pattern.extend(levels.clone().map(|at| Element::edge(Var(at), "r", Var(at + 1))));
        let levels = levels.start..=levels.end;
        pattern.extend(levels.map(|at| Element::node(Var(at), &[], Some(Sort::Record))));
        pattern
    }

    fn new_member(self, s: Expr, n: Expr) -> Vec<Element> {
        let content =
            [Element::Attribute(Var(OUTER), "s", s), Element::Attribute(self.innermost(), "n", n)];
        self.skeleton().into_iter().chain(content).collect()
    }

    fn build_member(self, builder: &mut Builder<'_>, owner: Id, s: usize, n: usize) {
        let mut record = builder.graph.add_node(Kind::Record);
        match self.is_class {
            true => builder.graph.add_class(record, "R"),
            false => builder.edge(owner, "r", record, 0),
        }
        builder.attach_int(record, "s", s);
        (0..self.depth).for_each(|_| record = builder.attach(record, "r", Kind::Record));
        builder.attach_int(record, "n", n);
    }
}

/// Hundreds of records, of which each rule adds or changes one or two, often into a duplicate.
pub(crate) fn crowded(dice: &mut Gen) -> Scenario {
    let crowd = Crowd { is_class: dice.percent(50), depth: dice.within(0..=2) };
    let numbers = dice.within(60..=120);
    let mut builder = Builder::new(dice);
    let owner = builder.object(&[("A", 100)]);
    for position in 0..2 * numbers {
        crowd.build_member(&mut builder, owner, position % 2, position / 2);
    }
    // Equal records elsewhere must stay.
    let elsewhere = builder.object(&[("B", 100)]);
    for n in 0..8 {
        Crowd { is_class: false, ..crowd }.build_member(&mut builder, elsewhere, n % 3, n);
    }
    let given = builder.finish();

    let owner = Element::node(OWNER, &["A"], None);
    let rules = (0..dice.within(1..=4)).map(|_| {
        let (s, n) = (dice.below(3), dice.below(8));
        let (holder, label, old) = dice.pick(&[(crowd.innermost(), "n", X), (Var(OUTER), "s", Y)]);
        let mut pattern = [vec![owner.clone()], crowd.skeleton()].concat();
        pattern
            .extend([Element::edge(crowd.innermost(), "n", X), Element::edge(Var(OUTER), "s", Y)]);
        let members = Body::new(pattern, vec![Expr::from(X).with("=", dice.below(8))]);
        let unset = vec![Deletion::Edges(Edge::plain(holder, label, old))];
        match dice.below(4) {
            0 => {
                Statement::update(members, vec![Element::Attribute(holder, label, n.into())], unset)
            }
            1 => Statement::update(members, vec![], unset),
            _ => {
                let body = Body::new(vec![owner.clone()], vec![]);
                Statement::update(body, crowd.new_member(s.into(), n.into()), vec![])
            }
        }
    });
    Scenario { given, program: Block(rules.collect()), limits: Limits::NONE }
}

/// One rule that makes thousands of flat records or hundreds of deep ones, mostly duplicates.
/// That is too many for the yardstick.
pub(crate) fn heaped(dice: &mut Gen) -> Scenario {
    let (depth, numbers) = dice.pick(&[(0, 100), (1, 70), (15, 14)]);
    let crowd = Crowd { is_class: dice.percent(50), depth };
    let mut builder = Builder::new(dice);
    let owner = builder.object(&[("A", 100)]);
    (0..numbers).for_each(|n| builder.attach_int(owner, "n", n));
    let given = builder.finish();

    let body = Body::new(vec![Element::edge(OWNER, "n", X), Element::edge(OWNER, "n", Y)], vec![]);
    let s = Expr::from(X).with("%", dice.within(1..=numbers));
    let n = Expr::from(X).with("*", Y).with("%", dice.within(2..=numbers));
    let program = Block(vec![Statement::update(body, crowd.new_member(s, n), vec![])]);
    Scenario { given, program, limits: Limits::NONE }
}
