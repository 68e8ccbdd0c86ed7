// A benchmark, not a test: times going on to the next record in a catalog of 100,000.
//
//     VRACAT=target/release/vracat node tests/browser/time-next-record.js FOLDER-OF-PICTURES

import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { createWorkspace, openPage } from "./helpers.js";

const STEPS = 40;
const cleanUps = [];
const context = { after: (cleanUp) => cleanUps.push(cleanUp) };
const workspace = createWorkspace(context);
const rows = Array.from(
  { length: 100_000 },
  (_, n) => `w${n},Item ${n},${1900 + (n % 99)},Topic ${n % 500},${n % 40},${n % 97}`,
);
writeFileSync(workspace.path("sheet.csv"), ["id,title,date,subject,series,box", ...rows].join("\n"));
workspace.run("import", "sheet.csv");
workspace.run("ingest", resolve(process.argv[2]));
const url = await workspace.serve();
const page = await openPage(context, { viewport: { width: 1366, height: 768 } });
// Routing requests through the test's own process would switch the browser's cache off.
await page.context().unrouteAll();

/** Returns the times from each key press, or click, to the end of loading the page that it leads to. */
async function timeSteps(prepare, leave) {
  const times = [];
  for (let step = 0; step < STEPS; step++) {
    await prepare(step);
    await Promise.all([page.waitForEvent("load"), leave()]);
    times.push(await page.evaluate(() => performance.getEntriesByType("navigation")[0].loadEventStart));
  }
  times.sort((a, b) => a - b);
  return `median ${Math.round(times[STEPS / 2])} ms, 95th percentile ${Math.round(times[STEPS * 0.95])} ms`;
}

await page.goto(`${url}lists?open=describe&from=search%3Fq%3Dis:provisional`);
const typeTitle = (step) => page.keyboard.type(`Picture ${step}`, { delay: 40 });
console.log("save and next:", await timeSteps(typeTitle, () => page.keyboard.press("Enter")));
console.log(
  "an almost empty page:",
  await timeSteps(
    () => page.waitForTimeout(300),
    () => page.goto(`${url}trace`),
  ),
);
for (const cleanUp of cleanUps.reverse()) await cleanUp();
