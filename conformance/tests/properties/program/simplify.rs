//! The programs that are one step simpler. Some are ill-formed, and no property fails on those.

use super::{Action, Block, Body, Edge, Element, Expr, Query, Statement, Update};
use crate::property::with_fewer;

pub(crate) trait Simplify: Clone {
    fn simpler(&self) -> Vec<Self>;
}

impl<T: Simplify> Simplify for Vec<T> {
    fn simpler(&self) -> Vec<Self> {
        let mut simpler: Vec<Self> = with_fewer(self.clone()).collect();
        for (at, item) in self.iter().enumerate() {
            let replaced = |item| [&self[..at], &[item], &self[at + 1..]].concat();
            simpler.extend(item.simpler().into_iter().map(replaced));
        }
        simpler
    }
}

/// What `whole` makes of each simpler form of `part`.
fn through<P: Simplify, W>(part: &P, whole: impl Fn(P) -> W) -> impl Iterator<Item = W> {
    part.simpler().into_iter().map(whole)
}

impl Simplify for Block {
    fn simpler(&self) -> Vec<Block> {
        through(&self.0, Block).collect()
    }
}

impl Simplify for Statement {
    fn simpler(&self) -> Vec<Statement> {
        match self {
            Statement::Written(_) => Vec::new(),
            Statement::Repeat(block) => {
                block.0.iter().cloned().chain(through(block, Statement::Repeat)).collect()
            }
            Statement::Rule(body, action) => {
                let actions = through(action, |action| Statement::Rule(body.clone(), action));
                actions.chain(through(body, |body| Statement::Rule(body, action.clone()))).collect()
            }
        }
    }
}

impl Simplify for Body {
    fn simpler(&self) -> Vec<Body> {
        through(&self.conditions, |conditions| Body { conditions, ..self.clone() })
            .chain(through(&self.pattern, |pattern| Body { pattern, ..self.clone() }))
            .filter(|body| !body.pattern.is_empty() || body.conditions.is_empty())
            .chain(self.distinct.then(|| Body { distinct: false, ..self.clone() }))
            .collect()
    }
}

impl Simplify for Element {
    fn simpler(&self) -> Vec<Element> {
        match self {
            Element::Edge(edge @ Edge { source, label, target, .. })
                if edge.undirected || edge.name.is_some() || edge.attributes.is_some() =>
            {
                vec![Element::edge(*source, label, *target)]
            }
            _ => Vec::new(),
        }
    }
}

impl Simplify for Action {
    fn simpler(&self) -> Vec<Action> {
        match self {
            Action::Return(query) => {
                let fewer = with_fewer(query.columns.clone());
                let plain = |columns| Query { columns, order: Vec::new(), ..query.clone() };
                fewer.map(plain).map(Action::Return).collect()
            }
            Action::Update(update) => {
                let deletions = with_fewer(update.delete.clone());
                through(&update.add, |add| Update { add, ..update.clone() })
                    .chain(deletions.map(|delete| Update { delete, ..update.clone() }))
                    .map(Action::Update)
                    .collect()
            }
        }
    }
}

impl Simplify for Expr {
    fn simpler(&self) -> Vec<Expr> {
        match self {
            Expr::Not(inner) => through(&**inner, Expr::negated).collect(),
            Expr::Binary(left, operator, right) => {
                let (left, right) = (&**left, &**right);
                [left.clone(), right.clone()]
                    .into_iter()
                    .chain(through(left, |left| left.with(operator, right.clone())))
                    .chain(through(right, |right| left.clone().with(operator, right)))
                    .collect()
            }
            Expr::Exists(body) => through(body, Expr::Exists).collect(),
            Expr::Count(body) => through(body, Expr::Count).collect(),
            _ => Vec::new(),
        }
    }
}
