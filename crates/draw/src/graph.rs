//! Pictures of a graph, or of as much of one as a person can take in.

use std::collections::{BTreeMap, BTreeSet};

use gul_graph::{Change, Edge, Facts, Graph};
use gul_language::{quote_name, quote_value};
use gul_value::{Direction, Label, NodeId, Sort};

use crate::picture::{Block, Diagram, Node, Picture, Shape};
use crate::text::{Fate, Line, MOST_COLUMNS, at_most, number};

/// The most nodes and arrows of one picture.
const MOST_NODES: usize = 60;
const MOST_EDGES: usize = 100;
/// The most neighbours that are shown for one node, label and direction.
const MOST_NEIGHBOURS: usize = 6;
/// The most nodes of a change that are shown.
const MOST_CHANGED: usize = 14;
/// The most values that are shown of one attribute.
const MOST_VALUES: usize = 4;

/// How to draw.
#[derive(Clone, Copy, Debug, Default)]
pub struct Look {
    /// Whether each value is an oval, instead of a line in its owner's box.
    pub unfolded: bool,
}

/// All of `graph` if that is readable, and else its [`summary`](crate::summary).
pub fn graph(graph: &Graph, look: Look) -> Picture {
    let mut part = Part::new(graph, look);
    let nodes: Vec<NodeId> =
        graph.nodes().iter().filter(|&node| part.is_drawn(node)).take(MOST_NODES + 1).collect();
    if nodes.len() > MOST_NODES {
        return crate::summary(graph);
    }
    nodes.iter().for_each(|&node| _ = part.show(node));
    part.join_all();
    if part.pairs.len() > MOST_EDGES {
        crate::summary(graph)
    } else {
        part.picture(nodes.is_empty().then(|| "the empty graph".to_owned()))
    }
}

/// The `centres`, and what lies within `depth` edges of them. Of many neighbours of one kind a few
/// are shown, and the others counted. Each node has its id as `data-node`.
pub fn around(graph: &Graph, centres: &[NodeId], depth: usize, look: Look) -> Picture {
    let mut part = Part::new(graph, look);
    let mut ring: Vec<NodeId> = centres.iter().copied().take(MOST_NODES / 4).collect();
    for &centre in &ring {
        let node = part.show(centre);
        part.diagram.nodes[node].is_centre = true;
    }
    let caption = (ring.len() < centres.len())
        .then(|| format!("{} of {} chosen nodes", ring.len(), number(centres.len())));
    for _ in 0..depth.min(MOST_NODES) {
        let known: BTreeSet<NodeId> = part.shown.keys().copied().collect();
        // The last of several centres is the one that the user has just asked for.
        ring.iter().rev().for_each(|&node| part.expand(node));
        ring = part.shown.keys().copied().filter(|node| !known.contains(node)).collect();
    }
    part.picture(caption)
}

/// Just these `nodes`, and these `edges` between them.
pub fn excerpt(
    graph: &Graph,
    nodes: &[NodeId],
    edges: &[(NodeId, Label, NodeId)],
    look: Look,
) -> Picture {
    let mut part = Part::new(graph, look);
    let is_folded = |node: NodeId| edges.iter().any(|edge| edge.2 == node) && !part.is_drawn(node);
    let nodes: Vec<NodeId> =
        nodes.iter().copied().filter(|&node| !is_folded(node)).take(MOST_NODES).collect();
    nodes.iter().for_each(|&node| _ = part.show(node));
    part.pairs.extend(
        edges
            .iter()
            .filter(|edge| nodes.contains(&edge.0) && nodes.contains(&edge.2))
            .take(MOST_EDGES),
    );
    part.picture(None)
}

/// The first nodes that `changes` touch, `before` and `after` them: what goes is dashed, and what
/// comes is bold. The graphs have the same ids and names, as from [`Graph::as_of`].
pub fn change(before: &Graph, after: &Graph, changes: &[Change], look: Look) -> [Picture; 2] {
    let (judge, mut touched) = (Part::new(after, look), BTreeSet::new());
    let mut batches: Vec<Box<dyn Iterator<Item = [NodeId; 2]>>> = Vec::new();
    for change in changes {
        batches.push(match &change.facts {
            Facts::Nodes(nodes) | Facts::Members(_, nodes) => {
                Box::new(nodes.iter().map(|&node| [node; 2]))
            }
            Facts::Edges(_, edges) => Box::new(edges.pairs().map(<[NodeId; 2]>::from)),
            Facts::Links(_, links) => Box::new(links.iter().map(|link| [link.0, link.1])),
        });
    }
    // Each kind of change gets its turn, and a node that is shown comes with all its changes.
    while !batches.is_empty() && touched.len() < MOST_CHANGED {
        batches.retain_mut(|batch| {
            let ends = batch.next().filter(|_| touched.len() < 2 * MOST_CHANGED);
            ends.inspect(|ends| {
                touched.extend(
                    ends.iter().filter(|&&node| judge.is_drawn(node) || before.has_class(node)),
                )
            })
            .is_some()
        });
    }
    let is_cut = batches
        .iter_mut()
        .flatten()
        .flatten()
        .any(|node| judge.is_drawn(node) && !touched.contains(&node));
    [(before, after, Fate::Deleted), (after, before, Fate::Added)].map(|(graph, other, fate)| {
        let mut part = Part { other: Some((other, fate)), ..Part::new(graph, look) };
        touched
            .iter()
            .filter(|&&node| graph.nodes().contains(node))
            .for_each(|&node| _ = part.show(node));
        part.join_all();
        if part.pairs.len() > 2 * MOST_CHANGED {
            let pairs = std::mem::take(&mut part.pairs).into_iter();
            let differs = |&(source, label, target): &_| {
                graph.edges_between(source, label, target)
                    != other.edges_between(source, label, target)
            };
            part.pairs = pairs.filter(differs).take(3 * MOST_CHANGED).collect();
        }
        let caption = if part.shown.is_empty() {
            Some("nothing")
        } else {
            is_cut.then_some("a part of the change")
        };
        part.picture(caption.map(str::to_owned))
    })
}

/// A picture in the making.
struct Part<'g> {
    graph: &'g Graph,
    look: Look,
    /// A graph to compare with, and the fate of what that lacks.
    other: Option<(&'g Graph, Fate)>,
    diagram: Diagram,
    shown: BTreeMap<NodeId, usize>,
    pairs: BTreeSet<(NodeId, Label, NodeId)>,
}

impl<'g> Part<'g> {
    fn new(graph: &'g Graph, look: Look) -> Self {
        Part {
            graph,
            look,
            other: None,
            diagram: Diagram::default(),
            shown: BTreeMap::new(),
            pairs: BTreeSet::new(),
        }
    }

    /// Whether `node` has a shape of its own.
    fn is_drawn(&self, node: NodeId) -> bool {
        self.look.unfolded || !self.graph.sort(node).is_basic() || self.graph.has_class(node)
    }

    fn fate(&self, is_in: impl FnOnce(&Graph) -> bool) -> Fate {
        self.other.filter(|(other, _)| !is_in(other)).map_or(Fate::Kept, |(_, fate)| fate)
    }

    fn show(&mut self, node: NodeId) -> usize {
        if let Some(&position) = self.shown.get(&node) {
            return position;
        }
        let (graph, sort) = (self.graph, self.graph.sort(node));
        let mut classes = graph.classes_of(node).to_vec();
        classes.sort_by_key(|&class| graph.class_name(class));
        let mut title = Line::default();
        for &class in &classes {
            title.push(if title.is_empty() { "" } else { ", " }, Fate::Kept);
            title.push(
                graph.class_name(class),
                self.fate(|other| other.members(class).contains(node)),
            );
        }
        let value = graph
            .value(node)
            .map(|value| vec![Line::new(&quote_value(&value), Fate::Kept).cut(MOST_COLUMNS)]);
        let position = self.diagram.add(Node {
            shape: Shape::of(sort),
            title: title.cut(MOST_COLUMNS),
            lines: value.unwrap_or_else(|| self.folded_values(node)),
            fate: self.fate(|other| other.nodes().contains(node)),
            tint: classes
                .iter()
                .min_by_key(|&&class| std::cmp::Reverse(graph.members(class).len()))
                .map(|class| class.index()),
            subject: Some(node),
            ..Node::default()
        });
        *self.shown.entry(node).or_insert(position)
    }

    fn folded_values(&self, node: NodeId) -> Vec<Line> {
        let graph = self.graph;
        let mut rows: Vec<_> = graph.neighbours(node, Direction::Forward).collect();
        rows.sort_by_key(|&(label, _)| {
            (!is_name(graph.label_name(label)), graph.label_name(label))
        });
        let lines = rows.into_iter().filter_map(|(label, row)| {
            let values = row.iter().filter(|&&target| !self.is_drawn(target));
            let mut values: Vec<_> = values
                .filter_map(|&target| {
                    Some((
                        self.fate(|other| other.has_edge(node, label, target)),
                        graph.value(target)?,
                    ))
                })
                .collect();
            values.sort_by(|a, b| (a.0 == Fate::Kept, &a.1).cmp(&(b.0 == Fate::Kept, &b.1)));
            let mut line =
                Line::new(&format!("{}: ", quote_name(graph.label_name(label))), values.last()?.0);
            for (position, (fate, value)) in values.iter().take(MOST_VALUES).enumerate() {
                line.push(if position == 0 { "" } else { ", " }, Fate::Kept);
                line.push(&quote_value(value), *fate);
            }
            line.push(if values.len() > MOST_VALUES { ", …" } else { "" }, Fate::Aside);
            Some(line.cut(MOST_COLUMNS))
        });
        if !graph.is_record(node) {
            return at_most(if self.is_crowded() { 4 } else { 7 }, lines.collect());
        }
        // A circle grows with its longest line, in both directions.
        let narrow = |line: Line| {
            if line == line.clone().cut(22) { vec![line] } else { line.broken(MOST_COLUMNS / 2) }
        };
        at_most(7, lines.collect()).into_iter().flat_map(narrow).collect()
    }

    /// Whether this is one of many nodes, which then each show less.
    fn is_crowded(&self) -> bool {
        self.other.is_none()
            && !self.shown.is_empty()
            && self.graph.nodes_of(Sort::Object).len() > MOST_NODES
    }

    /// Adds all edges between the nodes that are shown.
    fn join_all(&mut self) {
        for &source in self.shown.keys() {
            for (label, row) in self.graph.neighbours(source, Direction::Forward) {
                let targets = self.shown.keys().filter(|target| row.binary_search(target).is_ok());
                self.pairs.extend(targets.map(|&target| (source, label, target)));
            }
        }
    }

    /// Adds the neighbours of `node`, as far as there is room.
    fn expand(&mut self, node: NodeId) {
        for direction in [Direction::Forward, Direction::Backward] {
            for (label, row) in self.graph.neighbours(node, direction) {
                let is_known = |other: &NodeId| self.shown.contains_key(other);
                let known: Vec<NodeId> = self
                    .shown
                    .keys()
                    .copied()
                    .filter(|other| row.binary_search(other).is_ok() && self.is_drawn(*other))
                    .collect();
                let room = MOST_NEIGHBOURS
                    .saturating_sub(known.len())
                    .min(MOST_NODES.saturating_sub(self.diagram.nodes.len()));
                let mut fresh =
                    row.iter().copied().filter(|other| self.is_drawn(*other) && !is_known(other));
                let (chosen, left): (Vec<NodeId>, usize) =
                    (fresh.by_ref().take(room).collect(), fresh.count());
                for other in known.into_iter().chain(chosen) {
                    self.show(other);
                    self.pairs.insert(if direction == Direction::Forward {
                        (node, label, other)
                    } else {
                        (other, label, node)
                    });
                }
                if left > 0 && self.diagram.nodes.len() < 2 * MOST_NODES {
                    self.count_others(node, label, direction, left);
                }
            }
        }
    }

    fn count_others(&mut self, node: NodeId, label: Label, direction: Direction, count: usize) {
        let title = Line::new(&format!("{} more", number(count)), Fate::Aside);
        let ends = [
            self.shown[&node],
            self.diagram.add(Node { title, fate: Fate::Aside, ..Node::default() }),
        ];
        let [source, target] =
            if direction == Direction::Forward { ends } else { [ends[1], ends[0]] };
        self.diagram.join(
            source,
            target,
            vec![Line::new(self.graph.label_name(label), Fate::Aside).cut(MOST_COLUMNS)],
            Fate::Aside,
        );
    }

    fn picture(mut self, caption: Option<String>) -> Picture {
        for &(source, label, target) in &self.pairs {
            for edge in self.graph.edges(source, label, target).take(MOST_EDGES) {
                let is_in = |other: &Graph| {
                    let twins = self.graph.edges_between(source, label, target);
                    let earlier = twins[..edge.twin as usize]
                        .iter()
                        .filter(|&&twin| twin == edge.attributes)
                        .count();
                    other
                        .edges_between(source, label, target)
                        .iter()
                        .filter(|&&twin| twin == edge.attributes)
                        .count()
                        > earlier
                };
                let fate = self.fate(is_in);
                let label = self.label_of(edge, fate);
                self.diagram.join(self.shown[&source], self.shown[&target], vec![label], fate);
            }
        }
        self.diagram.bundle_edges(4);
        Picture(vec![
            Block::Diagram(self.diagram),
            Block::Text(caption.iter().map(|text| Line::new(text, Fate::Aside)).collect()),
        ])
    }

    fn label_of(&self, edge: Edge, fate: Fate) -> Line {
        let graph = self.graph;
        let pairs = graph
            .attributes(edge.attributes)
            .iter()
            .filter_map(|&(name, value)| Some((graph.label_name(name), graph.value(value)?)));
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort();
        let pairs: Vec<String> = pairs
            .iter()
            .map(|(name, value)| format!("{}: {}", quote_name(name), quote_value(value)))
            .collect();
        let braces =
            if pairs.is_empty() { String::new() } else { format!(" {{{}}}", pairs.join(", ")) };
        Line::new(&format!("{}{braces}", graph.label_name(edge.label)), fate).cut(MOST_COLUMNS + 8)
    }
}

/// Whether an attribute with this label probably tells a node from others, and so should come first.
fn is_name(label: &str) -> bool {
    ["name", "title", "label", "code", "id"].iter().any(|name| label.eq_ignore_ascii_case(name))
}
