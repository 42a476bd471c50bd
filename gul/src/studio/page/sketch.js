// One rule as nodes and edges, and the text that it stands for. `sketch.rs` goes the other way.
//
// The fate of a part is "kept", "added" or "deleted". All its other fields are pieces of program text.

const WORDS = /`(?:``|[^`])*`|[\p{L}\p{N}_]+/gu;
export const SORTS = ["string", "int", "float", "bool", "date"];

export const wordsOf = (text) => text.match(WORDS) ?? [];
export const isEdge = (part) => "source" in part;
export const withColons = (classes) => classes.map((name) => `:${name}`).join("");
const spaced = (...parts) => parts.filter(Boolean).join(" ");
const braced = (values) => values && `{${values}}`;

export function shapeOf({ form }) {
  if (form === "" || form === "object") return "box";
  return form === "record" ? "circle" : "oval";
}

/** An edge to a new node is new, and an edge to a deleted node goes with it. */
export function fateOf(edge) {
  const fates = [edge.fate, edge.source.fate, edge.target.fate];
  return ["added", "deleted"].find((fate) => fates.includes(fate)) ?? "kept";
}

export class Sketch {
  nodes = [];
  edges = [];
  distinct = false;
  condition = "";
  merges = false;
  core = "";
  assignments = "";
  /** A `return`, or another action that has no drawing. Without any, a query returns its nodes. */
  ending = "";

  /** Unnamed nodes get names that `programText` does not use, so that edges can refer to them. */
  static from(json, programText) {
    const sketch = Object.assign(new Sketch(), structuredClone(json));
    for (const node of sketch.nodes) node.name ||= sketch.freshName(node, programText);
    for (const edge of sketch.edges) {
      [edge.source, edge.target] = [sketch.nodes[edge.source], sketch.nodes[edge.target]];
    }
    if (sketch.ending === sketch.#plainReturn()) sketch.ending = "";
    return sketch;
  }

  freshName({ classes, form }, programText) {
    const stem = classes[0]?.match(/[a-z]/i)?.[0].toLowerCase() ?? (form === "" ? "x" : "v");
    const taken = new Set([...wordsOf(programText), ...this.nodes.map(({ name }) => name)]);
    let name = stem;
    for (let suffix = 2; taken.has(name); suffix++) name = stem + suffix;
    return name;
  }

  addNode(fields, programText) {
    const lists = { classes: [], addedClasses: [], deletedClasses: [] };
    const node = { fate: "kept", form: "", count: "", values: "", addedValues: "", ...lists, ...fields };
    node.name = this.freshName(node, programText);
    this.nodes.push(node);
    return node;
  }

  addEdge(source, label, target) {
    const edge = { source, label, target, fate: "kept", name: "", values: "", count: "", undirected: false };
    this.edges.push(edge);
    return edge;
  }

  remove(part) {
    this.nodes = this.nodes.filter((node) => node !== part);
    this.edges = this.edges.filter((edge) => ![edge, edge.source, edge.target].includes(part));
  }

  text() {
    const condition = this.condition && `where ${this.condition}`;
    const match = this.#clause(this.distinct ? "match distinct" : "match", this.#matchParts());
    const actions = [...this.#updateClauses(), this.ending].filter(Boolean);
    return [match, condition, ...(actions.length > 0 ? actions : [this.#plainReturn()])].filter(Boolean).join("\n");
  }

  hasTwoActions() {
    return this.ending !== "" && this.#updateClauses().some(Boolean);
  }

  #matched() {
    return this.nodes.filter(({ fate }) => fate !== "added");
  }

  #plainReturn() {
    const names = this.#matched().map(({ name }) => name);
    return names.length > 0 ? `return ${names.join(", ")}` : "";
  }

  #clause(keyword, parts) {
    return parts.length > 0 ? `${keyword} ${parts.join(`,\n${" ".repeat(keyword.length + 1)}`)}` : "";
  }

  #matchParts() {
    const edges = this.edges.filter((edge) => fateOf(edge) !== "added");
    return patternParts(this.#matched(), edges, nodeText);
  }

  #updateClauses() {
    const grows = (node) => node.fate === "added" || node.addedClasses.length > 0 || node.addedValues;
    const gain = ({ name, addedClasses, addedValues }) => spaced(name + withColons(addedClasses), braced(addedValues));
    const added = patternParts(
      this.nodes.filter(grows),
      this.edges.filter((edge) => fateOf(edge) === "added"),
      (node) => (node.fate === "added" ? nodeText(node) : gain(node)),
    );
    const addition = this.#clause(this.merges ? "merge" : "add", added);
    const deleted = this.#deletions();
    return [
      spaced(addition, addition && this.merges && this.core && `per ${this.core}`),
      this.assignments && `set ${this.assignments}`,
      deleted.length > 0 && `delete ${deleted.join(", ")}`,
    ];
  }

  #deletions() {
    const ofNode = ({ name, fate, deletedClasses }) =>
      fate === "deleted" ? [name] : deletedClasses.map((className) => `${name}:${className}`);
    const ofEdge = ({ name, takesTwins, source, label, undirected, target }) =>
      name && !takesTwins ? name : `(${source.name})-[:${label}]-${undirected ? "" : ">"}(${target.name})`;
    const edges = this.edges.filter((edge) => edge.fate === "deleted" && fateOf(edge) === "deleted");
    return [...this.#matched().flatMap(ofNode), ...edges.map(ofEdge)];
  }
}

function nodeText({ name, classes, form, values, count }) {
  return spaced(name + withColons(classes), form, braced(values), count);
}

export function edgeText({ name, label, values, count }) {
  return spaced(`${name}:${label}`, values, count);
}

/** Each of `nodes` is described where it is first mentioned, or else stands alone. */
function patternParts(nodes, edges, describe) {
  const waiting = new Set(nodes);
  const mention = (node) => `(${waiting.delete(node) ? describe(node) : node.name})`;
  const arrow = (edge) => `-[${edgeText(edge)}]-${edge.undirected ? "" : ">"}`;
  const parts = edges.map((edge) => mention(edge.source) + arrow(edge) + mention(edge.target));
  return [...parts, ...[...waiting].map(mention)];
}
