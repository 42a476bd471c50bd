//! Cutting the vertices that refinement left open into parts that can be ordered alone.
//!
//! The parts are the connected components of the ties. Thus twins, cliques, the arms of a star and
//! the branches of a tree all fall apart, and are sorted instead of searched.

use std::ops::Range;

use gul_graph::{Budget, Stop};

use super::digraph::Digraph;
use super::partition::Partition;
use super::symmetries::Symmetries;
use super::ties::Ties;
use super::trace::mix;
use super::union_find::UnionFind;
use super::{Structure, Vertex};

/// The parts at one node of a search, on their way from found, through ordered, to settled.
#[derive(Debug, Default)]
pub(crate) struct Parts {
    pub(crate) ties: Ties,
    components: UnionFind,
    /// The open vertices, each behind the least vertex of its part.
    grouped: Vec<(Vertex, Vertex)>,
    /// The vertices of each part: ascending at first, later in canonical order.
    vertices: Vec<Vertex>,
    /// By vertex, its number within its part.
    numbers: Vec<Vertex>,
    forms: Vec<u64>,
    waiting: Vec<Range<usize>>,
    ordered: Vec<Ordered>,
    symmetries: Symmetries,
}

#[derive(Debug)]
struct Ordered {
    vertices: Range<usize>,
    form: Range<usize>,
}

impl Parts {
    /// Finds the parts of an equitable partition.
    ///
    /// One that has most of the open vertices is left to the running search, which knows its
    /// automorphisms from other branches. At the root there is nothing to know yet, so there it
    /// must have most of all vertices. A part thus has at most half the vertices of its whole.
    pub(crate) fn find(
        &mut self,
        graph: &Digraph,
        partition: &Partition,
        at_root: bool,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.vertices.clear();
        self.forms.clear();
        self.waiting.clear();
        self.ordered.clear();
        self.symmetries = Symmetries::default();
        if partition.is_discrete() {
            return Ok(());
        }
        self.group_open_vertices(graph, partition, budget)?;
        let whole = if at_root { partition.order().len() } else { self.grouped.len() };
        self.numbers.resize(partition.order().len(), 0);
        for part in self.grouped.chunk_by(|a, b| a.0 == b.0).filter(|part| part.len() <= whole / 2)
        {
            self.waiting.push(self.vertices.len()..self.vertices.len() + part.len());
            for (&(_, vertex), number) in part.iter().zip(0..) {
                self.vertices.push(vertex);
                self.numbers[vertex as usize] = number;
            }
        }
        Ok(())
    }

    fn group_open_vertices(
        &mut self,
        graph: &Digraph,
        partition: &Partition,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.ties.survey(graph, partition, budget)?;
        self.components.reset(partition.order().len());
        let open = (0..partition.order().len() as Vertex).filter(|&v| !partition.is_fixed(v));
        for vertex in open.clone() {
            budget.check()?;
            self.ties.visit(vertex, graph, partition, |tie| self.components.join(vertex, tie.end));
        }
        self.components.group(open, &mut self.grouped);
        Ok(())
    }

    /// Writes a part that has no order yet into `part`, with cells for colours and ties for edges.
    /// Returns `false` if there is none.
    pub(crate) fn write_next(
        &self,
        graph: &Digraph,
        partition: &Partition,
        part: &mut Structure,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let Some(range) = self.waiting.last() else { return Ok(false) };
        let vertices = &self.vertices[range.clone()];
        part.clear();
        part.colours.extend(vertices.iter().map(|&vertex| u64::from(partition.cell_of(vertex))));
        for (&vertex, number) in vertices.iter().zip(0..) {
            budget.check()?;
            self.ties.visit(vertex, graph, partition, |tie| {
                part.add_edge(number, self.numbers[tie.end as usize], u64::from(tie.kind.0));
            });
        }
        Ok(true)
    }

    /// Takes the canonical `order`, the `form` and the `symmetries` of the part that was last written.
    pub(crate) fn accept(&mut self, order: &[Vertex], form: &[u64], symmetries: &Symmetries) {
        let range = self.waiting.pop().expect("a part was written");
        let form = match self.ordered.last().map(|last| last.form.clone()) {
            // Swaps will carry the automorphisms of the equal part over to this one.
            Some(last) if self.forms[last.clone()] == *form => last,
            _ => {
                let vertex = |number: Vertex| self.vertices[range.start + number as usize];
                for moves in symmetries.generators.iter() {
                    let moves = moves.iter().map(|&(from, to)| (vertex(from), vertex(to)));
                    self.symmetries.generators.push(moves);
                }
                self.forms.extend(form);
                self.forms.len() - form.len()..self.forms.len()
            }
        };
        self.symmetries.multiply_order(symmetries.order);
        // A copy of the old order is kept at the end while the new one is written.
        let copy = self.vertices.len();
        self.vertices.extend_from_within(range.clone());
        for (at, &number) in range.clone().zip(order) {
            self.vertices[at] = self.vertices[copy + number as usize];
        }
        self.vertices.truncate(copy);
        self.ordered.push(Ordered { vertices: range, form });
    }

    /// Fixes the vertices of all parts, in the order of the parts' forms. Returns a hash of those
    /// forms, and the automorphisms that move nothing but these parts.
    ///
    /// The partition stays equitable, since no tie leads from a part to what remains open.
    pub(crate) fn settle(&mut self, partition: &mut Partition) -> (u64, Symmetries) {
        let form = |part: &Ordered| &self.forms[part.form.clone()];
        let vertices = |part: &Ordered| self.vertices[part.vertices.clone()].iter().copied();
        self.ordered.sort_unstable_by(|a, b| form(a).cmp(form(b)));
        self.ordered.iter().flat_map(vertices).for_each(|v| _ = partition.individualise(v));
        let mut hash = 0;
        for equals in self.ordered.chunk_by(|a, b| form(a) == form(b)) {
            hash = form(&equals[0]).iter().copied().fold(mix(hash, equals.len() as u64), mix);
            // Swaps of neighbours generate all k! ways to arrange k equal parts.
            for (pair, count) in equals.windows(2).zip(2..) {
                let swap = vertices(&pair[0]).zip(vertices(&pair[1]));
                self.symmetries.generators.push(swap.flat_map(|(a, b)| [(a, b), (b, a)]));
                self.symmetries.multiply_order(Some(count));
            }
        }
        (hash, std::mem::take(&mut self.symmetries))
    }
}
