//! The ways of the edges.
//!
//! Nodes and labels stand in columns. An edge runs level through each column, at a height that is
//! its own there, and changes height only in the gaps. So it crosses no node and no other label.

use std::collections::BTreeMap;

use crate::geometry::{Area, Point, Route, label_size};
use crate::picture::{Diagram, Shape};

/// Between the ends of two edges on one side of a node, if there is room.
pub(crate) const PORT_DISTANCE: f64 = 12.0;
/// How far a loop rises from its node.
const LOOP_HEIGHT: f64 = 22.0;

/// The edges from a node to itself. They go above and below it in turn, each beyond those before.
pub(crate) struct Loops {
    /// By node, the width of their labels, and how far they reach above and below.
    reach: Vec<(f64, [f64; 2])>,
    /// By edge, its side and how much is taken there before it.
    starts: Vec<(usize, f64)>,
}

impl Loops {
    pub(crate) fn of(diagram: &Diagram) -> Loops {
        let mut loops =
            Loops { reach: vec![(0.0, [0.0; 2]); diagram.nodes.len()], starts: Vec::new() };
        for edge in &diagram.edges {
            let (label, (width, heights)) = (label_size(edge), &mut loops.reach[edge.source]);
            let side = usize::from(heights[1] < heights[0]);
            loops.starts.push((side, heights[side]));
            if edge.source == edge.target {
                (*width, heights[side]) =
                    (width.max(label.x), heights[side] + LOOP_HEIGHT + label.y + 2.0);
            }
        }
        loops
    }

    /// What `node` takes with its loops.
    pub(crate) fn room(&self, node: usize, size: Point) -> Point {
        let (width, [above, below]) = self.reach[node];
        Point::new(size.x.max(width), size.y + 2.0 * above.max(below))
    }

    fn route(&self, edge: usize, node: Area, shape: Shape, label: Point) -> Route {
        let (side, taken) = self.starts[edge];
        let (sign, half_width) =
            ([-1.0, 1.0][side], (node.size.x / 2.0 - 6.0).min(14.0 + taken / 3.0));
        let top = sign * (node.size.y / 2.0 + taken + LOOP_HEIGHT);
        let foot = sign * half_extent(shape, node.size.y, half_width / node.size.x);
        let points = [(-1.0, foot), (-1.0, top), (1.0, top), (1.0, foot)]
            .map(|(x, y)| node.centre.plus(x * half_width, y));
        Route {
            points: points.into(),
            label: Area {
                centre: node.centre.plus(0.0, top + sign * (label.y / 2.0 + 2.0)),
                size: label,
            },
        }
    }
}

/// Half the `length` of a shape, measured this `share` of its other length off its middle.
fn half_extent(shape: Shape, length: f64, share: f64) -> f64 {
    length / 2.0
        * if shape == Shape::Box { 1.0 } else { (1.0 - 4.0 * share * share).max(0.0).sqrt() }
}

/// Makes whole `routes` of their bends. The `obstacles` are all that stands in the columns but labels.
pub(crate) fn complete<'a>(
    diagram: &Diagram,
    nodes: &[Area],
    obstacles: impl Iterator<Item = &'a Area>,
    loops: &Loops,
    routes: &mut [Route],
) {
    let column = |point: Point| point.x.round() as i64;
    let mut half_widths = BTreeMap::<i64, f64>::new();
    let labels = routes.iter().filter(|route| !route.points.is_empty()).map(|route| route.label);
    for area in obstacles.copied().chain(labels) {
        let half = half_widths.entry(column(area.centre)).or_default();
        *half = half.max(area.size.x / 2.0);
    }
    let half_width = |point| half_widths.get(&column(point)).copied().unwrap_or_default();

    let heights = port_heights(diagram, nodes, routes);
    for (id, (edge, route)) in diagram.edges.iter().zip(routes).enumerate() {
        let [source, target] =
            [edge.source, edge.target].map(|end| (nodes[end], diagram.nodes[end].shape));
        if edge.source == edge.target {
            *route = loops.route(id, source.0, source.1, route.label.size);
            continue;
        }
        let onwards = (target.0.centre.x - source.0.centre.x).signum();
        // From the outline of a node to just beyond its column, which leaves room for an arrow's head.
        let stub = |(area, shape): (Area, Shape), height: f64, side: f64| {
            [half_extent(shape, area.size.x, height / area.size.y), half_width(area.centre) + 14.0]
                .map(|x| area.centre.plus(side * x, height))
        };
        let ([first, out], [last, back]) =
            (stub(source, heights[id][0], onwards), stub(target, heights[id][1], -onwards));
        let through = route.points.iter().flat_map(|&bend| {
            [-onwards, onwards].map(|side| bend.plus(side * half_width(bend), 0.0))
        });
        route.points = [first, out].into_iter().chain(through).chain([back, last]).collect();
        route.points.dedup();
    }
}

/// By edge, how far below the centre it leaves its source and enters its target. The edges on one
/// side of a node are in the order of where they go, so that they do not cross there.
fn port_heights(diagram: &Diagram, nodes: &[Area], routes: &[Route]) -> Vec<[f64; 2]> {
    let mut sides = BTreeMap::<(usize, bool), Vec<(f64, usize, usize)>>::new();
    for (id, (edge, route)) in diagram.edges.iter().zip(routes).enumerate() {
        for (end, (node, bend)) in
            [(edge.source, route.points.first()), (edge.target, route.points.last())]
                .into_iter()
                .enumerate()
        {
            bend.into_iter().for_each(|bend| {
                sides
                    .entry((node, bend.x > nodes[node].centre.x))
                    .or_default()
                    .push((bend.y, id, end))
            });
        }
    }
    let mut heights = vec![[0.0; 2]; routes.len()];
    for ((node, _), mut ports) in sides {
        ports.sort_by(|a, b| a.0.total_cmp(&b.0));
        let distance = (nodes[node].size.y / ports.len() as f64).min(1.5 * PORT_DISTANCE);
        for (position, &(_, edge, end)) in ports.iter().enumerate() {
            heights[edge][end] = distance * (position as f64 - (ports.len() - 1) as f64 / 2.0);
        }
    }
    heights
}

/// The gaps in which edges change height so steeply that they are hard to tell apart: a position
/// within each, and how much wider it should be.
pub(crate) fn steep_gaps(routes: &[Route]) -> Vec<(f64, f64)> {
    const WIDTH_PER_HEIGHT: f64 = 0.35;
    const MOST_WIDENING: f64 = 120.0;
    let slopes = routes
        .iter()
        .flat_map(|route| route.points.windows(2))
        .filter(|ends| ends[0].x != ends[1].x && ends[0].y != ends[1].y);
    let mut gaps: Vec<[f64; 3]> = slopes
        .map(|ends| {
            [ends[0].x.min(ends[1].x), ends[0].x.max(ends[1].x), (ends[0].y - ends[1].y).abs()]
        })
        .collect();
    gaps.sort_by(|a, b| a[0].total_cmp(&b[0]));
    gaps.dedup_by(|&mut [left, right, height], kept| {
        let is_same_gap = left < kept[1];
        if is_same_gap {
            *kept = [left, right.min(kept[1]), height.max(kept[2])];
        }
        is_same_gap
    });
    gaps.iter()
        .map(|&[left, right, height]| {
            (
                (left + right) / 2.0,
                (WIDTH_PER_HEIGHT * height - (right - left)).clamp(0.0, MOST_WIDENING),
            )
        })
        .collect()
}
