// Importing this gives a test file a log server and a browser of its own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { LogWriter } from "fatewire/log";
import { launchChromium } from "../support/chromium.mjs";

const PATIENCE_MS = 90_000;
const directory = fs.mkdtempSync(join(tmpdir(), "fatewire-page-"));
let server, browser, url;

before(async () => {
  server = spawn(process.execPath, ["--max-old-space-size=64", "dist/cli.js", "serve", directory, "--port", "0"]);
  [url] = /http\S+/.exec(await once(server.stdout, "data"));
  browser = await launchChromium();
});

after(async () => {
  await browser?.close();
  server?.kill();
  fs.rmSync(directory, { recursive: true });
});

export const pathOf = (name) => join(directory, name);

/** Writes a log that was finished long ago. */
export function save(name, bytes) {
  fs.writeFileSync(pathOf(name), bytes);
  fs.utimesSync(pathOf(name), 1e9, 1e9);
}

/** Four messages in each loop of 20 ms, after ten seconds of waiting for the start. */
export function robotLog(loops) {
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

/**
 * Opens a log from the list, or with an `address` as from a link. The test fails on any error, dialog or request to
 * another origin. `mayFail` allows failed requests.
 */
export async function open(t, name, { address, width = 1400, mayFail = false, ...options } = {}) {
  const page = await browser.newPage({ viewport: { width, height: 900 }, ...options });
  page.setDefaultTimeout(PATIENCE_MS);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    const isAllowed = mayFail && message.text().startsWith("Failed to load resource");
    if (message.type() === "error" && !isAllowed) faults.push(message.text());
  });
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("request", (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address === undefined ? url : `${url}/${encodeURIComponent(name)}#${address}`);
  if (address === undefined) await page.getByRole("link", { name, exact: true }).click();
  await settled(page);
  return page;
}

/** Waits until the page has the answers to all that it shows, and has laid them out. */
export async function settled(page) {
  await page.waitForFunction(
    () => document.querySelector("#now")?.textContent && !document.querySelector("[aria-busy=true]"),
  );
  await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
}

/** Reads again and again until the value is the expected one. */
export async function eventually(read, expected) {
  const deadline = Date.now() + PATIENCE_MS;
  let actual;
  while (!isDeepStrictEqual((actual = await read()), expected) && Date.now() < deadline) await sleep(50);
  assert.deepEqual(actual, expected);
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });

export const shownRange = (page) => page.locator("#scrubber").evaluate(({ min, max }) => [Number(min), Number(max)]);

/** The point at a fraction of the first plot's width. */
export async function pointAt(page, fraction) {
  const area = page.locator(".u-over").first();
  await area.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await area.boundingBox();
  return { x: x + fraction * width, y: y + height / 2 };
}

export async function drag(page, from, to, meanwhile) {
  const [start, end] = [await pointAt(page, from), await pointAt(page, to)];
  await page.mouse.move(start.x, start.y);
  await page.mouse.down();
  await page.mouse.move(end.x, end.y, { steps: 3 });
  await meanwhile?.();
  await page.mouse.up();
  await page.mouse.move(0, 0);
}
