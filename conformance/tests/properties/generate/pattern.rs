//! The bodies of `match`, `exists` and `count`.

use gul_value::Sort;

use super::graph::{number, value};
use super::writer::{Role, Writer};
use crate::dice::Dice;
use crate::program::{Body, Edge, Element, Expr, Node, Var};

impl Writer<'_> {
    /// Leaves its variables in scope.
    pub(super) fn body(&mut self) -> Body {
        let role = if self.dice.percent(50) { Role::Object } else { self.role() };
        let role = if self.style.products == 0 { Role::Object } else { role };
        let first = self.declare(role);
        let mut pattern = vec![self.node(first, role, 60)];
        let joins = self.dice.within(0..=self.joins_left);
        // Without products the graph is large, and short patterns would waste it.
        let least = if self.style.products == 0 { self.joins_left - 1 } else { 0 };
        (0..joins.max(least)).for_each(|_| self.further_node(&mut pattern));
        self.finish_body(pattern, 0)
    }

    /// `None` if nothing is left to ask.
    pub(super) fn inner_body(&mut self, depth: usize) -> Option<Body> {
        let (outer, mut pattern) = (self.scope.len(), Vec::new());
        for _ in 0..self.dice.pick(&[0, 1, 1, 1, 2]).min(self.joins_left) {
            self.further_node(&mut pattern);
        }
        if pattern.is_empty() {
            pattern.push(self.closing_edge()?);
        }
        let body = self.finish_body(pattern, depth + 1);
        self.scope.truncate(outer);
        Some(body)
    }

    fn finish_body(&mut self, mut pattern: Vec<Element>, depth: usize) -> Body {
        let objects = self.scope.iter().filter(|it| it.1 == Role::Object).count();
        for _ in 1..objects {
            if self.dice.percent(if depth == 0 { 25 } else { 8 }) {
                pattern.extend(self.closing_edge());
            }
        }
        if let [Some((a, _)), Some((b, _))] = [(); 2].map(|()| self.variable(&[Role::Record]))
            && self.dice.percent(if a == b { 3 } else { 50 })
        {
            pattern.push(Element::Is(a, b));
        }
        let count = (depth..2).filter(|_| self.dice.percent(self.style.conditions)).count();
        let conditions = (0..count).map(|_| self.condition(depth)).collect();
        Body { distinct: self.dice.percent(20), pattern, conditions }
    }

    fn further_node(&mut self, pattern: &mut Vec<Element>) {
        self.joins_left -= 1;
        let old = self.variable(Role::NODES).filter(|_| !self.dice.percent(self.style.products));
        let Some((old, old_role)) = old else {
            let role = self.role();
            let var = self.declare(role);
            return pattern.push(self.node(var, role, 85));
        };
        let mut role = self.role();
        let leads_back = !Role::OWNERS.contains(&old_role)
            || role == Role::Object
                && self.dice.percent(if old_role == Role::Record { 70 } else { 35 });
        if leads_back && role != Role::Record {
            role = Role::Object;
        }
        let new = self.declare(role);
        pattern.push(match leads_back {
            true => self.edge(new, old, old_role),
            false => self.edge(old, new, role),
        });
        if self.dice.percent(35) {
            pattern.push(self.node(new, role, if role == Role::Object { 80 } else { 10 }));
        }
    }

    /// Joins two variables in scope, which are seldom the same.
    fn closing_edge(&mut self) -> Option<Element> {
        let (source, _) = self.variable(Role::OWNERS)?;
        let mut targets = [(); 3].map(|()| self.variable(&[Role::Object, Role::Number]));
        targets.sort_by_key(|target| target.is_none_or(|target| target.0 == source));
        targets[0].map(|(target, role)| self.edge(source, target, role))
    }

    fn edge(&mut self, source: Var, target: Var, role: Role) -> Element {
        let is_weighed = role == Role::Object && self.dice.percent(4);
        Element::Edge(Edge {
            undirected: self.dice.percent(if role == Role::Object { 25 } else { 4 }),
            mirrored: self.dice.percent(30),
            name: self.dice.percent(10).then(|| self.declare(Role::Edge)),
            attributes: is_weighed.then(|| vec![("w", Expr::Literal(number(self.dice)))]),
            ..Edge::plain(source, self.label(role), target)
        })
    }

    /// It has a class with the chance `classed`.
    fn node(&mut self, var: Var, role: Role, classed: usize) -> Element {
        let mut node = Node { var, classes: Vec::new(), sort: None, value: None };
        for chance in [classed, classed / 10] {
            if self.dice.percent(if role == Role::Object { chance } else { chance / 2 }) {
                node.classes.push(self.class(role));
            }
        }
        let is_said_more = self.dice.percent(if node.classes.is_empty() { 92 } else { 15 });
        match role {
            _ if !is_said_more => {}
            Role::Object | Role::Edge => node.sort = Some(Sort::Object),
            Role::Record => node.sort = Some(Sort::Record),
            Role::Number if self.dice.percent(40) => node.value = Some(number(self.dice)),
            Role::Number => node.sort = Some(Sort::Int),
            Role::Value if self.dice.percent(30) => node.value = Some(value(self.dice)),
            Role::Value => node.sort = Some(value(self.dice).sort()),
        }
        Element::Node(node)
    }
}
