// Runs each program of docs/recipes.md against the real database, socket or browser.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { before, test } from "node:test";
import { launchChromium } from "../support/chromium.mjs";
import { blocksOf, bundle, install, pack, packed, promisedBy, run, tarball, tsc } from "./projects.mjs";

const NAMES = [
  "note",
  "redis",
  "lmdb",
  "sqlite",
  "indexed-db",
  "local-storage",
  "socket-server",
  "socket-client",
  "worker",
  "fetch",
];
const blocks = blocksOf("docs/recipes.md", "ts");
const sources = Object.fromEntries(NAMES.map((name, index) => [name, blocks[index]]));
const PACKAGES = ["ioredis@5", "lmdb@3", "better-sqlite3@12", "@types/better-sqlite3@7", "ws@8", "@types/ws@8"];

before(() => {
  assert.equal(blocks.length, NAMES.length);
  // Where SQLite has to be compiled, this makes that several times as fast.
  Object.assign(process.env, { CFLAGS: "-O0", CXXFLAGS: "-O0", JOBS: "max" });
  pack();
  install(packed, tarball, ...PACKAGES);
  for (const name of NAMES) fs.writeFileSync(join(packed, `${name}.ts`), sources[name]);
  tsc(
    packed,
    "recipes",
    NAMES.map((name) => `${name}.ts`),
  );
});

const runInNode = (name) =>
  assert.equal(run(packed, process.execPath, `out/recipes/${name}.js`), promisedBy(sources[name]));

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return String(server.address().port);
}

async function freePort() {
  const server = createServer();
  const port = await listening(server);
  await once(server.close(), "close");
  return port;
}

/** Starts a server that lives as long as the test, and waits until it has printed that it is ready. */
function start(t, ready, command, args, env) {
  const child = spawn(command, args, { cwd: packed, env: { ...process.env, ...env } });
  t.after(() => child.kill());
  return new Promise((resolve, reject) => {
    let output = "";
    child.stdout.on("data", (chunk) => (output += chunk).includes(ready) && resolve());
    child.once("error", reject).once("exit", () => reject(new Error(`${command} has ended. ${output}`)));
  });
}

async function runInBrowser(t, name) {
  const script = fs.readFileSync(bundle(`${name}.ts`, `${name}.js`, { platform: "browser" }));
  const server = createServer(({ url }, response) => {
    response.writeHead(200, {
      "Content-Type": `${url === "/app.js" ? "text/javascript" : "text/html"}; charset=utf-8`,
    });
    response.end(url === "/app.js" ? script : '<script type="module" src="/app.js"></script>');
  });
  const port = await listening(server);
  t.after(() => server.close());
  const browser = await launchChromium();
  t.after(() => browser.close());
  const page = await browser.newPage();
  const [message] = await Promise.all([page.waitForEvent("console"), page.goto(`http://127.0.0.1:${port}/`)]);
  assert.equal(`${message.text()}\n`, promisedBy(sources[name]));
}

test("Redis", async (t) => {
  const port = (process.env.REDIS_PORT = await freePort());
  await start(t, "Ready to accept", "redis-server", ["--bind", "127.0.0.1", "--port", port, "--save", ""]);
  runInNode("redis");
});

for (const name of ["lmdb", "sqlite", "worker", "fetch"]) test(name, () => runInNode(name));
for (const name of ["indexed-db", "local-storage"]) test(name, (t) => runInBrowser(t, name));

test("WebSocket", async (t) => {
  const PORT = await freePort();
  await start(t, "listening", process.execPath, ["out/recipes/socket-server.js"], { PORT });
  fs.writeFileSync(join(packed, "socket-client.ts"), sources["socket-client"].replace("8081", PORT));
  await runInBrowser(t, "socket-client");
});
