// Tests transcribing a page, and finding its words on the server and in the published site.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { audit, createWorkspace, navigate, openPage, type, waitForText } from "./helpers.js";

const HOCR = `<div class="ocr_page" title="bbox 0 0 100 100"><span class="ocr_line">
  <span class="ocrx_word" title="bbox 10 10 40 20">Quince</span>
  <span class="ocrx_word" title="bbox 50 10 90 20">marmalde</span></span></div>`;

async function openFirstHit(page, home, query) {
  await page.goto(home);
  await type(page.getByLabel("Search the catalog"), query);
  await navigate(page, "button", /^Search$/);
  assert.deepEqual(await page.locator(".snippets mark").first().innerText(), query);
  await navigate(page, "link", /^Page 1$/);
  await page.locator("#words mark").waitFor();
  assert.deepEqual(await page.locator("#words mark").allInnerTexts(), [query]);
  assert.equal(await page.locator(".sheet rect").count(), 1);
  await audit(page);
}

test("a corrected word is found, and highlighted where it stands on the page", async (t) => {
  const workspace = createWorkspace(t);
  writeFileSync(workspace.path("scans/manuscript-1.hocr"), HOCR);
  workspace.run("import", "catalog.csv");
  const page = await openPage(t);
  const server = await workspace.serve();
  await openFirstHit(page, server, "Quince");

  await navigate(page, "link", "Correct the text");
  await audit(page);
  const otherTab = await page.context().newPage();
  await otherTab.goto(page.url());
  await page.getByLabel("Text").fill("Quince marmalade");
  await navigate(page, "button", /^Save$/);
  await otherTab.getByLabel("Text").fill("Quince jelly");
  await navigate(otherTab, "button", /^Save$/);
  await waitForText(otherTab, "The text as it is stored now");
  assert.equal(await otherTab.getByLabel("Text").inputValue(), "Quince jelly");
  await otherTab.close();
  await openFirstHit(page, server, "marmalade");

  workspace.run("publish", "site", "--base-url", "https://example.org");
  await openFirstHit(page, pathToFileURL(workspace.path("site/index.html")).href, "marmalade");
});
