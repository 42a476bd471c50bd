//! Many rows at once, column by column: what flows from one operator to the next.

use std::ops::Range;

use gul_graph::{Edge, Graph};
use gul_plan::Var;
use gul_value::{NodeId, take, vectorised};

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
    /// For rows made of [`Bindings`], the variable and the end of each.
    pub(crate) runs: Vec<(Var, usize)>,
    /// For rows that an engine has bound a column at a time, the variable that came last.
    pub(crate) innermost: Option<Var>,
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

    /// As [`Batch::nodes`], if it has that variable.
    #[inline]
    pub fn find_nodes(&self, var: Var) -> Option<&[NodeId]> {
        column(&self.nodes, var)
    }

    /// Binds one more variable, to a node for each row.
    pub fn bind(&mut self, var: Var, nodes: Vec<NodeId>) {
        self.nodes.push((var, nodes));
        self.innermost = Some(var);
    }

    /// As [`Batch::bind`], for the variable of an edge.
    pub fn bind_edges(&mut self, var: Var, edges: Vec<Edge>) {
        self.edges.push((var, edges));
    }

    /// These `rows`, which never descend, with only those variables that are among `vars`. Their
    /// weights are 1 unless they `inherit` them.
    pub fn extended(&self, vars: &[Var], rows: &[u32], inherit: bool) -> Batch<'a> {
        fn kept<T: Copy>(
            all: &[(Var, Vec<T>)],
            vars: &[Var],
            rows: Spread<'_>,
        ) -> Vec<(Var, Vec<T>)> {
            let kept = all.iter().filter(|(var, _)| vars.contains(var));
            kept.map(|(var, column)| (*var, rows.of(column))).collect()
        }
        let spread = Spread::new(rows);
        Batch {
            weights: if inherit && !self.is_unweighted() {
                spread.of(&self.weights)
            } else {
                vec![1; rows.len()]
            },
            nodes: kept(&self.nodes, vars, spread),
            edges: kept(&self.edges, vars, spread),
            ..Batch::default()
        }
    }

    /// Whether each row stands for just itself.
    #[inline]
    pub fn is_unweighted(&self) -> bool {
        let weights = &self.weights[..];
        vectorised(
            #[inline(always)]
            || weights.iter().fold(0, |all, weight| all | weight),
        ) <= 1
    }

    pub(crate) fn binds(&self, var: Var) -> bool {
        column(&self.nodes, var).is_some() || column(&self.edges, var).is_some()
    }

    /// The rows in stretches, within each of which only one variable varies, and ascends.
    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = (Var, Range<usize>)> {
        let (mut start, mut noted) = (0, self.runs.iter().copied());
        std::iter::from_fn(move || {
            let (var, end) = noted.next().or_else(|| self.run_from(start))?;
            Some((var, std::mem::replace(&mut start, end)..end))
        })
    }

    /// The variable and the end of the run that begins at `start`, if there is such a row.
    #[inline]
    fn run_from(&self, start: usize) -> Option<(Var, usize)> {
        let Some(var) = self.innermost.filter(|_| self.edges.is_empty()) else {
            return (start < self.len()).then_some((Var::UNUSED, start + 1));
        };
        let continues = |row: usize| {
            self.nodes.iter().all(|(other, nodes)| {
                if *other == var {
                    nodes[row - 1] < nodes[row]
                } else {
                    nodes[row - 1] == nodes[row]
                }
            })
        };
        let end = (start + 1..self.len()).find(|&row| !continues(row)).unwrap_or(self.len());
        (start < self.len()).then_some((var, end))
    }

    /// These `rows`, in that order.
    pub fn take(&self, rows: &[u32]) -> Batch<'a> {
        Batch {
            weights: take(&self.weights, rows),
            columns: self.columns.iter().map(|column| column.take(rows)).collect(),
            nodes: self.nodes.iter().map(|(var, nodes)| (*var, take(nodes, rows))).collect(),
            edges: self.edges.iter().map(|(var, edges)| (*var, take(edges, rows))).collect(),
            runs: Vec::new(),
            innermost: self.innermost,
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

/// Rows that never descend, in the form in which they are quickest to take.
#[derive(Clone, Copy)]
enum Spread<'r> {
    /// One row, so many times.
    Same(usize, usize),
    /// So many rows from the first on.
    Prefix(usize),
    Any(&'r [u32]),
}

impl<'r> Spread<'r> {
    fn new(rows: &'r [u32]) -> Self {
        let differences = |all, (row, at): (&u32, u32)| all | (row ^ at);
        match *rows {
            [first, .., last] if first == last => Spread::Same(first as usize, rows.len()),
            _ if rows.iter().zip(0..rows.len() as u32).fold(0, differences) == 0 => {
                Spread::Prefix(rows.len())
            }
            _ => Spread::Any(rows),
        }
    }

    fn of<T: Copy>(self, column: &[T]) -> Vec<T> {
        match self {
            Spread::Same(row, times) => vec![column[row]; times],
            Spread::Prefix(len) => column[..len].to_vec(),
            Spread::Any(rows) => take(column, rows),
        }
    }
}

#[inline]
fn column<T>(columns: &[(Var, Vec<T>)], var: Var) -> Option<&[T]> {
    columns.iter().find(|column| column.0 == var).map(|column| &column.1[..])
}
