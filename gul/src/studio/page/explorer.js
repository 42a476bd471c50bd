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
      if (node !== undefined) this.#stepTo(Number(node));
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
      // The nodes that were open have been deleted.
      this.#trail = [];
      await this.show();
    }
  }

  listMembers(name) {
    return this.#list(name, "members", name);
  }

  async show() {
    byId("back").disabled = byId("details").hidden = this.#trail.length === 0;
    const hasNodes = this.#trail.length > 0 || this.#overview[this.#home] !== this.#overview.summary;
    const hint = hasNodes ? "Click a node to see its neighbours." : "Search, or click a class on the left, to see its nodes.";
    byId("explore-hint").textContent = `${hint} Open Rules to query or change the graph.`;
    if (this.#trail.length === 0) return showPicture(this.#frame, this.#overview[this.#home]);
    const answer = await this.#askForPicture("around", { nodes: this.#trail.slice(-OPEN_NODES) });
    if (!answer || this.#trail.length === 0) return;
    byId("details-title").textContent = answer.caption;
    byId("details-values").replaceChildren(table(answer.values), ...answer.neighbours.map((row) => this.#neighbours(row)));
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
    byId("found-title").textContent = answer.hits.length > 0 ? title : "Nothing found";
    byId("hits").replaceChildren(...hitItems(answer, (node) => this.#follow([node])));
  }

  /** The picture has room for only a few neighbours of each kind, and this list for more. */
  #neighbours({ label, isOutgoing, found }) {
    const count = html("span", { class: "quiet" }, number(found.hits.length + found.more));
    return html(
      "details",
      {},
      html("summary", {}, isOutgoing ? `${label} to ` : `${label} from `, count),
      html("ul", {}, hitItems(found, (node) => this.#stepTo(node))),
    );
  }

  #stepTo(node) {
    if (node !== this.#trail.at(-1)) this.#follow([...this.#trail, node]);
  }

  #closeHits() {
    byId("found").hidden = true;
    byId("search").value = "";
    byId("hits").replaceChildren();
  }
}

function hitItems({ hits, more }, onPick) {
  const items = hits.map(({ node, caption, reason }) => {
    const lines = [html("span", {}, caption), reason && html("span", { class: "quiet" }, reason)];
    return html("li", {}, html("button", { title: caption, click: () => onPick(node) }, lines));
  });
  return more > 0 ? [...items, html("li", { class: "quiet" }, `and ${number(more)} more`)] : items;
}
