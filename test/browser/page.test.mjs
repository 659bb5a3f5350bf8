import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { serializer } from "fatewire";
import { LogWriter } from "fatewire/log";
import { eventually, pathOf, robotLog, save } from "./log-server.mjs";
import { button, drag, now, open, settled, shownRange } from "./page-support.mjs";

const MARKUP = "<img src=x onerror=alert(1)>";

const odd = new LogWriter();
for (const n of [1, 2]) odd.write(`${MARKUP}/${MARKUP}`, { [MARKUP]: n, text: MARKUP });
save("run.log", robotLog(101));
save(`${MARKUP}.log`, Buffer.concat([odd.toBytes(), Buffer.alloc(2)]));
save("values.fate", serializer().write({ n: 1 }).write({ n: 3 }).toBytes());

test("a log opens at the start of the match, with its tree, path, plots and table", async (t) => {
  const page = await open(t, "run.log");
  assert.match(await page.locator("#facts").innerText(), /^Robot log v1 · 12\.0 s · 406 messages/);
  assert.deepEqual(await page.locator(".folder .name").allInnerTexts(), ["Pose", "Power"]);
  assert.deepEqual(await page.locator(".plot h2").allInnerTexts(), ["Drive/Pose", "Drive/Power"]);
  assert.equal(await page.locator("#scrubber").getAttribute("min"), "10");
  await page.getByText("25.0, -10.0 in · 90°").waitFor();
  const bluePixels = () =>
    page.locator("#field canvas").evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, at) => at % 4 === 0 && data[at + 2] - red > 100).length;
    });
  await eventually(async () => (await bluePixels()) > 200, true);
  await page.getByRole("cell", { name: "step 100" }).waitFor();
  await button(page, "First page").click();
  await page.getByRole("cell", { name: "step 0" }).waitFor();
});

test("ticking, filtering, scrubbing, playing and zooming change the views", async (t) => {
  const page = await open(t, "run.log");
  await page.getByLabel("heading").check();
  await page.locator(".readout", { hasText: "heading" }).waitFor();
  for (const field of ["left", "right"]) await page.getByLabel(field, { exact: true }).uncheck();
  assert.equal(await page.locator(".plot").count(), 1);

  await page.getByLabel("Filter channels").fill("sta");
  assert.deepEqual(await page.locator(".channel:visible .name").allInnerTexts(), [
    "OPMODE_PRE_START",
    "State",
    "TIMESTAMP",
  ]);

  await page.locator("#scrubber").fill("11");
  await page.getByText("12.5, -10.0 in · 90°").waitFor();
  await page.getByRole("button", { name: "Play" }).click();
  await eventually(() => now(page), "12.000 s");

  await drag(page, 0.5, 0.75);
  assert.deepEqual(
    (await shownRange(page)).map((at) => at.toFixed(1)),
    ["11.0", "11.5"],
  );
  await button(page, "All").click();
  assert.deepEqual(await shownRange(page), [0, 12]);
  await button(page, "Match").click();
  assert.deepEqual(await shownRange(page), [10, 12]);
});

test("names from a file stay text, and a cut tail is pointed out", async (t) => {
  const page = await open(t, `${MARKUP}.log`);
  await page.getByRole("cell", { name: MARKUP, exact: true }).first().waitFor();
  assert.equal(await page.locator("img").count(), 0);
  assert.equal(await page.locator(".plot h2").innerText(), `${MARKUP}/${MARKUP}`);
  assert.match(await page.getByRole("alert").innerText(), /ends inside an entry/);
});

test("an object stream is plotted by message number, and can be downloaded", async (t) => {
  const page = await open(t, "values.fate");
  assert.equal(await now(page), "#1");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "Download" }).click(),
  ]);
  assert.deepEqual(fs.readFileSync(await download.path()), fs.readFileSync(pathOf(download.suggestedFilename())));
});

test("a million messages reach the page as a bounded amount of data", async (t) => {
  save("million.log", robotLog(250_000));
  const page = await open(t, "million.log");
  await page.getByText("49.8, -10.0 in").waitFor();
  await page.getByRole("cell", { name: "step 249999" }).waitFor();
  await settled(page);
  assert.match(await page.locator("#facts").innerText(), /1,000,002 messages/);
  const fetched = await page
    .locator("html")
    .evaluate(() => performance.getEntriesByType("resource").reduce((sum, entry) => sum + entry.encodedBodySize, 0));
  assert.ok(fetched < 1e6, `${fetched} bytes`);
});

test("nested poses and arrays of poses are drawn, in all three spellings", async (t) => {
  const log = new LogWriter();
  const metric = (x) => ({ translation: { x, y: 0 }, rotation: { value: 0 } });
  for (const second of [0, 1]) {
    log.write("TIMESTAMP", BigInt(second * 1e9));
    const odometry = { position: { x: 3, y: 4 }, heading: { real: 0, imag: 1 } };
    log.write("Robot", { flat: { x: 1, y: 2, heading: Math.PI }, odometry, vision: metric(0.254) });
    log.write("Plan", [0, 0.5, 1].slice(0, 2 + second).map(metric));
    log.write("Volts", 12);
  }
  save("poses.fate", log.toBytes());
  const page = await open(t, "poses.fate");
  await page.locator(".channel", { hasText: "Robot" }).locator("summary").click();
  await page.getByLabel("vision on the field").check();
  for (const text of ["1.0, 2.0 in · 180°", "3.0, 4.0 in · 90°", "10.0, 0.0 in · 0°", "3 poses"])
    await page.getByText(text).waitFor();
  await page.locator("#scrubber").fill("0.5");
  await page.getByText("2 poses").waitFor();
});

test("the filter finds fields by their names", async (t) => {
  const page = await open(t, "run.log", { address: "channel=Drive/Power&plot=left" });
  for (const filter of ["HEAD", "pose.h", "head drive"]) {
    await page.getByLabel("Filter channels").fill(filter);
    assert.deepEqual(await page.locator("#tree label:visible").allInnerTexts(), ["heading"]);
  }
  await page.getByLabel("Filter channels").fill("");
  assert.deepEqual(await page.locator("#tree label:visible").allInnerTexts(), ["left", "right"]);
});

test("the table follows the time, and a row outside the zoom leads to its own moment", async (t) => {
  const page = await open(t, "run.log", { address: "zoom=11.5,11.7&time=11.51" });
  const marked = () => page.locator("tr[aria-current] td").allInnerTexts();
  await eventually(marked, ["11.500 s", "step 75"]);
  const [row, frame] = [
    await page.locator("tr[aria-current]").boundingBox(),
    await page.locator(".scroll").boundingBox(),
  ];
  assert.ok(row.y > frame.y && row.y + row.height < frame.y + frame.height);

  await button(page, "Previous page").click();
  await page.getByRole("cell", { name: "step 20" }).click();
  await eventually(marked, ["10.400 s", "step 20"]);
  assert.equal(await now(page), "10.400 s");
  assert.deepEqual(
    (await shownRange(page)).map((at) => at.toFixed(3)),
    ["10.300", "10.500"],
  );
});

test("the mouse shows a time while it points at a plot, but never disturbs a replay", async (t) => {
  save("long.log", robotLog(50_000));
  const page = await open(t, "long.log", { address: "time=10" });
  const seconds = async () => parseFloat(await now(page));
  await page.locator(".u-over").first().hover();
  await eventually(async () => Math.abs((await seconds()) - 510) < 5, true);
  await button(page, "Play").hover();
  await eventually(seconds, 10);
  await button(page, "Play").click();
  await page.locator(".u-over").first().hover();
  assert.ok((await seconds()) < 400);
  await button(page, "Pause").waitFor();
});

test("the field changes with the colour scheme", async (t) => {
  const page = await open(t, "run.log");
  const tile = () =>
    page.locator("#field canvas").evaluate((canvas) => canvas.getContext("2d").getImageData(20, 20, 1, 1).data.join());
  await eventually(tile, "241,243,247,255");
  await page.emulateMedia({ colorScheme: "dark" });
  await eventually(tile, "32,40,54,255");
});

test("the first table is not of a channel that only names a type, and a path of 61 poses is whole", async (t) => {
  const log = new LogWriter();
  log.write("Plan/.type", "Pose2d[]");
  log.write(
    "Plan",
    Array.from({ length: 61 }, (_, x) => ({ translation: { x, y: 0 }, rotation: { value: x + 0.5 } })),
  );
  for (const state of ["DRIVING", "PARKED"]) log.write("State", state);
  save("plan.log", log.toBytes());
  const page = await open(t, "plan.log");
  assert.equal(await page.locator("#table h2").innerText(), "State");
  await page.locator(".channel .name", { hasText: "Plan" }).click();
  await page.getByRole("row", { name: "[60].rotation.value 60.5" }).waitFor();
});
