// Regenerates the manual's pictures in docs/images: `npm run screenshots`.
// It follows docs/tutorial.md by the labels printed there, so it also fails if one of them has changed.

import assert from "node:assert/strict";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { chooseFile, createWorkspace, inputFor, navigate, openPage, waitForText } from "./helpers.js";

const DOCS = resolve(import.meta.dirname, "../../docs");
const VIEWPORT = { width: 1100, height: 800 };
const MARGIN = 16;
const MAX_BYTES = 150_000;
const REPOSITORY = "Northport Town Archives";
const EXAMPLE_FOLDER = "C:\\Users\\Name\\vracat\\";
const EXAMPLE_USER = "maria";

const heading = (page, name) => page.getByRole("heading", { name, exact: true });
const button = (page, name) => page.getByRole("button", { name, exact: true });

async function openWindow(t) {
  const page = await openPage(t, { viewport: VIEWPORT, colorScheme: "light", reducedMotion: "reduce" });
  page.setDefaultTimeout(15_000);
  return page;
}

/** Replaces the temporary folder and the test's login name with examples, and removes the focus ring. */
function hideLocalDetails(page, workspace) {
  const replacements = [
    [workspace.path("/"), EXAMPLE_FOLDER],
    ["tester", EXAMPLE_USER],
  ];
  return page.evaluate((pairs) => {
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      for (const [local, example] of pairs) texts.currentNode.data = texts.currentNode.data.replaceAll(local, example);
    }
    document.activeElement.blur();
  }, replacements);
}

/** Saves the page from the top of `from` to the bottom of `to`. By default, that is all of it above the footer. */
async function capture(page, workspace, name, { from, to = page.locator("main > :visible") } = {}) {
  await page.waitForLoadState("networkidle");
  await hideLocalDetails(page, workspace);
  await page.mouse.move(0, 0);
  await page.evaluate(() => window.scrollTo(0, 0));
  const top = from ? (await from.first().boundingBox()).y - MARGIN : 0;
  const last = await to.last().boundingBox();
  const clip = { x: 0, y: top, width: VIEWPORT.width, height: last.y + last.height + MARGIN - top };
  const png = await page.screenshot({ path: join(DOCS, "images", `${name}.png`), fullPage: true, clip });
  assert.ok(png.length < MAX_BYTES, `${name}.png has ${png.length} bytes; crop it`);
}

test("the pictures of the sample", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openWindow(t);
  const save = (name, region) => capture(page, workspace, name, region);
  const title = page.locator("h1");
  workspace.run("import", "catalog.csv");
  workspace.run("settings", `repository=${REPOSITORY}`);
  const url = await workspace.serve("--scan-root", "scans");
  const openRecord = (id) => page.goto(`${url}records/${workspace.show(id).uuid}`);

  await openRecord("pratt");
  await save("record", { to: page.getByRole("region", { name: "Pictures" }) });
  await navigate(page, "link", "Copy for a researcher");
  await save("copies", { from: title });

  await page.goto(`${url}search?q=library`);
  await save("search", { to: page.locator(".grid > *").first() });
  await navigate(page, "button", /^Describe$/);
  await save("describe", { from: title, to: inputFor(page, "Date") });

  copyFileSync(workspace.path("scans/photo-1.jpg"), workspace.path("from-a-researcher.jpg"));
  await page.goto(`${url}trace`);
  await chooseFile(page, workspace.path("from-a-researcher.jpg"));
  await save("trace", { from: title });

  for (const id of ["photo-1", "postcard-1", "poster-1"]) {
    await openRecord(id);
    await navigate(page, "button", "Add to pull list");
  }
  await navigate(page, "link", "Pull list (3)");
  await save("pull-list", { from: title });

  await navigate(page, "link", /^Desk$/);
  await save("desk", { from: title });
  await navigate(page, "link", /^Tools$/);
  await save("tools", { from: title, to: button(page, "Make a bag") });
  await navigate(page, "link", /^Dashboard$/);
  await save("dashboard", { from: title });
});

test("the pictures of the tutorial", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openWindow(t);
  const save = (name, region) => capture(page, workspace, name, region);
  const title = page.locator("h1");
  const [, sheet] = readFileSync(join(DOCS, "tutorial.md"), "utf8").match(/```csv\n(.*?)```/s);
  writeFileSync(workspace.path("box-4.csv"), sheet);
  workspace.run("init");
  await page.goto(await workspace.serve("--scan-root", "scans"));

  await inputFor(page, "The name for pages, citations and labels").fill(REPOSITORY);
  await save("empty-catalog");
  await navigate(page, "button", "Save the name");

  await navigate(page, "link", /^Import$/);
  await chooseFile(page, workspace.path("box-4.csv"));
  await save("import-columns", { from: title, to: page.getByRole("row").nth(3) });
  await navigate(page, "button", "Show what would happen");
  await button(page, "Import").waitFor();
  await save("import-preview", { from: title, to: page.getByRole("table") });
  await navigate(page, "button", /^Import$/);
  await waitForText(page, "Imported: 3 created");

  await navigate(page, "link", "Record scans");
  await save("record-scans", { from: title });
  const scans = ["photo-1", "postcard-1", "poster-1"].map((id) => workspace.path(`scans/${id}.jpg`));
  await chooseFile(page, scans);
  await heading(page, "Where each file went").waitFor();
  await save("scans-recorded", { from: title });

  await navigate(page, "link", "Central Hall");
  await navigate(page, "link", /^Edit$/);
  await inputFor(page, "Creator").fill("Holmes I. Mettee Photography");
  await inputFor(page, "Role").fill("Photographer");
  await inputFor(page, "Description").fill("The central hall, soon after the library opened.");
  await inputFor(page, "Subject").fill("Library buildings");
  await save("edit", { from: title, to: inputFor(page, "Subject") });
  await navigate(page, "button", /^Save$/);
  await waitForText(page, "Saved.");

  copyFileSync(scans[1], workspace.path("enquiry.jpg"));
  await navigate(page, "link", /^Trace$/);
  await chooseFile(page, workspace.path("enquiry.jpg"));
  assert.match(await page.locator(".original").innerText(), /Box 4, Folder "Buildings"/);
  await save("find-original", { from: title });

  await navigate(page, "link", /^Search$/);
  await navigate(page, "link", "Poster for a film workshop");
  await navigate(page, "link", /^Edit$/);
  await page.getByLabel("Who may see it").selectOption({ label: "Staff only" });
  await navigate(page, "button", /^Save$/);
  await save("staff-only", { from: title, to: button(page, "Add to pull list") });

  await navigate(page, "link", /^Tools$/);
  await page.getByLabel("The address that it will have").fill("https://example.org/archive");
  await navigate(page, "button", "Publish the site");
  await waitForText(page, "Published");

  const site = workspace.path("catalog.db.site");
  const isPublished = (id) => existsSync(join(site, "records", workspace.show(id).uuid));
  assert.deepEqual(["photo-1", "postcard-1", "poster-1"].map(isPublished), [true, true, false]);
  await page.goto(pathToFileURL(join(site, "index.html")).href);
  await save("site");
  await navigate(page, "link", "Central Hall");
  await waitForText(page, "Holmes I. Mettee Photography");
});
