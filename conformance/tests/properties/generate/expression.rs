//! Expressions. `depth` counts the expressions and inner patterns around, and keeps them small.

use super::graph::{number, value};
use super::writer::{Role, Writer};
use crate::dice::Dice;
use crate::program::{Expr, Name};

const DEEPEST: usize = 2;
const COMPARISONS: &[Name] = &["=", "=", "!=", "<", "<=", ">", ">=", "in"];

impl Writer<'_> {
    pub(super) fn condition(&mut self, depth: usize) -> Expr {
        self.special_condition(depth).unwrap_or_else(|| {
            self.number(depth).with(self.dice.pick(COMPARISONS), self.number(depth + 1))
        })
    }

    fn special_condition(&mut self, depth: usize) -> Option<Expr> {
        let role = self.role();
        Some(match self.dice.below(if depth < DEEPEST { 18 } else { 8 }) {
            0 | 1 => {
                let class = self.class(role);
                let test = Expr::HasClass(Box::new(self.set(role)?), class);
                if self.dice.percent(50) { test.negated() } else { test }
            }
            2 | 3 => {
                self.set(role)?.with(self.dice.pick(&["=", "!=", "!=", "in"]), self.set(role)?)
            }
            4 => self.attribute(role)?.with(self.dice.pick(&["=", "!="]), Expr::Union(Vec::new())),
            5 => self.set(Role::Value)?.with(self.dice.pick(COMPARISONS), self.any_value()),
            8 | 9 => Expr::Exists(self.inner_body(depth)?),
            10..=12 => Expr::Exists(self.inner_body(depth)?).negated(),
            13 => Expr::Count(self.inner_body(depth)?)
                .with(self.dice.pick(COMPARISONS), self.dice.below(4)),
            14 => self.condition(depth + 1).negated(),
            15 | 16 => {
                let operator = self.dice.pick(&["or", "or", "and"]);
                self.condition(depth + 1).with(operator, self.condition(depth + 1))
            }
            _ => return None,
        })
    }

    /// A set of numbers, unless by a slip.
    pub(super) fn number(&mut self, depth: usize) -> Expr {
        self.computed_number(depth).unwrap_or_else(|| Expr::Literal(number(self.dice)))
    }

    fn computed_number(&mut self, depth: usize) -> Option<Expr> {
        Some(match self.dice.below(if depth < DEEPEST { 13 } else { 7 }) {
            _ if self.slips() => match self.dice.percent(50) {
                true => self.any_value(),
                false => Expr::from(2).with("/", self.set(Role::Number)?),
            },
            0..=3 => self.set(Role::Number)?,
            4 => self.variable(&[Role::Edge])?.0.get("w"),
            7 => {
                let role = self.role();
                Expr::Size(Box::new(self.attribute(role)?))
            }
            8 => Expr::Count(self.inner_body(depth)?),
            9 => Expr::Union(vec![self.number(depth + 1), self.number(depth + 1)]),
            10 => {
                let operator = self.dice.pick(&["+", "+", "-", "*"]);
                self.number(depth + 1).with(operator, self.number(depth + 1))
            }
            11 | 12 => {
                let divisor = match self.dice.percent(self.style.slips * 12) {
                    true => self.number(depth + 1),
                    false => self.dice.within(2..=3).into(),
                };
                self.set(Role::Number)?.with(self.dice.pick(&["%", "%", "/"]), divisor)
            }
            _ => return None,
        })
    }

    pub(super) fn any_value(&mut self) -> Expr {
        let found = self.set(Role::Value).filter(|_| self.dice.percent(50));
        found.unwrap_or_else(|| Expr::Literal(value(self.dice)))
    }

    /// A variable or an attribute whose members have `role`.
    pub(super) fn set(&mut self, role: Role) -> Option<Expr> {
        let variable = self.variable(&[role]).filter(|_| self.dice.percent(70));
        variable.map(|(var, _)| var.into()).or_else(|| self.attribute(role))
    }

    pub(super) fn attribute(&mut self, role: Role) -> Option<Expr> {
        let mut owner = Expr::from(self.variable(Role::OWNERS)?.0);
        if self.dice.percent(15) {
            owner = owner.get(self.dice.pick(&["e", "f", "r"]));
        }
        Some(owner.get(self.label(role)))
    }
}
