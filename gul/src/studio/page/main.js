// The frame of the page: the two views, the lists of classes and labels, and the history.

import { byId, counted, html, notify, number } from "./dom.js";
import { Explorer } from "./explorer.js";
import { Results } from "./results.js";
import { Rules } from "./rules.js";
import { ask, Refusal } from "./server.js";

const explorer = new Explorer({ onVisit: () => showView("explore") });
const rules = new Rules({ onChange: () => results.outdate() });
const results = new Results({ editor: rules.editor, onApply: refresh });
let hasUnsavedChanges = false;

function showView(view) {
  for (const tab of byId("views").children) {
    const panel = byId(tab.getAttribute("aria-controls"));
    panel.hidden = panel.id !== view;
    tab.setAttribute("aria-selected", !panel.hidden);
  }
}

const isDrawing = () => !byId("rules").hidden;

function listNames(id, entries, onPick) {
  const item = (entry) => {
    const parts = [html("span", {}, entry.name), html("span", { class: "quiet" }, number(entry.size))];
    return html("li", {}, html("button", { title: entry.name, click: () => onPick(entry) }, parts));
  };
  byId(id).replaceChildren(...entries.map(item));
}

async function refreshStatus() {
  const status = await ask("status");
  const target = status.saveTarget;
  hasUnsavedChanges = status.hasUnsavedChanges && target !== null;
  byId("undo").disabled = status.undoLevels === 0;
  byId("save").disabled = target === null;
  byId("save").classList.toggle("primary", hasUnsavedChanges);
  byId("save-note").textContent =
    target === null ? "To save, start with -o FILE" : `to ${target.split(/[/\\]/).at(-1)}`;
  byId("save-note").title = target ?? "";
  // A run may have outlived the page that started it.
  byId("cancel").hidden = !status.isRunning;
}

async function refresh() {
  const overview = await ask("overview");
  byId("sizes").textContent = `${counted(overview.objects, "object")}, ${counted(overview.edges, "edge")}`;
  listNames("classes", overview.classes, ({ name, written }) =>
    isDrawing() ? rules.pickClass(written) : explorer.listMembers(name),
  );
  listNames("labels", overview.labels, ({ written }) => {
    showView("rules");
    rules.pickLabel(written);
  });
  rules.setVocabulary(overview);
  await Promise.all([refreshStatus(), explorer.reset(overview)]);
}

for (const tab of byId("views").children) {
  tab.addEventListener("click", () => {
    showView(tab.getAttribute("aria-controls"));
    if (!isDrawing()) explorer.show();
  });
}

byId("undo").addEventListener("click", async () => {
  await ask("undo");
  results.outdate();
  await refresh();
  notify("Undone.");
});

byId("save").addEventListener("click", async () => {
  notify("Saving…");
  const { problems } = await ask("save");
  await refreshStatus();
  notify(["Saved.", ...problems.map(({ message }) => message)].join(" "), problems.length ? "warning" : "");
});

addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    showView("rules");
    byId("preview").click();
  }
});

addEventListener("beforeunload", (event) => {
  if (hasUnsavedChanges) event.preventDefault();
});

addEventListener("unhandledrejection", (event) => {
  if (event.reason instanceof Refusal) event.preventDefault();
  notify(event.reason.message, "error");
});

refresh();
