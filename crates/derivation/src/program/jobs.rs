//! Rules that lack only the pattern that finds their old objects.

use std::collections::BTreeSet;

use gul_value::NodeId;
use hashbrown::HashMap;

use super::{Task, helpers};
use crate::Error;

/// The order of the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Stage {
    MakeObjects,
    /// The deletions that an addition depends on.
    MakeRoom,
    Add,
    AddLinks,
    Delete,
    DeleteObjects,
}

/// A rule for one tuple, while it is being written.
#[derive(Default)]
pub(super) struct Draft {
    tuple: Vec<NodeId>,
    /// The new objects that it has a variable for.
    pub(super) new: Vec<NodeId>,
    matched: Vec<String>,
}

impl Draft {
    /// The variables of these old objects, which join the tuple.
    pub(super) fn variables(&mut self, objects: &[NodeId]) -> Vec<String> {
        let mut place = |object: &NodeId| {
            self.tuple.iter().position(|member| member == object).unwrap_or_else(|| {
                self.tuple.push(*object);
                self.tuple.len() - 1
            })
        };
        objects.iter().map(|object| helpers::variable(place(object))).collect()
    }

    /// Adds `element` to the match.
    pub(super) fn matches(&mut self, element: String) {
        self.matched.push(element);
    }
}

pub(super) struct Job {
    pub(super) stage: Stage,
    /// What the match asks for besides the tuple.
    pub(super) matched: Vec<String>,
    pub(super) action: String,
    /// Whole orbits.
    pub(super) tuples: BTreeSet<Vec<NodeId>>,
}

/// Jobs that read the same are one, so that a pattern may serve several orbits.
pub(super) struct Jobs<'a> {
    task: Task<'a>,
    all: Vec<Job>,
    places: HashMap<(Stage, Vec<String>, String), usize>,
}

impl<'a> Jobs<'a> {
    pub(super) fn new(task: Task<'a>) -> Self {
        Jobs { task, all: Vec::new(), places: HashMap::new() }
    }

    /// A job for the tuple of `draft`, and so for all that a symmetry makes of it.
    pub(super) fn add(
        &mut self,
        stage: Stage,
        Draft { tuple, matched, .. }: Draft,
        action: String,
    ) -> Result<(), Error> {
        let place =
            *self.places.entry((stage, matched.clone(), action.clone())).or_insert(self.all.len());
        if place == self.all.len() {
            self.all.push(Job { stage, matched, action, tuples: BTreeSet::new() });
        }
        if !self.all[place].tuples.contains(&tuple) {
            self.all[place].tuples.extend(self.task.morphism.orbit_in_a(&tuple, self.task.budget)?);
        }
        Ok(())
    }

    /// A whole rule.
    pub(super) fn add_rule(&mut self, stage: Stage, rule: String) {
        self.all.push(Job {
            stage,
            matched: Vec::new(),
            action: rule,
            tuples: [Vec::new()].into(),
        });
    }

    /// Within a stage they stay in the order in which they came.
    pub(super) fn in_order(mut self) -> Vec<Job> {
        self.all.sort_by_key(|job| job.stage);
        self.all
    }
}
