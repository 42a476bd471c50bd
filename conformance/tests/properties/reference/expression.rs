//! Expressions, whose values are sets.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use gul_conformance::{Id, Kind};
use gul_value::{Float, Value};

use super::Failure;
use super::matching::{Embedding, Item, Reader};
use crate::program::Expr;

type Set = BTreeSet<Item>;

/// `or` if `decisive` is true, else `and`. A fault counts only where no other part decides.
pub(super) fn decided_by(
    decisive: bool,
    parts: impl IntoIterator<Item = Result<bool, Failure>>,
) -> Result<bool, Failure> {
    let mut undecided = Ok(!decisive);
    for part in parts {
        if part == Ok(decisive) {
            return part;
        }
        undecided = undecided.and(part);
    }
    undecided
}

impl Reader<'_> {
    pub(super) fn holds(&self, expr: &Expr, at: &Embedding) -> Result<bool, Failure> {
        Ok(self.members(expr, at)?.contains(&Item::Value(Value::Bool(true))))
    }

    pub(super) fn members(&self, expr: &Expr, at: &Embedding) -> Result<Set, Failure> {
        let only = match expr {
            Expr::Literal(value) => value.clone(),
            Expr::Variable(var) => {
                let item = at[var].clone();
                return Ok([if let Item::Node(id) = item { self.item(id) } else { item }].into());
            }
            Expr::Union(parts) => {
                return parts
                    .iter()
                    .try_fold(Set::new(), |all, part| Ok(&all | &self.members(part, at)?));
            }
            Expr::Attribute(owners, label) => {
                let owners = self.members(owners, at)?;
                return Ok(owners.iter().flat_map(|owner| self.attribute(owner, label)).collect());
            }
            Expr::HasClass(set, class) => {
                let set = self.members(set, at)?;
                let mut class = self.graph.nodes.iter().filter(|it| it.1.classes.contains(*class));
                Value::Bool(class.any(|(&id, _)| set.contains(&self.item(id))))
            }
            Expr::Size(set) => {
                let set = self.members(set, at)?;
                let by_value = set.iter().map(|item| match item {
                    Item::Node(id) => Ok(&self.contents[id]),
                    other => Err(other),
                });
                Value::Int(by_value.collect::<BTreeSet<_>>().len() as i64)
            }
            Expr::Not(inner) => Value::Bool(!self.holds(inner, at)?),
            Expr::Binary(left, operator @ ("and" | "or"), right) => {
                let truths = [left, right].into_iter().map(|side| self.holds(side, at));
                Value::Bool(decided_by(*operator == "or", truths)?)
            }
            Expr::Binary(left, operator @ ("+" | "-" | "*" | "/" | "%"), right) => {
                let (left, right) = (self.members(left, at)?, self.members(right, at)?);
                let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
                let results = pairs.map(|(a, b)| arithmetic(a, operator, b).map(Item::Value));
                return results.collect::<Option<_>>().ok_or(Failure::Refused);
            }
            Expr::Binary(left, operator, right) => {
                Value::Bool(self.comparison([left, right], operator, at)?)
            }
            Expr::Exists(body) => {
                let found = self.embeddings(body, at).into_iter().map(|found| found.map(|_| true));
                Value::Bool(decided_by(true, found)?)
            }
            Expr::Count(body) => {
                let mut found = self.embeddings(body, at).into_iter();
                Value::Int(found.try_fold(0, |count, found| found.map(|_| count + 1))?)
            }
        };
        Ok([Item::Value(only)].into())
    }

    fn item(&self, id: Id) -> Item {
        match &self.graph.nodes[&id].kind {
            Kind::Value(value) => Item::Value(value.clone()),
            _ => Item::Node(id),
        }
    }

    fn attribute(&self, owner: &Item, label: &str) -> Vec<Item> {
        match *owner {
            Item::Node(id) => {
                let edges = self.graph.edges.iter();
                let edges = edges.filter(|edge| edge.source == id && edge.label == label);
                edges.map(|edge| self.item(edge.target)).collect()
            }
            Item::Edge(position) => {
                let pairs = self.graph.edges[position].attributes.iter();
                let pairs = pairs.filter(|pair| pair.0 == label);
                pairs.map(|pair| Item::Value(pair.1.clone())).collect()
            }
            Item::Value(_) => Vec::new(),
        }
    }

    fn comparison(
        &self,
        sides: [&Expr; 2],
        operator: &str,
        at: &Embedding,
    ) -> Result<bool, Failure> {
        let (left, right) = (self.members(sides[0], at)?, self.members(sides[1], at)?);
        let is_empty = |side: &&Expr| matches!(side, Expr::Union(parts) if parts.is_empty());
        let accepts: fn(Ordering) -> bool = match operator {
            "!=" => return Ok(!self.comparison(sides, "=", at)?),
            "=" if sides.iter().any(is_empty) => return Ok(left.is_empty() && right.is_empty()),
            "=" | "in" => Ordering::is_eq,
            "<" => Ordering::is_lt,
            "<=" => Ordering::is_le,
            ">" => Ordering::is_gt,
            ">=" => Ordering::is_ge,
            other => panic!("`{other}` is no operator"),
        };
        Ok(left.iter().any(|a| right.iter().any(|b| self.order(a, b).is_some_and(accepts))))
    }

    fn order(&self, a: &Item, b: &Item) -> Option<Ordering> {
        let are_equal = match (a, b) {
            (Item::Value(a), Item::Value(b)) => return a.compare(b),
            (Item::Node(a), Item::Node(b)) => self.contents[a] == self.contents[b],
            _ => a == b,
        };
        are_equal.then_some(Ordering::Equal)
    }
}

/// `None` is a fault.
fn arithmetic(a: &Item, operator: &str, b: &Item) -> Option<Value<'static>> {
    let (Item::Value(a), Item::Value(b)) = (a, b) else { return None };
    let number = |value: &Value<'_>| match *value {
        Value::Int(int) => Some(int as f64),
        Value::Float(float) => Some(float.get()),
        _ => None,
    };
    let float = |apply: fn(f64, f64) -> f64| Float::new(apply(number(a)?, number(b)?));
    let int = |exact: i128| exact.try_into().ok().map(Value::Int);
    match (a, operator, b) {
        (Value::String(a), "+", Value::String(b)) => Some(Value::String(format!("{a}{b}").into())),
        (&Value::Int(a), "+", &Value::Int(b)) => int(i128::from(a) + i128::from(b)),
        (&Value::Int(a), "-", &Value::Int(b)) => int(i128::from(a) - i128::from(b)),
        (&Value::Int(a), "*", &Value::Int(b)) => int(i128::from(a) * i128::from(b)),
        (&Value::Int(a), "%", &Value::Int(b)) => int(i128::from(a).checked_rem(b.into())?),
        (_, "+", _) => float(|a, b| a + b).map(Value::Float),
        (_, "-", _) => float(|a, b| a - b).map(Value::Float),
        (_, "*", _) => float(|a, b| a * b).map(Value::Float),
        (_, "%", _) => float(|a, b| a % b).map(Value::Float),
        _ => float(|a, b| a / b).map(Value::Float),
    }
}
