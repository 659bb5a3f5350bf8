import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { LogWriter } from "fatewire/log";
import { eventually, liveLog, pathOf, robotLog, save } from "./log-server.mjs";
import { button, drag, now, open, PHONE, pointAt, settled, shownRange, touch } from "./page-support.mjs";

async function shows(page, loops) {
  await page.locator("#facts", { hasText: ` ${(2 + 4 * loops).toLocaleString("en")} messages` }).waitFor();
  await settled(page);
}

test("the page of a growing log updates by itself, and keeps what is ticked and hidden", async (t) => {
  const log = liveLog(t, "growing.log", robotLog(11));
  const page = await open(t, "growing.log");
  await page.getByText("2.5, -10.0 in").waitFor();
  await page.getByLabel("left", { exact: true }).uncheck();
  await page.locator(".readout button", { hasText: "y" }).click();
  const later = new LogWriter();
  later.write("Late", 1);
  log.growTo(Buffer.concat([robotLog(101), later.toBytes()]));
  await page.getByText("25.0, -10.0 in").waitFor();
  await page.locator(".channel", { hasText: "Late" }).waitFor();
  assert.match(await page.locator("#facts").innerText(), /12\.0 s · 407 messages/);
  assert.deepEqual([await page.getByLabel("left", { exact: true }).isChecked(), await now(page)], [false, "12.000 s"]);
  assert.equal(await page.locator(".readout [aria-pressed=false] .label").innerText(), "y");
});

test("the page says whether it follows the end, and a zoom moves along while it does", async (t) => {
  const log = liveLog(t, "follow.log", robotLog(101));
  const page = await open(t, "follow.log");
  await page.getByText("Live, following").waitFor();
  await button(page, "Zoom in").click();
  log.growTo(robotLog(201));
  await eventually(() => shownRange(page), [13, 14]);

  await page.locator("#scrubber").fill("13.5");
  await page.getByText("Live, not following").waitFor();
  log.growTo(robotLog(301));
  await shows(page, 301);
  assert.deepEqual([await shownRange(page), await now(page)], [[13, 14], "13.500 s"]);
  assert.deepEqual((await page.locator(".readout .value").allInnerTexts()).slice(0, 2), ["43.75", "-10"]);

  await button(page, "Follow the end").click();
  assert.deepEqual([await shownRange(page), await now(page)], [[15, 16], "16.000 s"]);
  log.growTo(robotLog(401));
  await shows(page, 401);
  await page.locator("#scrubber").press("Home");
  assert.deepEqual([await shownRange(page), await now(page)], [[17, 18], "17.000 s"]);
});

test("the table shows no row that the rest of the page has yet to hear of", async (t) => {
  const log = liveLog(t, "ahead.log", robotLog(60));
  const page = await open(t, "ahead.log", { address: "time=10" });
  const summary = await (await page.request.get(page.url().replace(/#.*/, "/summary"))).json();
  await page.route(/summary/, (route) => route.fulfill({ json: summary }));
  log.growTo(robotLog(90));
  await button(page, "Last page").click();
  await page.getByText("51–60 of 60").waitFor();
  assert.equal(await page.locator(".message").count(), 10);
});

test("an update leaves a scrolled table and a drag alone", async (t) => {
  const log = liveLog(t, "busy.log", robotLog(91));
  const page = await open(t, "busy.log");
  const table = page.locator(".scroll");
  await table.evaluate((scroller) => (scroller.scrollTop = 200));
  await page.locator("#follow-time[aria-pressed=false]").waitFor();
  log.growTo(robotLog(101));
  await shows(page, 101);
  assert.deepEqual(
    [await table.evaluate(({ scrollTop }) => scrollTop), await page.locator("#page").innerText()],
    [200, "51–100 of 101"],
  );

  await drag(page, 0.25, 0.5, async () => {
    log.growTo(robotLog(201));
    await shows(page, 201);
    assert.ok(await page.locator(".selection").first().isVisible());
  });
  assert.deepEqual(
    (await shownRange(page)).map((at) => at.toFixed(1)),
    ["10.5", "12.0"],
  );
});

test("a log that is opened before the start zooms to the match", async (t) => {
  const waiting = new LogWriter();
  waiting.write("OPMODE_PRE_INIT", 0n);
  const log = liveLog(t, "early.log", waiting.toBytes());
  const page = await open(t, "early.log");
  log.growTo(robotLog(101));
  await page.getByText("25.0, -10.0 in").waitFor();
  assert.deepEqual([await shownRange(page), await page.locator(".plot").count()], [[10, 12], 2]);
});

test("a log that ends inside an entry is called cut only once it has stopped growing", async (t) => {
  const log = liveLog(t, "cut.log", robotLog(11).subarray(0, -3));
  const page = await open(t, "cut.log");
  assert.equal(await page.getByRole("alert").count(), 0);
  log.stop();
  await page.getByText("as after a power cut").waitFor();
  assert.ok(await page.locator("#live").isHidden());
});

for (const [name, interfere] of [
  ["fail", (route) => route.abort()],
  ["hang", (route, outage) => outage.then(() => route.continue())],
]) {
  test(`when requests ${name}, the page says so, shows no old value for a new time, and recovers`, async (t) => {
    const log = liveLog(t, `${name}.log`, robotLog(10_001));
    const page = await open(t, `${name}.log`, { mayFail: true });
    let endOutage;
    let outage = new Promise((resolve) => (endOutage = resolve));
    await page.route("**/*", (route) => (outage ? interfere(route, outage) : route.continue()));
    await page.locator("#scrubber").fill("11");
    await page.getByText("The connection is lost").waitFor();
    assert.deepEqual(await page.locator(".readout .value, #field output").allInnerTexts(), Array(5).fill("…"));

    log.growTo(robotLog(10_101));
    outage = undefined;
    endOutage();
    await shows(page, 10_101);
    await page.getByText("12.5, -10.0 in").waitFor();
    await page.locator("#problem").waitFor({ state: "hidden" });
  });
}

test("the page of a deleted log leads back to the list, also after a reload", async (t) => {
  save("deleted.log", robotLog(11));
  const page = await open(t, "deleted.log", { mayFail: true });
  fs.rmSync(pathOf("deleted.log"));
  await page.getByText("This log is no longer there.").waitFor();
  assert.equal(await page.getByRole("link", { name: "Back to the logs" }).getAttribute("href"), "/fate/logs");
  await page.reload();
  await page.getByRole("link", { name: "‹ Logs" }).click();
  await page.getByRole("heading", { name: "Logs" }).waitFor();
});

test("a resting mouse shows the time that is under it, while a live log moves", async (t) => {
  const log = liveLog(t, "resting.log", robotLog(101));
  const page = await open(t, "resting.log", { address: "zoom=11,12&time=end" });
  const { x, y } = await pointAt(page, 0.5);
  await page.mouse.move(x, y);
  log.growTo(robotLog(301));
  await shows(page, 301);
  assert.deepEqual([await shownRange(page), parseFloat(await now(page)).toFixed(1)], [[15, 16], "15.5"]);
});

test("a pinch goes on following a live log, until two fingers pull the plot back", async (t) => {
  const log = liveLog(t, "pinched.log", robotLog(401));
  const page = await open(t, "pinched.log", PHONE);
  const roughRange = async () => (await shownRange(page)).map((at) => Number(at.toFixed(1)));
  await touch(page, [0.2, 0.4], [0.15, 0.45], [0.1, 0.5]);
  await eventually(roughRange, [14, 18]);
  log.growTo(robotLog(501));
  await eventually(roughRange, [16, 20]);
  await touch(page, [0.25, 0.5], [0.4, 0.65], [0.5, 0.75]);
  await eventually(roughRange, [15, 19]);
  await page.getByText("Live, not following").waitFor();
});

test("a link that is copied while following opens at that moment, and a reload goes on following", async (t) => {
  const log = liveLog(t, "shared.log", robotLog(101));
  const page = await open(t, "shared.log");
  await button(page, "Zoom in").click();
  log.growTo(robotLog(201));
  await page.waitForURL(/time=14/);
  const address = new URL(page.url()).hash.slice(1);
  log.growTo(robotLog(301));
  const viewOf = async (each) => [
    await shownRange(each),
    await now(each),
    await each.locator("#live span").innerText(),
  ];
  await page.reload();
  await settled(page);
  assert.deepEqual(await viewOf(page), [[15, 16], "16.000 s", "Live, following"]);
  assert.deepEqual(await viewOf(await open(t, "shared.log", { address })), [
    [13, 14],
    "14.000 s",
    "Live, not following",
  ]);
});

test("the table of a live log keeps a marked row while the next ones are on their way", async (t) => {
  const log = liveLog(t, "lagging.log", robotLog(91));
  const page = await open(t, "lagging.log");
  const marked = () => page.locator("tr[aria-current] td:last-child").allInnerTexts();
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await page.route(/rows/, (route) => held.then(() => route.continue()));
  const asked = page.waitForRequest(/rows.*first=100/);
  log.growTo(robotLog(141));
  await asked;
  assert.deepEqual(await marked(), ["step 90"]);
  release();
  await eventually(marked, ["step 140"]);
});
