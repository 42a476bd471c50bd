//! What running a program gives.

use std::time::Duration;

use super::Graph;
use crate::{Diagnostic, Table};

/// What a program that ran to its end has to say.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) report: gul_executor::Report,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) subgraph: Option<Graph>,
    pub(crate) changed: bool,
}

impl Outcome {
    /// The part of the graph that the nodes and edges of the last `return` span, if
    /// [`Options::subgraph`](crate::Options::subgraph) asked for it and there was a `return`.
    ///
    /// Each node comes with its classes, its values and its records. Between objects there are the
    /// returned edges, or all edges if none was returned. A node that has no class, and has lost
    /// what led to it, gets the class `Node`.
    pub fn subgraph(&self) -> Option<&Graph> {
        self.subgraph.as_ref()
    }

    /// Whether the run wrote to the graph. If not, the graph is as it was. A write may count even
    /// though a later one took it back.
    pub fn changed(&self) -> bool {
        self.changed
    }

    /// One table for each `return`.
    pub fn tables(&self) -> &[Table] {
        &self.report.tables
    }

    /// The tables, to keep.
    pub fn into_tables(self) -> Vec<Table> {
        self.report.tables
    }

    /// What was legal, but probably a slip.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// How long each top-level statement took, with its planning, indexing and reduction.
    pub fn timings(&self) -> &[Duration] {
        &self.report.timings
    }
}
