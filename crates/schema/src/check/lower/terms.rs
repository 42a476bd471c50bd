//! What the members of an expression can be: nodes that a path leads to, or values of some sort.

use gul_diagnostic::Span;
use gul_functions::Kind;
use gul_plan::{Aggregate, Constant, Expr};
use gul_value::{Sort, Sorts};

use super::{Bindings, Item, Lowerer};
use crate::check::automaton::Step;
use crate::check::sketch::{Fact, Formula, NodeIx, Part, Precision};

/// A member, and what must be there for the expression to have it.
type Term = (Part, Item);

impl Lowerer<'_> {
    /// The ways in which `expr`, which is written within `span`, can have a node as a member.
    pub(super) fn nodes_in(
        &mut self,
        expr: &Expr,
        span: Span,
        bindings: &Bindings,
    ) -> Vec<(Part, NodeIx)> {
        let terms = self.terms(expr, span, bindings).into_iter();
        terms
            .filter_map(
                |(part, item)| if let Item::Node(node) = item { Some((part, node)) } else { None },
            )
            .collect()
    }

    /// One node for any member of `expr`.
    pub(super) fn operand(
        &mut self,
        expr: &Expr,
        span: Span,
        bindings: &Bindings,
        part: &mut Part,
    ) -> NodeIx {
        let was_required = self.is_required;
        self.is_required &= !matches!(expr, Expr::Union(_));
        let terms = self.nodes_in(expr, span, bindings);
        self.is_required = was_required;
        let node = if let [(_, only)] = terms[..] { only } else { self.alias(span, part) };
        let ways = terms.into_iter().map(|(mut way, member)| {
            way.facts.push(Fact::Same(member, node));
            way
        });
        part.choose(ways.collect());
        node
    }

    pub(super) fn literal(&mut self, value: &Constant, span: Span, part: &mut Part) -> NodeIx {
        let sorts = value.sorts();
        if value.is_unknown() {
            part.facts.push(Fact::Inexact(Precision::Guessed));
            return self.new_node(sorts, span, part);
        }
        let node = self
            .values
            .get(&value.value)
            .copied()
            .unwrap_or_else(|| self.new_node(sorts, span, part));
        self.values.insert(value.value.clone(), node);
        part.facts.push(Fact::Node(node, sorts));
        node
    }

    fn terms(&mut self, expr: &Expr, span: Span, bindings: &Bindings) -> Vec<Term> {
        let mut part = Part::default();
        let sort = match expr {
            Expr::Constant(value) => {
                let node = self.literal(value, span, &mut part);
                return vec![(part, Item::Node(node))];
            }
            Expr::Node(var) | Expr::Edge(var) => {
                let item = bindings.get(var).cloned().expect("an expression reads bound variables");
                return vec![(part, item)];
            }
            Expr::Union(parts) => {
                return parts.iter().flat_map(|inner| self.terms(inner, span, bindings)).collect();
            }
            Expr::Attribute(owner, name) => {
                let owners = self.terms(owner, span, bindings).into_iter();
                return owners
                    .flat_map(|(part, owner)| self.attribute(part, owner, *name, span))
                    .collect();
            }
            Expr::Arithmetic(first, rest) => {
                let mut left = self.operand(first, span, bindings, &mut part);
                for (operator, _, right) in rest {
                    let formula = Formula::Operator(
                        *operator,
                        left,
                        self.operand(right, span, bindings, &mut part),
                    );
                    left = self.new_node(Sorts::BASIC, span, &mut part);
                    part.facts.push(Fact::Computed(left, formula));
                }
                return vec![(part, Item::Node(left))];
            }
            Expr::Call(function, arguments, _) if matches!(function.kind(), Kind::Choice(_)) => {
                return arguments
                    .iter()
                    .flat_map(|argument| self.like(argument, Sorts::BASIC, span, bindings))
                    .collect();
            }
            Expr::Call(function, arguments, _) => {
                let sorts = function.gives();
                if function.keeps_sort() && sorts.iter().count() > 1 {
                    return self.like(&arguments[0], sorts, span, bindings);
                }
                let node = self.new_node(sorts, span, &mut part);
                return vec![(part, Item::Node(node))];
            }
            Expr::Over(members, call) => match (call.aggregate, &call.argument) {
                (Aggregate::Avg, _) => Sort::Float,
                (Aggregate::Count, _) | (_, None) => Sort::Int,
                (aggregate, Some(argument)) => {
                    let mut all = Vec::new();
                    for (way, bindings) in self.members(members, bindings) {
                        let is_sum = aggregate == Aggregate::Sum;
                        let terms = if is_sum {
                            self.like(argument, Sorts::NUMBERS, span, &bindings)
                        } else {
                            self.terms(argument, span, &bindings)
                        };
                        all.extend(terms.into_iter().map(|(mut part, item)| {
                            part.absorb(way.clone());
                            (part, item)
                        }));
                    }
                    // The sum of nothing is the int 0.
                    if aggregate == Aggregate::Sum {
                        part.facts.push(Fact::Inexact(Precision::Guessed));
                        let zero = self.new_node(Sorts::only(Sort::Int), span, &mut part);
                        all.push((part, Item::Node(zero)));
                    }
                    return all;
                }
            },
            Expr::Size(_) | Expr::Count(_) => Sort::Int,
            Expr::HasClass(..)
            | Expr::IsEmpty(_)
            | Expr::Not(_)
            | Expr::All(_)
            | Expr::Any(_)
            | Expr::Compare(..)
            | Expr::Exists(_)
            | Expr::CountIn(..)
            | Expr::Reaches(_)
            | Expr::HasAll(..) => Sort::Bool,
            Expr::Input(_) => {
                unreachable!("only a query has inputs, and its columns are not lowered")
            }
        };
        let node = self.new_node(Sorts::only(sort), span, &mut part);
        vec![(part, Item::Node(node))]
    }

    /// Values that have the sort of a member of `expr`, if that is among `sorts`.
    fn like(&mut self, expr: &Expr, sorts: Sorts, span: Span, bindings: &Bindings) -> Vec<Term> {
        let terms = self.nodes_in(expr, span, bindings).into_iter().map(|(mut part, member)| {
            let node = self.new_node(sorts, span, &mut part);
            part.facts.push(Fact::Computed(node, Formula::Like(member)));
            (part, Item::Node(node))
        });
        terms.collect()
    }

    fn attribute(
        &mut self,
        around: Part,
        owner: Item,
        name: gul_value::Label,
        span: Span,
    ) -> Vec<Term> {
        let (source, steps) = match owner {
            Item::Node(node) if self.result.sketch.nodes[node].is_new => return Vec::new(),
            Item::Node(node) => (node, vec![name.into()]),
            Item::Edge { source, labels } => (
                source,
                labels.into_iter().map(|label| Step { label, attribute: Some(name) }).collect(),
            ),
        };
        let terms = steps.into_iter().map(|step: Step| {
            let mut part = around.clone();
            let target = self.matched_node(span, &mut part);
            self.has_edge(source, step, target, span, &mut part);
            (part, Item::Node(target))
        });
        terms.collect()
    }
}
