//! An edge of the pattern, seen from the end that is bound first.

use std::borrow::Cow;

use gul_graph::store::{Adjacency, EdgeSet, sorted};
use gul_plan::{EdgePattern, Var};
use gul_value::{Direction, NodeId};

use crate::constraints::{Constraints, recent};
use crate::domain::Domain;
use crate::narrow::tables;

/// The directions of a label are merged beforehand if it has at most this many edges for each node
/// that the search handles.
const EDGES_PER_EFFORT: usize = 32;

pub(crate) struct Side<'a> {
    pub(crate) from: Var,
    pub(crate) edge: &'a EdgePattern,
    pub(crate) direction: Direction,
    rows: Rows<'a>,
    /// Whether the far end must not be in the row.
    pub(crate) is_absent: bool,
    /// Whether the rows hold nothing but candidates for the far end.
    pub(crate) is_covered: bool,
    pub(crate) multiplicity: Multiplicity<'a>,
}

enum Rows<'a> {
    Table(&'a Adjacency),
    /// Both directions of a label, to be merged row by row.
    Unmerged([&'a Adjacency; 2]),
    Recent(Cow<'a, EdgeSet>),
}

/// How many embeddings a neighbour gives.
#[derive(Clone, Copy)]
pub(crate) enum Multiplicity<'a> {
    One,
    /// One more if it is in these rows too, which have the pairs with an edge each way.
    TwoIfIn(&'a Adjacency),
    /// The graph has to be asked for each pair.
    Any,
}

impl<'a> Side<'a> {
    /// The side of `edge` that leads in `direction` to the variable of `to`.
    pub(crate) fn new(
        constraints: &Constraints<'_, 'a>,
        edge: &'a EdgePattern,
        direction: Direction,
        to: &Domain<'_>,
    ) -> Side<'a> {
        let (rows, mutual) = Rows::new(constraints, edge, direction);
        let multiplicity = match mutual {
            _ if constraints.is_named(edge) => Multiplicity::One,
            _ if constraints.needs_weighing(edge) => Multiplicity::Any,
            _ if !edge.undirected || !constraints.counts_each(edge) => Multiplicity::One,
            Some(mutual) if mutual.edge_count() == 0 => Multiplicity::One,
            Some(mutual) => Multiplicity::TwoIfIn(mutual),
            None => Multiplicity::Any,
        };
        let is_covered = tables(constraints.graph, edge, direction.reversed())
            .all(|table| to.covers(table.keys(), constraints.effort));
        let from = edge.ends(direction).0;
        Side { from, edge, direction, rows, is_absent: false, is_covered, multiplicity }
    }

    /// The side of an edge that must not be there.
    pub(crate) fn absent(
        constraints: &Constraints<'_, 'a>,
        edge: &'a EdgePattern,
        direction: Direction,
    ) -> Side<'a> {
        Side {
            from: edge.ends(direction).0,
            edge,
            direction,
            rows: Rows::new(constraints, edge, direction).0,
            is_absent: true,
            is_covered: false,
            multiplicity: Multiplicity::One,
        }
    }

    /// The same side, with the rows of `table`, which are parts of its own.
    pub(crate) fn with_rows(&self, table: &'a Adjacency) -> Side<'a> {
        Side { rows: Rows::Table(table), multiplicity: Multiplicity::One, ..*self }
    }

    /// The ascending neighbours of `node`.
    #[inline(always)]
    pub(crate) fn row(&self, node: NodeId) -> Cow<'_, [NodeId]> {
        match &self.rows {
            Rows::Table(table) => Cow::Borrowed(table.row(node)),
            Rows::Unmerged(tables) => merged(tables.map(|table| table.row(node))),
            Rows::Recent(pairs) => Cow::Borrowed(recent_row(pairs, node)),
        }
    }

    /// At least the length of that row, and at most twice that.
    #[inline(always)]
    pub(crate) fn degree(&self, node: NodeId) -> usize {
        match &self.rows {
            Rows::Table(table) => table.degree(node),
            Rows::Unmerged([out, into]) => out.degree(node) + into.degree(node),
            Rows::Recent(pairs) => recent_row(pairs, node).len(),
        }
    }

    /// Whether it lets the far end be `to` when the near end is `node`.
    #[inline]
    pub(crate) fn allows(&self, node: NodeId, to: NodeId) -> bool {
        let is_neighbour = match &self.rows {
            Rows::Table(table) => table.contains(node, to),
            Rows::Unmerged(tables) => tables.iter().any(|table| table.contains(node, to)),
            Rows::Recent(pairs) => sorted::contains(recent_row(pairs, node), to),
        };
        is_neighbour != self.is_absent
    }
}

impl<'a> Rows<'a> {
    /// With merged directions come the pairs that have an edge each way.
    fn new(
        constraints: &Constraints<'_, 'a>,
        edge: &EdgePattern,
        direction: Direction,
    ) -> (Rows<'a>, Option<&'a Adjacency>) {
        let (graph, label) = (constraints.graph, edge.label);
        let rows = match (recent(constraints.search, edge), direction) {
            (Some(pairs), Direction::Forward) => Rows::Recent(Cow::Borrowed(pairs)),
            (Some(pairs), Direction::Backward) => Rows::Recent(Cow::Owned(pairs.transposed())),
            (None, _) if !edge.undirected => Rows::Table(graph.adjacency(label, direction)),
            (None, _) => {
                let pays = graph.edge_count(label) / EDGES_PER_EFFORT <= constraints.effort;
                if let Some(merged) = graph.undirected(label, pays) {
                    return (Rows::Table(&merged.neighbours), Some(&merged.mutual));
                }
                let ways = [direction, direction.reversed()];
                Rows::Unmerged(ways.map(|way| graph.adjacency(label, way)))
            }
        };
        (rows, None)
    }
}

fn merged(rows: [&[NodeId]; 2]) -> Cow<'_, [NodeId]> {
    match rows {
        [row, []] | [[], row] => Cow::Borrowed(row),
        [out, into] => {
            let mut row = Vec::new();
            sorted::union(out, into, &mut row);
            Cow::Owned(row)
        }
    }
}

fn recent_row(pairs: &EdgeSet, node: NodeId) -> &[NodeId] {
    pairs.sources().binary_search(&node).map_or(&[], |at| pairs.row_at(at))
}
