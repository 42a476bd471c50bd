// Starting the studio and a browser. GUL_BINARY names the command, and CHROMIUM the browser if it is
// not on the PATH.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const inRepository = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

export const MOVIES = inRepository("examples/movies/movies.gdm");

export function launchBrowser() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const places = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? places.find(existsSync);
  if (!executablePath) throw new Error("there is no chromium on the PATH; CHROMIUM can name one");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** `input` is what the studio reads for the argument `-`. */
export async function startStudio(args, input = "") {
  const binary = process.env.GUL_BINARY ?? inRepository("target/debug/gul");
  const server = spawn(binary, ["studio", "--no-open", ...args]);
  server.stdin.end(input);
  const failure = once(server, "exit").then(([code]) => Promise.reject(new Error(`gul ended with ${code}`)));
  const [address] = await Promise.race([once(createInterface(server.stdout), "line"), failure]);
  return { address, stop: () => server.kill() };
}

export async function drag(page, from, to) {
  await from.hover();
  await page.mouse.down();
  const { x, y, width, height } = await to.boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2, { steps: 4 });
  await page.mouse.up();
}
