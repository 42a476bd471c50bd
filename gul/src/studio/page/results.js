// Previewing and applying the program, and showing what it matches, returns and changes.

import { byId, counted, html, notify, showPicture, table } from "./dom.js";
import { ask, Refusal } from "./server.js";

export class Results {
  #editor;
  #onApply;
  #frame = byId("result");
  /** The text whose preview is shown, while that still holds and has a change to apply. */
  #applicable = null;
  #isShowingPreview = false;

  constructor({ editor, onApply }) {
    this.#editor = editor;
    this.#onApply = onApply;
    byId("preview").addEventListener("click", () => this.#preview());
    byId("apply").addEventListener("click", () => this.#apply());
    byId("cancel").addEventListener("click", async () => {
      await ask("cancel");
      byId("cancel").hidden = true;
    });
    byId("enlarge").addEventListener("click", ({ target }) => {
      target.setAttribute("aria-pressed", target.getAttribute("aria-pressed") !== "true");
      // The pictures are fitted to the new room.
      byId("result-tabs").querySelector('[aria-selected="true"]')?.click();
    });
    this.#say("Preview shows what the program matches and what it would change. The graph changes only when you apply.");
  }

  /** The program or the graph is no longer the one that was previewed. */
  outdate() {
    this.#offer(null);
    if (!this.#isShowingPreview) return;
    this.#frame.classList.add("stale");
    byId("result-note").textContent = "Out of date: preview again.";
  }

  async #preview() {
    const { text } = this.#editor;
    const answer = await this.#run("preview", text);
    if (!answer) return;
    const { rules, tables, change } = answer;
    const matchesTab = (rule) => {
      const place = rules.length > 1 ? `Line ${rule.line}: ` : "";
      return [place + counted(rule.count, "match", "matches"), () => this.#showMatches(rule)];
    };
    const rowsTab = (rows) => [
      counted(rows.rows.length + rows.more, "row"),
      () => this.#frame.replaceChildren(html("div", { class: "scroll" }, table(rows))),
    ];
    const changeTab = change ? [["Change", () => this.#showChange(change)]] : [];
    this.#showTabs([...rules.map(matchesTab), ...tables.map(rowsTab), ...changeTab]);
    byId("result-note").textContent = change ? "Nothing has changed yet." : "This program changes nothing.";
    this.#offer(change ? text : null);
    if (text !== this.#editor.text) this.outdate();
  }

  async #apply() {
    const answer = await this.#run("apply", this.#applicable);
    if (!answer) return;
    await this.#onApply();
    this.#say(answer.hasChanged ? "Applied. Explore shows the new graph, and Undo takes it back." : "Nothing changed.");
    notify("Applied.");
  }

  /** Answers null if the run failed, and has then said why. */
  async #run(action, text) {
    this.#offer(null);
    this.#say("Running…");
    notify("");
    [byId("preview").disabled, byId("cancel").hidden] = [true, false];
    const mark = (problems) => text === this.#editor.text && this.#editor.showProblems(problems);
    try {
      const answer = await ask(action, { text });
      mark(answer.problems);
      return answer;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      mark(error.problems.filter(({ line }) => line));
      this.#say(`Stopped: ${error.message}. The graph is as it was.`, "error");
      return null;
    } finally {
      [byId("preview").disabled, byId("cancel").hidden] = [false, true];
    }
  }

  #offer(text) {
    this.#applicable = text;
    byId("apply").disabled = text === null;
  }

  #say(message, kind = "quiet") {
    this.#isShowingPreview = false;
    this.#frame.classList.remove("stale");
    this.#frame.replaceChildren(html("p", { class: kind }, message));
    byId("result-tabs").replaceChildren();
    byId("result-note").textContent = "";
  }

  /** Opens the last, which is what the program comes to. */
  #showTabs(tabs) {
    if (tabs.length === 0) return this.#say("There is no rule to run yet.");
    const buttons = tabs.map(([title, show]) => {
      const click = ({ target }) => {
        for (const button of buttons) button.setAttribute("aria-selected", button === target);
        show();
      };
      return html("button", { role: "tab", click }, title);
    });
    this.#isShowingPreview = true;
    byId("result-tabs").replaceChildren(...buttons);
    buttons.at(-1).click();
  }

  #showMatches(rule) {
    if (rule.count === 0 || rule.columns.length === 0) {
      const message = rule.count === 0 ? "Nothing matches." : "This rule binds no single node.";
      return this.#frame.replaceChildren(html("p", { class: "quiet" }, message));
    }
    const [list, picture] = [table(rule), html("div", { class: "picture" })];
    const rows = [...list.tBodies[0].rows];
    const choose = (position) => {
      rows.forEach((row, own) => row.setAttribute("aria-current", own === position));
      showPicture(picture, rule.pictures[position]);
    };
    rows.forEach((row, position) => {
      row.tabIndex = 0;
      row.addEventListener("focus", () => choose(position));
    });
    this.#frame.replaceChildren(html("div", { class: "scroll" }, list), figure("The selected match", picture));
    choose(0);
  }

  #showChange({ tallies, before, after }) {
    const item = ({ isAdded, count, unit, name }) => {
      const amount = `${isAdded ? "+" : "−"} ${counted(count, unit)}`;
      return html("li", {}, html("span", { class: isAdded ? "added" : "deleted" }, amount), ` ${name ?? ""}`);
    };
    const pictures = [before, after].map(() => html("div", { class: "picture" }));
    const list = html("ul", { class: "tallies" }, tallies.map(item));
    this.#frame.replaceChildren(list, figure("Before", pictures[0]), figure("After", pictures[1]));
    [before, after].forEach((source, side) => showPicture(pictures[side], source));
  }
}

const figure = (caption, picture) => html("figure", {}, html("figcaption", {}, caption), picture);
