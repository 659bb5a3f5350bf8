// Importing this gives a test file a log server and a Chromium of its own.
import assert from "node:assert/strict";
import { after, before } from "node:test";
import { launchChromium } from "../support/chromium.mjs";
import { logsUrl, PATIENCE_MS } from "./log-server.mjs";

let browser;
before(async () => (browser = await launchChromium()));
after(() => browser?.close());

/**
 * Opens a log from the list, or with an `address` as from a link. The test fails on any error, dialog or request to
 * another origin. `mayFail` allows failed requests, `url` is that of the list, and `opening` is called before the page has settled.
 */
export async function open(
  t,
  name,
  { address, width = 1400, height = 900, mayFail = false, url = logsUrl, opening, ...options } = {},
) {
  const page = await browser.newPage({ viewport: { width, height }, ...options });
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
  await opening?.(page);
  await settled(page);
  return page;
}

/** Waits until the page has the answers to all that it shows, and has laid them out. */
export async function settled(page) {
  await page.waitForFunction(
    () => document.querySelector("#now")?.value && !document.querySelector("[aria-busy=true]"),
  );
  await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
}

export const now = (page) => page.locator("#now").inputValue();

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

export const PHONE = { width: 320, hasTouch: true, isMobile: true };

/** Touches the first plot. Each list has the fingers' places at one moment, as fractions of its width. */
export async function touch(page, ...moments) {
  const device = await page.context().newCDPSession(page);
  await settled(page);
  for (const [index, fractions] of moments.entries()) {
    const touchPoints = await Promise.all(fractions.map(async (at, id) => ({ ...(await pointAt(page, at)), id })));
    await device.send("Input.dispatchTouchEvent", { type: index === 0 ? "touchStart" : "touchMove", touchPoints });
  }
  await device.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}
