//! Vertices in a row of cells, which can be split and joined again.

use super::Vertex;

/// A cell is named by the position at which it starts. Unlike the ids of vertices, that depends
/// only on the shape of the graph, so the search may base its choices on it.
pub(crate) type Cell = u32;

#[derive(Clone, Copy, Debug, Default)]
struct Place {
    position: u32,
    cell: Cell,
}

/// An ordered partition. The order of the cells has a meaning; the order within one has none.
#[derive(Debug, Default)]
pub(crate) struct Partition {
    order: Vec<Vertex>,
    /// By vertex.
    places: Vec<Place>,
    /// By cell.
    sizes: Vec<u32>,
    /// All cells, in the order in which they were made.
    history: Vec<Cell>,
    /// Scratch for sorting.
    by_colour: Vec<(u64, Vertex)>,
}

impl Partition {
    /// Starts again with one cell per colour, in ascending order.
    pub(crate) fn reset(&mut self, colours: &[u64]) {
        self.by_colour.clear();
        self.by_colour.extend(colours.iter().copied().zip(0..));
        self.by_colour.sort_unstable_by_key(|&(colour, _)| colour);
        self.order.clear();
        self.history.clear();
        self.places.resize(colours.len(), Place::default());
        self.sizes.resize(colours.len(), 0);
        for members in self.by_colour.chunk_by(|a, b| a.0 == b.0) {
            let cell = self.order.len() as Cell;
            self.history.push(cell);
            self.sizes[cell as usize] = members.len() as u32;
            for (&(_, vertex), position) in members.iter().zip(cell..) {
                self.places[vertex as usize] = Place { position, cell };
                self.order.push(vertex);
            }
        }
    }

    /// All vertices, cell after cell.
    pub(crate) fn order(&self) -> &[Vertex] {
        &self.order
    }

    #[inline]
    pub(crate) fn position(&self, vertex: Vertex) -> u32 {
        self.places[vertex as usize].position
    }

    #[inline]
    pub(crate) fn cell_of(&self, vertex: Vertex) -> Cell {
        self.places[vertex as usize].cell
    }

    #[inline]
    pub(crate) fn size(&self, cell: Cell) -> usize {
        self.sizes[cell as usize] as usize
    }

    #[inline]
    pub(crate) fn members(&self, cell: Cell) -> &[Vertex] {
        &self.order[cell as usize..][..self.size(cell)]
    }

    /// Whether `vertex` is alone in its cell, so that its position is final.
    #[inline]
    pub(crate) fn is_fixed(&self, vertex: Vertex) -> bool {
        self.size(self.cell_of(vertex)) == 1
    }

    /// Whether every vertex is fixed.
    pub(crate) fn is_discrete(&self) -> bool {
        self.history.len() == self.order.len()
    }

    /// All cells, oldest first.
    pub(crate) fn cells(&self) -> &[Cell] {
        &self.history
    }

    /// The cells with more than one vertex, oldest first.
    pub(crate) fn open_cells(&self) -> impl Iterator<Item = Cell> {
        self.history.iter().copied().filter(|&cell| self.size(cell) > 1)
    }

    /// Moves `vertices`, some but not all of `cell`, to a new cell at its end. Those that stay cost
    /// nothing, since their cell keeps its name.
    #[inline]
    pub(crate) fn split_off(
        &mut self,
        cell: Cell,
        vertices: impl ExactSizeIterator<Item = Vertex>,
    ) -> Cell {
        let size = vertices.len() as u32;
        self.sizes[cell as usize] -= size;
        let new = cell + self.sizes[cell as usize];
        self.sizes[new as usize] = size;
        self.history.push(new);
        for (vertex, position) in vertices.zip(new..) {
            let (vacated, displaced) = (self.position(vertex), self.order[position as usize]);
            self.order.swap(vacated as usize, position as usize);
            self.places[displaced as usize].position = vacated;
            self.places[vertex as usize] = Place { position, cell: new };
        }
        new
    }

    /// Gives `vertex` a cell of its own, and returns that.
    pub(crate) fn individualise(&mut self, vertex: Vertex) -> Cell {
        let cell = self.cell_of(vertex);
        if self.size(cell) == 1 { cell } else { self.split_off(cell, std::iter::once(vertex)) }
    }

    /// Undoes the latest splits, at their cost, until `cell_count` cells are left.
    pub(crate) fn undo_to(&mut self, cell_count: usize) {
        for cell in self.history.drain(cell_count..).rev() {
            let (start, size) = (cell as usize, self.sizes[cell as usize]);
            let parent = self.places[self.order[start - 1] as usize].cell;
            self.sizes[parent as usize] += size;
            for &vertex in &self.order[start..][..size as usize] {
                self.places[vertex as usize].cell = parent;
            }
        }
    }
}
