// Helpers that run the program in a temporary folder, and drive Chromium by keyboard.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import axe from "axe-core";
import { chromium } from "playwright-core";

const PROJECT = resolve(import.meta.dirname, "../..");
const VRACAT = resolve(process.env.VRACAT ?? join(PROJECT, "target/debug/vracat"));
const CHROMIUM_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
];

/** Creates a temporary folder with a copy of the sample's files, not yet imported. */
export function createWorkspace(test) {
  const folder = mkdtempSync(join(tmpdir(), "vracat-"));
  const options = { cwd: folder, env: { ...process.env, VRACAT_CATALOG: "catalog.db", VRACAT_USER: "tester" } };
  const servers = [];
  cpSync(join(PROJECT, "sample_data"), folder, { recursive: true });
  test.after(async () => {
    await Promise.all(servers.map((server) => server.kill() && once(server, "exit")));
    rmSync(folder, { recursive: true });
  });
  const runWithStdin = (input, ...args) =>
    execFileSync(VRACAT, args, { ...options, input, encoding: "utf8", stdio: "pipe" });
  async function startServer(address, flags) {
    const server = spawn(VRACAT, ["serve", "--listen", address, ...flags], options);
    servers.push(server);
    const [url] = await once(createInterface(server.stdout), "line");
    server.address = new URL(url).host;
    return url;
  }
  return {
    runWithStdin,
    path: (name) => join(folder, name),
    run: (...args) => runWithStdin("", ...args),
    show: (id) => JSON.parse(runWithStdin("", "show", id, "--json")),
    serve: (...flags) => startServer("127.0.0.1:0", flags),
    /** Kills the latest server, and starts it again at the same address. */
    async restart() {
      const server = servers.pop();
      server.kill("SIGKILL");
      await once(server, "exit");
      await startServer(server.address, []);
    },
  };
}

/** Opens a page that fails the test on a script error, a content policy violation or a request to another host. */
export async function openPage(test, options = {}) {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "install chromium, or name it in CHROMIUM");
  const browser = await chromium.launch({ executablePath, args: CHROMIUM_FLAGS });
  const context = await browser.newContext(options);
  const errors = [];
  context.on("weberror", (event) => errors.push(event.error().message));
  context.on("console", (line) => /Content Security Policy/.test(line.text()) && errors.push(line.text()));
  await context.route(
    (url) => url.protocol.startsWith("http") && url.hostname !== "127.0.0.1",
    (route) => errors.push(route.request().url()) && route.abort(),
  );
  test.after(async () => {
    await browser.close();
    assert.deepEqual(errors, []);
  });
  return context.newPage();
}

/** Presses Tab until the target has the focus. */
export async function tabTo(target) {
  const element = await target.first().elementHandle();
  for (let presses = 0; !(await element.evaluate((node) => node === document.activeElement)); presses++) {
    assert.ok(presses < 400, `Tab never reaches ${target}`);
    await target.page().keyboard.press("Tab");
  }
}

export async function press(target) {
  await tabTo(target);
  await target.page().keyboard.press("Enter");
}

/** Waits for the next page's first frame. Until then, `autofocus` has not moved the focus. */
export async function nextPage(page) {
  await page.waitForEvent("load");
  await page.waitForFunction(() => new Promise((resolve) => requestAnimationFrame(() => resolve(true))));
}

/** Presses a link or a button, and waits for the page that it leads to. */
export async function navigate(page, role, name) {
  await Promise.all([nextPage(page), press(page.getByRole(role, { name }))]);
}

export async function type(input, text) {
  await tabTo(input);
  await input.page().keyboard.press("Control+A");
  await input.page().keyboard.type(text);
}

/** Picks a file in the page's drop zone, which sends it. */
export async function chooseFile(page, path) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page.locator("[type=file]"))]);
  await Promise.all([page.waitForEvent("load"), chooser.setFiles(path)]);
}

export const waitForText = (page, text) => page.getByText(text).first().waitFor();

/** Asserts that axe finds nothing in either colour scheme, and that the page does not overflow on a phone. */
export async function audit(page, { isPrintout = false } = {}) {
  await page.evaluate(axe.source);
  const size = page.viewportSize();
  for (const [colorScheme, width] of [
    ["dark", isPrintout ? size.width : 380],
    ["light", size.width],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ ...size, width });
    const { violations } = await page.evaluate(() => window.axe.run());
    const messages = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    assert.deepEqual(messages, [], `${page.url()}, ${colorScheme}`);
    assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= width, `${page.url()} overflows`);
  }
}

export const inputFor = (page, name) => page.getByLabel(name, { exact: true });
