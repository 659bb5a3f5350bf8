import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { logHandler } from "fatewire/node";
import { pathOf, robotLog, save } from "./log-server.mjs";
import { open } from "./page-support.mjs";

save("run.log", robotLog(101));

/** Longer than the page waits for an answer and then for its check of the connection. */
const LONG_MS = 10_000;

// A server must outlive its page, which would report an unanswered request as failed.
const servers = [];
after(() => servers.forEach((server) => server.close().closeAllConnections()));

/** Requests that a test's browser intercepts bypass its cache, so the delays are made by a server instead. */
async function serveThrough(interfere) {
  const handler = logHandler(pathOf(""));
  const server = createServer((request, response) => interfere(request, response, () => handler(request, response)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  servers.push(server);
  return `http://127.0.0.1:${server.address().port}/fate/logs`;
}

test("an answer that takes long arrives, and the page shows how much has been read", async (t) => {
  let [release, summaries] = [undefined, 0];
  const held = new Promise((resolve) => (release = resolve));
  const url = await serveThrough(({ url, method }, response, answer) => {
    if (url.endsWith("/progress")) return response.end(JSON.stringify({ read: 42, size: 100 }));
    if (method !== "GET" || !url.includes("/summary")) return answer();
    summaries++;
    void held.then(answer);
  });
  async function opening(page) {
    await page.getByText("Reading… 42%").waitFor();
    await sleep(LONG_MS);
    assert.deepEqual([summaries, await page.locator("#problem").isVisible()], [1, false]);
    release();
  }
  const page = await open(t, "run.log", { url, opening });
  await page.getByText("25.0, -10.0 in").waitFor();
  assert.ok(await page.locator("#progress").isHidden());
});

test("an answer that trickles in arrives, though no check gets through beside it", async (t) => {
  let paths = 0;
  const url = await serveThrough(async ({ url, method }, response, answer) => {
    if (method === "HEAD") return;
    if (!url.includes("/poses")) return answer();
    paths++;
    response.writeHead(200, { "Content-Type": "application/json", "X-Content-Type-Options": "nosniff" });
    for (const end = Date.now() + LONG_MS; Date.now() < end; await sleep(200)) response.write(" ");
    response.end("[[11,999,0,0,0]]");
  });
  const page = await open(t, "run.log", { url });
  await page.getByText("Far off the field, first at 11.000 s").waitFor();
  assert.equal(paths, 1);
});
