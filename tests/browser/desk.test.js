// Tests the desk with a scanner that does not wait, and the pages for loans and names.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import test from "node:test";
import { audit, createWorkspace, navigate, openPage, waitForText } from "./helpers.js";

const SHEET = `id,title,creator,series,box,shelf,barcode
a,Mill,"Okafor, Miriam",5,1,4B,B1
b,Crane,Miriam Okafor,5,2,4B,B2
c,Tug,,5,3,9A,B3`;

async function serveSheet(t) {
  const workspace = createWorkspace(t);
  writeFileSync(workspace.path("boxes.csv"), SHEET);
  workspace.run("import", "boxes.csv");
  const page = await openPage(t);
  await page.goto(await workspace.serve());
  return { workspace, page };
}

test("no scan is lost when codes follow each other at once", async (t) => {
  const { workspace, page } = await serveSheet(t);
  await navigate(page, "link", "Desk");
  await page.keyboard.type("CHECK-OUT\nLab\nB1\nB2\nRESHELVE\n4B\nB3\n");
  await waitForText(page, "Box 3 is now in its place on shelf 4B");
  assert.deepEqual(
    ["a", "b"].map((id) => workspace.show(id).custody.out.to),
    ["Lab", "Lab"],
  );
  await audit(page);

  await navigate(page, "link", "Check a shelf");
  await page.getByLabel("Shelf").fill("4B");
  await page.getByLabel("Scan every box").fill("B1\nB3");
  await navigate(page, "button", "Compare with the catalog");
  await audit(page);
  await page.getByLabel("Check it in").check();
  await navigate(page, "button", "Make the ticked corrections");
  await waitForText(page, "2 boxes in place, 1 known to be away, 0 findings");

  await navigate(page, "link", "Dashboard");
  await navigate(page, "link", "1 loan");
  await audit(page);
  await navigate(page, "link", "5, Box 2");
  await audit(page);
});

test("spellings are merged, and the name gets a page", async (t) => {
  const { workspace, page } = await serveSheet(t);
  await navigate(page, "link", "Names");
  await navigate(page, "link", "Find names");
  await audit(page);
  await navigate(page, "button", "Merge the ticked spellings");
  await navigate(page, "link", "Its authority record");
  await audit(page);
  await page.getByLabel("Biography").fill("Photographed the harbour.");
  await navigate(page, "button", "Save");
  assert.deepEqual(await page.locator(".list .title").allInnerTexts(), ["Mill", "Crane"]);
  await audit(page);
  assert.equal(workspace.show("b").values.find((value) => value.field === "creator").text, "Okafor, Miriam");
});
