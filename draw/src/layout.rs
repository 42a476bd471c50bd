//! Where the parts of a diagram go. The `dagre` crate ranks the nodes from left to right, and keeps
//! room for the labels; this file adds the shapes, the loops and the titles of groups.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use crate::picture::{Diagram, Edge, Node, Shape};
use crate::text::{LINE_HEIGHT, size};

/// Between text and the outline around it.
pub(crate) const PADDING: f64 = 8.0;
/// How far a loop rises from its node.
const LOOP_HEIGHT: f64 = 24.0;

/// A position, or a size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// To the right.
    pub x: f64,
    /// Down.
    pub y: f64,
}

impl Point {
    pub(crate) fn new(x: f64, y: f64) -> Point {
        Point { x, y }
    }

    pub(crate) fn plus(self, x: f64, y: f64) -> Point {
        Point::new(self.x + x, self.y + y)
    }

    /// The point that lies this `share` of the way to `other`.
    pub(crate) fn towards(self, other: Point, share: f64) -> Point {
        self.plus((other.x - self.x) * share, (other.y - self.y) * share)
    }

    pub(crate) fn distance(self, other: Point) -> f64 {
        (other.x - self.x).hypot(other.y - self.y)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Area {
    pub(crate) centre: Point,
    pub(crate) size: Point,
}

impl Area {
    /// The upper left corner for -1, the lower right one for 1.
    pub(crate) fn corner(self, side: f64) -> Point {
        self.centre.plus(side * self.size.x / 2.0, side * self.size.y / 2.0)
    }
}

pub(crate) struct Route {
    /// From the outline of the source to that of the target. A curve is drawn along them.
    pub(crate) points: Vec<Point>,
    pub(crate) label: Area,
}

pub(crate) struct Layout {
    /// What it all lies within.
    pub(crate) bounds: Area,
    pub(crate) nodes: Vec<Area>,
    pub(crate) edges: Vec<Route>,
    /// Each group's box and its title.
    pub(crate) groups: Vec<[Area; 2]>,
}

type Ranks = Graph<NodeLabel, EdgeLabel>;

fn ranks() -> Ranks {
    Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true })
}

fn add_node(ranks: &mut Ranks, name: &str, size: Point) {
    ranks.set_node(name, Some(NodeLabel { width: size.x, height: size.y, ..NodeLabel::default() }));
}

fn add_edge(ranks: &mut Ranks, [source, target, id]: [usize; 3], label: Point) {
    let label = EdgeLabel {
        width: label.x,
        height: label.y,
        labelpos: LabelPos::Center,
        ..EdgeLabel::default()
    };
    ranks.set_edge(format!("n{source}"), format!("n{target}"), Some(label), Some(&id.to_string()));
}

fn place(ranks: &mut Ranks) {
    let options = LayoutOptions {
        rankdir: RankDir::LR,
        nodesep: 22.0,
        edgesep: 14.0,
        ranksep: 56.0,
        ..LayoutOptions::default()
    };
    dagre::layout(ranks, Some(options));
}

fn area_of(ranks: &Ranks, name: &str) -> Area {
    let area = |node: &NodeLabel| Area {
        centre: Point::new(node.x.unwrap_or_default(), node.y.unwrap_or_default()),
        size: Point::new(node.width, node.height),
    };
    ranks.node(name).map(area).unwrap_or_default()
}

/// The centres for boxes of these `sizes`, which the `edges` join. Each edge has a label of that size.
pub fn arrange(sizes: &[Point], edges: &[(usize, usize, Point)]) -> Vec<Point> {
    let mut ranks = ranks();
    sizes.iter().enumerate().for_each(|(id, &size)| add_node(&mut ranks, &format!("n{id}"), size));
    for (id, &(source, target, label)) in
        edges.iter().enumerate().filter(|(_, edge)| edge.0 != edge.1)
    {
        add_edge(&mut ranks, [source, target, id], label);
    }
    if !sizes.is_empty() {
        place(&mut ranks);
    }
    (0..sizes.len()).map(|id| area_of(&ranks, &format!("n{id}")).centre).collect()
}

fn size_of(node: &Node) -> Point {
    let (width, height) = size(node.text());
    match node.shape {
        Shape::Box => {
            let rule =
                if node.lines.is_empty() || node.title.is_empty() { 0.0 } else { PADDING / 2.0 };
            Point::new((width + 2.0 * PADDING).max(28.0), (height + rule + 1.5 * PADDING).max(28.0))
        }
        Shape::Oval => Point::new(width * 1.12 + 2.5 * PADDING, (height * 1.4 + PADDING).max(24.0)),
        Shape::Circle => {
            let corner = |(row, line): (usize, &crate::text::Line)| {
                let middle = (row as f64 + 0.5) * LINE_HEIGHT - height / 2.0;
                (line.width() / 2.0).hypot(middle.abs() + LINE_HEIGHT / 2.0)
            };
            let diameter =
                2.0 * node.text().enumerate().map(corner).fold(10.0, f64::max) + PADDING / 2.0;
            Point::new(diameter, diameter)
        }
    }
}

fn label_size(edge: &Edge) -> Point {
    let (width, height) = size(&edge.label);
    if edge.label.is_empty() { Point::default() } else { Point::new(width + PADDING / 2.0, height) }
}

/// Where the straight way from the centre of a node to `other` crosses its outline.
fn outline(area: Area, shape: Shape, other: Point) -> Point {
    let across = [(other.x - area.centre.x) / area.size.x, (other.y - area.centre.y) / area.size.y]
        .map(|share| 2.0 * share.abs());
    let reach =
        if shape == Shape::Box { across[0].max(across[1]) } else { across[0].hypot(across[1]) };
    area.centre.towards(other, 1.0 / reach.max(1e-9))
}

impl Layout {
    pub(crate) fn of(diagram: &Diagram) -> Layout {
        let (mut ranks, sizes) = (ranks(), diagram.nodes.iter().map(size_of).collect::<Vec<_>>());
        // Loops go above and below in turn, each beyond those before it. This is how far they reach.
        let mut reach: Vec<Point> = sizes.iter().map(|size| Point::new(size.x, 0.0)).collect();
        let mut loops: Vec<[f64; 2]> = vec![[0.0; 2]; sizes.len()];
        let mut rises = Vec::new();
        for edge in &diagram.edges {
            let (label, heights) = (label_size(edge), &mut loops[edge.source]);
            let side = usize::from(heights[1] < heights[0]);
            rises.push((if side == 0 { -1.0 } else { 1.0 }, heights[side]));
            if edge.source == edge.target {
                heights[side] += LOOP_HEIGHT + label.y;
                reach[edge.source] =
                    Point::new(reach[edge.source].x.max(label.x), heights[0].max(heights[1]));
            }
        }
        for (id, group) in diagram.groups.iter().enumerate() {
            let (width, height) = size(&group.title);
            add_node(&mut ranks, &format!("g{id}"), Point::default());
            // The title is a node, so that nothing else comes to lie on it.
            add_node(&mut ranks, &format!("t{id}"), Point::new(width, height));
            ranks.set_parent(&format!("t{id}"), Some(&format!("g{id}")));
            group.parent.into_iter().for_each(|parent| {
                _ = ranks.set_parent(&format!("g{id}"), Some(&format!("g{parent}")))
            });
        }
        for (id, node) in diagram.nodes.iter().enumerate() {
            add_node(
                &mut ranks,
                &format!("n{id}"),
                Point::new(reach[id].x, sizes[id].y + 2.0 * reach[id].y),
            );
            node.group.into_iter().for_each(|group| {
                _ = ranks.set_parent(&format!("n{id}"), Some(&format!("g{group}")))
            });
        }
        for (id, edge) in
            diagram.edges.iter().enumerate().filter(|(_, edge)| edge.source != edge.target)
        {
            add_edge(&mut ranks, [edge.source, edge.target, id], label_size(edge));
        }
        place(&mut ranks);

        let nodes: Vec<Area> = sizes
            .iter()
            .enumerate()
            .map(|(id, &size)| Area { size, ..area_of(&ranks, &format!("n{id}")) })
            .collect();
        let edges = diagram.edges.iter().zip(rises).enumerate().map(|(id, (edge, rise))| {
            if edge.source == edge.target {
                loop_of(diagram, edge, nodes[edge.source], rise)
            } else {
                route_of(diagram, &ranks, id, &nodes)
            }
        });
        let groups = (0..diagram.groups.len())
            .map(|id| [format!("g{id}"), format!("t{id}")].map(|name| area_of(&ranks, &name)));
        let mut layout = Layout {
            bounds: Area::default(),
            edges: edges.collect(),
            groups: groups.collect(),
            nodes,
        };
        layout.bounds = layout.extent();
        layout
    }

    fn extent(&self) -> Area {
        let areas = self
            .nodes
            .iter()
            .chain(self.groups.iter().flatten())
            .chain(self.edges.iter().map(|route| &route.label));
        let points = areas
            .flat_map(|area| [area.corner(-1.0), area.corner(1.0)])
            .chain(self.edges.iter().flat_map(|route| route.points.iter().copied()));
        let [low, high] = points.fold(
            [Point::new(f64::MAX, f64::MAX), Point::new(f64::MIN, f64::MIN)],
            |[low, high], point| {
                [
                    Point::new(low.x.min(point.x), low.y.min(point.y)),
                    Point::new(high.x.max(point.x), high.y.max(point.y)),
                ]
            },
        );
        Area {
            centre: low.towards(high, 0.5),
            size: Point::new(high.x - low.x + 4.0, high.y - low.y + 4.0),
        }
    }
}

fn route_of(diagram: &Diagram, ranks: &Ranks, id: usize, nodes: &[Area]) -> Route {
    let edge = &diagram.edges[id];
    let placed = ranks.edge(
        &format!("n{}", edge.source),
        &format!("n{}", edge.target),
        Some(&id.to_string()),
    );
    let bends = placed
        .and_then(|placed| placed.points.get(1..placed.points.len().saturating_sub(1)))
        .unwrap_or_default();
    let halfway = nodes[edge.source].centre.towards(nodes[edge.target].centre, 0.5);
    let label = Area {
        centre: placed.and_then(|placed| Some(Point::new(placed.x?, placed.y?))).unwrap_or(halfway),
        size: label_size(edge),
    };
    let mut points = Vec::new();
    for bend in bends.iter().map(|bend| Point::new(bend.x, bend.y)) {
        // The edge runs level through its label, and so bends only where no other label is.
        let half = if bend.distance(label.centre) < 0.5 {
            label.size.x / 2.0
                * (nodes[edge.target].centre.x - nodes[edge.source].centre.x).signum()
        } else {
            0.0
        };
        points.extend([bend.plus(-half, 0.0), bend.plus(half, 0.0)]);
    }
    points.dedup();
    let end = |node: usize, next: Option<&Point>| {
        outline(nodes[node], diagram.nodes[node].shape, next.copied().unwrap_or(halfway))
    };
    let (first, last) = (end(edge.source, points.first()), end(edge.target, points.last()));
    Route { points: [&[first][..], &points, &[last]].concat(), label }
}

/// A loop on one `side` of its node, beyond the `taken` height of others.
fn loop_of(diagram: &Diagram, edge: &Edge, node: Area, (side, taken): (f64, f64)) -> Route {
    let (size, half_width) = (label_size(edge), (node.size.x / 2.0 - 4.0).min(16.0 + taken / 2.0));
    let top = side * (node.size.y / 2.0 + taken + LOOP_HEIGHT);
    let [left, right] = [-half_width, half_width].map(|x| node.centre.plus(1.4 * x, top));
    let [first, last] = [-half_width, half_width].map(|x| {
        outline(
            node,
            diagram.nodes[edge.source].shape,
            node.centre.plus(0.7 * x, side * node.size.y / 2.0),
        )
    });
    Route {
        points: vec![first, left, right, last],
        label: Area { centre: node.centre.plus(0.0, top + side * (size.y / 2.0 + 1.0)), size },
    }
}
