//! Expressions. The value of each is a set.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use gul_diagnostic::Span;
use gul_functions::{BinaryOp, Function};
use gul_value::{Class, Label, NodeId, Sorts, Value};

use super::{AggregateCall, Pattern, Reach, Var, sort_and_dedup};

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
    /// How it is written.
    pub fn symbol(self) -> &'static str {
        ["=", "<", "<=", ">", ">="][self as usize]
    }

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

/// The text of the value that stands in for a parameter that has none yet.
pub const UNKNOWN_PARAMETER: &str = "\0parameter";

/// A basic value that a program writes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant {
    /// The value.
    pub value: Value<'static>,
    /// Its id once the plan is bound to a graph that knows it, and else [`NodeId::NONE`].
    pub id: NodeId,
}

impl Constant {
    /// Whether it stands in for a parameter that has no value yet.
    pub fn is_unknown(&self) -> bool {
        self.value == Value::from(UNKNOWN_PARAMETER)
    }

    /// The sorts that it can have: one, unless it is unknown.
    pub fn sorts(&self) -> Sorts {
        if self.is_unknown() { Sorts::BASIC } else { Sorts::only(self.value.sort()) }
    }
}

impl From<Value<'static>> for Constant {
    fn from(value: Value<'static>) -> Constant {
        Constant { value, id: NodeId::NONE }
    }
}

/// An expression over the variables of a rule.
#[derive(Clone, Debug)]
pub enum Expr {
    /// A basic value.
    Constant(Constant),
    /// The node that a variable binds.
    Node(Var),
    /// The edge that a variable binds.
    Edge(Var),
    /// A column of the row, such as the result of an aggregate.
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
    Arithmetic(Box<Expr>, Vec<(BinaryOp, Span, Expr)>),
    /// A function applied to every combination of members.
    Call(&'static Function, Vec<Expr>, Span),
    /// Whether the pattern has an embedding. One hides the faults of others.
    Exists(Box<Nested>),
    /// The number of embeddings of the pattern, or its [`Nested::enough`] if that is less.
    Count(Box<Nested>),
    /// Whether that number lies in the range.
    CountIn(Box<Nested>, RangeInclusive<u64>),
    /// An aggregate of what its argument is for each member. `collect` may have repeats.
    Over(Box<Members>, Box<AggregateCall>),
    /// Whether a route joins two nodes.
    Reaches(Box<Reach>),
    /// Whether a node or an edge has, under the label, every member of the second part, and that
    /// has one: records by value, and all else as it is.
    HasAll(Box<Expr>, Label, Box<Expr>),
}

impl Expr {
    /// Calls `visit` with each direct part. Nested patterns are not entered.
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            Expr::Constant(_) | Expr::Node(_) | Expr::Edge(_) | Expr::Input(_) => {}
            Expr::Exists(_) | Expr::Count(_) | Expr::CountIn(..) | Expr::Reaches(_) => {}
            Expr::Over(_, call) => call.argument.iter().for_each(visit),
            Expr::Attribute(part, _) | Expr::HasClass(part, _) => visit(part),
            Expr::IsEmpty(part) | Expr::Size(part) | Expr::Not(part) => visit(part),
            Expr::Union(parts) | Expr::All(parts) | Expr::Any(parts) | Expr::Call(_, parts, _) => {
                parts.iter().for_each(visit);
            }
            Expr::Compare(_, left, right) | Expr::HasAll(left, _, right) => {
                [&**left, right].into_iter().for_each(visit)
            }
            Expr::Arithmetic(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, _, part)| visit(part));
            }
        }
    }

    /// The patterns that this expression itself searches.
    pub fn nested(&self) -> &[Nested] {
        match self {
            Expr::Exists(nested) | Expr::Count(nested) | Expr::CountIn(nested, _) => {
                std::slice::from_ref(nested)
            }
            Expr::Over(members, _) => &members.sources,
            _ => &[],
        }
    }

    /// The number of patterns that this expression and its parts search.
    pub fn searches(&self) -> usize {
        let mut count = self.nested().len();
        self.for_each_part(|part| count += part.searches());
        count
    }

    /// The ascending variables that must be bound before this can be evaluated.
    pub fn vars(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        self.collect_vars(&mut vars);
        sort_and_dedup(&mut vars);
        vars
    }

    fn collect_vars(&self, vars: &mut Vec<Var>) {
        let start = vars.len();
        self.for_each_part(|part| part.collect_vars(vars));
        match self {
            Expr::Node(var) | Expr::Edge(var) => vars.push(*var),
            Expr::Reaches(reach) => vars.extend(reach.ends),
            Expr::Over(members, _) => {
                vars.extract_if(start.., |var| members.vars.contains(var)).for_each(drop)
            }
            _ => {}
        }
        vars.extend(self.nested().iter().flat_map(|nested| &nested.given));
    }

    /// Whether it reads a column, or perhaps a variable that is `chosen`.
    pub fn reads(&self, chosen: &impl Fn(Var) -> bool) -> bool {
        let mut reads = match self {
            Expr::Input(_) => true,
            Expr::Node(var) | Expr::Edge(var) => chosen(*var),
            Expr::Reaches(reach) => reach.ends.into_iter().any(chosen),
            _ => self.nested().iter().any(|nested| nested.given.iter().copied().any(chosen)),
        };
        self.for_each_part(|part| reads = reads || part.reads(chosen));
        reads
    }

    /// Whether evaluating it searches the graph, by a nested pattern or along a route.
    pub fn is_search(&self) -> bool {
        let mut is_search = matches!(self, Expr::Reaches(_)) || !self.nested().is_empty();
        self.for_each_part(|part| is_search = is_search || part.is_search());
        is_search
    }

    /// Whether evaluating this can end in a fault.
    pub fn can_fail(&self) -> bool {
        let mut can_fail = match self {
            Expr::Arithmetic(..) | Expr::Call(..) => true,
            Expr::Count(nested) if nested.enough == u64::MAX => true,
            Expr::Over(_, call) if call.can_fail() => true,
            _ => self.nested().iter().any(|nested| nested.can_fail),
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
    /// Those of its own variables whose bindings a search must leave as they were, because the
    /// surroundings use the same variables for one member at a time.
    pub kept: Vec<Var>,
    /// Tells it from the other nested patterns of its rule; they count from 0.
    pub id: usize,
    /// Whether one of its conditions can end in a fault.
    pub can_fail: bool,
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
        sort_and_dedup(&mut given);
        let can_fail = pattern.conditions.iter().any(Expr::can_fail);
        Nested { pattern, given, enough, span, kept: Vec::new(), id, can_fail }
    }
}

/// The members of counted variables: the distinct ways in which some pattern binds them.
#[derive(Clone, Debug)]
pub struct Members {
    /// At least one variable, each of which every source binds.
    pub vars: Vec<Var>,
    /// Several where the variables are in several branches of a union.
    pub sources: Vec<Nested>,
}
