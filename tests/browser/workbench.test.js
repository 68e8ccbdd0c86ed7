// Tests the day's work by keyboard: describing, reviewing scans, changing many records and approving.

import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import test from "node:test";
import {
  audit,
  chooseFile,
  createWorkspace,
  inputFor,
  navigate,
  nextPage,
  openPage,
  press,
  tabTo,
  type,
  waitForText,
} from "./helpers.js";

const PASSWORD = "four plain words here";

/** Records numbered pictures, which the browser draws, as scans that match no record. */
async function workspaceWithScans(t, page, count, ...setUp) {
  const workspace = createWorkspace(t);
  workspace.run("init");
  for (const command of setUp) workspace.runWithStdin(PASSWORD, ...command.split(" "));
  for (let number = 1; number <= count; number++) {
    await drawPicture(page, workspace.path(`neg${"abcdefghijklmnopqrst"[number - 1]}x.png`), number);
  }
  workspace.run("ingest", ...readdirSync(workspace.path("")).filter((name) => name.startsWith("neg")));
  return workspace;
}

async function drawPicture(page, path, number, width = 300) {
  const url = await page.evaluate(
    ([text, width]) => {
      const canvas = Object.assign(document.createElement("canvas"), { width, height: 200 });
      const context = canvas.getContext("2d");
      context.font = "150px serif";
      context.fillText(text, 20, 150);
      return canvas.toDataURL();
    },
    [number, width],
  );
  writeFileSync(path, Buffer.from(url.split(",")[1], "base64"));
}

const pressAndLoad = (page, key) => Promise.all([nextPage(page), page.keyboard.press(key)]);
const countOf = (workspace, ...args) => Number(workspace.run("search", "--count", ...args));
const title = (page) => inputFor(page, "Title");

async function logIn(page, name) {
  await type(inputFor(page, "Name"), name);
  await type(inputFor(page, "Password"), PASSWORD);
  await navigate(page, "button", "Log in");
}

test("twenty photographs are described without the mouse", async (t) => {
  const page = await openPage(t);
  const workspace = await workspaceWithScans(t, page, 20);
  await page.goto(`${await workspace.serve()}dashboard`);
  await audit(page);
  await navigate(page, "link", /Work through.*Not yet described/);
  await audit(page);
  await page.keyboard.type("Picture 1");
  await type(inputFor(page, "Date"), "1931");
  await type(inputFor(page, "Subject"), "Mills");
  await pressAndLoad(page, "Control+Enter");

  await page.keyboard.type("Picture 2");
  await tabTo(inputFor(page, "Date"));
  await page.keyboard.press("Control+D");
  await page.locator('input[value="1931"]:focus').waitFor();
  assert.equal(await inputFor(page, "Subject").inputValue(), "");
  await pressAndLoad(page, "Control+Shift+Enter");
  assert.equal(await title(page).inputValue(), "Picture 1");
  await pressAndLoad(page, "Enter");
  await pressAndLoad(page, "Enter");

  for (let number = 3; number <= 20; number++) {
    await waitForText(page, `${number} of 20`);
    await page.keyboard.press("Control+Shift+D");
    await page.locator(`input[value="Picture ${number - 1}"]:focus`).waitFor();
    await page.keyboard.type(`Picture ${number}`);
    await pressAndLoad(page, "Enter");
  }
  await audit(page);
  assert.equal(countOf(workspace, "kind:work title:picture date:1931", "--public"), 20);
  assert.equal(countOf(workspace, "kind:work subject:mills"), 1);
});

test("typing, a login, a pull list and an import outlast a stray click, an ended login and a restart", async (t) => {
  const page = await openPage(t);
  const workspace = await workspaceWithScans(t, page, 2, "user add ada");
  const url = await workspace.serve();
  page.on("dialog", (dialog) => dialog.accept());
  await page.goto(`${url}import`);
  await logIn(page, "ada");
  writeFileSync(workspace.path("later.csv"), "id,title\nlater,Later\n");
  await chooseFile(page, workspace.path("later.csv"));
  await page.goto(`${url}search`);
  await page.getByLabel("All 2").check();
  await navigate(page, "button", "To the pull list");
  await navigate(page, "button", "Describe");
  const formUrl = page.url();
  await page.keyboard.type("The mill");
  await navigate(page, "link", "Dashboard");
  await page.goBack();
  await page.locator('input[value="The mill"]').waitFor();

  await page.context().clearCookies();
  await pressAndLoad(page, "Control+Enter");
  await navigate(page, "link", "Log in");
  await logIn(page, "ada");
  await page.locator('input[value="The mill"]').waitFor();
  await audit(page);

  await workspace.restart();
  await pressAndLoad(page, "Control+Enter");
  await waitForText(page, "2 of 2");
  assert.equal(countOf(workspace, "kind:work title:mill"), 1);
  await page.goto(formUrl);
  assert.equal(await page.evaluate(() => localStorage.length), 0);
  await waitForText(page, "Pull list (2)");
  await navigate(page, "link", "Import");
  await navigate(page, "link", "later.csv");
  await waitForText(page, "1 row");
});

test("scans are passed, turned, zoomed and made again with single keys", async (t) => {
  const page = await openPage(t);
  const workspace = await workspaceWithScans(t, page, 3);
  await page.goto(`${await workspace.serve()}search`);
  await navigate(page, "button", "Review scans");
  await audit(page);
  await pressAndLoad(page, "p");
  for (const key of ["]", "m", "n"]) await pressAndLoad(page, key);
  assert.deepEqual(workspace.show("negbx.png").display, { rotation: 270, mirror: true, negative: true });
  await page.waitForFunction(() => document.querySelector(".tile:focus-within img").naturalHeight === 300);
  await page.keyboard.press("ArrowRight");
  await pressAndLoad(page, "r");
  await page.keyboard.type("Out of focus");
  await page.reload();
  await tabTo(inputFor(page, "What is wrong with it"));
  await pressAndLoad(page, "Enter");
  await waitForText(page, "Out of focus");
  assert.equal(countOf(workspace, "quality:passed"), 1);

  await pressAndLoad(page, "Enter");
  await waitForText(page, /Recorded by tester on \d{4}/);
  for (const [number, key] of [
    [8, "d"],
    [9, "a"],
  ]) {
    await drawPicture(page, workspace.path("again.png"), number, 4000);
    await chooseFile(page, workspace.path("again.png"));
    await navigate(page, "link", "Compare it with the old scan");
    const tile = page.waitForResponse(/\/tiles\/.*\/\d+,0,512,200\/(512,200|max)\//);
    await page.keyboard.press("1");
    assert.equal((await tile).status(), 200);
    await page.locator(".tiled").nth(1).waitFor();
    await audit(page);
    await pressAndLoad(page, key);
  }
  assert.equal(countOf(workspace, "width:4000"), 1);
  assert.equal(countOf(workspace, "kind:image"), 3);
  assert.equal(countOf(workspace, "quality:rescan"), 0);
});

test("ticked scans are grouped, and records and their box are edited in a table", async (t) => {
  const page = await openPage(t);
  const workspace = await workspaceWithScans(t, page, 3);
  const url = await workspace.serve();
  await page.goto(`${url}search`);
  await navigate(page, "button", "Review scans");
  for (const key of ["x", "ArrowRight", "x"]) await page.keyboard.press(key);
  await waitForText(page, "2 ticked");
  await tabTo(inputFor(page, "The change to make"));
  await page.keyboard.type("Group");
  await navigate(page, "button", "Change…");
  await audit(page);
  await navigate(page, "button", "Show what will change");
  await page.getByRole("button", { name: "Make the change" }).waitFor();
  await audit(page);
  assert.equal(countOf(workspace, "kind:work"), 3);
  await navigate(page, "button", "Make the change");
  await waitForText(page, "Done");
  assert.equal(countOf(workspace, "kind:work"), 2);

  await page.goto(`${url}search`);
  await navigate(page, "button", "Table");
  await audit(page);
  await type(page.getByLabel(/^Title of/).first(), "Album");
  await page.keyboard.press("Enter");
  await page.keyboard.type("Weir");
  await type(page.getByLabel(/^Box of/).first(), "4");
  for (const key of ["Enter", "Control+D"]) await page.keyboard.press(key);
  await pressAndLoad(page, "Control+Enter");
  assert.equal(countOf(workspace, "kind:work box:4 (title:album OR title:weir)"), 2);

  await navigate(page, "link", /^Open Album/);
  await navigate(page, "link", /Box 4/);
  await navigate(page, "link", "Edit or move");
  await audit(page);
  await type(inputFor(page, "Shelf"), "B2");
  await navigate(page, "button", "Save");
  assert.equal(countOf(workspace, "shelf:B2"), 2);
});

test("a contributor submits, and a reviewer sends back and approves", async (t) => {
  const [student, reviewer] = [await openPage(t), await openPage(t)];
  const workspace = await workspaceWithScans(
    t,
    student,
    2,
    "settings review=on",
    "user add ada --role cataloguer",
    "user add sam --role contributor",
  );
  const url = await workspace.serve();
  for (const [page, name] of [
    [student, "sam"],
    [reviewer, "ada"],
  ]) {
    await page.goto(`${url}dashboard`);
    await logIn(page, name);
  }
  await navigate(student, "link", /Work through.*Not yet described/);
  assert.equal(await student.getByRole("button", { name: "Approve" }).count(), 0);
  for (const text of ["Mill", "Wier"]) {
    await student.keyboard.type(text);
    await pressAndLoad(student, "Control+Alt+Enter");
  }
  assert.deepEqual(
    await student
      .locator("[name=action] option")
      .filter({ hasText: /Approve|access/ })
      .all(),
    [],
  );

  await reviewer.reload();
  await navigate(reviewer, "link", /Work through.*Awaiting approval/);
  await audit(reviewer);
  await pressAndLoad(reviewer, "Control+Alt+Enter");
  await type(inputFor(reviewer, "What is to be changed"), "Check the spelling");
  await pressAndLoad(reviewer, "Enter");
  assert.equal(countOf(workspace, "", "--public"), 2);

  await navigate(student, "link", "Dashboard");
  await navigate(student, "link", /Work through.*My queue/);
  await waitForText(student, "Check the spelling");
  await student.keyboard.type("Weir");
  await pressAndLoad(student, "Control+Alt+Enter");
  assert.equal(countOf(workspace, "review.status:submitted title:weir"), 2);
  for (const path of ["accounts", "vocabularies", "tools/backup"]) {
    assert.equal((await student.goto(url + path)).status(), 403);
  }
});

test("an admin adds an account, loads a vocabulary, renames a heading and exports", async (t) => {
  const page = await openPage(t);
  const workspace = createWorkspace(t);
  workspace.run("add", "work", "id=w", "title=Mill", "subject=Milles");
  await page.goto(`${await workspace.serve()}accounts`);
  await type(inputFor(page, "Name"), "ada");
  await type(inputFor(page, "Password"), PASSWORD);
  await navigate(page, "button", "Add the account");
  await logIn(page, "ada");
  await audit(page);
  await navigate(page, "link", "Tools");
  await audit(page);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    press(page.getByRole("button", { name: "Download" })),
  ]);
  assert.equal(download.suggestedFilename(), "records.csv");

  await navigate(page, "link", /Load a vocabulary/);
  writeFileSync(workspace.path("topics.csv"), "term\nMills\nWeirs\n");
  await chooseFile(page, workspace.path("topics.csv"));
  await waitForText(page, "Loaded 2 terms");
  await navigate(page, "link", "Back to the vocabularies");
  await audit(page);
  await type(inputFor(page, "The heading as it is"), "Milles");
  await type(inputFor(page, "The heading as it should be"), "Mills");
  await navigate(page, "button", "Show what will change");
  await navigate(page, "button", "Make the change");
  await waitForText(page, "Done");
  assert.equal(countOf(workspace, "under:Mills"), 1);
});

test("the table does not copy a staff-only note into a public cell", async (t) => {
  const page = await openPage(t);
  const workspace = createWorkspace(t);
  for (const id of ["a", "b"]) workspace.run("add", "work", `id=${id}`, `title=${id}`);
  workspace.run("edit", "a", "description.processing=Ask the donor");
  await page.goto(`${await workspace.serve()}lists?open=table&from=search`);
  const cell = inputFor(page, "Description of b");
  await tabTo(cell);
  await page.keyboard.press("Control+D");
  assert.equal(await cell.inputValue(), "");
});

test("a pasted detail is shown beside its scan, with that part outlined", async (t) => {
  const page = await openPage(t);
  const workspace = createWorkspace(t);
  workspace.run("import", "catalog.csv");
  await page.goto(`${await workspace.serve()}trace`);
  const pasteDetail = async (url) => {
    const scan = await createImageBitmap(await (await fetch(url)).blob());
    const canvas = new OffscreenCanvas(scan.width * 0.6, scan.height * 0.6);
    canvas.getContext("2d").drawImage(scan, -scan.width * 0.2, -scan.height * 0.2);
    const clipboardData = new DataTransfer();
    clipboardData.items.add(new File([await canvas.convertToBlob()], "image.png"));
    document.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
  };
  await page.evaluate(pasteDetail, `/images/${workspace.show("photo-1.jpg").uuid}/preview.jpg`);
  await waitForText(page, /Box 4/);
  assert.ok(Math.abs((await page.locator(".outlined rect").getAttribute("x")) - 0.2) < 0.02);
  await page.waitForFunction(() => document.querySelector(".side-by-side img").naturalWidth > 0);
  await audit(page);
});
