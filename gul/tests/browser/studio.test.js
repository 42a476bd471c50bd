import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { drag, launchBrowser, MOVIES, startStudio } from "./support.js";

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser.close());

/** A test that also fails on an error in a script, a dialog, or a request to anywhere else. */
function studioTest(name, { args = [MOVIES], input }, body) {
  test(name, async (context) => {
    const { address, stop } = await startStudio(args, input);
    context.after(stop);
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    context.after(() => page.close());
    const mishaps = [];
    page.on("pageerror", (error) => mishaps.push(error.message));
    page.on("dialog", (dialog) => mishaps.push(dialog.message()) && dialog.dismiss());
    page.on("request", (request) => new URL(request.url()).host === new URL(address).host || mishaps.push(request.url()));
    await page.goto(address);
    await page.locator("#graph svg").waitFor();
    await body(page);
    assert.deepEqual(mishaps, []);
  });
}

const button = (page, name) => page.getByRole("button", { name, exact: true });
const field = (page, name) => page.locator("#inspector").getByLabel(name, { exact: true });
const node = (page, name) => page.locator(`#canvas [data-name="${name}"]`);
const program = (page) => page.locator("#text").inputValue();
const connect = (page, source, target) => drag(page, node(page, source).locator(".handle"), node(page, target));
const openRules = (page) => page.getByRole("tab", { name: "Rules" }).click();
const preview = (page) => page.keyboard.press("Control+Enter");

async function write(page, text) {
  await openRules(page);
  await page.locator("#text").fill(text);
}

studioTest("a rule is drawn with the mouse, previewed, applied and undone", {}, async (page) => {
  await openRules(page);
  await page.locator("#classes").getByText("Person").click();
  await button(page, "Object").click();
  await page.locator("#canvas").click({ position: { x: 560, y: 110 } });
  await page.locator("#classes").getByText("Movie").click();
  await connect(page, "p", "x");
  await page.locator("#labels").getByText("directed").click();
  await connect(page, "x", "p");
  await field(page, "Label").fill("director");
  await button(page, "Add").click();
  await page.locator("#canvas").getByText("directed").click();
  await button(page, "Delete").click();
  assert.equal(
    await program(page),
    "match (p:Person)-[:directed]->(x:Movie)\nadd (x)-[:director]->(p)\ndelete (p)-[:directed]->(x)",
  );

  const labels = page.locator("#labels");
  await page.locator("#preview").click();
  assert.equal(await page.locator(".tallies li").filter({ hasText: "director" }).textContent(), "+ 4 edges director");
  await page.getByRole("tab", { name: "4 matches" }).click();
  assert.equal(await page.locator("#result tbody tr").count(), 4);
  assert.equal(await page.locator("#result svg [data-node]").count(), 2);
  assert.equal(await labels.getByText("director").count(), 0);

  await button(page, "Apply").click();
  await labels.getByText("director").waitFor();
  assert.equal(await labels.getByText("directed").count(), 0);
  await button(page, "Undo").click();
  await labels.getByText("directed").waitFor();
  assert.equal(await labels.getByText("director").count(), 0);
});

const SCRIPT = "<script>alert(1)</script>";
const IMAGE = "<img src=x onerror=alert(2)>";
const HOSTILE = `(:\`${IMAGE}\` {name: "${SCRIPT}"})-[:\`<b>e</b>\`]->(:Other)`;

studioTest("markup in the data stays text", { args: ["-", "--from", "gdm"], input: HOSTILE }, async (page) => {
  const staysText = async (selector, text) => {
    await page.locator(selector).filter({ hasText: text }).first().waitFor();
    assert.equal(await page.locator("body script, main img, aside img, aside b, svg b").count(), 0);
  };
  await staysText("#graph", SCRIPT);
  await staysText("#classes", IMAGE);
  await page.locator("#search").fill("script");
  await staysText("#hits", SCRIPT);
  await page.locator("#hits button").click();
  await staysText("#details", SCRIPT);

  await write(page, `match (x:\`${IMAGE}\`) return x.name, "${SCRIPT}"`);
  await staysText("#canvas", IMAGE);
  await staysText("#program-picture", IMAGE);
  await preview(page);
  await staysText("#result td", SCRIPT);
  await page.getByRole("tab", { name: "1 match" }).click();
  await staysText("#result svg", SCRIPT);
  await write(page, `return \`${IMAGE}\``);
  await staysText("#problems", IMAGE);
});

studioTest("a node is searched for and browsed from", {}, async (page) => {
  await page.locator("#search").fill("moth");
  await page.locator("#hits button").click();
  await page.locator("#details").getByText("cartoon").waitFor();
  assert.equal(await page.locator("#graph").getByText("Quiet Pylons").count(), 0);
  await page.locator("#graph [data-node]", { hasText: "Bob" }).click();
  await page.locator("#graph").getByText("Quiet Pylons").waitFor();
  await page.locator("#details").getByText("actedIn to").click();
  await button(page, 'Movie "The Ninth Ladle"').click();
  await page.locator("#details").getByText("1998").waitFor();
});

studioTest("an error is marked where it stands", {}, async (page) => {
  await write(page, 'match (m:Movie)\nreturn "🎬", movie.title');
  assert.equal(await page.locator("#marks mark").textContent(), "movie");
  assert.match(await page.locator("#problems").textContent(), /^Line 2: /);
});

studioTest("an edit of the drawing keeps the other rules and all that is not drawn", {}, async (page) => {
  const first = "// 🎬\nmatch (a:Award) return a.name;\n";
  const rest = "\nwhere (m.year > 2000 or false) and true\nmerge (p)-[:likes]->(l:List) per p\nset m.seen := true";
  await write(page, `${first}match distinct (p:Person {gender: "f"})-[r:actedIn {role: "Cook"}]->(m:Movie)${rest}`);
  await node(page, "m").click();
  await field(page, "Count").fill("1..");
  assert.equal(
    await program(page),
    `${first}match distinct (p:Person {gender: "f"})-[r:actedIn {role: "Cook"}]->(m:Movie [1..])${rest}`,
  );
});

studioTest("typing redraws the canvas and leaves its nodes in place", {}, async (page) => {
  await write(page, "match (p:Person)-[:directed]->(m:Movie) return p");
  const place = await node(page, "m").getAttribute("transform");
  await write(page, "match (s:Studio)-[:made]->(m:Movie), (p:Person)-[:directed]->(m) delete s");
  await node(page, "s").and(page.locator(".deleted")).waitFor();
  assert.equal(await node(page, "m").getAttribute("transform"), place);

  await write(page, "match (p:Person), group { (p)-[:directed]->(m) } [2] return p");
  await page.getByText("Edit it as text").waitFor();
  assert.ok(await button(page, "Object").isDisabled());
});

studioTest("a new rule is drawn after the others, and the cursor chooses between them", {}, async (page) => {
  await write(page, "match (a:Award) return a.name // prizes");
  await node(page, "a").waitFor();
  await button(page, "New rule").click();
  await page.locator("#labels").getByText("year").click();
  await page.getByText("Drawing of rule 2 of 2").waitFor();
  assert.equal(
    await program(page),
    "match (a:Award) return a.name; // prizes\n\nmatch (m:Movie)-[:year]->(v int)\nreturn m, v",
  );
  await page.locator("#text").press("Control+Home");
  await node(page, "a").waitFor();
});

studioTest("a long run is cancelled", { args: [MOVIES, "--max-rounds", "1000000000"] }, async (page) => {
  await write(page, "repeat { add (:Thing) }");
  await node(page, "t").waitFor();
  await preview(page);
  await button(page, "Cancel").click();
  assert.match(await page.locator("#result .error").textContent(), /interrupted/);
});
