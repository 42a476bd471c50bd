//! The functions that sum up many values.

use gul_diagnostic::Span;

use super::Expr;

/// A way to sum up values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    /// How many there are.
    Count,
    /// Their sum: an int unless a float is among them.
    Sum,
    /// Their mean, a float.
    Avg,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// All of them, with repeats.
    Collect,
}

impl Aggregate {
    /// Every aggregate.
    pub const ALL: [Aggregate; 6] = [
        Aggregate::Count,
        Aggregate::Sum,
        Aggregate::Avg,
        Aggregate::Min,
        Aggregate::Max,
        Aggregate::Collect,
    ];

    /// How it is written.
    pub fn name(self) -> &'static str {
        ["count", "sum", "avg", "min", "max", "collect"][self as usize]
    }
}

/// An aggregate over the members of an expression.
#[derive(Clone, Debug)]
pub struct AggregateCall {
    /// Which.
    pub aggregate: Aggregate,
    /// Whether members that are `=` count once.
    pub distinct: bool,
    /// What is summed up; `None` for `count(*)`.
    pub argument: Option<Expr>,
    /// Where it was written.
    pub span: Span,
}

impl AggregateCall {
    /// Whether some member could be of the wrong sort, or the result too large.
    pub fn can_fail(&self) -> bool {
        !matches!(self.aggregate, Aggregate::Count | Aggregate::Collect)
    }

    /// Whether it matters how often a member occurs.
    pub fn counts_repeats(&self) -> bool {
        !self.distinct && !matches!(self.aggregate, Aggregate::Min | Aggregate::Max)
    }
}
