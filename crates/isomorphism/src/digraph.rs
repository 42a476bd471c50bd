//! A structure laid out for walking: each vertex has one sorted row of arcs.

use gul_graph::{Budget, Stop};

use super::partition::Partition;
use super::{Structure, Vertex};

/// The most vertices, and the most colours of edges, that 32-bit cells and kinds have room for.
const MAX_VERTICES: usize = u32::MAX as usize;
const MAX_EDGE_COLOURS: usize = 1 << 30;

/// The colour of an edge, as its rank among all, and the way in which it meets a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kind(pub(crate) u32);

#[derive(Clone, Copy)]
enum Way {
    Out,
    In,
    Loop,
}

impl Kind {
    fn new(rank: usize, way: Way) -> Kind {
        Kind((rank as u32) << 2 | way as u32)
    }

    fn is(self, way: Way) -> bool {
        self.0 & 3 == way as u32
    }

    /// Whether the edge leads to another vertex.
    pub(crate) fn leaves(self) -> bool {
        self.is(Way::Out)
    }
}

/// An edge as one of its ends sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Arc {
    pub(crate) kind: Kind,
    pub(crate) end: Vertex,
}

#[derive(Debug, Default)]
pub(crate) struct Digraph {
    pub(crate) colours: Vec<u64>,
    /// The distinct colours of edges, ascending.
    edge_colours: Vec<u64>,
    /// The row of vertex `v` lies between entries `v` and `v + 1`.
    bounds: Vec<usize>,
    arcs: Vec<Arc>,
}

impl Digraph {
    /// Becomes `structure`.
    pub(crate) fn load(&mut self, structure: &Structure, budget: &Budget) -> Result<(), Stop> {
        self.colours.clone_from(&structure.colours);
        self.edge_colours.clear();
        let runs = structure.edges.chunk_by(|a, b| a.colour == b.colour);
        self.edge_colours.extend(runs.map(|run| run[0].colour));
        self.edge_colours.sort_unstable();
        self.edge_colours.dedup();
        if self.colours.len() > MAX_VERTICES || self.edge_colours.len() > MAX_EDGE_COLOURS {
            return Err(Stop::Capacity);
        }
        self.fill_rows(structure, budget)?;
        self.sort_rows(budget)
    }

    /// A counting sort: each bound starts at the end of its row, and moves down as that fills.
    fn fill_rows(&mut self, structure: &Structure, budget: &Budget) -> Result<(), Stop> {
        let Digraph { colours, edge_colours, bounds, arcs } = self;
        bounds.clear();
        bounds.resize(colours.len() + 1, 0);
        for edge in &structure.edges {
            budget.check()?;
            bounds[edge.source as usize] += 1;
            bounds[edge.target as usize] += usize::from(edge.source != edge.target);
        }
        let mut total = 0;
        for bound in bounds.iter_mut() {
            total += *bound;
            *bound = total;
        }
        arcs.resize(total, Arc::default());
        for edge in structure.edges.iter().rev() {
            budget.check()?;
            let rank = edge_colours.partition_point(|&colour| colour < edge.colour);
            let mut put = |vertex: Vertex, way, end| {
                bounds[vertex as usize] -= 1;
                arcs[bounds[vertex as usize]] = Arc { kind: Kind::new(rank, way), end };
            };
            if edge.source == edge.target {
                put(edge.source, Way::Loop, edge.source);
            } else {
                put(edge.source, Way::Out, edge.target);
                put(edge.target, Way::In, edge.source);
            }
        }
        Ok(())
    }

    /// Also drops repeated arcs, and closes the gaps.
    fn sort_rows(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (mut start, mut kept) = (0, 0);
        for bound in &mut self.bounds[1..] {
            budget.check()?;
            self.arcs[start..*bound].sort_unstable();
            let mut last = None;
            for at in start..*bound {
                let arc = self.arcs[at];
                self.arcs[kept] = arc;
                kept += usize::from(last.replace(arc) != Some(arc));
            }
            start = std::mem::replace(bound, kept);
        }
        Ok(())
    }

    /// The arcs at `vertex`, ascending.
    #[inline]
    pub(crate) fn arcs(&self, vertex: Vertex) -> &[Arc] {
        &self.arcs[self.bounds[vertex as usize]..self.bounds[vertex as usize + 1]]
    }

    /// Spells out the whole graph, with each vertex named by its position in `partition`. First come
    /// the colours of edges, then per vertex its colour and its edges. Each list follows its length.
    pub(crate) fn write_form(
        &self,
        partition: &Partition,
        form: &mut Vec<u64>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        form.clear();
        form.push(self.edge_colours.len() as u64);
        form.extend(&self.edge_colours);
        for &vertex in partition.order() {
            budget.check()?;
            form.extend([self.colours[vertex as usize], 0]);
            let start = form.len();
            for arc in self.arcs(vertex).iter().filter(|arc| !arc.kind.is(Way::In)) {
                form.push(u64::from(arc.kind.0) << 32 | u64::from(partition.position(arc.end)));
            }
            form[start..].sort_unstable();
            form[start - 1] = (form.len() - start) as u64;
        }
        Ok(())
    }
}
