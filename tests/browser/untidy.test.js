// Tests that nothing is lost or shown by mistake with two tabs, double clicks and Back.

import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import test from "node:test";
import {
  audit,
  chooseFile,
  createWorkspace,
  inputFor,
  navigate,
  openPage,
  press,
  type,
  waitForText,
} from "./helpers.js";

function workspaceWithSheet(t, sheet) {
  const workspace = createWorkspace(t);
  writeFileSync(workspace.path("sheet.csv"), sheet);
  workspace.run("import", "sheet.csv");
  return workspace;
}

const countOf = (workspace, query) => Number(workspace.run("search", "--count", query));
const waitForJob = (page) => page.getByRole("button", { name: "Undo" }).first().waitFor();

/** Sends the button's form twice, as a double click does when the server is slow. */
async function submitTwice(page, name) {
  await page.getByRole("button", { name }).evaluate(async (button) => {
    const body = new URLSearchParams(new FormData(button.form, button));
    await fetch(button.form.getAttribute("action"), { method: "POST", body, redirect: "manual" });
  });
  await navigate(page, "button", name);
}

/** Drops files on the page through the browser's own drag and drop, which can carry folders. */
async function drop(page, files) {
  const session = await page.context().newCDPSession(page);
  const { x, y } = await page.locator("label.drop").boundingBox();
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    const data = { items: [], files, dragOperationsMask: 1 };
    await session.send("Input.dispatchDragEvent", { type, x: x + 5, y: y + 5, data });
  }
}

test("Back after Log out shows no staff page", async (t) => {
  const workspace = workspaceWithSheet(t, "id,title,access\nward,Ward 4 admissions,staff\n");
  const page = await openPage(t);
  workspace.runWithStdin("four plain words here", "user", "add", "ada", "--role", "viewer");
  await page.goto(`${await workspace.serve()}records/${workspace.show("ward").uuid}`);
  await type(inputFor(page, "Name"), "ada");
  await type(inputFor(page, "Password"), "four plain words here");
  await navigate(page, "button", "Log in");
  await waitForText(page, "Ward 4 admissions");
  await navigate(page, "button", /Log out/);
  await page.goBack();
  await inputFor(page, "Password").waitFor();
  assert.doesNotMatch(await page.content(), /admissions/);
});

test("a repeated Save or Import is stored once and says so, and two items may share a title", async (t) => {
  const workspace = createWorkspace(t);
  const page = await openPage(t);
  workspace.run("init");
  const url = await workspace.serve();
  for (const count of [1, 2]) {
    await page.goto(`${url}new`);
    await type(inputFor(page, "Title"), "Unidentified portrait");
    await submitTwice(page, /^Save$/);
    await waitForJob(page);
    assert.equal(countOf(workspace, "portrait"), count);
  }

  writeFileSync(workspace.path("list.csv"), "Title\nTown hall\nHarbour\n");
  await page.goto(`${url}import`);
  await chooseFile(page, workspace.path("list.csv"));
  await navigate(page, "button", "Show what would happen");
  await submitTwice(page, /^Import$/);
  await waitForJob(page);
  await waitForText(page, "2 created");
  assert.equal(countOf(workspace, "kind:work"), 4);
});

test("one tab's new box and another tab's new folder are both kept", async (t) => {
  const workspace = workspaceWithSheet(t, "id,title,series,box,folder\nmill,The mill,7,4,1\n");
  const first = await openPage(t);
  const second = await first.context().newPage();
  const formUrl = `${await workspace.serve()}records/${workspace.show("mill").uuid}/edit`;
  await first.goto(formUrl);
  await second.goto(formUrl);
  await type(inputFor(first, "Box"), "12");
  await navigate(first, "button", /^Save$/);
  await type(inputFor(second, "Folder"), "9");
  await navigate(second, "button", /^Save$/);
  await navigate(second, "button", /^Save$/);
  const { box, folder } = workspace.show("mill").location;
  assert.deepEqual([box, folder], ["12", "9"]);
});

test("typing survives a change of kind, and opening a scan folder", async (t) => {
  const workspace = workspaceWithSheet(t, "id,title\nmill,The mill\n");
  const page = await openPage(t);
  const url = await workspace.serve("--scan-root", ".");
  await page.goto(`${url}new`);
  await type(inputFor(page, "Title"), "North elevation");
  await press(page.locator("a[data-kind=image]"));
  await waitForText(page, "Add an Image");
  assert.equal(await inputFor(page, "Title").inputValue(), "North elevation");

  await page.goto(`${url}scans`);
  const record = page.getByLabel("The record that they show").last();
  await type(record, "mill");
  await navigate(page, "link", /^scans$/);
  assert.equal(await record.inputValue(), "mill");
});

test("leaving a form with typing asks first, and Back puts no text in another input", async (t) => {
  const workspace = workspaceWithSheet(t, "id,title\nmill,The mill\n");
  const page = await openPage(t);
  const questions = [];
  page.on("dialog", (dialog) => questions.push(dialog.type()) && dialog.accept());
  await page.goto(`${await workspace.serve()}new`);
  await press(page.getByRole("button", { name: /Add another description/i }));
  await page.keyboard.press("Tab");
  await page.keyboard.type("Bought from the widow");
  await navigate(page, "link", "Dashboard");
  assert.deepEqual(questions, ["beforeunload"]);
  await page.goBack();
  const texts = await page.locator("form.editor").evaluate((form) => [...new FormData(form).values()].join());
  assert.doesNotMatch(texts, /widow/);
});

test("a dropped folder is recorded, and so is a file dropped during its upload", async (t) => {
  const workspace = workspaceWithSheet(t, "id,title,file\npicnic,Picnic,box1/picnic/0001.jpg\n");
  const page = await openPage(t);
  mkdirSync(workspace.path("disk/box1/picnic"), { recursive: true });
  copyFileSync(workspace.path("scans/photo-1.jpg"), workspace.path("disk/box1/picnic/0001.jpg"));
  await page.goto(`${await workspace.serve()}scans`);
  // The first upload waits until the second drop has been made.
  await page.evaluate(() => {
    const send = XMLHttpRequest.prototype.send;
    XMLHttpRequest.prototype.send = function (body) {
      XMLHttpRequest.prototype.send = send;
      window.finishUpload = () => this.send(body);
    };
  });
  await drop(page, [workspace.path("disk/box1")]);
  await waitForText(page, "Uploading…");
  await drop(page, [workspace.path("scans/postcard-1.jpg")]);
  await page.evaluate(() => window.finishUpload());
  await waitForJob(page);
  await waitForText(page, "postcard-1.jpg");
  await waitForText(page, "0001.jpg");
  await audit(page);
  assert.equal(countOf(workspace, "has:file -status:awaited"), 2);
  assert.equal(workspace.show("0001.jpg").of, "picnic");
});

test("a rescan dropped on a scan's page takes its place", async (t) => {
  const workspace = workspaceWithSheet(t, "id,title,file\nmill,The mill,scans/photo-1.jpg\n");
  const page = await openPage(t);
  const before = workspace.show("photo-1.jpg");
  await page.goto(`${await workspace.serve()}records/${before.uuid}`);
  await chooseFile(page, workspace.path("scans/postcard-1.jpg"));
  await waitForJob(page);
  assert.match(workspace.show(before.uuid).file.path, /postcard-1\.jpg$/);
  assert.equal(countOf(workspace, "kind:image"), 1);
});

test("a second barcode is traced without a click", async (t) => {
  const workspace = workspaceWithSheet(t, "title,series,box,barcode\nThe mill,7,1,3901\nThe weir,7,2,3902\n");
  const page = await openPage(t);
  await page.goto(`${await workspace.serve()}trace`);
  for (const [barcode, title] of [
    ["3901", "The mill"],
    ["3902", "The weir"],
  ]) {
    await page.locator("#wanted:focus").waitFor();
    await page.keyboard.type(barcode);
    await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
    assert.deepEqual(await page.locator(".traced .title").allInnerTexts(), [title]);
  }
});

test("staff change the order of a folder", async (t) => {
  const workspace = workspaceWithSheet(t, "title,series,box\nSurvey,7,1\nDeed,7,1\nLease,7,1\n");
  const page = await openPage(t);
  await page.goto(`${await workspace.serve()}containers/1`);
  assert.deepEqual(await page.locator("main .title").allInnerTexts(), ["Survey", "Deed", "Lease"]);
  await navigate(page, "link", "Order the contents");
  await audit(page);
  await press(page.getByRole("button", { name: /^Up/ }).last());
  await navigate(page, "button", /^Save$/);
  assert.deepEqual(await page.locator("main .title").allInnerTexts(), ["Survey", "Lease", "Deed"]);
});

test("a long folder name fits on its label, with its year", async (t) => {
  const name = "Correspondence with the Board of Trustees concerning the new library building and its furnishing, 1931";
  const workspace = workspaceWithSheet(t, `title,series,box,folder\nLetter,7,1,"${name}"\n`);
  const page = await openPage(t);
  for (const sheet of ["avery-5160", "avery-5163"]) {
    workspace.run("report", "labels", "--sheet", sheet, "-o", `${sheet}.html`);
    await page.goto(`file://${workspace.path(`${sheet}.html`)}`);
    const label = page.locator(".label", { hasText: "1931" });
    const isCut = await label.evaluate((node) =>
      [node, ...node.querySelectorAll("*")].some(
        (part) => getComputedStyle(part).overflow === "hidden" && part.scrollHeight > part.clientHeight + 1,
      ),
    );
    assert.equal(isCut, false, sheet);
  }
});
