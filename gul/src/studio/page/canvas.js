// The mouse on the drawing: placing, selecting and moving nodes, and dragging edges between them.

import { byId, svg } from "./dom.js";
import { edgeShape, nodeShape, radiiOf } from "./shapes.js";
import { isEdge, Sketch } from "./sketch.js";

const MARGIN = 40;
/** The distance at which a new node is put from others, which leaves room for an edge's label. */
const SPACING = { x: 250, y: 110 };

export class Canvas {
  sketch = new Sketch();
  selected = null;
  #element = byId("canvas");
  #listeners;
  #parts = new WeakMap();
  /** The form of the node that the next click places, if a tool is chosen. */
  #tool = null;
  /** What the pointer is doing: `{node, grip}` moves a node, and `{source, tip}` draws an edge. */
  #drag = null;

  constructor(listeners) {
    this.#listeners = listeners;
    const on = (event, listener) => this.#element.addEventListener(event, listener);
    on("pointerdown", (event) => this.#press(event));
    on("pointermove", (event) => this.#move(event));
    on("pointerup", (event) => this.#release(event));
    on("pointercancel", () => this.#endDrag());
    on("keydown", ({ key }) => {
      if (key === "Escape") this.#chooseTool(null);
      if (["Delete", "Backspace"].includes(key) && this.selected) listeners.onRemove(this.selected);
    });
    for (const button of byId("tools").querySelectorAll("button")) {
      const { form } = button.dataset;
      button.addEventListener("click", () => this.#chooseTool(this.#tool === form ? null : form));
    }
    new ResizeObserver(() => this.draw()).observe(byId("sheet"));
  }

  get isPlacing() {
    return this.#tool !== null;
  }

  set isLocked(isLocked) {
    this.#element.classList.toggle("locked", isLocked);
    for (const control of [byId("inspector"), ...byId("tools").querySelectorAll("button")]) {
      control.disabled = isLocked;
    }
  }

  /** Nodes stay where those of their names were. If most are new, all take the server's places. */
  show(sketch, earlier = this.sketch.nodes) {
    const namesake = (node, others) => others.find(({ name }) => name === node.name);
    const placed = sketch.nodes.filter((node) => namesake(node, earlier));
    const fresh = sketch.nodes.filter((node) => !namesake(node, earlier));
    if (placed.length >= fresh.length) {
      const put = (node, { x, y }) => Object.assign(node, { x, y });
      // A node that comes while another goes has most likely been renamed.
      const gone = earlier.filter((node) => !namesake(node, sketch.nodes));
      for (const node of placed) put(node, namesake(node, earlier));
      for (const node of fresh) placed.push(put(node, gone.shift() ?? freeSpot(placed)));
    } else {
      centre(sketch.nodes);
    }
    this.sketch = sketch;
    this.select(null);
  }

  freeSpot() {
    return freeSpot(this.sketch.nodes);
  }

  select(part) {
    this.selected = part;
    this.draw();
    this.#listeners.onSelect();
  }

  draw() {
    const { nodes, edges } = this.sketch;
    const shapes = [...edges, ...nodes].map((part) => {
      const shape = isEdge(part) ? edgeShape(part, edges) : nodeShape(part);
      shape.classList.toggle("selected", part === this.selected);
      this.#parts.set(shape, part);
      return shape;
    });
    const { source, tip } = this.#drag ?? {};
    if (tip) shapes.unshift(svg("line", { class: "band", x1: source.x, y1: source.y, x2: tip.x, y2: tip.y }));
    this.#element.replaceChildren(...shapes);
    if (!this.#drag) this.#fit();
  }

  /** The origin is in the middle, and the view grows when the drawing would not fit. */
  #fit() {
    const { clientWidth, clientHeight } = byId("sheet");
    const box = this.#element.getBBox();
    const span = (start, length, room) => {
      const size = Math.max(room, length + 2 * MARGIN);
      return [Math.min(Math.max(-size / 2, start + length + MARGIN - size), start - MARGIN), size];
    };
    const [[x, width], [y, height]] = [span(box.x, box.width, clientWidth), span(box.y, box.height, clientHeight)];
    this.#element.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
  }

  #chooseTool(form) {
    this.#tool = form;
    this.#element.classList.toggle("placing", this.isPlacing);
    for (const button of byId("tools").querySelectorAll("button")) {
      button.setAttribute("aria-pressed", button.dataset.form === form);
    }
    this.select(null);
  }

  #pointOf({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#element.getScreenCTM().inverse());
    return { x, y };
  }

  #press(event) {
    if (event.button !== 0) return;
    const [point, part] = [this.#pointOf(event), this.#parts.get(event.target.closest("g"))];
    if (!part && this.isPlacing) {
      const form = this.#tool;
      this.#chooseTool(null);
      return this.#listeners.onPlace({ form, ...point });
    }
    if (part && !isEdge(part)) {
      const grip = { x: part.x - point.x, y: part.y - point.y };
      this.#drag = event.target.matches(".handle") ? { source: part } : { node: part, grip };
      this.#element.setPointerCapture(event.pointerId);
    }
    // The shape under the pointer is about to be replaced, and would take the focus with it.
    event.preventDefault();
    this.#element.focus();
    this.select(part ?? null);
  }

  #move(event) {
    if (!this.#drag) return;
    const [{ node, grip, source }, point] = [this.#drag, this.#pointOf(event)];
    if (node) Object.assign(node, { x: point.x + grip.x, y: point.y + grip.y });
    // A click on the handle is not yet a loop.
    else if (this.#drag.tip || !covers(source, point, 12)) this.#drag.tip = point;
    this.draw();
  }

  #release(event) {
    const { source, tip } = this.#drag ?? {};
    const point = this.#pointOf(event);
    const target = tip && this.sketch.nodes.findLast((node) => covers(node, point, 6));
    this.#endDrag();
    if (target) this.#listeners.onConnect(source, target);
  }

  #endDrag() {
    this.#drag = null;
    this.draw();
  }
}

function covers(node, point, slack) {
  const radii = radiiOf(node);
  return ["x", "y"].every((axis) => Math.abs(point[axis] - node[axis]) <= radii[axis] + slack);
}

function centre(nodes) {
  for (const axis of ["x", "y"]) {
    const places = nodes.map((node) => node[axis]);
    for (const node of nodes) node[axis] -= (Math.min(...places) + Math.max(...places)) / 2;
  }
}

/** The first spot of a zigzag from left to right that is clear of `nodes`. */
function freeSpot(nodes) {
  for (let step = 0; ; step++) {
    const spot = { x: (Math.floor(step / 2) - 0.6) * SPACING.x * 1.2, y: ((step % 2) - 0.6) * SPACING.y * 1.2 };
    const isNear = (node) => ["x", "y"].every((axis) => Math.abs(node[axis] - spot[axis]) < SPACING[axis] * 0.8);
    if (!nodes.some(isNear)) return spot;
  }
}
