//! Pictures as SVG.

use crate::geometry::{Area, PADDING, Point};
use crate::layout::Layout;
use crate::picture::{Block, Diagram, Edge, Frame, Heads, Node, Picture, Shape};
use crate::text::{FONT_SIZE, Fate, LINE_HEIGHT, Line, escaped, size};

/// Around and between blocks.
const GAP: f64 = 12.0;
const FONT: &str = "DejaVu Sans Mono, Menlo, Consolas, Liberation Mono, monospace";
const ASIDE: &str = "#8c959f";

/// Elements, and the room that they take from the origin on.
struct Piece {
    elements: String,
    size: Point,
}

impl Picture {
    /// The picture as an SVG document. It has no script and no style sheet, and all its text is escaped.
    pub fn svg(&self) -> String {
        document(&self.0)
    }
}

fn document(blocks: &[Block]) -> String {
    let Piece { elements, size } = stacked(blocks, GAP);
    let (width, height) = (size.x.ceil(), size.y.ceil());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"{FONT}\" font-size=\"{FONT_SIZE}\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{elements}</svg>\n"
    )
}

fn moved(elements: &str, Point { x, y }: Point) -> String {
    format!("<g transform=\"translate({x:.1} {y:.1})\">\n{elements}</g>\n")
}

/// `blocks` one below the other, with a `margin` to the left and the right.
fn stacked(blocks: &[Block], margin: f64) -> Piece {
    let (mut elements, mut next, mut width) = (String::new(), Point::new(margin, GAP), 0.0);
    for piece in blocks.iter().filter_map(block) {
        elements += &moved(&piece.elements, next);
        (next, width) = (next.plus(0.0, piece.size.y + GAP), piece.size.x.max(width));
    }
    Piece { elements, size: Point::new(width + 2.0 * margin, next.y) }
}

fn block(block: &Block) -> Option<Piece> {
    match block {
        Block::Diagram(diagram) if diagram.nodes.is_empty() => None,
        Block::Diagram(diagram) => Some(self::diagram(diagram)),
        Block::Text(lines) if lines.is_empty() => None,
        Block::Text(lines) => {
            let (width, height) = size(lines);
            Some(Piece {
                elements: text(lines, Point::default(), "start", Fate::Kept),
                size: Point::new(width, height),
            })
        }
        Block::Frame(frame, blocks) => Some(framed(*frame, stacked(blocks, GAP))),
    }
}

fn framed(frame: Frame, Piece { elements, size }: Piece) -> Piece {
    let (Point { x, y }, ink) = (size, Fate::Kept.colour());
    let (outline, beyond) = match frame {
        Frame::Rule => (
            format!(
                "<rect class=\"rule\" width=\"{x:.1}\" height=\"{y:.1}\" rx=\"6\" fill=\"none\" stroke=\"{ASIDE}\" stroke-dasharray=\"1.5 3\"/>"
            ),
            0.0,
        ),
        Frame::Method => (
            format!(
                "<rect class=\"method\" width=\"{x:.1}\" height=\"{y:.1}\" rx=\"6\" fill=\"none\" stroke=\"{ASIDE}\"/>"
            ),
            0.0,
        ),
        Frame::Repeat => (
            format!(
                "<path class=\"repeat\" d=\"M10 0H1V{y:.1}H10M{0:.1} 0h9V{y:.1}h-9\" fill=\"none\" stroke=\"{ink}\" stroke-width=\"2\"/>\n\
                 <text x=\"{1:.1}\" y=\"20\" font-size=\"26\" fill=\"{ink}\">*</text>",
                x - 10.0,
                x + 2.0
            ),
            18.0,
        ),
    };
    Piece { elements: format!("{outline}\n{elements}"), size: size.plus(beyond, 0.0) }
}

fn diagram(diagram: &Diagram) -> Piece {
    let (layout, mut elements) = (Layout::of(diagram), String::new());
    for (group, &[area, title]) in diagram.groups.iter().zip(&layout.groups) {
        elements += &rectangle(
            area,
            &format!(
                "class=\"group\" rx=\"4\" fill=\"none\" stroke=\"{ASIDE}\" stroke-width=\"1.5\""
            ),
        );
        elements += &label(&group.title, title, Fate::Kept);
    }
    diagram
        .edges
        .iter()
        .zip(&layout.edges)
        .for_each(|(edge, route)| elements += &arrow(edge, &route.points));
    diagram
        .edges
        .iter()
        .zip(&layout.edges)
        .for_each(|(edge, route)| elements += &label(&edge.label, route.label, edge.fate));
    diagram
        .nodes
        .iter()
        .zip(&layout.nodes)
        .for_each(|(node, &area)| elements += &self::node(node, area));
    let corner = layout.bounds.corner(-1.0);
    Piece { elements: moved(&elements, Point::new(-corner.x, -corner.y)), size: layout.bounds.size }
}

fn stroke(fate: Fate) -> String {
    let style = [
        "stroke-width=\"1.1\"",
        "stroke-width=\"2.8\"",
        "stroke-width=\"1.6\" stroke-dasharray=\"6 4\"",
        "stroke-dasharray=\"1.5 3\"",
    ];
    format!("stroke=\"{}\" {}", fate.colour(), style[fate as usize])
}

fn rectangle(area: Area, attributes: &str) -> String {
    let (Point { x, y }, Point { x: width, y: height }) = (area.corner(-1.0), area.size);
    format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" {attributes}/>\n"
    )
}

fn node(node: &Node, area: Area) -> String {
    let (Point { x, y }, Point { x: width, y: height }) = (area.centre, area.size);
    let (paint, corner) =
        (format!("fill=\"{}\" {}", node.fill(), stroke(node.fate)), area.corner(-1.0));
    let top = area.centre.plus(0.0, -size(node.text()).1 / 2.0);
    let centred = || text(node.text(), top, "middle", node.fate);
    let listed =
        |top: f64| text(&node.lines, Point::new(corner.x + PADDING, top), "start", node.fate);
    let inside = match node.shape {
        Shape::Circle => {
            format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" {paint}/>\n", width / 2.0)
                + &centred()
        }
        Shape::Oval => {
            let (across, up) = (width / 2.0, height / 2.0);
            format!(
                "<ellipse cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{across:.1}\" ry=\"{up:.1}\" {paint}/>\n"
            ) + &centred()
        }
        Shape::Box if node.lines.is_empty() => rectangle(area, &paint) + &centred(),
        Shape::Box if node.title.is_empty() => rectangle(area, &paint) + &listed(top.y),
        Shape::Box => {
            let (left, rule) = (corner.x, corner.y + LINE_HEIGHT + PADDING * 0.75);
            let line = format!(
                "<path d=\"M{left:.1} {rule:.1}h{width:.1}\" stroke=\"{ASIDE}\" stroke-width=\"0.6\"/>\n"
            );
            let title =
                text([&node.title], Point::new(x, corner.y + PADDING / 2.0), "middle", node.fate);
            rectangle(area, &paint) + &line + &title + &listed(rule + PADDING / 2.0)
        }
    };
    let halo = Area { size: area.size.plus(PADDING, PADDING), ..area };
    let halo = if node.is_centre {
        rectangle(halo, "rx=\"4\" fill=\"none\" stroke=\"#0969da\" stroke-width=\"1.5\"")
    } else {
        String::new()
    };
    let subject = node.subject.map(|node| format!(" data-node=\"{}\"", node.0)).unwrap_or_default();
    format!("<g class=\"node\"{subject}>\n{halo}{inside}</g>\n")
}

fn label(lines: &[Line], area: Area, within: Fate) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let lines = text(lines, area.centre.plus(0.0, -area.size.y / 2.0), "middle", within);
    format!("<g class=\"label\">\n{}{lines}</g>\n", rectangle(area, "fill=\"#fff\""))
}

/// A curve along `points` that rounds each bend, with its heads.
fn arrow(edge: &Edge, points: &[Point]) -> String {
    let (mut points, mut heads) = (points.to_vec(), String::new());
    let (length, fill) = if edge.heads == Heads::Hollow {
        (13.0, "#fff")
    } else {
        (if edge.fate == Fate::Added { 11.0 } else { 8.5 }, edge.fate.colour())
    };
    let last = points.len() - 1;
    let ends = [(last, last - 1), (0, 1)].into_iter().take([1, 0, 2, 1][edge.heads as usize]);
    for (end, before) in ends {
        let tip = points[end];
        let base = tip.towards(points[before], length / tip.distance(points[before]).max(1e-9));
        let [left, right] =
            [0.42, -0.42].map(|side| base.plus(side * (tip.y - base.y), side * (base.x - tip.x)));
        heads += &format!(
            "<path d=\"M{:.1} {:.1}L{:.1} {:.1}L{:.1} {:.1}z\" fill=\"{fill}\" stroke=\"{}\"/>\n",
            tip.x,
            tip.y,
            left.x,
            left.y,
            right.x,
            right.y,
            edge.fate.colour()
        );
        points[end] = base;
    }
    let mut path = format!("M{:.1} {:.1}", points[0].x, points[0].y);
    for corner in points.windows(3) {
        const MOST_RADIUS: f64 = 12.0;
        let [from, to] = [corner[0], corner[2]].map(|other| {
            corner[1].towards(other, (MOST_RADIUS / corner[1].distance(other)).min(0.5))
        });
        path += &format!(
            "L{:.1} {:.1}Q{:.1} {:.1} {:.1} {:.1}",
            from.x, from.y, corner[1].x, corner[1].y, to.x, to.y
        );
    }
    format!(
        "<g class=\"edge\">\n<path d=\"{path}L{:.1} {:.1}\" fill=\"none\" {}/>\n{heads}</g>\n",
        points[last].x,
        points[last].y,
        stroke(edge.fate)
    )
}

/// `lines` from `top` down. What is deleted is struck out, unless all that it is `within` is dashed.
fn text<'a>(
    lines: impl IntoIterator<Item = &'a Line>,
    top: Point,
    anchor: &str,
    within: Fate,
) -> String {
    let lines = lines.into_iter().zip(0..).map(|(line, row)| {
        let runs = line.runs.iter().map(|(text, fate)| {
            let style = match fate {
                Fate::Added => " font-weight=\"bold\"",
                Fate::Deleted if within != Fate::Deleted => " text-decoration=\"line-through\"",
                _ => "",
            };
            format!("<tspan fill=\"{}\"{style}>{}</tspan>", fate.colour(), escaped(text))
        });
        let (y, underline) = (top.y + f64::from(row) * LINE_HEIGHT + FONT_SIZE, if line.is_underlined { " text-decoration=\"underline\"" } else { "" });
        format!("<text x=\"{:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" xml:space=\"preserve\"{underline}>{}</text>\n", top.x, runs.collect::<String>())
    });
    lines.collect()
}
