//! Which edges say more than the cells of an equitable partition do.
//!
//! Many say nothing. A fixed vertex is joined to all of a cell or to none of it. And where most of
//! the possible edges of one colour between two cells exist, the missing ones say the same more
//! briefly. The edges and gaps that remain are the *ties*.

use gul_graph::{Budget, Stop};

use super::Vertex;
use super::digraph::{Arc, Digraph, Kind};
use super::partition::{Cell, Partition};

/// Knows which edges, and which missing edges, tie open vertices together.
#[derive(Debug, Default)]
pub(crate) struct Ties {
    /// Ascending: the cells with a kind of arc and a second cell for which most arcs exist.
    dense: Vec<(Cell, (Kind, Cell))>,
    /// The open cells, each with the number of ties at one of its vertices.
    degrees: Vec<(Cell, usize)>,
    row: Vec<(Kind, Cell)>,
}

impl Ties {
    /// Looks at an equitable partition, for the other methods to answer about.
    pub(crate) fn survey(
        &mut self,
        graph: &Digraph,
        partition: &Partition,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.dense.clear();
        self.degrees.clear();
        for cell in partition.open_cells() {
            budget.check()?;
            // The partition is equitable, so one member speaks for all.
            let arcs = open_arcs(partition.members(cell)[0], graph, partition);
            self.row.clear();
            self.row.extend(arcs.map(|arc| (arc.kind, partition.cell_of(arc.end))));
            self.row.sort_unstable();
            let mut degree = 0;
            for arcs in self.row.chunk_by(|a, b| a == b) {
                let (kind, other) = arcs[0];
                let possible = partition.size(other) - usize::from(other == cell);
                degree += arcs.len().min(possible - arcs.len());
                if kind.leaves() && arcs.len() > possible / 2 {
                    self.dense.push((cell, arcs[0]));
                }
            }
            self.degrees.push((cell, degree));
        }
        self.dense.sort_unstable();
        Ok(())
    }

    /// Of the cells that are still open, the largest whose vertices have the most ties. Fixing such
    /// a hub tends to split most cells, and to make the rest fall apart.
    pub(crate) fn busiest_cell(&self, partition: &Partition) -> Option<Cell> {
        let open = self.degrees.iter().filter(|&&(cell, _)| partition.size(cell) > 1);
        open.max_by_key(|&&(cell, degree)| (degree, partition.size(cell))).map(|&(cell, _)| cell)
    }

    /// Calls `each` with the ties that leave `vertex`, in time proportional to its arcs.
    pub(crate) fn visit(
        &self,
        vertex: Vertex,
        graph: &Digraph,
        partition: &Partition,
        mut each: impl FnMut(Arc),
    ) {
        let cell = partition.cell_of(vertex);
        let dense = &self.dense[self.dense.partition_point(|entry| entry.0 < cell)..];
        let dense = &dense[..dense.iter().take_while(|entry| entry.0 == cell).count()];
        for arc in open_arcs(vertex, graph, partition).filter(|arc| arc.kind.leaves()) {
            if dense.binary_search(&(cell, (arc.kind, partition.cell_of(arc.end)))).is_err() {
                each(arc);
            }
        }
        for &(_, (kind, other)) in dense {
            let possible = partition.members(other).iter().map(|&end| Arc { kind, end });
            possible
                .filter(|arc| arc.end != vertex && graph.arcs(vertex).binary_search(arc).is_err())
                .for_each(&mut each);
        }
    }
}

/// The arcs from `vertex` to other vertices that are not fixed.
fn open_arcs(vertex: Vertex, graph: &Digraph, partition: &Partition) -> impl Iterator<Item = Arc> {
    let arcs = graph.arcs(vertex).iter().copied();
    arcs.filter(move |arc| arc.end != vertex && !partition.is_fixed(arc.end))
}
