//! A plan as data, for `gul explain`.

use crate::query::{Expr, Var};
use crate::{Direction, Label};

/// How one variable gets bound.
#[derive(Clone, Debug)]
pub struct PlanStep<'a> {
    /// How many of the steps before it this one lies within.
    pub depth: usize,
    /// The variable.
    pub var: Var,
    /// What becomes of its bindings.
    pub purpose: Purpose,
    /// Where they come from, and what they must pass.
    pub means: Vec<Means<'a>>,
    /// How many bindings the engine expects in all, if it makes estimates.
    pub estimate: Option<f64>,
    /// How many there have been, before any condition was tested.
    pub bindings: u64,
}

/// What becomes of a variable's bindings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// They are reported, or lead to some that are.
    List,
    /// Only their number matters.
    Count,
    /// They serve to find a set of nodes for the step around them.
    Unite,
}

/// One ingredient of a step.
#[derive(Clone, Copy, Debug)]
pub enum Means<'a> {
    /// Every candidate is tried.
    Scan,
    /// A condition lists the candidates.
    Lookup,
    /// The candidates were narrowed to this many beforehand.
    Narrowed(u64),
    /// The variable is a neighbour of a bound one, in one direction or in either.
    Neighbour(Var, Label, Option<Direction>),
    /// It is not.
    NoNeighbour(Var, Label, Option<Direction>),
    /// It holds each edge between two bound nodes.
    Edges,
    /// It is not the object that this variable binds.
    Differs(Var),
    /// The condition is tested.
    Condition(&'a Expr),
    /// Counts are remembered and used again.
    Remembered,
    /// The bindings are shared out among threads.
    Shared,
}
