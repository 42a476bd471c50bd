//! A label without its directions.

use super::{Adjacency, EdgeBuffer, NodeSet, sorted};

/// The rows that an undirected pattern edge follows, merged once instead of at every step.
#[derive(Clone, Debug)]
pub struct Undirected {
    /// The nodes at the other end of an edge, whichever way it points.
    pub neighbours: Adjacency,
    /// The pairs of different nodes that have an edge each way.
    pub mutual: Adjacency,
}

impl Undirected {
    pub(crate) fn new(forward: &Adjacency, backward: &Adjacency) -> Undirected {
        let (mut neighbours, mut mutual) = (EdgeBuffer::default(), EdgeBuffer::default());
        let mut row = Vec::new();
        for node in NodeSet::union([forward.keys(), backward.keys()]).iter() {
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
            table
        });
        Undirected { neighbours, mutual }
    }
}
