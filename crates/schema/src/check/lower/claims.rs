//! How many members an expression has, which is what `functional` and `total` ask.

use gul_functions::Kind;
use gul_plan::{Aggregate, Expr, Var};

use super::{Bindings, Item, Lowerer};
use crate::check::automaton::Step;
use crate::check::sketch::{Claim, NodeIx};

/// How far a variable is traced back through the match to one that decides it.
const MOST_HOPS: usize = 8;

/// The variables that have one binding for each holder of a write; `None` if all have.
pub(super) type Steady<'v> = Option<&'v [Var]>;

pub(super) const PROVEN: Claim = Some(Vec::new());

fn all(claims: impl Iterator<Item = Claim>) -> Claim {
    claims.collect::<Option<Vec<_>>>().map(|claims| claims.concat())
}

fn parts(expr: &Expr) -> Vec<&Expr> {
    let mut parts = Vec::new();
    expr.for_each_part(|part| parts.push(part));
    parts
}

impl Lowerer<'_> {
    /// That `expr` has a member in every embedding.
    pub(super) fn is_some(&self, expr: &Expr, bindings: &Bindings) -> Claim {
        match expr {
            Expr::Constant(value) if value.is_unknown() => None,
            Expr::Union(parts) => parts.iter().find_map(|part| self.is_some(part, bindings)),
            Expr::Attribute(..) => self.path_to(expr, None, bindings, 0).map(|path| vec![path]),
            Expr::Call(function, ..) if function.kind() == Kind::Several => None,
            Expr::Arithmetic(..) | Expr::Call(..) => {
                all(parts(expr).into_iter().map(|part| self.is_some(part, bindings)))
            }
            Expr::Over(_, call) if !matches!(call.aggregate, Aggregate::Count | Aggregate::Sum) => {
                None
            }
            _ => PROVEN,
        }
    }

    /// That `expr` has at most one member, and the same in all embeddings that agree on `steady`.
    pub(super) fn is_single(&self, expr: &Expr, steady: Steady<'_>, bindings: &Bindings) -> Claim {
        match expr {
            Expr::Constant(value) if value.is_unknown() => None,
            Expr::Union(parts) if parts.len() > 1 => None,
            Expr::Node(_) | Expr::Attribute(..) => {
                self.path_to(expr, steady, bindings, 0).map(|path| vec![path])
            }
            Expr::Call(function, ..) if function.kind() == Kind::Several => None,
            Expr::Union(_) | Expr::Arithmetic(..) | Expr::Call(..) => {
                all(parts(expr).into_iter().map(|part| self.is_single(part, steady, bindings)))
            }
            Expr::Over(_, call) if call.aggregate == Aggregate::Collect => None,
            _ => PROVEN.filter(|_| {
                steady.is_none_or(|steady| expr.vars().iter().all(|var| steady.contains(var)))
            }),
        }
    }

    /// A path from a steady variable whose ends include the members of `expr`.
    fn path_to(
        &self,
        expr: &Expr,
        steady: Steady<'_>,
        bindings: &Bindings,
        hops: usize,
    ) -> Option<(NodeIx, Vec<Step>)> {
        let is_steady = |var: &Var| steady.is_none_or(|steady| steady.contains(var));
        let (before, label) = match expr {
            Expr::Node(var) if is_steady(var) => {
                return if let Item::Node(node) = bindings.get(var)? {
                    Some((*node, Vec::new()))
                } else {
                    None
                };
            }
            Expr::Node(var) if hops < MOST_HOPS => {
                let edge = self
                    .rule
                    .pattern()
                    .edges
                    .iter()
                    .find(|edge| edge.target == *var && !edge.undirected)?;
                (self.path_to(&Expr::Node(edge.source), steady, bindings, hops + 1), edge.label)
            }
            Expr::Attribute(owner, name) if let Expr::Edge(var) = **owner => {
                let Item::Edge { source, labels } =
                    bindings.get(&var).filter(|_| is_steady(&var))?
                else {
                    return None;
                };
                let &[label] = &labels[..] else { return None };
                return Some((*source, vec![Step { label, attribute: Some(*name) }]));
            }
            Expr::Attribute(owner, name) => (self.path_to(owner, steady, bindings, hops), *name),
            _ => return None,
        };
        before.map(|(start, steps)| (start, [&steps[..], &[label.into()]].concat()))
    }
}
