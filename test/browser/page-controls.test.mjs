import assert from "node:assert/strict";
import { test } from "node:test";
import { LogWriter } from "fatewire/log";
import { eventually, robotLog, save } from "./log-server.mjs";
import { button, drag, now, open, PHONE, settled, shownRange, touch } from "./page-support.mjs";

save("run.log", robotLog(401));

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

test("fingers tap for a time, and drag or pinch to zoom", async (t) => {
  const page = await open(t, "run.log", PHONE);
  await page.getByLabel("Time", { exact: true }).tap();
  await touch(page, [0.5]);
  await eventually(async () => parseFloat(await now(page)).toFixed(1), "14.0");
  await touch(page, [0.25], [0.5], [0.75]);
  await eventually(() => roughRange(page), [12, 16]);
  await touch(page, [0.375, 0.625], [0.25, 0.75], [0.2, 0.8], [0.25, 0.75]);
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

test("a time can be typed, and one that the log lacks is refused with the reason", async (t) => {
  const page = await open(t, "run.log", { address: "zoom=17,18" });
  const input = page.getByLabel("Time", { exact: true });
  const type = (text, key) => input.fill(text).then(() => input.press(key));
  for (const [text, key, time] of [
    ["12.5", "Enter", "12.500 s"],
    [" 13,25 s", "Tab", "13.250 s"],
    ["11", "Escape", "13.250 s"],
    ["soon", "Tab", "13.250 s"],
  ]) {
    await type(text, key);
    assert.deepEqual([text, await now(page)], [text, time]);
  }
  await page.locator("tr[aria-current]", { hasText: "step 162" }).waitFor();
  await type("19", "Enter");
  const reason = await input.evaluate(({ validationMessage }) => validationMessage);
  assert.equal(reason, "Type a number from 0.000 s to 18.000 s.");
});

test("Play is the third stop of the Tab key", async (t) => {
  const page = await open(t, "run.log");
  for (let stop = 0; stop < 3; stop++) await page.keyboard.press("Tab");
  assert.equal(await page.locator(":focus").innerText(), "Play");
});

test("Back undoes many zooms at once, and then reaches the list", async (t) => {
  const page = await open(t, "run.log");
  for (const name of ["Zoom in", "Zoom in", "Earlier", "Zoom in", "Zoom out"]) await button(page, name).click();
  await page.goBack();
  await eventually(() => shownRange(page), [10, 18]);
  await page.goBack();
  await page.getByRole("heading", { name: "Logs" }).waitFor();
});

test("a button steps to the next NaN, and from the last to the first", async (t) => {
  const log = new LogWriter();
  for (let second = 0; second < 10; second++) {
    log.write("TIMESTAMP", BigInt(second * 1e9));
    log.write("Arm", { angle: second === 2 || second === 7 ? NaN : 1, power: second === 5 ? Infinity : 0 });
  }
  save("faults.log", log.toBytes());
  const page = await open(t, "faults.log", { address: "channel=Arm&plot=angle&table=Arm&time=3" });
  for (const [part, time, values] of [
    [".plot", "5.000 s", ["1", "Infinity"]],
    ["#table", "7.000 s", ["NaN", "0"]],
    [".plot", "2.000 s", ["NaN", "0"]],
  ]) {
    await button(page.locator(part), "Next NaN").click();
    await eventually(
      async () => [await now(page), await page.locator(".readout .value").allInnerTexts()],
      [time, values],
    );
  }
});
