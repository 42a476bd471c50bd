// How the nodes and edges of a sketch look.

import { svg } from "./dom.js";
import { edgeText, fateOf, shapeOf, withColons } from "./sketch.js";

const CHAR_WIDTH = 7.9;
const LINE_HEIGHT = 18;
const MOST_CHARS = 36;
/** Between the middles of edges that join the same two nodes. */
const LANE_WIDTH = 34;
const LOOP_HEIGHT = 36;
const HEAD_LENGTH = 11;

const cut = (text) => (text.length > MOST_CHARS ? `${text.slice(0, MOST_CHARS - 1)}…` : text);
const pair = ({ x, y }) => `${x} ${y}`;

/** Each line is a list of runs, and each run a text with its fate. */
function linesOf(node) {
  const isMatched = node.fate !== "added";
  const title = [
    [node.name],
    ...node.classes.map((name) => [`:${name}`, isMatched && node.deletedClasses.includes(name) ? "deleted" : undefined]),
    [isMatched ? withColons(node.addedClasses) : "", "added"],
    [["", "object", "record"].includes(node.form) ? "" : ` ${cut(node.form)}`],
    [node.count && ` ${node.count}`],
  ];
  const values = [[cut(node.values)], [isMatched ? cut(node.addedValues) : "", "added"]];
  return [title, ...values.filter(([text]) => text).map((run) => [run])];
}

/** Half the width and half the height. */
export function radiiOf(node) {
  const lines = linesOf(node);
  const columns = Math.max(...lines.map((runs) => runs.reduce((sum, [text]) => sum + text.length, 0)));
  const [x, y] = [(columns * CHAR_WIDTH) / 2, (lines.length * LINE_HEIGHT) / 2];
  const radius = Math.max(24, Math.hypot(x, y) + 8);
  return {
    box: { x: Math.max(26, x + 14), y: y + 10 },
    oval: { x: Math.max(26, x * 1.15 + 14), y: y * 1.3 + 7 },
    circle: { x: radius, y: radius },
  }[shapeOf(node)];
}

export function nodeShape(node) {
  const { x, y } = radiiOf(node);
  const lines = linesOf(node).map((runs, row, { length }) => {
    const spans = runs.map(([text, fate]) => svg("tspan", { class: fate }, text));
    return svg("text", { y: (row - (length - 1) / 2) * LINE_HEIGHT }, spans);
  });
  return svg(
    "g",
    { class: `node ${node.fate}`, transform: `translate(${pair(node)})`, "data-name": node.name },
    shapeOf(node) === "box"
      ? svg("rect", { class: "outline", x: -x, y: -y, width: 2 * x, height: 2 * y })
      : svg("ellipse", { class: "outline", rx: x, ry: y }),
    lines,
    svg("circle", { class: "handle", cy: y, r: 6.5 }, svg("title", {}, "Drag to another node to make an edge")),
  );
}

/** Where the line from the middle of `node` to `point` crosses its outline. */
function rim(node, point) {
  const radii = radiiOf(node);
  const [dx, dy] = [point.x - node.x, point.y - node.y];
  const measure = shapeOf(node) === "box" ? Math.max : Math.hypot;
  const reach = measure(Math.abs(dx) / radii.x, Math.abs(dy) / radii.y) || 1;
  return { x: node.x + dx / reach, y: node.y + dy / reach };
}

const labelOf = (edge) => cut(edgeText(edge).replace(/^:/, ""));

/** The ends and the control point of the curve. Edges between the same nodes each take a lane. */
function curveOf(edge, edges) {
  const { source, target } = edge;
  const joinsSame = (other) =>
    (other.source === source && other.target === target) || (other.source === target && other.target === source);
  const bundle = edges.filter(joinsSame);
  const lane = bundle.indexOf(edge);
  if (source === target) {
    const [from, to] = [-1, 1].map((side) => rim(source, { x: source.x + side, y: source.y - 1 }));
    return [from, { x: source.x, y: from.y - 2 * (LOOP_HEIGHT + lane * LINE_HEIGHT * 1.2) }, to];
  }
  const [dx, dy] = ["x", "y"].map((axis) => bundle[0].target[axis] - bundle[0].source[axis]);
  const length = Math.hypot(dx, dy) || 1;
  // The steeper the edges, the more their labels stand side by side.
  const labelWidth = Math.max(...bundle.map((other) => labelOf(other).length)) * CHAR_WIDTH;
  const offset = (2 * lane - (bundle.length - 1)) * (LANE_WIDTH + labelWidth * (dy / length) ** 4);
  const control = {
    x: (source.x + target.x) / 2 - (dy / length) * offset,
    y: (source.y + target.y) / 2 + (dx / length) * offset,
  };
  return [rim(source, control), control, rim(target, control)];
}

export function edgeShape(edge, edges) {
  const [from, control, to] = curveOf(edge, edges);
  const d = `M${pair(from)}Q${pair(control)} ${pair(to)}`;
  const [x, y] = ["x", "y"].map((axis) => (from[axis] + 2 * control[axis] + to[axis]) / 4);
  const degrees = (Math.atan2(to.y - control.y, to.x - control.x) * 180) / Math.PI;
  const head = { d: `M1 0l-${HEAD_LENGTH} 5v-10z`, transform: `translate(${pair(to)}) rotate(${degrees})` };
  const width = labelOf(edge).length * CHAR_WIDTH + 8;
  return svg(
    "g",
    { class: `edge ${fateOf(edge)}` },
    svg("path", { class: "reach", d }),
    svg("path", { class: "outline", d }),
    edge.undirected ? null : svg("path", { class: "head", ...head }),
    svg("rect", { class: "plate", x: x - width / 2, y: y - LINE_HEIGHT / 2, width, height: LINE_HEIGHT, rx: 4 }),
    svg("text", { x, y }, labelOf(edge)),
  );
}
