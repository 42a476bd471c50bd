//! Where a join gets its sorted rows from.

use std::ops::Deref;
use std::sync::Arc;

use gul_model::NodeId;
use gul_model::store::{Adjacency, EdgeBuffer, EdgeSet, sorted};

/// Something that the graph has, or that was built for one plan and is shared by its threads.
#[derive(Debug)]
pub(crate) enum Shared<'a, T> {
    Borrowed(&'a T),
    Built(Arc<T>),
}

impl<T> Shared<'_, T> {
    pub(crate) fn built(value: T) -> Self {
        Shared::Built(Arc::new(value))
    }
}

impl<T> Clone for Shared<'_, T> {
    fn clone(&self) -> Self {
        match self {
            Shared::Borrowed(value) => Shared::Borrowed(value),
            Shared::Built(value) => Shared::Built(Arc::clone(value)),
        }
    }
}

impl<T> Deref for Shared<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Shared::Borrowed(value) => value,
            Shared::Built(value) => value,
        }
    }
}

/// The neighbours of one node: the union of two ascending lists, of which the second is mostly empty.
pub(crate) type Row<'r> = [&'r [NodeId]; 2];

#[derive(Clone, Debug)]
pub(crate) enum Rows<'a> {
    Table(Shared<'a, Adjacency>),
    /// Both directions of a label, when merging them would cost more than the search.
    Either([&'a Adjacency; 2]),
    /// The edges that a loop's last round added, and the position of the row last asked for.
    Recent(Shared<'a, EdgeSet>, usize),
}

impl Rows<'_> {
    #[inline]
    pub(crate) fn row(&mut self, node: NodeId) -> Row<'_> {
        match self {
            Rows::Table(table) => [table.row(node), &[]],
            Rows::Either([forward, backward]) => [forward.row(node), backward.row(node)],
            Rows::Recent(edges, last) => {
                // Rows are mostly asked for in order.
                let sources = edges.sources();
                let from = if sources.get(*last).is_some_and(|&source| source <= node) {
                    *last
                } else {
                    0
                };
                *last = from + sorted::gallop(&sources[from..], node);
                [if sources.get(*last) == Some(&node) { edges.row_at(*last) } else { &[] }, &[]]
            }
        }
    }
}

/// A label without its directions.
#[derive(Clone, Debug)]
pub(crate) struct Undirected {
    pub(crate) neighbours: Arc<Adjacency>,
    /// The pairs of different nodes that have an edge each way.
    pub(crate) mutual: Arc<Adjacency>,
}

impl Undirected {
    pub(crate) fn new([forward, backward]: [&Adjacency; 2]) -> Undirected {
        let (mut neighbours, mut mutual) = (EdgeBuffer::default(), EdgeBuffer::default());
        let mut row = Vec::new();
        for node in gul_model::store::NodeSet::union([forward.keys(), backward.keys()]).iter() {
            let (out, into) = (forward.row(node), backward.row(node));
            row.clear();
            sorted::union(out, into, &mut row);
            neighbours.push_row(node, &row, &[]);
            if row.len() < out.len() + into.len() {
                out.clone_into(&mut row);
                let both = sorted::keep(&mut row, into, true);
                mutual.push_row(node, &row[..both], &[node]);
            }
        }
        let [neighbours, mutual] = [neighbours, mutual].map(|edges| {
            let mut table = Adjacency::default();
            table.insert(&edges.finish());
            Arc::new(table)
        });
        Undirected { neighbours, mutual }
    }
}
