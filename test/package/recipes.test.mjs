// Runs each program of docs/recipes.md that stores or sends a value against the real database, socket or browser.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import {
  blocksOf,
  install,
  lacksReleases,
  pack,
  packed,
  promisedBy,
  ROOT,
  run,
  sourceOf,
  tarball,
  tsc,
} from "./projects.mjs";
import { freePort, servePage, start } from "./servers.mjs";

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
const PACKAGES = ["ioredis@5", "lmdb@3", "better-sqlite3@12", "@types/better-sqlite3@7", "ws@8", "@types/ws@8"];

before(() => {
  // Where SQLite has to be compiled, this makes that several times as fast.
  Object.assign(process.env, { CFLAGS: "-O0", CXXFLAGS: "-O0", JOBS: "max" });
  pack();
  install(packed, tarball, ...PACKAGES);
});

for (const [release, rootOf, skip] of [
  ["today", () => ROOT, false],
  ["1.2", () => sourceOf("1.2"), lacksReleases],
  ["1.3", () => sourceOf("1.3"), lacksReleases],
]) {
  describe(`the recipes of ${release}`, { skip }, () => {
    const sources = {};
    before(() => {
      const blocks = blocksOf("docs/recipes.md", "ts", rootOf());
      for (const [index, name] of NAMES.entries())
        fs.writeFileSync(join(packed, `${name}.ts`), (sources[name] = blocks[index]));
      assert.deepEqual(
        blocks.slice(NAMES.length).filter((block) => block.includes("./note.js")),
        [],
      );
      tsc(
        packed,
        "recipes",
        NAMES.map((name) => `${name}.ts`),
      );
    });

    const runInNode = (name) =>
      assert.equal(run(packed, process.execPath, `out/recipes/${name}.js`), promisedBy(sources[name]));

    async function runInBrowser(t, name) {
      const { page, url } = await servePage(t, `${name}.ts`);
      const [message] = await Promise.all([page.waitForEvent("console"), page.goto(url)]);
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
  });
}
