// Finding a node, and browsing outward from it.

import { byId, html, number, scalePicture, showPicture, table } from "./dom.js";
import { latestOnly, Refusal } from "./server.js";

/** How many of the nodes last visited keep their neighbours in the picture. */
const OPEN_NODES = 3;
const ZOOM_STEP = 1.25;

export class Explorer {
  #frame = byId("graph");
  #askForHits = latestOnly();
  #askForPicture = latestOnly();
  #onVisit;
  #overview;
  /** Which picture of the overview shows while the trail is empty. */
  #home = "picture";
  #trail = [];

  constructor({ onVisit }) {
    this.#onVisit = onVisit;
    const onClick = (id, listener) => byId(id).addEventListener("click", listener);
    onClick("show-graph", () => this.#goHome("picture"));
    onClick("show-summary", () => this.#goHome("summary"));
    onClick("back", () => this.#follow(this.#trail.slice(0, -1)));
    onClick("zoom-in", () => scalePicture(this.#frame, ZOOM_STEP));
    onClick("zoom-out", () => scalePicture(this.#frame, 1 / ZOOM_STEP));
    onClick("close-found", () => this.#closeHits());
    onClick("graph", ({ target }) => {
      const node = target.closest("[data-node]")?.dataset.node;
      if (node !== undefined && Number(node) !== this.#trail.at(-1)) this.#follow([...this.#trail, Number(node)]);
    });
    byId("search").addEventListener("input", ({ target: { value } }) =>
      value.trim() ? this.#list("Found", "search", value) : this.#closeHits(),
    );
    byId("search").addEventListener("keydown", ({ key }) => {
      if (key === "Enter") byId("hits").querySelector("button")?.click();
    });
  }

  /** Starts from a graph that may have changed. */
  async reset(overview) {
    this.#overview = overview;
    // Of a large graph the summary is all that can be drawn.
    byId("show-graph").hidden = overview.picture === overview.summary;
    this.#closeHits();
    try {
      await this.show();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      await this.#follow([]);
    }
  }

  listMembers(name) {
    return this.#list(name, "members", name);
  }

  async show() {
    byId("back").disabled = byId("details").hidden = this.#trail.length === 0;
    if (this.#trail.length === 0) return showPicture(this.#frame, this.#overview[this.#home]);
    const answer = await this.#askForPicture("around", { nodes: this.#trail.slice(-OPEN_NODES) });
    if (!answer || this.#trail.length === 0) return;
    byId("details-title").textContent = answer.caption;
    byId("details-values").replaceChildren(table(answer.values));
    showPicture(this.#frame, answer.picture);
    this.#frame.querySelector(`[data-node="${answer.node}"]`)?.scrollIntoView({ block: "center", inline: "center" });
  }

  #follow(trail) {
    this.#trail = trail;
    this.#onVisit();
    return this.show();
  }

  #goHome(home) {
    this.#home = home;
    return this.#follow([]);
  }

  async #list(title, action, text) {
    byId("found").hidden = false;
    const answer = await this.#askForHits(action, { text });
    if (!answer) return;
    const item = ({ node, caption, reason }) => {
      const lines = [html("span", {}, caption), reason && html("span", { class: "quiet" }, reason)];
      return html("li", {}, html("button", { title: caption, click: () => this.#follow([node]) }, lines));
    };
    const rest = answer.more > 0 ? [html("li", { class: "quiet" }, `and ${number(answer.more)} more`)] : [];
    byId("found-title").textContent = answer.hits.length > 0 ? title : "Nothing found";
    byId("hits").replaceChildren(...answer.hits.map(item), ...rest);
  }

  #closeHits() {
    byId("found").hidden = true;
    byId("search").value = "";
    byId("hits").replaceChildren();
  }
}
