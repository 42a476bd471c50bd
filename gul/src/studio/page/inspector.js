// The fields under the drawing: those of the selected node or edge, or else of the whole rule.

import { byId, html } from "./dom.js";
import { fateOf, isEdge, shapeOf, SORTS, wordsOf } from "./sketch.js";

const FATES = { kept: "Match", added: "Add", deleted: "Delete" };
const COUNTS = ["[0]", "[1]", "[1..]", "[2..]", "[0..2]"];

/** Brackets that the user leaves out are supplied. */
const enclosed = (open, close) => (text) => (text === "" || text.startsWith(open) ? text : open + text + close);

export class Inspector {
  #vocabulary;
  #onEdit;
  #onRemove;

  constructor({ vocabulary, onEdit, onRemove }) {
    this.#vocabulary = vocabulary;
    this.#onEdit = onEdit;
    this.#onRemove = onRemove;
  }

  show(sketch, part) {
    const fields = part ? this.#partFields(sketch, part) : this.#ruleFields(sketch);
    byId("inspector").replaceChildren(...fields.filter(Boolean));
  }

  #ruleFields(sketch) {
    const redo = () => this.show(sketch, null);
    return [
      this.#text("Where", sketch, "condition", { placeholder: "x.year > 2000" }),
      this.#text("Set", sketch, "assignments", { placeholder: "x.seen := true" }),
      this.#text("Ending", sketch, "ending", { placeholder: "return x.name" }),
      this.#check("Distinct", sketch, "distinct", "Different nodes match different objects"),
      this.#check("Merge", sketch, "merges", "Add only what is not there yet", redo),
      sketch.merges && this.#text("Per", sketch, "core", { width: "narrow" }),
    ];
  }

  #partFields(sketch, part) {
    const fate = isEdge(part) ? fateOf(part) : part.fate;
    const choose = (chosen) => {
      part.fate = chosen;
      this.#onEdit();
      this.show(sketch, part);
    };
    const buttons = Object.entries(FATES).map(([own, title]) =>
      html("button", { class: own, "aria-pressed": own === fate, click: () => choose(own) }, title),
    );
    const count = { width: "narrow", placeholder: "[1..]", options: COUNTS, parse: enclosed("[", "]") };
    return [
      html("div", { class: "fates", role: "group", "aria-label": "What the rule does with it" }, buttons),
      ...(isEdge(part) ? this.#edgeFields(part) : this.#nodeFields(part)),
      (fate !== "added" || part.count) && this.#text("Count", part, "count", count),
      html("button", { class: "remove", title: "Take it out of the drawing", click: () => this.#onRemove(part) }, "Remove"),
    ];
  }

  #nodeFields(node) {
    const classes = { options: this.#vocabulary().classes.map(({ written }) => written), parse: wordsOf };
    const isValue = shapeOf(node) === "oval";
    return [
      this.#text("Name", node, "name", { width: "narrow", parse: (name) => name || node.name }),
      this.#text("Class", node, "classes", { ...classes, width: "wide" }),
      isValue
        ? this.#text("Sort or value", node, "form", { options: SORTS, parse: (form) => form || "string" })
        : this.#text("Values", node, "values", { width: "wide", placeholder: 'name: "Ann"' }),
      node.fate === "kept" && this.#text("Add class", node, "addedClasses", classes),
      node.fate === "kept" && node.addedValues && this.#text("Add values", node, "addedValues"),
      node.fate === "kept" && this.#text("Drop class", node, "deletedClasses", { ...classes, options: node.classes }),
    ];
  }

  #edgeFields(edge) {
    const reverse = () => {
      [edge.source, edge.target] = [edge.target, edge.source];
      this.#onEdit();
    };
    return [
      this.#text("Name", edge, "name", { width: "narrow" }),
      this.#text("Label", edge, "label", { options: this.#vocabulary().labels.map(({ written }) => written) }),
      this.#text("Values", edge, "values", { placeholder: "{since: 2020}", parse: enclosed("{", "}") }),
      this.#check("Any way", edge, "undirected", "Match the edge in either direction"),
      html("button", { title: "Reverse the edge", "aria-label": "Reverse", click: reverse }, "⇄"),
    ];
  }

  #text(title, owner, key, { options = [], parse = (text) => text, placeholder, width } = {}) {
    const input = ({ target }) => {
      owner[key] = parse(target.value.trim());
      this.#onEdit();
    };
    const list = options.length > 0 ? `options-${key}` : undefined;
    const value = [owner[key]].flat().join(":").replaceAll("\n", " ");
    return html(
      "label",
      { class: width },
      title,
      html("input", { value, list, placeholder, input, "aria-label": title, spellcheck: false, autocomplete: "off" }),
      list ? html("datalist", { id: list }, options.map((option) => html("option", { value: option }))) : null,
    );
  }

  #check(title, owner, key, meaning, afterwards) {
    const change = ({ target }) => {
      owner[key] = target.checked;
      this.#onEdit();
      afterwards?.();
    };
    const box = html("input", { type: "checkbox", checked: owner[key] ? "" : undefined, change });
    return html("label", { class: "check", title: meaning }, title, box);
  }
}
