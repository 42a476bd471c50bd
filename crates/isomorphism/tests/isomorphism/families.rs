//! Graphs whose symmetries are known, as plain lists of edges.

use gul_graph::Graph;
use gul_isomorphism::Structure;
use gul_value::{NodeId, Sort};

use crate::support::Random;

/// A directed graph on the numbers below `len`. An undirected edge is one in each direction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    pub(crate) len: usize,
    pub(crate) edges: Vec<(usize, usize)>,
}

impl Shape {
    pub(crate) fn undirected(len: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Shape {
        Shape { len, edges: edges.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect() }
    }

    /// The undirected graph in which `a < b` are joined when `joined` says so.
    pub(crate) fn by_rule(len: usize, mut joined: impl FnMut(usize, usize) -> bool) -> Shape {
        let pairs = (0..len).flat_map(|b| (0..b).map(move |a| (a, b)));
        Shape::undirected(len, pairs.filter(|&(a, b)| joined(a, b)))
    }

    /// This with `count` copies of `other` beside it.
    pub(crate) fn plus(mut self, count: usize, other: &Shape) -> Shape {
        for _ in 0..count {
            self.edges.extend(other.edges.iter().map(|&(a, b)| (self.len + a, self.len + b)));
            self.len += other.len;
        }
        self
    }

    pub(crate) fn shuffled(&self, random: &mut Random) -> Shape {
        let image = random.shuffled((0..self.len).collect());
        let edges = self.edges.iter().map(|&(a, b)| (image[a], image[b]));
        Shape { len: self.len, edges: random.shuffled(edges.collect()) }
    }

    /// Objects of class `Node`, with these numbers as ids, and edges labelled `to`.
    pub(crate) fn graph(&self) -> Graph {
        let mut graph = Graph::default();
        graph.add_nodes(Sort::Object, self.len).unwrap();
        let (class, label) = (graph.class("Node"), graph.label("to"));
        graph.add_class(class, graph.nodes().iter().collect());
        let edges = self.edges.iter().map(|&(a, b)| (NodeId(a as u32), NodeId(b as u32)));
        graph.add_edges(label, edges.collect()).unwrap();
        graph
    }

    pub(crate) fn structure(&self) -> Structure {
        let mut structure = Structure::default();
        (0..self.len).for_each(|_| _ = structure.add_vertex(0));
        self.edges.iter().for_each(|&(a, b)| structure.add_edge(a as u32, b as u32, 0));
        structure
    }
}

pub(crate) fn copies(count: usize, shape: &Shape) -> Shape {
    Shape::default().plus(count, shape)
}

pub(crate) fn path(len: usize) -> Shape {
    Shape::undirected(len, (1..len).map(|at| (at - 1, at)))
}

pub(crate) fn ring(len: usize) -> Shape {
    Shape::undirected(len, (0..len).map(|at| (at, (at + 1) % len)))
}

/// All edges between different groups of `size` vertices.
pub(crate) fn multipartite(groups: usize, size: usize) -> Shape {
    Shape::by_rule(groups * size, |a, b| a / size != b / size)
}

/// A ring of `hubs` vertices, or a single one, each with `arms` paths of two vertices.
pub(crate) fn stars(hubs: usize, arms: usize) -> Shape {
    let mut shape = if hubs == 1 { path(1) } else { ring(hubs) }.plus(hubs * arms, &path(2));
    shape.edges.extend((0..hubs * arms).map(|arm| (arm % hubs, hubs + 2 * arm)));
    shape
}

pub(crate) fn binary_tree(levels: u32) -> Shape {
    let len = (1 << levels) - 1;
    Shape::undirected(len, (1..len).map(|child| ((child - 1) / 2, child)))
}

pub(crate) fn hypercube(dimensions: u32) -> Shape {
    Shape::by_rule(1 << dimensions, |a, b| (a ^ b).is_power_of_two())
}

pub(crate) fn rooks(side: usize) -> Shape {
    Shape::by_rule(side * side, |a, b| a / side == b / side || a % side == b % side)
}

/// Has the same parameters as `rooks(4)` as a strongly regular graph.
pub(crate) fn shrikhande() -> Shape {
    Shape::by_rule(16, |a, b| {
        let step = ((4 + b / 4 - a / 4) % 4, (4 + b % 4 - a % 4) % 4);
        matches!(step, (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3))
    })
}

/// The points and lines of the projective plane over the integers modulo `prime`.
pub(crate) fn plane(prime: usize) -> Shape {
    let affine = (0..prime * prime).map(|at| [1, at / prime, at % prime]);
    let points: Vec<_> = affine.chain((0..prime).map(|z| [0, 1, z])).chain([[0, 0, 1]]).collect();
    let len = points.len();
    let product =
        |a: usize, b: usize| (0..3).map(|at| points[a][at] * points[b][at]).sum::<usize>();
    Shape::by_rule(2 * len, |a, b| a < len && b >= len && product(a, b - len) % prime == 0)
}

/// A connected graph with three edges at each vertex: a ring with random chords, each edge once.
pub(crate) fn cubic(len: usize, random: &mut Random) -> Vec<(usize, usize)> {
    loop {
        let ends = random.shuffled((0..len).collect());
        let chords = ends.chunks(2).map(|pair| (pair[0], pair[1]));
        if chords.clone().all(|(a, b)| ![1, len - 1].contains(&a.abs_diff(b))) {
            return chords.chain((0..len).map(|at| (at, (at + 1) % len))).collect();
        }
    }
}

/// The graph of Cai, Fürer and Immerman over a cubic `base`, with its first `twists` edges twisted.
/// Two are isomorphic exactly when their numbers of twists are both even or both odd.
///
/// A base vertex becomes ten: a pair for each of its edges, and four in the middle that choose one
/// of each pair, in the four ways that take an even number of second ones.
pub(crate) fn cfi(base: &[(usize, usize)], twists: usize) -> Shape {
    let len = base.len() * 2 / 3;
    let mut edges = Vec::new();
    for first in (0..len).map(|vertex| 10 * vertex) {
        for (middle, choice) in [0b000, 0b011, 0b101, 0b110].into_iter().enumerate() {
            let chosen = (0..3).map(|pair| first + 2 * pair + (choice >> pair & 1));
            edges.extend(chosen.map(|end| (first + 6 + middle, end)));
        }
    }
    let mut used = vec![0; len];
    for (index, &(a, b)) in base.iter().enumerate() {
        let [a, b] = [a, b].map(|vertex| {
            used[vertex] += 1;
            10 * vertex + 2 * (used[vertex] - 1)
        });
        let twist = usize::from(index < twists);
        edges.extend([(a, b + twist), (a + 1, b + 1 - twist)]);
    }
    Shape::undirected(10 * len, edges)
}

/// Reads a line of graph6 with at most 62 vertices.
pub(crate) fn graph6(line: &str) -> Shape {
    let bytes = line.trim_start_matches(">>graph6<<").as_bytes();
    let mut bits =
        bytes[1..].iter().flat_map(|byte| (0..6).rev().map(move |at| (byte - 63) >> at & 1));
    Shape::by_rule(usize::from(bytes[0] - 63), |_, _| bits.next().unwrap() == 1)
}
