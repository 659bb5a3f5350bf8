import assert from "node:assert/strict";
import { test } from "node:test";
import { LogReader, LogWriter } from "fatewire/log";
import { eventually, save } from "./log-server.mjs";
import { button, open, pointAt, settled } from "./page-support.mjs";

/** A match of 150 seconds at about 100 Hz, in which no two messages are alike. */
function matchLog() {
  const log = new LogWriter();
  const faults = { 4216: NaN, 9000: Infinity, 9001: -Infinity };
  for (let loop = 0; loop <= 15_000; loop++) {
    log.write("TIMESTAMP", BigInt(loop * 1e7 + ((loop * 7919) % 1000) * 1e3));
    log.write("Power", { left: faults[loop] ?? Math.sin(loop * 1.7), right: Math.cos(loop * 0.9) });
    log.write("Pose", { x: faults[loop] ?? 60 * Math.sin(loop), y: (loop % 100) / 2, heading: 0 });
  }
  return log.toBytes();
}

const match = matchLog();
save("match.log", match);
const [powers, poses] = ["Power", "Pose"].map((name) => [...new LogReader(match).messages(name)]);
const TICKS = "channel=Power&plot=left&plot=right&channel=Pose&path=&table=Power";

/** All that the page says about its time, read in one moment. */
async function readout(page) {
  await settled(page);
  return page.evaluate(() => {
    const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
    const [now, logged] = [document.querySelector("#now").value, ...texts(".plot .time")].map((text) =>
      Number(/[\d.]+/.exec(text)),
    );
    const [x, y] = texts("#field output")[0].split(", ").map(parseFloat);
    return { now, logged, values: texts(".readout .value").map(Number), x, y, row: texts("tr[aria-current] td") };
  });
}

async function assertTrue(page) {
  const { now, logged, values, x, y, row } = await readout(page);
  const [power, pose] = [powers, poses].map((messages) => messages.findLast(({ time }) => time <= now));
  const assertNear = (shown, actual, error) =>
    assert.ok(Object.is(shown, actual) || Math.abs(shown - actual) <= error, `${shown} for ${actual} at ${now} s`);
  assert.equal(logged, power.time);
  assertNear(values[0], power.value.left, 5e-7);
  assertNear(values[1], power.value.right, 5e-7);
  assertNear(x, pose.value.x, 0.05);
  assertNear(y, pose.value.y, 0.05);
  assert.deepEqual(row.map(parseFloat), [power.time, power.value.left, power.value.right]);
  return now;
}

for (const [name, zoom] of [
  ["zoomed out", "all"],
  ["zoomed in on a NaN", "42.1,42.22"],
]) {
  test(`the plot, the field and the table read out the reader's values, ${name}`, async (t) => {
    const page = await open(t, "match.log", { address: `${TICKS}&zoom=${zoom}` });
    const times = new Set();
    for (let position = 0.5; position < 24; position++) {
      const { x, y } = await pointAt(page, position / 24);
      await page.mouse.click(x, y);
      times.add(await assertTrue(page));
    }
    assert.equal(times.size, 24);
  });
}

test("the readout stays at its time when the plot is drawn anew", async (t) => {
  const page = await open(t, "match.log", { address: `${TICKS}&zoom=70,80&time=75.555` });
  await page.locator(".channel .name", { hasText: "Pose" }).click();
  for (const control of [button(page, "Zoom out"), button(page, "All"), page.getByLabel("heading")]) {
    await control.click();
    assert.equal(await assertTrue(page), 75.555);
  }
});

/** Reads the canvas of the first plot at a fraction of its width, and lists the kinds of ink from top to bottom. */
function inkAt(page, fraction) {
  return page.evaluate((fraction) => {
    const canvas = document.querySelector(".plot canvas");
    const { offsetLeft, offsetWidth } = document.querySelector(".u-over");
    const { data } = canvas.getContext("2d").getImageData(offsetLeft + fraction * offsetWidth, 0, 1, canvas.height);
    const found = new Set();
    for (let at = 0; at < data.length; at += 4) {
      const [red, , blue, alpha] = data.slice(at, at + 4);
      if (alpha > 150 && red - blue > 100) found.add("mark");
      if (alpha > 150 && blue - red > 100) found.add(["high", "middle", "low"][Math.floor((3 * at) / data.length)]);
    }
    return [...found];
  }, fraction);
}

test("NaN and the infinities are announced, marked as gaps and read out", async (t) => {
  const page = await open(t, "match.log", { address: "channel=Power&plot=left&channel=Pose&path=" });
  const { time } = powers[4216];
  assert.ok((await inkAt(page, time / 150)).includes("mark"));
  await button(page, `Power: 3×, first at ${time.toFixed(6)} s`).click();
  await eventually(() => page.locator(".readout .value, #field output").allInnerTexts(), ["NaN, 8.0 in · 0°", "NaN"]);

  await page.goto(page.url().replace(/zoom=.*/, "zoom=89.98,90.04&time=90.015"));
  await eventually(() => page.locator(".readout .value").innerText(), "-Infinity");
  await settled(page);
  assert.deepEqual(await inkAt(page, 0.5), ["mark"]);
  assert.ok(!(await inkAt(page, 0.9)).includes("mark"));
});

test("a value holds until the next one, and there is none before the first", async (t) => {
  const log = new LogWriter();
  for (const second of [0, 1, 9, 10]) {
    log.write("TIMESTAMP", BigInt(second * 1e9));
    if (second % 10 === 0) continue;
    log.write("Flag", second === 9);
    log.write("Long", 2n ** 53n + 1n);
    log.write("Pose", { x: -0.01, y: second, heading: -0.001 });
  }
  save("steps.log", log.toBytes());
  const address = "channel=Flag&plot=value&channel=Long&plot=value&channel=Pose&path=&time=6";
  const page = await open(t, "steps.log", { address });
  const values = () => page.locator(".readout .value, #field output").allInnerTexts();
  assert.deepEqual(await values(), ["0.0, 1.0 in · 0°", "false", "9007199254740993"]);
  assert.deepEqual(await Promise.all([0.05, 0.55, 0.85, 0.95].map((at) => inkAt(page, at))), [
    [],
    ["low"],
    ["low"],
    ["high"],
  ]);
  await page.locator("#scrubber").fill("0.5");
  await eventually(values, ["–", "–", "–"]);
});

for (const [low, high] of [
  [-123_756, -123_456],
  [1_000_000, 1_001_900],
  [1, 1.0000001],
  [1e-20, 9e-20],
  [0, Number.MAX_VALUE],
]) {
  test(`the axis from ${low} to ${high} has whole, distinct and true labels`, async (t) => {
    const log = new LogWriter();
    for (const value of [low, high]) log.write("Value", value);
    save(`axis ${low}.log`, log.toBytes());
    const page = await open(t, `axis ${low}.log`);
    await page.evaluate(() => {
      const context = document.querySelector(".plot canvas").getContext("2d");
      window.labels = new Map();
      context.fillText = (text, x, y) => {
        if (context.textAlign === "right") window.labels.set(y, { text, left: x - context.measureText(text).width });
      };
    });
    await page.emulateMedia({ colorScheme: "dark" });
    await page.waitForFunction(() => window.labels.size > 0);
    const labels = await page.evaluate(() => [...window.labels.values()]);
    const margin = (high - low) / 5;
    assert.ok(labels.length >= 3 && new Set(labels.map(({ text }) => text)).size === labels.length);
    for (const { text, left } of labels) assert.ok(left >= 0 && text >= low - margin && text <= high + margin, text);
    assert.ok(Math.abs((await page.locator(".readout .value").innerText()) - high) <= (high - low) / 1e5);
  });
}

test("a time that is copied from the page finds its message, and so does each of several at one time", async (t) => {
  const log = new LogWriter();
  for (const [nanoseconds, ...values] of [
    [0n, 1],
    [1_181_400_269n, NaN, 2, 3],
    [2_000_000_000n, 4],
  ]) {
    log.write("TIMESTAMP", nanoseconds);
    for (const value of values) log.write("Tied", value);
  }
  save("tied.log", log.toBytes());
  const page = await open(t, "tied.log", { address: "time=1.181400" });
  const shows = (value) =>
    eventually(
      () => page.locator(".readout .value, tr[aria-current] td").allInnerTexts(),
      [value, "1.181400 s", value],
    );
  await shows("3");
  await button(page, "Tied: 1×, first at 1.181400 s").click();
  await shows("NaN");
  await page.reload();
  await shows("NaN");
  await page.getByRole("application").press("ArrowRight");
  await shows("2");
  await page.getByRole("cell", { name: "NaN" }).click();
  await shows("NaN");
});

test("plots with labels of different widths have one time at one place", async (t) => {
  const page = await open(t, "match.log", { address: "channel=Power&plot=left&channel=TIMESTAMP&plot=value" });
  const places = () =>
    page.locator(".u-over").evaluateAll((areas) => new Set(areas.map((area) => area.offsetLeft)).size);
  await eventually(places, 1);
});
