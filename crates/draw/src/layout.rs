//! Where the parts of a diagram go. The `dagre` crate ranks the nodes from left to right, and keeps
//! room for the labels; this file adds the shapes and the titles of groups, and `routes` the edges.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use crate::geometry::{Area, PADDING, Point, Route, label_size};
use crate::picture::{Diagram, Node, Shape};
use crate::routes::{self, Loops};
use crate::text::{LINE_HEIGHT, size};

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
        ranksep: 72.0,
        ..LayoutOptions::default()
    };
    if ranks.node_count() > 0 {
        dagre::layout(ranks, Some(options));
    }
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
    place(&mut ranks);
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
        Shape::Oval => {
            Point::new((width * 1.12 + 2.5 * PADDING).max(46.0), (height * 1.4 + PADDING).max(24.0))
        }
        Shape::Circle => {
            let corner = |(row, line): (usize, &crate::text::Line)| {
                let middle = (row as f64 + 0.5) * LINE_HEIGHT - height / 2.0;
                (line.width() / 2.0).hypot(middle.abs() + LINE_HEIGHT / 2.0)
            };
            let diameter = 2.0 * node.text().enumerate().map(corner).fold(10.0, f64::max) + PADDING;
            Point::new(diameter, diameter)
        }
    }
}

impl Layout {
    pub(crate) fn of(diagram: &Diagram) -> Layout {
        let (mut ranks, loops) = (ranks(), Loops::of(diagram));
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
        let sizes: Vec<Point> =
            (0..diagram.nodes.len()).map(|id| size_with_ports(diagram, id)).collect();
        let is_alone = |&id: &usize| {
            diagram.nodes[id].group.is_none()
                && diagram.edges.iter().all(|edge| edge.source != id && edge.target != id)
        };
        let alone: Vec<usize> = (0..sizes.len()).filter(is_alone).collect();
        for (id, node) in diagram.nodes.iter().enumerate().filter(|(id, _)| !alone.contains(id)) {
            add_node(&mut ranks, &format!("n{id}"), loops.room(id, sizes[id]));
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

        let rooms: Vec<Area> =
            (0..sizes.len()).map(|id| area_of(&ranks, &format!("n{id}"))).collect();
        let nodes: Vec<Area> =
            rooms.iter().zip(&sizes).map(|(&room, &size)| Area { size, ..room }).collect();
        let groups = (0..diagram.groups.len())
            .map(|id| [format!("g{id}"), format!("t{id}")].map(|name| area_of(&ranks, &name)));
        let groups: Vec<[Area; 2]> = groups.collect();
        let mut edges: Vec<Route> =
            (0..diagram.edges.len()).map(|id| bends_of(diagram, &ranks, id)).collect();
        routes::complete(
            diagram,
            &nodes,
            rooms
                .iter()
                .filter(|room| room.size.x > 0.0)
                .chain(groups.iter().map(|group| &group[1])),
            &loops,
            &mut edges,
        );
        let mut layout = Layout { bounds: Area::default(), nodes, edges, groups };
        layout.widen(&routes::steep_gaps(&layout.edges));
        layout.put_in_rows(&alone, &sizes);
        layout.bounds = layout.extent(&[]);
        layout
    }

    /// Nodes without edges would make one long column, so they go in rows below the others.
    fn put_in_rows(&mut self, alone: &[usize], sizes: &[Point]) {
        const DISTANCE: f64 = 18.0;
        const LEAST_WIDTH: f64 = 800.0;
        let others = if alone.len() < self.nodes.len() || !self.groups.is_empty() {
            self.extent(alone)
        } else {
            Area::default()
        };
        let (left, right) =
            (others.corner(-1.0).x, others.corner(-1.0).x + others.size.x.max(LEAST_WIDTH));
        let (mut next, mut bottom) = (Point::new(f64::INFINITY, 0.0), others.corner(1.0).y);
        for &id in alone {
            let size = sizes[id];
            if next.x + size.x > right {
                next = Point::new(left, bottom + DISTANCE);
            }
            self.nodes[id] = Area { centre: next.plus(size.x / 2.0, size.y / 2.0), size };
            (next, bottom) = (next.plus(size.x + DISTANCE, 0.0), bottom.max(next.y + size.y));
        }
    }

    /// Puts in more room at each of these positions.
    fn widen(&mut self, gaps: &[(f64, f64)]) {
        let shift = |x: f64| gaps.iter().filter(|gap| gap.0 < x).map(|gap| gap.1).sum::<f64>();
        let labels = self.edges.iter_mut().map(|route| &mut route.label);
        for area in self.nodes.iter_mut().chain(self.groups.iter_mut().flatten()).chain(labels) {
            let [left, right] = [-1.0, 1.0].map(|side| shift(area.corner(side).x));
            *area = Area {
                centre: area.centre.plus((left + right) / 2.0, 0.0),
                size: area.size.plus(right - left, 0.0),
            };
        }
        self.edges
            .iter_mut()
            .flat_map(|route| &mut route.points)
            .for_each(|point| point.x += shift(point.x));
    }

    fn extent(&self, without: &[usize]) -> Area {
        let nodes = self.nodes.iter().enumerate().filter(|(id, _)| !without.contains(id));
        let areas = nodes
            .map(|(_, area)| area)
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

/// A shape grows to keep the ends of its edges apart.
fn size_with_ports(diagram: &Diagram, id: usize) -> Point {
    let (node, others) =
        (&diagram.nodes[id], diagram.edges.iter().filter(|edge| edge.source != edge.target));
    let ports = others
        .clone()
        .filter(|edge| edge.source == id)
        .count()
        .max(others.filter(|edge| edge.target == id).count());
    let (size, needed) = (size_of(node), routes::PORT_DISTANCE * ports as f64);
    Point::new(
        if node.shape == Shape::Box { size.x } else { size.x.max(needed) },
        size.y.max(needed),
    )
}

/// Where an edge crosses each column between its ends, and where its label is.
fn bends_of(diagram: &Diagram, ranks: &Ranks, id: usize) -> Route {
    let edge = &diagram.edges[id];
    let placed = ranks.edge(
        &format!("n{}", edge.source),
        &format!("n{}", edge.target),
        Some(&id.to_string()),
    );
    let bends =
        placed.and_then(|placed| placed.points.get(1..placed.points.len().saturating_sub(1)));
    let points: Vec<Point> =
        bends.unwrap_or_default().iter().map(|bend| Point::new(bend.x, bend.y)).collect();
    let centre = placed
        .and_then(|placed| Some(Point::new(placed.x?, placed.y?)))
        .or(points.first().copied());
    Route { points, label: Area { centre: centre.unwrap_or_default(), size: label_size(edge) } }
}
