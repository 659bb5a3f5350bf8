// Holds this build against release 1.1, whose code is taken from the git history.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import { buildSync } from "esbuild";
import { ROOT, run, scratch, tsc } from "./projects.mjs";

const RELEASE = "2a95de8";
const skip =
  spawnSync("git", ["cat-file", "-e", RELEASE], { cwd: ROOT }).status !== 0 && "the git history lacks release 1.1";
const [source, oldProject, newProject] = ["source", "old", "new"].map((name) => join(scratch, name));
const lockFile = join(scratch, "shared.lock.json");

const MODEL = `
  import * as f from "fatewire";
  export class Shape {}
  f.Container({ type: "Shape", fallback: true, fields: { id: f.IntSchema } })(Shape);
  export class Circle extends Shape {}
  f.Container({ fields: { radius: Number } })(Circle);
  const Point = f.struct({ x: Number });
  export const Drawing = f.struct(
    { from: Point, to: Point, shapes: f.arrayOf(Shape), ink: f.enumOf(["red", "other"], { fallback: "other" }), extra: f.AnySchema, title: String },
    { title: { default: () => "" } },
  );
  export const Ping = f.struct({ at: Date }), Pong = f.struct({ at: Date }), api = { Nested: f.struct({ n: Number }) };`;

const EXCHANGE = `
  import assert from "node:assert/strict";
  import fs from "node:fs";
  import * as f from "fatewire";
  import { Circle, Drawing } from "./model.mjs";
  const history = new f.SchemaHistory(fs.readFileSync(process.argv[2], "utf8"));
  const circle = Object.assign(new Circle(), { id: 1, radius: 2 });
  const value = { from: { x: 1 }, to: { x: 2 }, shapes: [circle], ink: "red", extra: [{ circle }], title: "t" };
  for (const text of process.argv.slice(3)) assert.deepEqual(f.deserialize(Buffer.from(text, "hex"), Drawing, { history }), value);
  for (const options of [{}, { history }, { history, references: true, checksum: true }, { version: 1 }])
    console.log(Buffer.from(f.serialize(value, Drawing, options)).toString("hex"));`;

const lock = (project, ...flags) =>
  run(
    project,
    process.execPath,
    "node_modules/fatewire/dist/cli.js",
    "lock",
    "model.mjs",
    "--file",
    lockFile,
    ...flags,
  );

function exchange() {
  const messages = run(oldProject, process.execPath, "exchange.mjs", lockFile);
  assert.equal(run(newProject, process.execPath, "exchange.mjs", lockFile, ...messages.trim().split("\n")), messages);
}

describe("release 1.1", { skip }, () => {
  before(() => {
    const released = join(oldProject, "node_modules/fatewire");
    for (const folder of [source, released, join(newProject, "node_modules")])
      fs.mkdirSync(folder, { recursive: true });
    run(ROOT, "git", "archive", "--output", join(scratch, "release.tar"), RELEASE);
    run(source, "tar", "-xf", join(scratch, "release.tar"));
    for (const folder of [source, released]) fs.symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
    fs.copyFileSync(join(source, "package.json"), join(released, "package.json"));
    buildSync({
      entryPoints: { index: join(source, "src/entries/index.ts"), cli: join(source, "src/cli/main.ts") },
      outdir: join(released, "dist"),
      bundle: true,
      splitting: true,
      format: "esm",
      platform: "node",
      packages: "external",
      define: { __dirname: JSON.stringify(join(released, "dist")) },
    });
    fs.symlinkSync(ROOT, join(newProject, "node_modules/fatewire"));
    fs.symlinkSync(join(ROOT, "node_modules/@types"), join(newProject, "node_modules/@types"));
    for (const project of [oldProject, newProject]) {
      fs.writeFileSync(join(project, "package.json"), '{ "type": "module" }');
      fs.writeFileSync(join(project, "model.mjs"), MODEL);
      fs.writeFileSync(join(project, "exchange.mjs"), EXCHANGE);
    }
  });

  test("its lock file passes --check unchanged, and both write the same messages with it", () => {
    lock(oldProject);
    const text = fs.readFileSync(lockFile, "utf8");
    assert.match(lock(newProject, "--check"), /up to date/);
    assert.equal(fs.readFileSync(lockFile, "utf8"), text);
    exchange();
  });

  test("it loads a lock file that this release has updated or written", () => {
    lock(newProject);
    exchange();
    fs.rmSync(lockFile);
    lock(newProject);
    exchange();
  });

  test("the programs of its type tests still compile", () => {
    fs.copyFileSync(join(source, "test/types/usage.ts"), join(newProject, "usage.ts"));
    fs.cpSync(join(source, "test/package/app"), newProject, { recursive: true });
    assert.equal(tsc(newProject, "types", ["usage.ts", "whole-api.ts"], { noEmit: true }), "out/types");
  });
});
