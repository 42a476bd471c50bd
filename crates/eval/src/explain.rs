//! An engine's plan as data, and what its runs took, for `gul explain`.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use gul_plan::{Expr, Var};
use gul_value::{Direction, Label};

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
    /// They come from a hash table, by one side of an equality.
    HashJoin,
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

/// What the searches of one rule took, over all threads.
#[derive(Debug, Default)]
pub struct Profile<'a>(Mutex<Vec<Searched<'a>>>);

/// The runs of one plan of one pattern.
#[derive(Clone, Debug)]
pub struct Searched<'a> {
    /// The id of the nested pattern; `None` for the rule's own.
    pub pattern: Option<usize>,
    /// The plan, with the bindings of all these runs.
    pub steps: Vec<PlanStep<'a>>,
    /// How many there were.
    pub runs: u64,
    /// How long they took, with all that they called.
    pub time: Duration,
}

impl<'a> Profile<'a> {
    pub(crate) fn record(
        &self,
        pattern: Option<usize>,
        steps: Vec<PlanStep<'a>>,
        runs: u64,
        time: Duration,
    ) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let shape = |step: &PlanStep<'a>| (step.depth, step.var, step.purpose);
        let is_alike = |known: &&mut Searched<'a>| {
            known.pattern == pattern && known.steps.iter().map(shape).eq(steps.iter().map(shape))
        };
        let Some(known) = all.iter_mut().find(is_alike) else {
            return all.push(Searched { pattern, steps, runs, time });
        };
        known.steps.iter_mut().zip(steps).for_each(|(sum, step)| sum.bindings += step.bindings);
        (known.runs, known.time) = (known.runs + runs, known.time + time);
    }

    /// The plans by which `pattern` has been searched.
    pub fn of(&self, pattern: Option<usize>) -> Vec<Searched<'a>> {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.iter().filter(|known| known.pattern == pattern).cloned().collect()
    }
}
