// Keeps the text and the drawing in step. The drawing is of the rule at the text cursor, and an edit
// of it rewrites that rule alone.

import { Canvas } from "./canvas.js";
import { byId, showPicture } from "./dom.js";
import { Editor } from "./editor.js";
import { Inspector } from "./inspector.js";
import { latestOnly } from "./server.js";
import { isEdge, Sketch, SORTS } from "./sketch.js";

const NEW_LABEL = "related";

export class Rules {
  editor = new Editor({ onType: () => this.#readText(), onMove: () => this.#followCursor() });
  #canvas = new Canvas({
    onSelect: () => this.#showSelection(),
    onPlace: (fields) => this.#place(fields),
    onConnect: (source, target) => this.#connect(source, target),
    onRemove: (part) => this.#remove(part),
  });
  #inspector = new Inspector({
    vocabulary: () => this.#vocabulary,
    onEdit: () => this.#writeText(),
    onRemove: (part) => this.#remove(part),
  });
  #ask = latestOnly();
  #onChange;
  #vocabulary = { classes: [], labels: [], uses: [] };
  /** The rules of the present text, or null while they are not known. */
  #rules = [];
  /** Where the drawn rule stands in the text, or null while the drawing cannot be edited. */
  #range = { start: 0, end: 0 };
  #whyLocked = "";

  constructor({ onChange }) {
    this.#onChange = onChange;
    byId("new-rule").addEventListener("click", () => this.#startRule());
    byId("tidy").addEventListener("click", () => this.#tidy());
    this.#showSelection();
  }

  setVocabulary(vocabulary) {
    this.#vocabulary = vocabulary;
  }

  /** Gives the class to a selected node that has none, or else to a new node. */
  pickClass(name) {
    if (!this.#range) return;
    const node = this.#canvas.selected;
    if (node?.classes?.length === 0) this.#edit(Object.assign(node, { classes: [name] }));
    else this.#place({ classes: [name], ...this.#canvas.freeSpot() });
  }

  /** Gives the label to the selected edge, or else draws such an edge as the data has it. */
  pickLabel(label) {
    if (!this.#range) return;
    const { selected, sketch } = this.#canvas;
    if (selected && isEdge(selected)) return this.#edit(Object.assign(selected, { label }));
    const uses = this.#vocabulary.uses.filter((use) => use.label === label);
    const candidates = [selected, ...sketch.nodes].filter(Boolean);
    const useFrom = (node) => uses.find((use) => node.classes.includes(use.source));
    const owner = candidates.find(useFrom);
    const use = owner ? useFrom(owner) : uses[0];
    const add = (fields) => sketch.addNode({ ...fields, ...this.#canvas.freeSpot() }, this.editor.text);
    const source = owner ?? add({ classes: use ? [use.source] : [] });
    const target = add(use ? { classes: use.targets.slice(0, 1), form: use.sort === "object" ? "" : use.sort } : {});
    this.#edit(sketch.addEdge(source, label, target));
  }

  #place(fields) {
    this.#edit(this.#canvas.sketch.addNode(fields, this.editor.text));
  }

  /** The edge gets a label that the data has between such nodes, and that is not drawn there yet. */
  #connect(source, target) {
    const { sketch } = this.#canvas;
    const isDrawn = (label) => sketch.edges.some((edge) => edge.source === source && edge.target === target && edge.label === label);
    const reaches = (use) =>
      SORTS.includes(target.form) ? use.sort === target.form : use.targets.some((name) => target.classes.includes(name));
    const use = this.#vocabulary.uses.find((use) => source.classes.includes(use.source) && reaches(use) && !isDrawn(use.label));
    this.#edit(sketch.addEdge(source, use?.label ?? NEW_LABEL, target));
  }

  #remove(part) {
    if (!this.#range) return;
    this.#canvas.sketch.remove(part);
    this.#edit(null);
  }

  #edit(selection) {
    this.#canvas.select(selection);
    this.#writeText();
  }

  #writeText() {
    if (!this.#range) return;
    const [{ start, end }, text] = [this.#range, this.#canvas.sketch.text()];
    this.editor.replace(start, end, text);
    this.#range = { start, end: start + text.length };
    this.#canvas.draw();
    this.#showNote();
    this.#check();
  }

  async #readText() {
    // Until the text is parsed, nobody knows where the rule now ends.
    this.#range = null;
    if (!(await this.#check())) return;
    if (this.#rules) this.#followCursor();
    else this.#lock("The drawing follows once the text has no syntax error.");
  }

  /** Tells whether the answer is still about the present text. */
  async #check() {
    this.#rules = null;
    this.#onChange();
    const answer = await this.#ask("check", { text: this.editor.text });
    if (!answer) return false;
    this.#rules = answer.rules;
    this.editor.showProblems(answer.problems);
    byId("program-picture").classList.toggle("stale", !answer.picture);
    if (answer.picture) showPicture(byId("program-picture"), answer.picture);
    this.#showNote();
    return true;
  }

  #followCursor() {
    const { cursor, text } = this.editor;
    if (!this.#rules || (this.#range && this.#range.start <= cursor && cursor <= this.#range.end)) return;
    const rule = this.#rules.findLast(({ start }) => start <= cursor) ?? this.#rules[0];
    if (!rule) return this.#draw(new Sketch(), { start: 0, end: 0 });
    if (rule.sketch) return this.#draw(Sketch.from(rule.sketch, text), rule);
    this.#canvas.show(new Sketch());
    this.#lock(`This rule has ${rule.obstacle}, which a drawing would lose. Edit it as text.`);
  }

  #tidy() {
    const rule = this.#rules?.find(({ start }) => start === this.#range?.start);
    if (rule?.sketch) this.#canvas.show(Sketch.from(rule.sketch, this.editor.text), []);
  }

  #startRule() {
    if (!this.#rules) return;
    const end = this.#rules.at(-1)?.end;
    const isOpen = end !== undefined && this.editor.text.slice(end).replace(/\/\/.*/g, "").trim() === "";
    if (isOpen) this.editor.replace(end, end, ";");
    const { text } = this.editor;
    this.editor.replace(text.trimEnd().length, text.length, text.trim() ? "\n\n" : "");
    this.#draw(new Sketch(), { start: this.editor.text.length, end: this.editor.text.length });
    this.#check();
  }

  #draw(sketch, { start, end }) {
    [this.#range, this.#whyLocked] = [{ start, end }, ""];
    this.#canvas.isLocked = false;
    this.#canvas.show(sketch);
  }

  #lock(reason) {
    [this.#range, this.#whyLocked] = [null, reason];
    this.#canvas.isLocked = true;
    this.#showNote();
  }

  #showSelection() {
    this.#inspector.show(this.#canvas.sketch, this.#canvas.selected);
    this.#showNote();
  }

  #showNote() {
    byId("canvas-note").textContent = this.#whyLocked || this.#hint();
    const position = this.#rules?.findIndex(({ start }) => start === this.#range?.start) ?? -1;
    byId("rule-title").textContent =
      position >= 0 && this.#rules.length > 1 ? `Drawing of rule ${position + 1} of ${this.#rules.length}` : "Drawing";
  }

  #hint() {
    const { sketch, isPlacing } = this.#canvas;
    if (isPlacing) return "Click where the node is to go.";
    if (sketch.nodes.length === 0) return "Draw what to find. Start by clicking a class or a label on the left, or place a node with the buttons above.";
    if (sketch.hasTwoActions()) return "A rule has an ending or changes the graph, not both. Click the background and clear Ending.";
    if (sketch.edges.length === 0) return "Drag from a blue dot to another node to make an edge.";
    return "Select a part and mark it Add (bold green) or Delete (dashed red).";
  }
}
