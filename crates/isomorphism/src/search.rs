//! The search for a canonical order.
//!
//! A node of the search tree is an equitable partition whose small parts have been settled. If a
//! cell is still open, the node has a child for each vertex of one such cell, in which that vertex
//! is singled out. A leaf is an order of all vertices. The tree does not depend on ids, so its best
//! leaf, by trace and then by form, is canonical. Three things keep most of the tree unvisited:
//!
//! - A branch is left when its trace falls behind the best leaf's.
//! - A leaf that equals the best gives an automorphism. That maps the branch with the best leaf
//!   onto the current one, so the search jumps back to where the two fork.
//! - A child is skipped if known automorphisms map an earlier child to it.

use std::cmp::Ordering;

use gul_graph::{Budget, Stop};

use super::digraph::Digraph;
use super::partition::{Cell, Partition};
use super::parts::Parts;
use super::refine::Refiner;
use super::symmetries::Symmetries;
use super::trace::Trace;
use super::union_find::UnionFind;
use super::{Structure, Vertex};

/// An order of the vertices, and how the graph reads in that order.
#[derive(Debug, Default)]
pub(crate) struct Leaf {
    pub(crate) order: Vec<Vertex>,
    pub(crate) form: Vec<u64>,
}

/// The search of one structure. It pauses whenever it needs a part ordered by another search.
#[derive(Debug, Default)]
pub(crate) struct Search {
    graph: Digraph,
    partition: Partition,
    refiner: Refiner,
    trace: Trace,
    pub(crate) parts: Parts,
    /// The nodes above the current one.
    path: Vec<Fork>,
    form: Vec<u64>,
    /// At the end, the canonical order.
    pub(crate) best: Leaf,
    /// At the end, the whole automorphism group.
    pub(crate) symmetries: Symmetries,
}

impl Search {
    /// Goes to the root of the tree of `structure`.
    pub(crate) fn start(&mut self, structure: &Structure, budget: &Budget) -> Result<(), Stop> {
        budget.check()?;
        self.graph.load(structure, budget)?;
        self.partition.reset(&self.graph.colours);
        self.refiner.reset(&self.partition);
        self.trace.reset();
        self.path.clear();
        self.symmetries = Symmetries::default();
        self.refiner.refine(&self.graph, &mut self.partition, &mut self.trace, budget)?;
        self.parts.find(&self.graph, &self.partition, true, budget)
    }

    /// Whether two searches that have just started may be of isomorphic structures.
    pub(crate) fn starts_like(&self, other: &Search) -> bool {
        self.trace.entries() == other.trace.entries() && self.colours().eq(other.colours())
    }

    fn colours(&self) -> impl Iterator<Item = u64> {
        self.partition.order().iter().map(|&vertex| self.graph.colours[vertex as usize])
    }

    /// Searches on, and returns `false` at the end. With `true` it has written a part into `part`,
    /// whose finished search must go to [`Parts::accept`] before the next call.
    pub(crate) fn advance(&mut self, part: &mut Structure, budget: &Budget) -> Result<bool, Stop> {
        while !self.parts.write_next(&self.graph, &self.partition, part, budget)? {
            let (hash, settled) = self.parts.settle(&mut self.partition);
            if self.trace.record([hash]) {
                if self.partition.is_discrete() {
                    self.judge_leaf(settled, budget)?;
                } else {
                    let cell =
                        self.parts.ties.busiest_cell(&self.partition).expect("a cell is open");
                    self.path.push(Fork::new(cell, &self.partition, &self.trace, settled));
                }
            }
            if !self.enter_next_node(budget)? {
                return Ok(false);
            }
            self.parts.find(&self.graph, &self.partition, false, budget)?;
        }
        Ok(true)
    }

    /// Moves to the next child worth a visit, of the deepest fork that has one.
    fn enter_next_node(&mut self, budget: &Budget) -> Result<bool, Stop> {
        while let Some(fork) = self.path.last_mut() {
            if fork.tried > 0 {
                self.partition.undo_to(fork.cell_count);
                self.trace.rewind(fork.trace_len);
                fork.join_orbits(&self.symmetries, &self.partition, budget)?;
            }
            if let Some(vertex) = fork.next_child() {
                self.refiner.individualise(vertex, &mut self.partition);
                if self.refiner.refine(&self.graph, &mut self.partition, &mut self.trace, budget)? {
                    return Ok(true);
                }
                continue;
            }
            // The order of a group is the size of an orbit times the order of what fixes one of its
            // members. The latter was counted further down the path to the best leaf.
            if let Some(best) = fork.best_child {
                self.symmetries.multiply_order(Some(fork.orbit_size(best)));
                self.symmetries.multiply_order(fork.settled.order);
            }
            self.path.pop();
        }
        Ok(false)
    }

    fn judge_leaf(&mut self, mut settled: Symmetries, budget: &Budget) -> Result<(), Stop> {
        self.graph.write_form(&self.partition, &mut self.form, budget)?;
        match self.trace.rank().then_with(|| self.form.cmp(&self.best.form)) {
            Ordering::Less => {}
            Ordering::Equal => {
                let moves = self.best.order.iter().zip(self.partition.order());
                let moves = moves.filter(|(from, to)| from != to).map(|(&from, &to)| (from, to));
                self.symmetries.generators.push(moves);
                while self.path.pop_if(|fork| fork.best_child.is_none()).is_some() {}
            }
            Ordering::Greater => {
                std::mem::swap(&mut self.best.form, &mut self.form);
                self.partition.order().clone_into(&mut self.best.order);
                self.trace.make_best();
                for fork in &mut self.path {
                    fork.best_child = Some(fork.tried - 1);
                    self.symmetries.take_generators(&mut fork.settled);
                }
                self.symmetries.take_generators(&mut settled);
                self.symmetries.order = settled.order;
            }
        }
        Ok(())
    }
}

/// A node with children.
#[derive(Debug)]
struct Fork {
    /// With `trace_len`, what it takes to come back here.
    cell_count: usize,
    trace_len: usize,
    /// The vertices to single out, ascending. A child is known by its index here.
    children: Vec<Vertex>,
    /// How many children were visited or skipped.
    tried: u32,
    /// The child that leads to the best leaf, if one does.
    best_child: Option<u32>,
    /// The children that are known to be alike, from the first `generators_used` generators.
    orbits: UnionFind,
    generators_used: usize,
    /// The automorphisms of the parts that were settled here. They are of use only on the path to
    /// a best leaf, since other paths repeat them.
    settled: Symmetries,
}

impl Fork {
    fn new(cell: Cell, partition: &Partition, trace: &Trace, settled: Symmetries) -> Fork {
        let mut children = partition.members(cell).to_vec();
        children.sort_unstable();
        Fork {
            cell_count: partition.cells().len(),
            trace_len: trace.entries().len(),
            orbits: UnionFind::new(children.len()),
            children,
            tried: 0,
            best_child: None,
            generators_used: 0,
            settled,
        }
    }

    /// The next child that is the first of its orbit.
    fn next_child(&mut self) -> Option<Vertex> {
        let mut untried = self.tried..self.children.len() as u32;
        let child = untried.find(|&child| self.orbits.find(child) == child);
        self.tried = untried.start;
        child.map(|child| self.children[child as usize])
    }

    /// Learns from the new generators that keep the cells of this node's `partition`.
    fn join_orbits(
        &mut self,
        known: &Symmetries,
        partition: &Partition,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let cell = partition.cell_of(self.children[0]);
        let index = |vertex| self.children.partition_point(|&child| child < vertex) as u32;
        for generator in self.generators_used..known.generators.len() {
            budget.check()?;
            let moves = known.generators.get(generator);
            if moves.iter().all(|&(from, to)| partition.cell_of(from) == partition.cell_of(to)) {
                for &(from, to) in moves.iter().filter(|pair| partition.cell_of(pair.0) == cell) {
                    self.orbits.join(index(from), index(to));
                }
            }
        }
        self.generators_used = known.generators.len();
        Ok(())
    }

    fn orbit_size(&mut self, child: u32) -> u128 {
        let orbit = self.orbits.find(child);
        let children = 0..self.children.len() as u32;
        children.filter(|&other| self.orbits.find(other) == orbit).count() as u128
    }
}
