// Tests choosing rights statements, and making copies and bags.

import assert from "node:assert/strict";
import test from "node:test";
import { audit, createWorkspace, navigate, openPage, waitForText } from "./helpers.js";

async function serveSample(t) {
  const workspace = createWorkspace(t);
  workspace.run("import", "catalog.csv");
  const page = await openPage(t);
  const url = await workspace.serve();
  const rightsOf = (id) =>
    workspace
      .show(id)
      .values.filter((value) => value.field === "rights")
      .map((value) => value.text);
  return { page, url, rightsOf, recordUrl: `${url}records/${workspace.show("pratt").uuid}` };
}

test("a second rights statement replaces the first, in one record or in many", async (t) => {
  const { page, url, recordUrl, rightsOf } = await serveSample(t);
  await page.goto(`${recordUrl}/edit`);
  for (const label of ["In Copyright", "No Known Copyright"])
    await page.locator("[data-rights]").selectOption({ label });
  await navigate(page, "button", /^Save$/);
  assert.deepEqual(rightsOf("pratt"), ["No Known Copyright (http://rightsstatements.org/vocab/NKC/1.0/)"]);

  await page.goto(`${url}search?q=kind:work`);
  await page.getByLabel(/^All/).check();
  await page.getByLabel("The change to make").selectOption("set");
  await navigate(page, "button", "Change…");
  await page.locator("[data-rights]").selectOption({ label: "Copyright Undetermined" });
  await audit(page);
  await navigate(page, "button", "Show what will change");
  await navigate(page, "button", "Make the change");
  assert.deepEqual(rightsOf("workshop"), ["Copyright Undetermined (http://rightsstatements.org/vocab/UND/1.0/)"]);

  await page.goto(`${url}check?profile=dpla`);
  await audit(page);
});

test("copies of the ticked pages are downloaded, and a series is bagged from its page", async (t) => {
  const { page, url, recordUrl } = await serveSample(t);
  await page.goto(`${url}search?q=kind:work`);
  await navigate(page, "button", "Copies");
  await audit(page);
  const download = async () => {
    const [file] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "Download" }).click(),
    ]);
    return file.suggestedFilename();
  };
  assert.equal(await download(), "reproductions.zip");
  await page.getByRole("button", { name: "Untick all" }).click();
  await page.getByLabel("Copy page 1").check();
  assert.match(await download(), /\.jpg$/);

  await page.goto(recordUrl);
  await navigate(page, "link", "Series 15");
  await navigate(page, "link", "Make a bag");
  await audit(page);
  await page.getByRole("button", { name: "Make a bag" }).dblclick();
  await waitForText(page, "Made a bag of");
  await page.goto(`${url}tools`);
  assert.equal(await page.locator("#bags li").count(), 1);
});
