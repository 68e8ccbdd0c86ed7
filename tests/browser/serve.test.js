// A day's work in a real browser, with no mouse.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import test from "node:test";
import { audit, browse, choose, desk, go, press, reach, sees, type } from "./rig.js";

const textOf = (record, field) => record.values.find((value) => value.field === field)?.text;
const box = (page, name) => page.getByLabel(name, { exact: true });

test("a sheet is imported with a corrected column, and the import is undone", async (t) => {
  const [own, page] = [desk(t), await browse(t)];
  own.run("init");
  writeFileSync(own.path("list.csv"), "Identifier,Title,Zzz,Box\nA1,Town hall,Brick,3\nA2,Harbour,Stone,3\n");
  await page.goto(await own.serve());
  await sees(page, "This catalog is empty");
  await audit(page);
  await go(page, "link", "Import a spreadsheet");
  await choose(page, own.path("list.csv"));
  await audit(page);
  await reach(box(page, "Zzz"));
  await page.keyboard.type("Material");
  await go(page, "button", "Show what would happen");
  await page.getByRole("button", { name: /^Import$/ }).waitFor();
  await audit(page);
  assert.equal(own.run("search", "--count").trim(), "0");
  await go(page, "button", /^Import$/);
  await page.getByRole("button", { name: "Undo" }).waitFor();
  await audit(page);
  assert.equal(textOf(own.show("A1"), "material"), "Brick");
  await go(page, "button", "Undo");
  await page.locator("#progress").waitFor({ state: "detached" });
  assert.equal(own.run("search", "--count").trim(), "0");
});

test("a Work is added, scanned, edited, traced by its picture and put on a printed pull list", async (t) => {
  const [own, page] = [desk(t), await browse(t)];
  own.run("init");
  await page.goto(await own.serve());
  await go(page, "link", "Add a record");
  const cells = {
    Title: "Reading room",
    "Id (one is made if you give none)": "w1",
    Series: "7",
    Box: "12",
    Folder: "3",
  };
  for (const [label, text] of Object.entries(cells)) await type(box(page, label), text);
  await type(box(page, "Date"), "ca. 1930s");
  await page.locator("output", { hasText: "1939" }).waitFor();
  await go(page, "button", "Save and add next");
  assert.deepEqual([await box(page, "Box").inputValue(), await box(page, "Title").inputValue()], ["12", ""]);
  await audit(page);
  await go(page, "link", "Reading room");

  await choose(page, own.path("scans/photo-1.jpg"));
  await page.getByRole("button", { name: "Undo" }).waitFor();
  await audit(page);
  await page.goto(new URL(`/records/${own.show("w1").uuid}`, page.url()).href);
  await page.waitForFunction(() => document.querySelector(".stage img").naturalWidth > 0);

  await go(page, "link", /^Edit$/);
  await type(box(page, "Subject"), "Libraries");
  await press(page.getByRole("button", { name: "Add another Subject" }));
  await page.keyboard.type("Readers");
  own.run("edit", "w1", "culture=Danish");
  await go(page, "button", /^Save$/);
  await sees(page, "Nothing was saved");
  await audit(page);
  await go(page, "button", /^Save$/);
  const texts = own.show("w1").values.map((value) => value.text);
  assert.ok(["Libraries", "Readers", "Danish"].every((text) => texts.includes(text)));

  own.run("preview", "w1", "--size", "thumbnail", "-o", "small copy.jpg");
  await go(page, "link", "Trace");
  await choose(page, own.path("small copy.jpg"));
  assert.match(await page.locator(".original").innerText(), /Box 12, Folder 3/);
  await audit(page);
  await go(page, "button", "Add to pull list");
  await go(page, "link", "Pull list (1)");
  await audit(page);
  await page.context().addInitScript(() => {
    window.print = () => document.body.setAttribute("data-printed", "");
  });
  for (const [role, name] of [
    ["link", "Print the pull list"],
    ["button", "Print labels"],
  ]) {
    const [printout] = await Promise.all([page.waitForEvent("popup"), press(page.getByRole(role, { name }))]);
    await printout.locator("[data-printed]").waitFor();
    assert.match(await printout.locator("body").innerText(), /Box 12/);
    assert.ok((await printout.pdf()).length > 2000);
    await audit(printout, { isPrintout: true });
    await printout.close();
  }
});

test("a picture zooms and turns, pages are reordered, and a search is narrowed", async (t) => {
  const [own, page] = [desk(t), await browse(t)];
  own.run("import", "catalog.csv");
  await page.goto(`${await own.serve()}records/${own.show("plan-1").uuid}`);
  const picture = page.locator(".stage img");
  await reach(page.locator(".stage"));
  await page.keyboard.press("ArrowRight");
  assert.match(await picture.getAttribute("src"), new RegExp(own.show("plan-1-back.tif").uuid));
  await page.keyboard.press("+");
  assert.match(await picture.evaluate((img) => `${img.src} ${img.style.transform}`), /research.jpg .*scale\(1.6\)/);

  await go(page, "link", "Order the pages");
  await press(page.getByRole("button", { name: "Down" }));
  await go(page, "button", "Save");
  assert.equal(own.show("plan-1-back.tif").sequence, 1);

  await go(page, "link", "Search");
  await type(box(page, "Search the catalog"), "Library B");
  await page.locator('#suggestions [value*="Library Buildings"]').waitFor({ state: "attached" });
  await type(box(page, "Search the catalog"), "library");
  await go(page, "button", "Search");
  await go(page, "link", "Manuscript");
  assert.match((await page.locator(".grid .title").allInnerTexts()).join("|"), /^Letter from Denver[^|]*$/);
});

test("axe finds nothing on any page, for staff or for a visitor", async (t) => {
  const [own, page] = [desk(t), await browse(t)];
  own.run("import", "catalog.csv");
  own.run("settings", "repository=Town Archives");
  own.run("edit", "pratt", "theme=Buildings", "sub_theme=Halls");
  own.feed("four plain words here", "user", "add", "ada", "--role", "admin");
  const url = await own.serve("--public", "--scan-root", ".");
  const [work, scan, plan, series] = ["pratt", "photo-1.jpg", "plan-1", "99/1/15"].map((id) => own.show(id).uuid);
  const visit = async (paths) => {
    for (const path of paths.trim().split(/\s+/)) {
      const answer = await page.goto(`${url}${path}`);
      assert.equal(answer.status(), path === "nowhere" ? 404 : 200, path);
      await page.locator("[data-later] > .quiet").waitFor({ state: "detached" });
      await audit(page);
    }
  };
  const shared = `? search?q=library records/${work} records/${series} containers/1 exhibits/buildings browse`;
  await visit(`${shared} search?view=list search?q=zzz subjects decades exhibits nowhere login`);
  await type(box(page, "Name"), "ada");
  await type(box(page, "Password"), "four plain words here");
  await go(page, "button", "Log in");
  await visit(`${shared} records/${scan} records/${scan}/edit records/${plan}/order exhibits/buildings/edit
    new?kind=image new?kind=collection trace trace?q=zzz pull-list dashboard batches batches/1 scans import settings`);
});
