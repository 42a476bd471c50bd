//! How a rule is searched for.

use std::time::Duration;

use crate::Table;

/// The plan of one rule, from [`Graph::explain`](crate::Graph::explain) or
/// [`Graph::analyze`](crate::Graph::analyze). It is for people to read: steps and their wording
/// change as the engines do.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) line: usize,
    pub(crate) text: String,
    pub(crate) plan: gul_executor::RulePlan,
}

impl Plan {
    /// The line on which the rule starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The rule as it is written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A row for each operator, and below the match one for each variable, with the engine's
    /// estimate. An analysis adds the real rows and the time of the rule's first run.
    pub fn steps(&self) -> &Table {
        &self.plan.steps
    }

    /// How often the rule ran in an analysis.
    pub fn runs(&self) -> u64 {
        self.plan.runs
    }

    /// How long those runs took together.
    pub fn time(&self) -> Duration {
        self.plan.time
    }
}
