// Tests the published site, and IIIF in the Mirador viewer.

import assert from "node:assert/strict";
import { once } from "node:events";
import { copyFileSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { audit, createWorkspace, navigate, openPage, press, type } from "./helpers.js";

const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript; charset=utf-8" };

/** Starts a static web server for the workspace's folder. */
async function host(t, workspace) {
  const server = createServer(async (request, response) => {
    const path = workspace.path(new URL(request.url, "http://host").pathname);
    const bytes = await readFile(path).catch(() => undefined);
    response.writeHead(bytes ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "application/octet-stream" });
    response.end(bytes);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

async function search(page, query) {
  await type(page.getByLabel("Search the catalog"), query);
  await navigate(page, "button", /^Search$/);
  const status = await page.locator("[role=status]:not(:empty)").innerText();
  if (/record/.test(status)) await page.locator(".list li").first().waitFor();
  return page.locator(".list .title").allInnerTexts();
}

test("the site is searched with no server, under a sub-path and from a disk", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openPage(t);
  const maps = Array.from({ length: 900 }, (_, n) => `m${n},Map ${n} of the northern coast,\n`).join("");
  const odd = "a,Łódź Straße <b>O'Brien</b>,\nb,東京タワー,\nc,ΟΔΟΣ constructor,A map\nMS 12,Ferries & bridges,\n";
  writeFileSync(workspace.path("more.csv"), `id,title,description\n${odd}${maps}`);
  workspace.run("import", "catalog.csv", "more.csv");
  workspace.run("edit", "pratt", "theme=Buildings", "sub_theme=Halls");
  const base = `${await host(t, workspace)}/deep/site`;
  workspace.run("publish", "deep/site", "--base-url", base);

  await page.goto(`${base}/index.html`);
  await audit(page);
  const expectedTitles = {
    "lodz STRASSE o'brien": ["Łódź Straße <b>O'Brien</b>"],
    東京: ["東京タワー"],
    "οδος constructor": ["ΟΔΟΣ constructor"],
    "librar* louisiana postcard": ["Camp Beauregard Library, Louisiana"],
    "map -coast": ["ΟΔΟΣ constructor"],
    "map 812": ["Map 812 of the northern coast"],
    "MS 12": ["Ferries & bridges"],
    "ferry and bridge": ["Ferries & bridges"],
    nowhere: [],
  };
  for (const [query, titles] of Object.entries(expectedTitles))
    assert.deepEqual(await search(page, query), titles, query);
  assert.equal((await search(page, "map"))[0], "Map 0 of the northern coast");
  assert.equal(await page.getByRole("status").innerText(), "901 records");
  await audit(page);
  await press(page.getByRole("button", { name: "Show more" }));
  await page.locator(".list li").nth(47).waitFor();
  for (const path of ["subjects/library-buildings", "exhibits/buildings", `records/${workspace.show("99").uuid}`]) {
    assert.ok((await page.goto(`${base}/${path}/index.html`)).ok());
    await audit(page);
  }

  await page.goto(pathToFileURL(workspace.path("deep/site/index.html")).href);
  await search(page, "enoch hall");
  await navigate(page, "link", "Central Hall");
  await page.waitForFunction(() => document.querySelector(".stage img").naturalWidth > 0);
  await audit(page);
});

test("Mirador draws a Work's pictures, from the site and from the server", async (t) => {
  const workspace = createWorkspace(t);
  workspace.run("import", "catalog.csv");
  const elsewhere = await host(t, workspace);
  workspace.run("publish", "site", "--base-url", `${elsewhere}/site`);
  copyFileSync(join(import.meta.dirname, "node_modules/mirador/dist/mirador.min.js"), workspace.path("mirador.js"));
  writeFileSync(workspace.path("viewer.html"), '<div id="viewer"></div><script src="mirador.js"></script>');
  const [work, front, back] = ["plan-1", "plan-1-front.tif", "plan-1-back.tif"].map((id) => workspace.show(id).uuid);
  const page = await openPage(t);
  await page.addInitScript(() => {
    const { drawImage } = CanvasRenderingContext2D.prototype;
    window.drawn = [];
    CanvasRenderingContext2D.prototype.drawImage = function (picture, ...place) {
      window.drawn.push(picture.src);
      drawImage.call(this, picture, ...place);
    };
  });
  for (const base of [`${elsewhere}/site/`, await workspace.serve("--public")]) {
    const drawn = (scan) =>
      page.waitForResponse((response) => response.ok() && response.url().startsWith(`${base}iiif/${scan}/1/full`));
    const open = (manifestId) => void window.Mirador.viewer({ id: "viewer", windows: [{ manifestId }] });
    await page.goto(`${elsewhere}/viewer.html`);
    await Promise.all([drawn(front), page.evaluate(open, `${base}iiif/${work}/manifest.json`)]);
    await page.getByRole("heading", { name: /Site plan of the Enoch Pratt/ }).waitFor();
    // A picture from another site can be drawn but not read back, so the drawing itself is watched.
    await page.waitForFunction((scan) => window.drawn.some((src) => src?.includes(`${scan}/1/full`)), front);
    await Promise.all([drawn(back), page.getByRole("button", { name: "Next item" }).click()]);
  }
});
