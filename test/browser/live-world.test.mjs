import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";
import { launchChromium } from "../support/chromium.mjs";

/** Starts the example as `npm run live` does, on a free port. */
async function startServer(t, port = 0) {
  const server = spawn(process.execPath, ["build/examples/live-world/server.js"], {
    env: { ...process.env, PORT: String(port) },
    stdio: ["ignore", "pipe", "inherit"],
  });
  t.after(() => server.kill());
  const [line] = await once(server.stdout, "data");
  return { server, address: new URL(/http\S+/.exec(line)[0]) };
}

/** Notes the entities of every tick that the page shows, so that two tabs can be compared at one tick. */
function recordTicks() {
  globalThis.ticks = {};
  new MutationObserver(
    () => (globalThis.ticks[globalThis.world.tick] = JSON.stringify(globalThis.world.entities)),
  ).observe(document.getElementById("tick"), { childList: true });
}

async function entitiesAtOneTick(...tabs) {
  const tick = 2 + Math.max(...(await Promise.all(tabs.map((tab) => tab.evaluate(() => globalThis.world.tick)))));
  const texts = await Promise.all(tabs.map((tab) => tab.waitForFunction((at) => globalThis.ticks[at], tick)));
  return Promise.all(texts.map(async (text) => JSON.parse(await text.jsonValue())));
}

const hasStatus = (tab, status) =>
  tab.waitForFunction((wanted) => document.getElementById("status").textContent === wanted, status);

test("the live world keeps its tabs alike when they join late, reconnect or only watch", async (t) => {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "examples"], { stdio: "inherit" });
  const { server, address } = await startServer(t);
  const browser = await launchChromium();
  t.after(() => browser.close());
  const errors = [];
  async function open(search = "") {
    const tab = await browser.newPage();
    tab.on("pageerror", (error) => errors.push(error.message));
    await tab.goto(address + search);
    await hasStatus(tab, "connected");
    await tab.evaluate(recordTicks);
    return tab;
  }
  const first = await open();

  await t.test("entities move on the canvas, for a small part of a snapshot's bytes", async () => {
    const picture = await first.evaluate(() => document.querySelector("canvas").toDataURL());
    await first.waitForFunction((before) => document.querySelector("canvas").toDataURL() !== before, picture);
    const [bytes, snapshot] = await Promise.all(
      ["#bytes", "#snapshot"].map((id) => first.textContent(id).then(Number)),
    );
    assert(bytes > 8 && bytes < snapshot / 5, `${bytes} bytes for a tick, and ${snapshot} for the snapshot`);
  });

  const late = await open();
  await t.test("a tab that joins late has the same world", async () => {
    const [ours, theirs] = await entitiesAtOneTick(first, late);
    assert.equal(ours.length, 200);
    assert.deepEqual(theirs, ours);
  });

  await t.test("a tab that reconnects catches up, and keeps its objects", async () => {
    await late.evaluate(() => (globalThis.before = new Map(globalThis.world.entities.map((each) => [each.id, each]))));
    await late.click("button");
    await hasStatus(late, "reconnecting");
    await hasStatus(late, "connected");
    const [ours, theirs] = await entitiesAtOneTick(first, late);
    assert.deepEqual(theirs, ours);
    const kept = await late.evaluate(() =>
      globalThis.world.entities
        .filter(({ id }) => globalThis.before.has(id))
        .map((each) => globalThis.before.get(each.id) === each),
    );
    assert.deepEqual([kept.length > 100, kept.includes(false)], [true, false]);
    await late.close();
  });

  await t.test("a spectator gets the places and nothing else", async () => {
    const spectator = await open("?spectate");
    const [ours, theirs] = await entitiesAtOneTick(first, spectator);
    assert.deepEqual(
      theirs,
      ours.map(({ id, x, y }) => ({ id, x, y })),
    );
    await spectator.close();
  });

  await t.test("a restarted server replaces the world", async () => {
    await first.evaluate(() => void (globalThis.before = globalThis.world));
    server.kill();
    await hasStatus(first, "reconnecting");
    await startServer(t, address.port);
    await hasStatus(first, "connected");
    const after = await first.evaluate(() => [
      globalThis.world === globalThis.before,
      globalThis.world.entities.length,
    ]);
    assert.deepEqual(after, [false, 200]);
  });
  assert.deepEqual(errors, []);
});
