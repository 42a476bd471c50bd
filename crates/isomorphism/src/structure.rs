//! Graphs with nothing but numbers on them.

/// A vertex of a [`Structure`]. They count from 0 in the order in which they were added.
pub type Vertex = u32;

/// A directed graph whose vertices and edges have colours, which an isomorphism must keep.
///
/// ```
/// use gul_graph::Budget;
/// use gul_isomorphism::Structure;
///
/// let arrow = |from, to| {
///     let mut structure = Structure::default();
///     structure.add_vertex(7);
///     structure.add_vertex(7);
///     structure.add_edge(from, to, 0);
///     structure.canonical_form(&Budget::default())
/// };
/// assert_eq!(arrow(0, 1), arrow(1, 0));
/// assert_ne!(arrow(0, 1), arrow(1, 1));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Structure {
    pub(crate) colours: Vec<u64>,
    pub(crate) edges: Vec<Edge>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) source: Vertex,
    pub(crate) target: Vertex,
    pub(crate) colour: u64,
}

impl Structure {
    /// Adds a vertex.
    #[inline]
    pub fn add_vertex(&mut self, colour: u64) -> Vertex {
        self.colours.push(colour);
        (self.colours.len() - 1) as Vertex
    }

    /// Adds an edge, which may be a loop. Edges form a set: two vertices may be joined in several
    /// colours, but an edge that is added twice counts once.
    ///
    /// # Panics
    ///
    /// If an end has not been added.
    #[inline]
    pub fn add_edge(&mut self, source: Vertex, target: Vertex, colour: u64) {
        assert!((source.max(target) as usize) < self.colours.len(), "an edge joins known vertices");
        self.edges.push(Edge { source, target, colour });
    }

    /// Removes everything, and keeps the memory for the next structure.
    pub fn clear(&mut self) {
        self.colours.clear();
        self.edges.clear();
    }
}
