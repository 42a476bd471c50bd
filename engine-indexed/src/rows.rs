//! Where a join gets its sorted rows from.

use std::ops::Deref;
use std::sync::Arc;

use gul_graph::store::{Adjacency, EdgeSet, sorted};
use gul_value::NodeId;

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
    Table(&'a Adjacency),
    /// Both directions of a label, when merging them would cost more than the search.
    Either([&'a Adjacency; 2]),
    /// The edges that a loop's last round added, and the position of the row last asked for.
    Recent(Shared<'a, EdgeSet>, usize),
}

impl Rows<'_> {
    #[inline(always)]
    pub(crate) fn row(&mut self, node: NodeId) -> Row<'_> {
        match self {
            Rows::Table(table) => [table.row(node), &[]],
            Rows::Either([forward, backward]) => [forward.row(node), backward.row(node)],
            Rows::Recent(edges, last) => [recent_row(edges, last, node), &[]],
        }
    }

    /// The lengths of the row's two lists together.
    #[inline(always)]
    pub(crate) fn len(&mut self, node: NodeId) -> usize {
        match self {
            Rows::Table(table) => table.degree(node),
            Rows::Either([forward, backward]) => forward.degree(node) + backward.degree(node),
            Rows::Recent(edges, last) => recent_row(edges, last, node).len(),
        }
    }
}

/// Rows are mostly asked for in order, so the search starts after the `last` one.
#[inline]
fn recent_row<'e>(edges: &'e EdgeSet, last: &mut usize, node: NodeId) -> &'e [NodeId] {
    let sources = edges.sources();
    if sources.get(*last + 1) == Some(&node) {
        *last += 1;
    } else if sources.get(*last).is_some_and(|&source| source <= node) {
        *last += sorted::gallop(&sources[*last..], node);
    } else {
        *last = sources.partition_point(|&source| source < node);
    }
    if sources.get(*last) == Some(&node) { edges.row_at(*last) } else { &[] }
}
