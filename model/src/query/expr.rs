//! Expressions. The value of each is a set.

use std::cmp::Ordering;

use super::{Function, Pattern, Var};
use crate::store::sorted;
use crate::{Class, Label, NodeId};

/// Where something was written, as byte positions. The model only hands it back with a fault.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// A test that holds when some member on the left and some on the right pass it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `=` and `in`.
    Equal,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

impl Comparison {
    /// Whether two members that compare as `order` pass.
    #[inline]
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
        }
    }
}

/// An operator of arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `+`, which also joins two strings.
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which gives a float.
    Divide,
    /// `%`, with the sign of its left side.
    Remainder,
}

impl Operator {
    /// How it is written.
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%"][self as usize]
    }
}

/// An expression over the variables of a rule.
#[derive(Clone, Debug)]
pub enum Expr {
    /// An interned basic value.
    Constant(NodeId),
    /// The node that a variable binds.
    Node(Var),
    /// The edge that a variable binds.
    Edge(Var),
    /// A set that the caller supplies, such as the result of an aggregate.
    Input(usize),
    /// The union of the parts.
    Union(Vec<Expr>),
    /// The targets of the label from all members.
    Attribute(Box<Expr>, Label),
    /// Whether some member has the class.
    HasClass(Box<Expr>, Class),
    /// Whether there is no member.
    IsEmpty(Box<Expr>),
    /// The number of members.
    Size(Box<Expr>),
    /// Whether `true` is not a member.
    Not(Box<Expr>),
    /// Whether all parts hold. A part that does not hides the faults of the others.
    All(Vec<Expr>),
    /// Whether some part holds. One that does hides the faults of the others.
    Any(Vec<Expr>),
    /// Whether some pair of members passes.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// Operators applied from left to right, to every combination of members.
    Arithmetic(Box<Expr>, Vec<(Operator, Span, Expr)>),
    /// A function applied to every combination of members.
    Call(Function, Vec<Expr>, Span),
    /// Whether the pattern has an embedding. One hides the faults of others.
    Exists(Box<Nested>),
    /// The number of embeddings of the pattern, or its [`Nested::enough`] if that is less.
    Count(Box<Nested>),
}

impl Expr {
    /// Calls `visit` with each direct part. Nested patterns are not entered.
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            Expr::Constant(_) | Expr::Node(_) | Expr::Edge(_) | Expr::Input(_) => {}
            Expr::Exists(_) | Expr::Count(_) => {}
            Expr::Attribute(part, _) | Expr::HasClass(part, _) => visit(part),
            Expr::IsEmpty(part) | Expr::Size(part) | Expr::Not(part) => visit(part),
            Expr::Union(parts) | Expr::All(parts) | Expr::Any(parts) | Expr::Call(_, parts, _) => {
                parts.iter().for_each(visit);
            }
            Expr::Compare(_, left, right) => [&**left, right].into_iter().for_each(visit),
            Expr::Arithmetic(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, _, part)| visit(part));
            }
        }
    }

    /// The pattern that this expression itself searches, if any.
    pub fn nested(&self) -> Option<&Nested> {
        match self {
            Expr::Exists(nested) | Expr::Count(nested) => Some(nested),
            _ => None,
        }
    }

    /// The ascending variables that must be bound before this can be evaluated.
    pub fn vars(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        self.collect_vars(&mut vars);
        sorted::normalise(&mut vars);
        vars
    }

    fn collect_vars(&self, vars: &mut Vec<Var>) {
        if let Expr::Node(var) | Expr::Edge(var) = self {
            vars.push(*var);
        }
        vars.extend(self.nested().iter().flat_map(|nested| &nested.given));
        self.for_each_part(|part| part.collect_vars(vars));
    }

    /// Whether evaluating this can end in a fault.
    pub fn can_fail(&self) -> bool {
        let mut can_fail = match self {
            Expr::Arithmetic(..) | Expr::Call(..) => true,
            Expr::Count(nested) => nested.enough == u64::MAX || nested.can_fail,
            Expr::Exists(nested) => nested.can_fail,
            _ => false,
        };
        self.for_each_part(|part| can_fail = can_fail || part.can_fail());
        can_fail
    }
}

/// A pattern inside an expression, searched once for each binding of the variables around it.
#[derive(Clone, Debug)]
pub struct Nested {
    /// The pattern.
    pub pattern: Pattern,
    /// The ascending variables that it shares with its surroundings.
    pub given: Vec<Var>,
    /// The count from which more embeddings make no difference.
    pub enough: u64,
    /// Where it was written.
    pub span: Span,
    /// Tells it from the other nested patterns of its rule; they count from 0.
    pub(crate) id: usize,
    pub(crate) can_fail: bool,
}

impl Nested {
    /// A pattern whose variables are its own unless `is_given` says otherwise. No two in a rule
    /// have the same `id`, unless one is a copy of the other.
    pub fn new(
        id: usize,
        pattern: Pattern,
        is_given: impl Fn(Var) -> bool,
        enough: u64,
        span: Span,
    ) -> Nested {
        let mut given: Vec<Var> = pattern.vars().collect();
        pattern.conditions.iter().for_each(|condition| condition.collect_vars(&mut given));
        given.retain(|&var| is_given(var));
        sorted::normalise(&mut given);
        let can_fail = pattern.conditions.iter().any(Expr::can_fail);
        Nested { pattern, given, enough, span, id, can_fail }
    }
}
