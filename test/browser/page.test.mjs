import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { serializer } from "fatewire";
import { LogWriter } from "fatewire/log";
import { launchChromium } from "../support/chromium.mjs";

const directory = fs.mkdtempSync(join(tmpdir(), "fatewire-page-"));
const MARKUP = "<img src=x onerror=alert(1)>";
let server, browser, url;

/** Four messages in each loop of 20 ms, after ten seconds of waiting for the start. */
function robotLog(loops) {
  const log = new LogWriter();
  log.write("OPMODE_PRE_INIT", 0n);
  log.write("OPMODE_PRE_START", 10_000_000_000n);
  for (let loop = 0; loop < loops; loop++) {
    log.write("TIMESTAMP", BigInt(10e9 + loop * 20e6));
    log.write("Drive/Pose", { x: (loop % 200) / 4, y: -10, heading: Math.PI / 2 });
    log.write("Drive/Power", { left: Math.sin(loop / 9), right: 1 });
    log.write("State", `step ${loop}`);
  }
  return log.toBytes();
}

before(async () => {
  const odd = new LogWriter();
  for (const n of [1, 2]) odd.write(`${MARKUP}/${MARKUP}`, { [MARKUP]: n, text: MARKUP });
  const files = {
    "run.log": robotLog(101),
    "million.log": robotLog(250_000),
    [`${MARKUP}.log`]: Buffer.concat([odd.toBytes(), Buffer.alloc(2)]),
    "values.fate": serializer().write({ n: 1 }).write({ n: 3 }).toBytes(),
  };
  for (const [name, bytes] of Object.entries(files)) fs.writeFileSync(join(directory, name), bytes);
  server = spawn(process.execPath, ["--max-old-space-size=64", "dist/cli.js", "serve", directory, "--port", "0"]);
  [url] = /http\S+/.exec(await once(server.stdout, "data"));
  browser = await launchChromium();
});

after(async () => {
  await browser?.close();
  server?.kill();
  fs.rmSync(directory, { recursive: true });
});

/** Opens a log from the list. The test fails on any error, dialog or request to another origin. */
async function open(t, name, width = 1400) {
  const page = await browser.newPage({ viewport: { width, height: 900 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("request", (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  await page.getByRole("link", { name, exact: true }).click();
  await page.locator(".plot canvas").first().waitFor();
  return page;
}

test("a log opens at the start of the match, with its tree, path, plots and table", async (t) => {
  const page = await open(t, "run.log");
  assert.match(await page.locator("#facts").innerText(), /^Robot log v1 · 12\.0 s · 406 messages/);
  assert.deepEqual(await page.locator(".folder .name").allInnerTexts(), ["Pose", "Power"]);
  assert.deepEqual(await page.locator(".plot h2").allInnerTexts(), ["Drive/Pose", "Drive/Power"]);
  assert.equal(await page.locator("#scrubber").getAttribute("min"), "10");
  await page.getByText("25.0, -10.0 in · 90°").waitFor();
  const bluePixels = await page.locator("#field canvas").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, at) => at % 4 === 0 && data[at + 2] - red > 100).length;
  });
  assert.ok(bluePixels > 200);
  await page.getByRole("button", { name: "Last page" }).click();
  await page.getByRole("cell", { name: "step 100" }).waitFor();
});

test("ticking, filtering, scrubbing, playing and zooming change the views", async (t) => {
  const page = await open(t, "run.log");
  await page.getByLabel("heading").check();
  await page.locator(".u-legend", { hasText: "heading" }).waitFor();
  for (const field of ["left", "right"]) await page.getByLabel(field).uncheck();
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
  await page.locator("#now", { hasText: "12.000 s" }).waitFor();

  const { x, y, width } = await page.locator(".u-over").boundingBox();
  await page.mouse.move(x + width / 2, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + 0.75 * width, y + 20, { steps: 3 });
  await page.mouse.up();
  assert.equal(Number(await page.locator("#scrubber").getAttribute("min")).toFixed(1), "11.0");
  await page.getByRole("button", { name: "Zoom out" }).click();
  assert.equal(await page.locator("#scrubber").getAttribute("min"), "0");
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
  assert.equal(await page.locator("#now").innerText(), "#1");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "Download" }).click(),
  ]);
  assert.deepEqual(
    fs.readFileSync(await download.path()),
    fs.readFileSync(join(directory, download.suggestedFilename())),
  );
});

test("a phone needs no sideways scrolling", async (t) => {
  const page = await open(t, "run.log", 360);
  await page.locator("#channels > summary").click();
  assert.equal(await page.locator("html").evaluate((html) => html.scrollWidth), 360);
});

test("a million messages reach the page as a bounded amount of data", async (t) => {
  const page = await open(t, "million.log");
  await page.locator("#field output:not(:empty)").waitFor();
  await page.locator(".plot canvas").nth(1).waitFor();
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
  fs.writeFileSync(join(directory, "poses.fate"), log.toBytes());
  const page = await open(t, "poses.fate");
  await page.locator(".channel", { hasText: "Robot" }).locator("summary").click();
  await page.getByLabel("vision on the field").check();
  for (const text of ["1.0, 2.0 in · 180°", "3.0, 4.0 in · 90°", "10.0, 0.0 in · 0°", "3 poses"])
    await page.getByText(text).waitFor();
  await page.locator("#scrubber").fill("0.5");
  await page.getByText("2 poses").waitFor();
});

test("the page of a growing log updates by itself, and keeps what is ticked", async (t) => {
  const path = join(directory, "growing.log");
  fs.writeFileSync(path, robotLog(11));
  const page = await open(t, "growing.log");
  await page.getByText("2.5, -10.0 in").waitFor();
  await page.getByLabel("left").uncheck();
  const later = new LogWriter();
  later.write("Late", 1);
  fs.appendFileSync(path, Buffer.concat([robotLog(101).subarray(robotLog(11).length), later.toBytes()]));
  await page.getByText("25.0, -10.0 in").waitFor();
  await page.locator(".channel", { hasText: "Late" }).waitFor();
  assert.match(await page.locator("#facts").innerText(), /12\.0 s · 407 messages/);
  assert.deepEqual(
    [await page.getByLabel("left").isChecked(), await page.locator("#now").innerText()],
    [false, "12.000 s"],
  );
});
