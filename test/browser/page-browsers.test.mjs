import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually, logsUrl, robotLog, save } from "./log-server.mjs";
import { openFirefox, openWebKit } from "./other-browsers.mjs";

save("run.log", robotLog(101));

/** What the page shows. This runs in the browser. */
function shown() {
  const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
  const hasBlueLine = (canvas) => {
    if (!canvas.width) return false;
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, at) => at % 4 === 0 && data[at + 2] - red > 100).length > 200;
  };
  return {
    play: texts("#play")[0] ?? null,
    now: document.querySelector("#now")?.value ?? null,
    drawn: [...document.querySelectorAll("canvas")].map(hasBlueLine),
    pose: texts("#field output"),
    row: texts("tr[aria-current] td"),
    isAll: document.querySelector("#all")?.getAttribute("aria-pressed") ?? null,
  };
}

const AT_THE_END = {
  play: "Play",
  now: "12.000 s",
  drawn: [true, true, true],
  pose: ["25.0, -10.0 in · 90°"],
  row: ["12.000 s", "step 100"],
  isAll: "false",
};

for (const [name, launch] of [
  ["Firefox", openFirefox],
  ["WebKit", openWebKit],
]) {
  test(`in ${name}, a log opens from the list, is plotted and replayed, and a reload keeps its view`, async (t) => {
    const browser = await launch(t);
    const look = () => browser.evaluate(shown);
    await browser.goto(logsUrl);
    await browser.click("a.name");
    await eventually(() => browser.evaluate(() => document.querySelector("h1")?.textContent).catch(String), "run.log");
    await eventually(look, AT_THE_END);

    // A click in the middle of a plot sets the time, and the replay runs from there to the end.
    await browser.click(".u-over");
    await browser.click("h1");
    await eventually(async () => parseFloat((await look()).now).toFixed(1), "11.0");
    await browser.click("#play");
    await eventually(look, AT_THE_END);

    await browser.click("#all");
    await browser.click(".channel input:checked");
    const chosen = await look();
    assert.deepEqual([chosen.isAll, chosen.pose], ["true", []]);
    await browser.reload();
    await eventually(look, chosen);
  });
}
