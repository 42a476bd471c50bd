//! Colour refinement: splitting cells until the partition is *equitable*, which means that the
//! vertices of one cell all have the same number of arcs of each kind into each cell.
//!
//! A cell from the queue, the *splitter*, splits the others by their number of arcs to it. When a
//! cell that has had its turn is split, its largest fragment need not queue again: the counts for
//! it follow from the others' by subtraction (Hopcroft's trick). So a vertex is in a splitter at
//! most log n times, and an arc is followed at most that often.

use std::collections::VecDeque;

use gul_graph::{Budget, Stop};

use super::Vertex;
use super::digraph::{Arc, Digraph};
use super::partition::{Cell, Partition};
use super::trace::Trace;

/// A vertex with `count` arcs of the kind at hand to the splitter.
#[derive(Clone, Copy, Debug)]
struct Hit {
    cell: Cell,
    count: u32,
    vertex: Vertex,
}

#[derive(Debug, Default)]
pub(crate) struct Refiner {
    queue: Queue,
    arcs: Vec<Arc>,
    /// By vertex; all zero between uses.
    counts: Vec<u32>,
    hits: Vec<Hit>,
}

impl Refiner {
    /// Prepares for a new partition, all of whose cells have yet to be splitters.
    pub(crate) fn reset(&mut self, partition: &Partition) {
        self.queue.clear();
        if !partition.is_discrete() {
            self.counts.resize(partition.order().len(), 0);
            self.queue.holds.resize(partition.order().len(), false);
            // Fixed vertices go first. In most data they fix all others, and the rest is spared.
            let fixed = partition.cells().iter().copied().filter(|&cell| partition.size(cell) == 1);
            fixed.chain(partition.open_cells()).for_each(|cell| self.queue.push(cell));
        }
    }

    /// Singles out `vertex` in an equitable partition, for the next refinement to follow up.
    pub(crate) fn individualise(&mut self, vertex: Vertex, partition: &mut Partition) {
        self.queue.clear();
        self.queue.push(partition.individualise(vertex));
    }

    /// Makes `partition` equitable, or returns `false` as soon as `trace` falls behind the best.
    pub(crate) fn refine(
        &mut self,
        graph: &Digraph,
        partition: &mut Partition,
        trace: &mut Trace,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let Refiner { queue, arcs, counts, hits } = self;
        while !partition.is_discrete()
            && let Some(splitter) = queue.pop()
        {
            arcs.clear();
            for &vertex in partition.members(splitter) {
                budget.check()?;
                arcs.extend(graph.arcs(vertex).iter().filter(|arc| !partition.is_fixed(arc.end)));
            }
            arcs.sort_unstable_by_key(|arc| arc.kind);
            for arcs in arcs.chunk_by(|a, b| a.kind == b.kind) {
                budget.check()?;
                count_hits(arcs, partition, counts, hits);
                for hits in hits.chunk_by(|a, b| a.cell == b.cell) {
                    let Hit { cell, count, .. } = hits[0];
                    let facts = [splitter, arcs[0].kind.0, cell, count, hits.len() as u32];
                    if !trace.record(facts.map(u64::from)) {
                        return Ok(false);
                    }
                    split(cell, hits, partition, queue);
                }
            }
        }
        Ok(true)
    }
}

/// Lists the ends of `arcs` in `hits`, ordered by cell and count.
fn count_hits(arcs: &[Arc], partition: &Partition, counts: &mut [u32], hits: &mut Vec<Hit>) {
    hits.clear();
    arcs.iter().for_each(|arc| counts[arc.end as usize] += 1);
    for &Arc { end: vertex, .. } in arcs {
        let count = std::mem::take(&mut counts[vertex as usize]);
        if count > 0 {
            hits.push(Hit { cell: partition.cell_of(vertex), count, vertex });
        }
    }
    hits.sort_unstable_by_key(|hit| (hit.cell, hit.count));
}

/// Splits `cell` into one fragment per count, and queues those that can tell something new.
fn split(cell: Cell, hits: &[Hit], partition: &mut Partition, queue: &mut Queue) {
    let old_cells = partition.cells().len();
    for fragment in hits.chunk_by(|a, b| a.count == b.count) {
        if fragment.len() < partition.size(cell) {
            partition.split_off(cell, fragment.iter().map(|hit| hit.vertex));
        }
    }
    let fragments = partition.cells()[old_cells..].iter().copied().chain([cell]);
    let exempt = if queue.holds[cell as usize] {
        Some(cell)
    } else {
        fragments.clone().max_by_key(|&fragment| partition.size(fragment))
    };
    for fragment in fragments.filter(|&fragment| Some(fragment) != exempt) {
        queue.push(fragment);
    }
}

/// The cells that are waiting to be splitters.
#[derive(Debug, Default)]
struct Queue {
    cells: VecDeque<Cell>,
    /// By cell.
    holds: Vec<bool>,
}

impl Queue {
    fn push(&mut self, cell: Cell) {
        self.holds[cell as usize] = true;
        self.cells.push_back(cell);
    }

    fn pop(&mut self) -> Option<Cell> {
        self.cells.pop_front().inspect(|&cell| self.holds[cell as usize] = false)
    }

    fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
