//! Seeded graphs, each of a size that the caller picks.

use std::collections::BTreeMap;

use fastrand::Rng;
use gul_graph::Graph;
use gul_value::{NodeId, Sort, Value};

/// The mean number of edges that leave a node of a network.
const DEGREE: usize = 8;

/// `Node`s joined by `to` edges at random. Nine in ten are `Common`, and one in fifty is `Rare`.
pub(crate) fn uniform(size: usize) -> Graph {
    network(size, |random| random.usize(..size))
}

/// As [`uniform`], but a quarter of all ends lie on one node in sixty-four.
pub(crate) fn skewed(size: usize) -> Graph {
    network(size, |random| {
        let place = random.f64();
        (size as f64 * place * place * place) as usize
    })
}

fn network(size: usize, pick: impl Fn(&mut Rng) -> usize) -> Graph {
    let mut draft = Draft::new();
    let nodes = draft.members("Node", Sort::Object, size);
    for (class, positions) in
        [("Common", (0..size * 9 / 10).step_by(1)), ("Rare", (0..size).step_by(50))]
    {
        let class = draft.graph.class(class);
        draft.graph.add_class(class, positions.map(|position| nodes[position]).collect());
    }
    for _ in 0..size * DEGREE {
        let (source, target) = (pick(&mut draft.random), pick(&mut draft.random));
        draft.edge(nodes[source], "to", nodes[target]);
    }
    draft.finish()
}

/// A tree of `Node`s, each with a `to` edge to an earlier one.
pub(crate) fn tree(size: usize) -> Graph {
    let mut draft = Draft::new();
    let nodes = draft.members("Node", Sort::Object, size);
    for child in 1..size {
        let parent = draft.random.usize(..child);
        draft.edge(nodes[child], "to", nodes[parent]);
    }
    draft.finish()
}

/// `Node`s in a row, of which the first is the `Front`.
pub(crate) fn path(size: usize) -> Graph {
    let mut draft = Draft::new();
    let nodes = draft.members("Node", Sort::Object, size);
    let front = draft.graph.class("Front");
    draft.graph.add_class(front, vec![nodes[0]]);
    nodes.windows(2).for_each(|pair| draft.edge(pair[0], "to", pair[1]));
    draft.finish()
}

/// A graph that is not yet reduced: `size` records of class `Row`, with at most `kinds` different
/// values. Each is a nest of `depth` records, and only the innermost tells them apart.
pub(crate) fn rows(size: usize, kinds: usize, depth: usize) -> Graph {
    let mut draft = Draft::new();
    for mut record in draft.members("Row", Sort::Record, size) {
        for level in 1..depth {
            let inner = draft.nodes(Sort::Record, 1)[0];
            draft.number(record, "level", level);
            draft.edge(record, "inner", inner);
            record = inner;
        }
        let kind = draft.random.usize(..kinds);
        for (label, number) in [("low", kind % 7), ("middle", kind / 7 % 7), ("high", kind / 49)] {
            draft.number(record, label, number);
        }
    }
    draft.finish()
}

/// A graph whose edges are added at the end, a label at a time.
struct Draft {
    graph: Graph,
    edges: BTreeMap<&'static str, Vec<(NodeId, NodeId)>>,
    random: Rng,
}

impl Draft {
    fn new() -> Draft {
        Draft { graph: Graph::default(), edges: BTreeMap::new(), random: Rng::with_seed(1) }
    }

    fn nodes(&mut self, sort: Sort, count: usize) -> Vec<NodeId> {
        let first = self.graph.add_nodes(sort, count).expect("the graphs are small");
        (first.0..).take(count).map(NodeId).collect()
    }

    /// In random order, so that an id says nothing about a node's place or degree.
    fn members(&mut self, class: &str, sort: Sort, count: usize) -> Vec<NodeId> {
        let (class, mut nodes) = (self.graph.class(class), self.nodes(sort, count));
        self.graph.add_class(class, nodes.clone());
        self.random.shuffle(&mut nodes);
        nodes
    }

    fn edge(&mut self, source: NodeId, label: &'static str, target: NodeId) {
        self.edges.entry(label).or_default().push((source, target));
    }

    fn number(&mut self, owner: NodeId, label: &'static str, number: usize) {
        let value = self.graph.intern(&Value::Int(number as i64));
        self.edge(owner, label, value);
    }

    fn finish(mut self) -> Graph {
        for (label, pairs) in self.edges {
            let label = self.graph.label(label);
            self.graph.add_edges(label, pairs.into_iter().collect()).expect("the graphs are small");
        }
        self.graph.commit();
        self.graph
    }
}
