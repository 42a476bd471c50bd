// The program's text, with its problems marked in place.

import { byId, html } from "./dom.js";

export class Editor {
  #area = byId("text");
  #marks = byId("marks");

  constructor({ onType, onMove }) {
    this.#area.addEventListener("input", () => {
      this.#marks.replaceChildren();
      onType();
    });
    for (const event of ["click", "keyup"]) this.#area.addEventListener(event, onMove);
    this.#area.addEventListener("scroll", () => this.#alignMarks());
  }

  get text() {
    return this.#area.value;
  }

  get cursor() {
    return this.#area.selectionStart;
  }

  /** Leaves the cursor after the new text. */
  replace(start, end, text) {
    this.#area.setRangeText(text, start, end, "end");
    this.#marks.replaceChildren();
  }

  showProblems(problems) {
    const placed = problems.filter(({ line }) => line).map((problem) => ({ ...problem, ...this.#rangeOf(problem) }));
    // The space gives a problem at the very end something to underline.
    const text = `${this.text} \n`;
    const pieces = [];
    let done = 0;
    for (const problem of placed.sort((a, b) => a.start - b.start)) {
      if (problem.start < done) continue;
      pieces.push(text.slice(done, problem.start));
      pieces.push(html("mark", { class: kindOf(problem) }, text.slice(problem.start, problem.end)));
      done = problem.end;
    }
    this.#marks.replaceChildren(...pieces, text.slice(done));
    this.#alignMarks();
    byId("problems").replaceChildren(...problems.map((problem) => this.#item(problem)));
  }

  #item(problem) {
    const { line, message, help } = problem;
    const select = () => {
      const { start, end } = this.#rangeOf(problem);
      this.#area.focus();
      this.#area.setSelectionRange(start, end);
    };
    return html(
      "li",
      { click: line ? select : undefined },
      html("div", { class: kindOf(problem) }, line ? `Line ${line}: ${message}` : message),
      help ? html("div", { class: "quiet" }, help) : null,
    );
  }

  /** The server counts characters, and the browser UTF-16 units. */
  #rangeOf({ line, column, length }) {
    const lines = this.text.split("\n");
    const lineStart = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
    const characters = [...`${lines[line - 1] ?? ""} `];
    const offset = (count) => lineStart + characters.slice(0, count).join("").length;
    return { start: offset(column - 1), end: offset(column - 1 + Math.max(1, length)) };
  }

  #alignMarks() {
    this.#marks.scrollTop = this.#area.scrollTop;
  }
}

const kindOf = ({ isWarning }) => (isWarning ? "warning" : "error");
