//! Points, areas and the ways between them.

use crate::picture::Edge;
use crate::text::size;

/// Between text and the outline around it.
pub(crate) const PADDING: f64 = 8.0;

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

pub(crate) fn label_size(edge: &Edge) -> Point {
    let (width, height) = size(&edge.label);
    if edge.label.is_empty() { Point::default() } else { Point::new(width + PADDING / 2.0, height) }
}
