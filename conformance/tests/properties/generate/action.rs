//! Whole rules: a body, and what is done with its embeddings.

use gul_value::Sort;

use super::graph::number;
use super::writer::{Role, Writer};
use crate::dice::Dice;
use crate::program::{
    Action, Body, Column, Deletion, Edge, Element, Expr, Node, Query, Statement, Var,
};

impl Writer<'_> {
    pub(super) fn query(&mut self) -> Statement {
        let body = self.body();
        let (keys, aggregates) = self.dice.pick(&[
            (0, 1),
            (0, 1),
            (0, 2),
            (1, 1),
            (1, 2),
            (2, 1),
            (1, 0),
            (2, 0),
            (2, 0),
        ]);
        let mut columns: Vec<_> = (0..keys).map(|_| Column::Plain(self.cell())).collect();
        columns.extend((0..aggregates).map(|_| self.aggregate()));
        let order =
            self.dice.percent(25).then(|| (self.dice.below(columns.len()), self.dice.percent(50)));
        let query = Query {
            distinct: self.dice.percent(if aggregates == 0 { 60 } else { 5 }),
            columns,
            order: order.into_iter().collect(),
            limit: self.dice.percent(20).then(|| self.dice.pick(&[0, 1, 3, 3, 70])),
        };
        Statement::Rule(body, Action::Return(query))
    }

    fn cell(&mut self) -> Expr {
        let role = self.role();
        match self.dice.below(8) {
            0 => None,
            1 => Some(self.condition(1)),
            2 => Some(self.dice.pick(&self.scope).0.into()),
            3 | 4 => self.set(role),
            _ => self.set(Role::Number),
        }
        .unwrap_or_else(|| self.number(0))
    }

    fn aggregate(&mut self) -> Column {
        let name =
            self.dice.pick(&["*", "*", "*", "*", "count", "sum", "avg", "min", "max", "collect"]);
        let of = match name {
            "*" => return Column::CountAll,
            "count" | "collect" => self.cell(),
            _ => self.number(1),
        };
        Column::Aggregate { name, distinct: self.dice.percent(35), of }
    }

    pub(super) fn update(&mut self) -> Statement {
        let body = if self.dice.percent(96) { self.body() } else { Body::default() };
        let (mut add, mut delete) = (Vec::new(), Vec::new());
        if !body.pattern.is_empty() && self.dice.percent(self.style.deletions) {
            delete.extend((0..self.dice.pick(&[1, 1, 2])).filter_map(|_| self.deletion(&body)));
        }
        let mut parts =
            self.dice.pick(if delete.is_empty() { &[1, 1, 2, 3] } else { &[0, 0, 1, 2] });
        let mut made = Vec::new();
        while parts > 0 {
            if let Some(elements) = self.addition(&mut made) {
                add.extend(elements);
                parts -= 1;
            }
        }
        Statement::update(body, add, delete)
    }

    /// `made` lists the new objects and records, which may be given edges but cannot be read.
    fn addition(&mut self, made: &mut Vec<(Var, Role)>) -> Option<Vec<Element>> {
        let owner = match !made.is_empty() && self.dice.percent(60) {
            true => Some(self.dice.pick(made)),
            false => self.variable(Role::OWNERS),
        };
        let (new, makes_objects) = (self.fresh(), self.dice.percent(self.style.new_objects));
        Some(match self.dice.below(16) {
            0..=2 => {
                let (var, role) = self.variable(Role::NODES)?;
                vec![Element::node(var, &[self.class(role)], None)]
            }
            3..=6 => {
                let (target, role) = self.variable(Role::NODES)?;
                // A record that holds itself would have most rules refused.
                let (source, _) =
                    owner.filter(|it| *it != (target, Role::Record) || self.slips())?;
                vec![Element::edge(source, self.label(role), target)]
            }
            7 => vec![Element::Attribute(owner?.0, "n", self.number(0).with("%", 4))],
            8 => {
                let role = self.role();
                vec![Element::Attribute(owner?.0, self.label(role), self.attribute(role)?)]
            }
            9 | 10 => {
                let content = Element::Attribute(new, "n", self.number(1));
                made.push((new, Role::Record));
                let sort = Element::node(new, &[], Some(Sort::Record));
                vec![self.place(new, Role::Record, owner), sort, content]
            }
            11 => {
                let (original, _) = self.variable(&[Role::Record])?;
                let owner = owner.filter(|it| it.0 != original || self.slips());
                vec![self.place(new, Role::Record, owner), Element::Is(new, original)]
            }
            12 if self.dice.percent(30) => {
                let (classes, value) = (vec![self.class(Role::Number)], Some(number(self.dice)));
                vec![Element::Node(Node { var: new, classes, sort: None, value })]
            }
            13 | 14 if makes_objects => {
                made.push((new, Role::Object));
                vec![self.place(new, Role::Object, owner)]
            }
            15 if makes_objects => {
                let (source, _) = owner.filter(|it| it.1 == Role::Object)?;
                let (target, _) = self.variable(&[Role::Object])?;
                let weight = self.dice.percent(70).then(|| ("w", self.number(1)));
                let edge = Edge::plain(source, self.label(Role::Object), target);
                vec![Element::Edge(Edge { attributes: Some(weight.into_iter().collect()), ..edge })]
            }
            _ => return None,
        })
    }

    /// An edge or a class that makes `new` reachable.
    fn place(&mut self, new: Var, role: Role, owner: Option<(Var, Role)>) -> Element {
        match owner.filter(|_| self.dice.percent(60)) {
            Some((owner, _)) => Element::edge(owner, self.label(role), new),
            None => Element::node(new, &[self.class(role)], None),
        }
    }

    fn deletion(&mut self, body: &Body) -> Option<Deletion> {
        match self.dice.pick(&body.pattern) {
            Element::Edge(Edge { name: Some(name), .. }) => Some(Deletion::Variable(name)),
            Element::Edge(edge) if self.dice.percent(75) => {
                Some(Deletion::Edges(Edge { attributes: None, ..edge }))
            }
            Element::Node(node) if !node.classes.is_empty() && self.dice.percent(70) => {
                Some(Deletion::Class(node.var, self.dice.pick(&node.classes)))
            }
            Element::Node(node) if node.sort.is_some() => Some(Deletion::Variable(node.var)),
            _ => self.variable(Role::OWNERS).map(|(var, _)| Deletion::Variable(var)),
        }
    }
}
