//! Many rows at once, column by column: what flows from one operator to the next.

use std::ops::Range;

use gul_graph::{Edge, Graph};
use gul_plan::Var;
use gul_value::{NodeId, take};

use crate::vector::Vector;

/// The rows of a full batch. Its columns fit the first level of cache together, and the cost of
/// choosing a kernel is spread over enough rows not to matter.
pub const BATCH_ROWS: usize = 1024;

/// What an engine reports at a time: bindings that differ in one variable only. The other wanted
/// variables are bound in the context.
#[derive(Clone, Copy, Debug)]
pub struct Bindings<'b> {
    /// The variable that varies, which the sink may bind as it likes.
    pub var: Var,
    /// Its nodes: ascending, and at least one.
    pub nodes: &'b [NodeId],
    /// The number of embeddings that each stands for.
    pub weight: u64,
}

impl Bindings<'_> {
    /// Just what the context binds.
    #[inline]
    pub fn single(weight: u64) -> Bindings<'static> {
        Bindings { var: Var::UNUSED, nodes: &[NodeId(0)], weight }
    }

    /// The number of embeddings that they stand for together.
    #[inline]
    pub fn total(&self) -> u64 {
        self.weight.saturating_mul(self.nodes.len() as u64)
    }
}

/// Rows that bind some variables, or that hold the columns of a projection.
#[derive(Clone, Debug, Default)]
pub struct Batch<'a> {
    /// How many equal rows each stands for; never 0. An engine counts embeddings that nothing
    /// tells apart, and does not list them.
    pub weights: Vec<u64>,
    /// What [`Expr::Input`](gul_plan::Expr::Input) reads.
    pub columns: Vec<Vector<'a>>,
    pub(crate) nodes: Vec<(Var, Vec<NodeId>)>,
    pub(crate) edges: Vec<(Var, Vec<Edge>)>,
    /// For rows straight from an engine, the variable and the end of each [`Bindings`].
    pub(crate) runs: Vec<(Var, usize)>,
}

impl<'a> Batch<'a> {
    /// Rows that bind no variable.
    pub fn of_columns(columns: Vec<Vector<'a>>, weights: Vec<u64>) -> Batch<'a> {
        Batch { weights, columns, ..Batch::default() }
    }

    /// The number of rows, whatever their weights.
    #[inline]
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Whether there is no row.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// The sum of the weights.
    pub fn total(&self) -> u64 {
        self.weights.iter().copied().fold(0, u64::saturating_add)
    }

    /// What each row binds to `var`, which is a node that the search wanted or was given.
    #[inline]
    pub fn nodes(&self, var: Var) -> &[NodeId] {
        column(&self.nodes, var).expect("a batch has the variables that are read after the match")
    }

    /// As [`Batch::nodes`], for the variable of an edge.
    #[inline]
    pub fn edges(&self, var: Var) -> &[Edge] {
        column(&self.edges, var).expect("a batch has the variables that are read after the match")
    }

    pub(crate) fn binds(&self, var: Var) -> bool {
        column(&self.nodes, var).is_some() || column(&self.edges, var).is_some()
    }

    /// The rows in stretches, within each of which only one variable varies, and ascends.
    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = (Var, Range<usize>)> {
        let count = if self.runs.is_empty() { self.len() } else { self.runs.len() };
        let mut start = 0;
        (0..count).map(move |run| {
            let (var, end) = self.runs.get(run).copied().unwrap_or((Var::UNUSED, run + 1));
            (var, std::mem::replace(&mut start, end)..end)
        })
    }

    /// These `rows`, in that order.
    pub fn take(&self, rows: &[u32]) -> Batch<'a> {
        Batch {
            weights: take(&self.weights, rows),
            columns: self.columns.iter().map(|column| column.take(rows)).collect(),
            nodes: self.nodes.iter().map(|(var, nodes)| (*var, take(nodes, rows))).collect(),
            edges: self.edges.iter().map(|(var, edges)| (*var, take(edges, rows))).collect(),
            runs: Vec::new(),
        }
    }

    /// Appends the rows of `other`, which has the same variables and columns unless it is empty.
    pub fn append(&mut self, other: &Batch<'a>, graph: &'a Graph) {
        if self.is_empty() {
            return self.clone_from(other);
        }
        self.weights.extend_from_slice(&other.weights);
        for (own, more) in self.columns.iter_mut().zip(&other.columns) {
            own.append(more, graph);
        }
        for ((_, own), (_, more)) in self.nodes.iter_mut().zip(&other.nodes) {
            own.extend_from_slice(more);
        }
        for ((_, own), (_, more)) in self.edges.iter_mut().zip(&other.edges) {
            own.extend_from_slice(more);
        }
        self.runs.clear();
    }

    /// Drops the rows of a batch that only binds variables, and keeps the memory.
    pub(crate) fn clear(&mut self) {
        self.weights.clear();
        self.nodes.iter_mut().for_each(|(_, nodes)| nodes.clear());
        self.edges.iter_mut().for_each(|(_, edges)| edges.clear());
        self.runs.clear();
    }
}

#[inline]
fn column<T>(columns: &[(Var, Vec<T>)], var: Var) -> Option<&[T]> {
    columns.iter().find(|column| column.0 == var).map(|column| &column.1[..])
}
