import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { LogWriter } from "fatewire/log";
import { eventually, save } from "./log-server.mjs";
import { button, open, PHONE, settled } from "./page-support.mjs";

const fieldsOf = (count, value) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`field${n}`, value]));

const log = new LogWriter();
log.write("Params", fieldsOf(30, 1));
for (let loop = 0; loop < 1500; loop++) {
  log.write("TIMESTAMP", BigInt(loop * 20e6));
  log.write("Pose", { x: loop === 700 ? 25_000 : loop / 30, y: 0, heading: 0 });
  for (const name of ["A", "B", "C"]) log.write(name, loop);
  log.write("Lift", { height: loop });
  log.write("Sensor", loop === 99 ? NaN : 1);
  log.write("Wide", fieldsOf(30, loop / 7));
}
save("run.log", log.toBytes());
const TALL = "channel=Pose&path=&channel=A&plot=value&channel=B&plot=value&channel=C&plot=value&table=A";

/** Whether all four corners are in the window, with nothing on top of them. */
function isInSight(part) {
  return part.evaluate((node) => {
    const { left, right, top, bottom } = node.getBoundingClientRect();
    const corners = [left + 6, right - 6].flatMap((x) => [top + 6, bottom - 6].map((y) => [x, y]));
    return corners.every((corner) => node.contains(document.elementFromPoint(...corner)));
  });
}

const UPRIGHT = { ...PHONE, width: 390, height: 750 };

for (const [name, screen] of [
  ["a desktop", { height: 700 }],
  ["a phone", UPRIGHT],
]) {
  test(`on ${name}, a table, a tick and a NaN button bring their part into sight`, async (t) => {
    const page = await open(t, "run.log", { ...screen, address: TALL });
    await page.route(/rows/, (route) => sleep(500).then(() => route.continue()));
    const arrives = async (part) => {
      await settled(page);
      await eventually(() => isInSight(part), true);
    };
    await page.getByRole("button", { name: /^Sensor: 1×/ }).click();
    await arrives(page.locator(".plot", { hasText: "Sensor" }));
    await page.locator("#channels").evaluate((list) => (list.open = true));
    await page.locator(".channel .name", { hasText: "Params" }).click();
    await page.getByRole("row", { name: "field0 1" }).waitFor();
    await arrives(page.locator("#table"));
    await page.evaluate(() => scrollTo(0, 0));
    await page.locator(".channel .name", { hasText: "Lift" }).click();
    await page.getByLabel("height").check();
    await arrives(page.locator(".plot", { hasText: "Lift" }));
    assert.ok(await isInSight(page.locator("label", { hasText: "height" })));
  });
}

for (const [table, row, top] of [
  ["A", 23, /^29\.460 s/],
  ["Params", 12, /^field19/],
]) {
  test(`a reload and a link show the rows that the table ${table} was scrolled to`, async (t) => {
    const page = await open(t, "run.log", { address: `channel=&table=${table}` });
    const topRow = (each) =>
      each.locator(".scroll").evaluate((scroller) => {
        const { left, top } = scroller.getBoundingClientRect();
        const heading = scroller.querySelector("thead")?.offsetHeight ?? 0;
        return document.elementFromPoint(left + 9, top + heading + 9).parentElement.textContent;
      });
    await page.locator(".scroll").evaluate((scroller, row) => {
      const rows = scroller.querySelectorAll("tbody tr");
      scroller.scrollTop = rows[row].offsetTop - rows[0].offsetTop;
    }, row);
    await page.waitForURL(/row=/);
    await page.reload();
    await settled(page);
    assert.match(await topRow(page), top);
    assert.match(await topRow(await open(t, "run.log", { address: new URL(page.url()).hash.slice(1) })), top);
  });
}

test("a wide table keeps its times in sight, and follows the time through a change of its height", async (t) => {
  const page = await open(t, "run.log", { ...UPRIGHT, address: "channel=&table=Wide" });
  for (const height of [400, 750]) {
    await page.setViewportSize({ width: 390, height });
    await page.locator(".scroll").evaluate((scroller) => {
      scroller.scrollIntoView();
      scroller.scrollLeft = 900;
    });
    await eventually(() => isInSight(page.locator("tr[aria-current] td").first()), true);
  }
  await settled(page);
  assert.equal(await button(page, "Follow the time").getAttribute("aria-pressed"), "true");
});

for (const width of [667, 844]) {
  test(`the field fits a phone of ${width} px that is held sideways`, async (t) => {
    const page = await open(t, "run.log", { ...PHONE, width, height: 340, address: TALL });
    await page.locator("#field").evaluate((field) => field.scrollIntoView());
    assert.ok(await isInSight(page.locator("#field")));
    assert.ok((await page.locator("#field canvas").boundingBox()).height > 200);
  });
}

test("a pose far off the field leaves the field its size, and is marked at the edge", async (t) => {
  const page = await open(t, "run.log", { address: "channel=Pose&path=" });
  const picture = () =>
    page.locator("#field canvas").evaluate((canvas) => {
      const { width } = canvas;
      const pixel = (x, y) =>
        canvas
          .getContext("2d")
          .getImageData(x * width, y * width, 1, 1)
          .data.join();
      return { corner: pixel(0.1, 0.1), edge: pixel(0.97, 0.5) };
    });
  await eventually(picture, { corner: "241,243,247,255", edge: "220,38,38,255" });
  await button(page, "Far off the field, first at 14.000 s").click();
  await page.locator("#field .fault", { hasText: "25000.0, 0.0 in" }).waitFor();
  await eventually(picture, { corner: "241,243,247,255", edge: "37,99,235,255" });
});
