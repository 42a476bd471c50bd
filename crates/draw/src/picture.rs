//! What a picture shows, without where.

use gul_value::{NodeId, Sort};

use crate::text::{Fate, Line};

/// Things to show, one below the other.
#[derive(Clone, Debug, Default)]
pub struct Picture(pub(crate) Vec<Block>);

impl Picture {
    /// Puts `other` below this picture.
    pub fn append(&mut self, other: Picture) {
        self.0.extend(other.0);
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Block {
    Diagram(Diagram),
    Text(Vec<Line>),
    Frame(Frame, Vec<Block>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Frame {
    /// A dotted box.
    Rule,
    /// Brackets with a star.
    Repeat,
    Method,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Diagram {
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) groups: Vec<Group>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub(crate) shape: Shape,
    pub(crate) title: Line,
    /// The values that are folded into it.
    pub(crate) lines: Vec<Line>,
    pub(crate) fate: Fate,
    /// Nodes with one number have one colour.
    pub(crate) tint: Option<usize>,
    pub(crate) group: Option<usize>,
    /// The node of a graph that it stands for, which a page may let the user click on.
    pub(crate) subject: Option<NodeId>,
    /// Whether the picture is about it.
    pub(crate) is_centre: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    #[default]
    Box,
    Circle,
    Oval,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) source: usize,
    pub(crate) target: usize,
    pub(crate) label: Vec<Line>,
    pub(crate) fate: Fate,
    pub(crate) heads: Heads,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Heads {
    One,
    None,
    /// It stands for an edge each way.
    Both,
    /// `isa`
    Hollow,
}

/// A box around nodes.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) title: Vec<Line>,
    pub(crate) parent: Option<usize>,
}

impl Shape {
    pub(crate) fn of(sort: Sort) -> Shape {
        match sort {
            Sort::Object => Shape::Box,
            Sort::Record => Shape::Circle,
            _ => Shape::Oval,
        }
    }
}

impl Node {
    /// Its title, if it has one, and its lines.
    pub(crate) fn text(&self) -> impl Iterator<Item = &Line> + Clone {
        [&self.title].into_iter().filter(|title| !title.is_empty()).chain(&self.lines)
    }

    pub(crate) fn fill(&self) -> &'static str {
        const TINTS: [&str; 8] = [
            "#ddf4ff", "#fff8c5", "#fbefff", "#ffe7d1", "#d8f5ee", "#e8e6ff", "#ffe5f1", "#eaf2d3",
        ];
        match (self.fate, self.tint) {
            (Fate::Added, _) => "#dafbe1",
            (Fate::Deleted, _) => "#ffebe9",
            (Fate::Kept, Some(tint)) => TINTS[tint % TINTS.len()],
            _ => "#f6f8fa",
        }
    }
}

impl Diagram {
    pub(crate) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub(crate) fn join(
        &mut self,
        source: usize,
        target: usize,
        label: Vec<Line>,
        fate: Fate,
    ) -> &mut Edge {
        self.edges.push_mut(Edge { source, target, label, fate, heads: Heads::One })
    }

    /// Makes one arrow of those that differ only in their labels, and one with two heads of two that
    /// differ only in their direction.
    pub(crate) fn bundle_edges(&mut self, most_lines: usize) {
        let place = |edge: &Edge| {
            (
                edge.source.min(edge.target),
                edge.source.max(edge.target),
                edge.fate,
                edge.heads,
                edge.source,
            )
        };
        self.edges.sort_by_key(place);
        self.edges.dedup_by(|next, kept| {
            let is_parallel = place(next) == place(kept);
            if is_parallel {
                kept.label.append(&mut next.label);
            }
            is_parallel
        });
        self.edges.dedup_by(|next, kept| {
            let is_opposite = (next.target, next.source, next.fate, next.heads, &next.label)
                == (kept.source, kept.target, kept.fate, Heads::One, &kept.label)
                && kept.heads == Heads::One;
            kept.heads = if is_opposite { Heads::Both } else { kept.heads };
            is_opposite
        });
        for edge in &mut self.edges {
            edge.label = crate::text::at_most(most_lines, std::mem::take(&mut edge.label));
        }
    }
}
