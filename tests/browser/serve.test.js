// Tests the staff pages in a real browser, using only the keyboard.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import test from "node:test";
import {
  audit,
  chooseFile,
  createWorkspace,
  inputFor,
  navigate,
  openPage,
  press,
  tabTo,
  type,
  waitForText,
} from "./helpers.js";

const textOf = (record, field) => record.values.find((value) => value.field === field)?.text;

test("a sheet is imported with a corrected column, and the import is undone", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openPage(t);
  workspace.run("init");
  writeFileSync(workspace.path("list.csv"), "Identifier,Title,Zzz,Box\nA1,Town hall,Brick,3\nA2,Harbour,Stone,3\n");
  await page.goto(await workspace.serve());
  await waitForText(page, "This catalog is empty");
  await audit(page);
  await navigate(page, "link", "Import a spreadsheet");
  await chooseFile(page, workspace.path("list.csv"));
  await audit(page);
  await tabTo(inputFor(page, "Zzz"));
  await page.keyboard.type("Material");
  await navigate(page, "button", "Show what would happen");
  await page.getByRole("button", { name: /^Import$/ }).waitFor();
  await audit(page);
  assert.equal(workspace.run("search", "--count").trim(), "0");
  await navigate(page, "button", /^Import$/);
  await page.getByRole("button", { name: "Undo" }).waitFor();
  await audit(page);
  assert.equal(textOf(workspace.show("A1"), "material"), "Brick");
  await navigate(page, "button", "Undo");
  await page.locator("#progress").waitFor({ state: "detached" });
  assert.equal(workspace.run("search", "--count").trim(), "0");
});

test("a Work is added, scanned, edited, traced by its picture and put on a printed pull list", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openPage(t);
  workspace.run("init");
  await page.goto(await workspace.serve());
  await navigate(page, "link", "Add a record");
  const cells = {
    Title: "Reading room",
    "Id (one is made if you give none)": "w1",
    Series: "7",
    Box: "12",
    Folder: "3",
  };
  for (const [label, text] of Object.entries(cells)) await type(inputFor(page, label), text);
  await type(inputFor(page, "Date"), "ca. 1930s");
  await page.locator("output", { hasText: "1939" }).waitFor();
  await navigate(page, "button", "Save and add next");
  assert.deepEqual([await inputFor(page, "Box").inputValue(), await inputFor(page, "Title").inputValue()], ["12", ""]);
  await audit(page);
  await navigate(page, "link", "Reading room");

  await chooseFile(page, workspace.path("scans/photo-1.jpg"));
  await page.getByRole("button", { name: "Undo" }).waitFor();
  await audit(page);
  await page.goto(new URL(`/records/${workspace.show("w1").uuid}`, page.url()).href);
  await page.waitForFunction(() => document.querySelector(".stage img").naturalWidth > 0);

  await navigate(page, "link", /^Edit$/);
  await type(inputFor(page, "Subject"), "Libraries");
  await press(page.getByRole("button", { name: "Add another Subject" }));
  await page.keyboard.type("Readers");
  workspace.run("edit", "w1", "culture=Danish");
  await navigate(page, "button", /^Save$/);
  await waitForText(page, "Nothing was saved");
  await audit(page);
  await navigate(page, "button", /^Save$/);
  const texts = workspace.show("w1").values.map((value) => value.text);
  assert.ok(["Libraries", "Readers", "Danish"].every((text) => texts.includes(text)));

  workspace.run("preview", "w1", "--size", "thumbnail", "-o", "small copy.jpg");
  await navigate(page, "link", "Trace");
  await chooseFile(page, workspace.path("small copy.jpg"));
  assert.match(await page.locator(".original").innerText(), /Box 12, Folder 3/);
  await audit(page);
  await navigate(page, "button", "Add to pull list");
  await navigate(page, "link", "Pull list (1)");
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
  const workspace = createWorkspace(t);
  const page = await openPage(t);
  workspace.run("import", "catalog.csv");
  await page.goto(`${await workspace.serve()}records/${workspace.show("plan-1").uuid}`);
  const picture = page.locator(".stage img");
  await tabTo(page.locator(".stage"));
  await page.keyboard.press("ArrowRight");
  assert.match(await picture.getAttribute("src"), new RegExp(workspace.show("plan-1-back.tif").uuid));
  await page.keyboard.press("+");
  assert.match(await picture.evaluate((img) => `${img.src} ${img.style.transform}`), /research.jpg .*scale\(1.6\)/);

  await navigate(page, "link", "Order the pages");
  await press(page.getByRole("button", { name: "Down" }));
  await navigate(page, "button", "Save");
  assert.equal(workspace.show("plan-1-back.tif").sequence, 1);

  await navigate(page, "link", "Search");
  await type(inputFor(page, "Search the catalog"), "Library B");
  await page.locator('#suggestions [value*="Library Buildings"]').waitFor({ state: "attached" });
  await type(inputFor(page, "Search the catalog"), "library");
  await navigate(page, "button", "Search");
  await navigate(page, "link", "Manuscript");
  assert.match((await page.locator(".grid .title").allInnerTexts()).join("|"), /^Letter from Denver[^|]*$/);
});

test("a reworded staff note stays staff-only, and a note added after it is public", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openPage(t);
  writeFileSync(
    workspace.path("papers.xml"),
    `<ead><eadheader><eadid>ms7</eadid></eadheader><archdesc level="collection">
      <did><unittitle>Vale papers</unittitle></did>
      <scopecontent><p>Leters</p></scopecontent>
      <scopecontent audience="internal"><p>Nephew disputs</p></scopecontent>
    </archdesc></ead>`,
  );
  workspace.run("import", "papers.xml");
  await page.goto(`${await workspace.serve()}records/${workspace.show("ms7").uuid}/edit`);
  const notes = inputFor(page, "Description");
  assert.deepEqual([await notes.nth(0).inputValue(), await notes.nth(1).inputValue()], ["Leters", "Nephew disputs"]);
  await type(notes.nth(0), "Letters");
  await type(notes.nth(1), "Nephew disputes the gift");
  await press(page.getByRole("button", { name: "Add another Description" }));
  await page.keyboard.type("Diaries");
  await audit(page);
  await navigate(page, "button", /^Save$/);
  await waitForText(page, "Saved.");
  await audit(page);

  const scopeNotes = (record) =>
    record.values.filter((value) => value.field === "description.scope").map((value) => value.text);
  assert.deepEqual(scopeNotes(workspace.show("ms7")), ["Letters", "Nephew disputes the gift", "Diaries"]);
  const exported = workspace.run("export", "jsonl", "--public");
  assert.doesNotMatch(exported, /Nephew/);
  assert.deepEqual(scopeNotes(JSON.parse(exported)), ["Letters", "Diaries"]);
});

test("Back does not move a tick on Make public to another value", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openPage(t);
  workspace.run("add", "work", "id=ward", "title=Ward 4", "description=Cleared|Secret");
  workspace.run("edit", "ward", "--staff-only", "description");
  await page.goto(`${await workspace.serve()}records/${workspace.show("ward").uuid}/edit`);
  await page.getByLabel("Make public").first().check();
  await navigate(page, "button", /^Save$/);
  await page.goBack();
  await navigate(page, "button", /^Save$/);
  const exported = workspace.run("export", "jsonl", "--public");
  assert.match(exported, /Cleared/);
  assert.doesNotMatch(exported, /Secret/);
});

test("a record that leaves a closed collection stays closed until it is made public", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openPage(t);
  writeFileSync(
    workspace.path("cases.csv"),
    "id,kind,parent,title,access\ncases,collection,,Case files,staff\nward,work,cases,Ward 4,\n",
  );
  workspace.run("import", "cases.csv");
  await page.goto(`${await workspace.serve()}records/${workspace.show("ward").uuid}/edit`);
  const collection = inputFor(page, "Or in the collection");
  assert.equal(await collection.inputValue(), "cases");
  await tabTo(collection);
  await page.keyboard.press("Control+A");
  await page.keyboard.press("Delete");
  await navigate(page, "button", /^Save$/);
  await waitForText(page, "stays staff-only");
  await audit(page);
  assert.equal(workspace.show("ward").public, false);

  await navigate(page, "button", "Make it public");
  await waitForText(page, "1 record became public.");
  await audit(page);
  assert.equal(workspace.show("ward").public, true);
});

test("axe finds nothing on any page, for staff or for a visitor", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openPage(t);
  workspace.run("import", "catalog.csv");
  workspace.run("settings", "repository=Town Archives");
  workspace.run("edit", "pratt", "theme=Buildings", "sub_theme=Halls");
  workspace.runWithStdin("four plain words here", "user", "add", "ada", "--role", "admin");
  const url = await workspace.serve("--public", "--scan-root", ".");
  const [work, scan, plan, series] = ["pratt", "photo-1.jpg", "plan-1", "99/1/15"].map((id) => workspace.show(id).uuid);
  const visit = async (paths) => {
    for (const path of paths.trim().split(/\s+/)) {
      const response = await page.goto(`${url}${path}`);
      assert.equal(response.status(), path === "nowhere" ? 404 : 200, path);
      await page.locator("[data-later] > .quiet").waitFor({ state: "detached" });
      await audit(page);
    }
  };
  const shared = `? search?q=library records/${work} records/${series} containers/1 exhibits/buildings browse`;
  await visit(`${shared} search?view=list search?q=zzz subjects decades exhibits nowhere login`);
  await type(inputFor(page, "Name"), "ada");
  await type(inputFor(page, "Password"), "four plain words here");
  await navigate(page, "button", "Log in");
  await visit(`${shared} records/${scan} records/${scan}/edit records/${plan}/order exhibits/buildings/edit
    new?kind=image new?kind=collection trace trace?q=zzz pull-list dashboard batches batches/1 scans import settings`);
});
