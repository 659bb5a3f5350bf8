import assert from "node:assert/strict";
import { test } from "node:test";
import { LogWriter } from "fatewire/log";
import { button, drag, eventually, open, pointAt, robotLog, save, settled, shownRange } from "./page-support.mjs";

save("run.log", robotLog(401));

const now = (page) => page.locator("#now").innerText();
const roughRange = async (page) => (await shownRange(page)).map((at) => Number(at.toFixed(1)));

async function stateOf(page) {
  await settled(page);
  return {
    ticked: await page.locator("label:has(:checked)").allTextContents(),
    hidden: await page.locator(".readout [aria-pressed=false] .label").allTextContents(),
    range: await roughRange(page),
    now: await now(page),
    table: await page.locator("#table h2, #page").allTextContents(),
  };
}

test("the address holds the view, for a reload, a link and Back", async (t) => {
  const page = await open(t, "run.log");
  const first = await stateOf(page);
  await page.getByLabel("heading").check();
  await page.locator(".readout button", { hasText: "right" }).click();
  await page.locator(".channel", { hasText: "Power" }).getByRole("button", { name: "Show table" }).click();
  const unzoomed = await stateOf(page);
  await drag(page, 0.25, 0.5);
  await page.locator("#scrubber").fill("13");
  await button(page, "Next page").click();
  const chosen = {
    ticked: ["path on the field", "heading", "x", "y", "left", "right"],
    hidden: ["right"],
    range: [12, 14],
    now: "13.000 s",
    table: ["Drive/Power", "201–250 of 401"],
  };
  assert.deepEqual(await stateOf(page), chosen);

  await page.waitForURL(/row=200/);
  assert.deepEqual(await stateOf(await open(t, "run.log", { address: new URL(page.url()).hash.slice(1) })), chosen);
  await page.reload();
  assert.deepEqual(await stateOf(page), chosen);
  await page.getByRole("link", { name: "‹ Logs" }).click();
  await page.goBack();
  assert.deepEqual(await stateOf(page), chosen);
  await page.goBack();
  await eventually(() => stateOf(page), unzoomed);
  for (let step = 0; step < 3; step++) await page.goBack();
  await eventually(() => stateOf(page), first);
});

test("the address holds any name, and that nothing is ticked", async (t) => {
  const log = new LogWriter();
  for (const n of [1, 2]) log.write("a&plot=#%2F +,é", { "b=&,%": n });
  save("names.log", log.toBytes());
  const page = await open(t, "names.log");
  for (const plots of [0, 1]) {
    await page.locator(".channel").evaluate((channel) => (channel.open = true));
    await page.getByRole("checkbox").click();
    await page.reload();
    await settled(page);
    assert.equal(await page.locator(".plot").count(), plots);
  }
});

test("what makes no sense in an address is left out", async (t) => {
  const address = "plot=x&channel=Gone&plot=x&channel=Drive/Pose&plot=no&plot=y&plot=y&zoom=9,x&time=1e99&row=-7.5";
  assert.deepEqual(await stateOf(await open(t, "run.log", { address })), {
    ticked: ["y"],
    hidden: [],
    range: [10, 18],
    now: "18.000 s",
    table: ["State", "1–50 of 401"],
  });
});

test("the keyboard zooms, moves the zoom, steps through messages and keeps its focus", async (t) => {
  const page = await open(t, "run.log", { address: "time=14" });
  await page.getByRole("application").first().focus();
  for (const [key, range, time] of [
    ["+", [12, 16], "14.000 s"],
    ["+", [13, 15], "14.000 s"],
    ["ArrowRight", [13, 15], "14.020 s"],
    ["ArrowLeft", [13, 15], "14.000 s"],
    ["Shift+ArrowRight", [14, 16], "14.000 s"],
    ["-", [12, 16], "14.000 s"],
  ]) {
    await page.keyboard.press(key);
    await settled(page);
    assert.deepEqual([key, await shownRange(page), await now(page)], [key, range, time]);
  }
  await button(page, "Match").press("Enter");
  assert.deepEqual(await shownRange(page), [10, 18]);

  await page.locator(".scroll").press("ArrowDown");
  await page.locator("tr[aria-current]", { hasText: "step 201" }).waitFor();
  await button(page, "Next page").focus();
  for (const rows of ["251–300", "301–350", "351–400", "401–401", "401–401"]) {
    await page.keyboard.press("Enter");
    await page.getByText(`${rows} of 401`).waitFor();
  }
  assert.equal(await page.locator(":focus").getAttribute("aria-label"), "Next page");
});

const PHONE = { width: 320, hasTouch: true, isMobile: true };

test("fingers tap for a time, and drag or pinch to zoom", async (t) => {
  const page = await open(t, "run.log", PHONE);
  const device = await page.context().newCDPSession(page);
  /** Each list has the fingers' places at one moment, as fractions of the plot's width. */
  async function touch(...moments) {
    await settled(page);
    for (const [index, fractions] of moments.entries()) {
      const touchPoints = await Promise.all(fractions.map(async (at, id) => ({ ...(await pointAt(page, at)), id })));
      await device.send("Input.dispatchTouchEvent", { type: index === 0 ? "touchStart" : "touchMove", touchPoints });
    }
    await device.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  }
  await touch([0.5]);
  await eventually(async () => parseFloat(await now(page)).toFixed(1), "14.0");
  await touch([0.25], [0.5], [0.75]);
  await eventually(() => roughRange(page), [12, 16]);
  await touch([0.375, 0.625], [0.25, 0.75], [0.2, 0.8], [0.25, 0.75]);
  await eventually(() => roughRange(page), [13, 15]);
  await page.goBack();
  await eventually(() => roughRange(page), [12, 16]);
  await button(page, "Match").tap();
  await eventually(() => roughRange(page), [10, 18]);
});

test("at 320 px the slider is wide enough to use, and nothing scrolls sideways", async (t) => {
  const page = await open(t, "run.log", { ...PHONE, address: "zoom=12,13&time=12.345678" });
  await page.locator("#channels > summary").tap();
  assert.equal(await page.locator("html").evaluate((html) => html.scrollWidth), 320);
  assert.ok((await page.locator("#scrubber").boundingBox()).width > 150);
});
