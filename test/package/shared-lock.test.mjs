// Programs on earlier releases share a lock file with this build.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, test } from "node:test";
import { buildSync } from "esbuild";
import * as today from "../../dist/index.js";
import * as json from "../../dist/json.js";
import { exportsOf } from "../fixtures/lock-1.4.mjs";
import { lacksReleases, ROOT, run, sourceOf } from "./projects.mjs";

const text = fs.readFileSync(join(ROOT, "test/fixtures/release-1.4.lock"), "utf8");
const [shipped, changed] = [today.IntSchema, today.StringSchema].map((Count) => exportsOf(today, json, Count));

/** Builds a release with these further exports, and gives the path of the result. */
function build(version, more = "") {
  const resolveDir = sourceOf(version);
  const [contents, outfile] = [
    `export * from "./src/entries/index"; ${more}`,
    join(resolveDir, `lock${more.length}.cjs`),
  ];
  buildSync({ stdin: { contents, resolveDir }, outfile, bundle: true, platform: "node", packages: "external" });
  return outfile;
}

const ORDER = `f.struct({
  status: f.enumOf({ Open: "open", Paid: "paid" }, { aliases: { Paid: ["settled"] }, fallback: "open" }),
  total: f.IntSchema.refine({ minimum: 0 }),
})`;

const findingsIn = (history) =>
  new today.SchemaHistory(history).check(changed.Accounts).map(({ kind, message }) => `${kind} ${message}`);

describe("the lock file of 1.4", { skip: lacksReleases }, () => {
  for (const version of ["1.2", "1.3"]) {
    test(`is a history for ${version}, which keeps its contracts`, () => {
      const old = createRequire(import.meta.url)(build(version));
      const Order = old.struct({ status: old.enumOf({ Open: "open", Paid: "paid" }), total: old.IntSchema });
      const [history, order] = [new old.SchemaHistory(text), { status: "paid", total: 5 }];
      const bytes = today.serialize(order, shipped.Order, { history: new today.SchemaHistory(text) });
      assert.deepEqual(old.deserialize(bytes, Order, { history }), order);
      assert.deepEqual([history.check(Order), history.check(old.struct({ other: old.IntSchema }), Order)], [[], []]);
      assert.match(
        findingsIn(JSON.stringify(history.record(old.IntSchema))).join(),
        /^unreadable .*int cannot be read as string/,
      );
    });
  }

  test("is up to date for the lock of 1.3, which can add to it and loses nothing", () => {
    const [release, cwd] = [build("1.3", 'export { lock } from "./src/tools/cli/lock";'), sourceOf("1.3")];
    const lock = (more, flags) => {
      const load = `const f = require(${JSON.stringify(release)});`;
      fs.writeFileSync(join(cwd, "types.cjs"), `${load} exports.Order = ${ORDER}; ${more}`);
      return run(cwd, process.execPath, "-e", `${load} f.lock("types.cjs", { file: "lock.json", ${flags} });`);
    };
    fs.writeFileSync(join(cwd, "lock.json"), text);
    assert.equal(lock("", "check: true, oldReaders: true"), "lock.json is up to date.\n");
    assert.match(lock("exports.Added = f.IntSchema;", ""), /^Recorded 2 types/);
    const lines = fs.readFileSync(join(cwd, "lock.json"), "utf8").split("\n");
    assert.deepEqual(
      lines.filter((line) => !line.startsWith('  "Added ')),
      text.split("\n"),
    );
  });
});
