// Holds this build against the earlier releases, whose code is taken from the git history.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import { buildSync } from "esbuild";
import { blocksOf, lacksReleases, LEGACY, promisedBy, ROOT, run, scratch, sourceOf, tsc } from "./projects.mjs";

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
  // Releases before 1.3 lack the keywords, and have the same bytes without them.
  const Count = f.pick ? f.IntSchema.refine({ minimum: 0 }) : f.IntSchema;
  export const Stock = f.struct({ count: Count });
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

function projectWith(name, installFatewire) {
  const project = join(scratch, name);
  fs.mkdirSync(join(project, "node_modules"), { recursive: true });
  installFatewire(join(project, "node_modules/fatewire"));
  for (const name of ["@types", "@hono", "@standard-schema", "hono"])
    fs.symlinkSync(join(ROOT, "node_modules", name), join(project, "node_modules", name));
  fs.writeFileSync(join(project, "package.json"), '{ "type": "module" }');
  fs.writeFileSync(join(project, "model.mjs"), MODEL);
  fs.writeFileSync(join(project, "exchange.mjs"), EXCHANGE);
  return project;
}

const projectOfToday = (name) => projectWith(name, (folder) => fs.symlinkSync(ROOT, folder));

function projectOfRelease(version) {
  const source = sourceOf(version);
  const cli = join(source, version === "1.3" ? "src/tools/cli/main.ts" : "src/cli/main.ts");
  return projectWith(`old-${version}`, (folder) => {
    buildSync({
      entryPoints: { index: join(source, "src/entries/index.ts"), cli },
      outdir: join(folder, "dist"),
      bundle: true,
      splitting: true,
      format: "esm",
      platform: "node",
      packages: "external",
      define: { __dirname: JSON.stringify(join(folder, "dist")) },
    });
    fs.symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
    fs.copyFileSync(join(source, "package.json"), join(folder, "package.json"));
  });
}

for (const version of ["1.1", "1.2", "1.3"]) {
  describe(`release ${version}`, { skip: lacksReleases }, () => {
    const lockFile = join(scratch, `${version}.lock.json`);
    const node = (project, ...args) => run(project, process.execPath, ...args);
    const lock = (project, ...flags) =>
      node(project, "node_modules/fatewire/dist/cli.js", "lock", "model.mjs", "--file", lockFile, ...flags);
    const hasKeywords = version === "1.3";
    let old, today;
    before(() => ([old, today] = [projectOfRelease(version), projectOfToday(`new-${version}`)]));

    /** Each reads what the other has written, and both write the same. */
    function exchange() {
      const messages = node(old, "exchange.mjs", lockFile);
      const answers = node(today, "exchange.mjs", lockFile, ...messages.trim().split("\n"));
      assert.equal(node(old, "exchange.mjs", lockFile, ...answers.trim().split("\n")), answers);
    }

    test("its lock file passes --check unchanged, and both exchange messages with it", () => {
      const sameModel = projectOfToday(`same-${version}`);
      if (!hasKeywords) fs.writeFileSync(join(sameModel, "model.mjs"), MODEL.replace("f.pick ?", "false ?"));
      lock(old);
      const text = fs.readFileSync(lockFile, "utf8");
      assert.match(lock(sameModel, "--check"), /up to date/);
      assert.equal(fs.readFileSync(lockFile, "utf8"), text);
      exchange();
    });

    test("it loads a lock file that this release has updated or written, with keywords in it", () => {
      assert.match(lock(today, "--accept"), hasKeywords ? /up to date/ : /^unreadable Stock\.count/);
      exchange();
      fs.rmSync(lockFile);
      lock(today);
      assert.match(fs.readFileSync(lockFile, "utf8"), /"keywords"/);
      exchange();
      if (version !== "1.1") assert.match(lock(old, "--check", "--old-readers"), /up to date/);
    });

    test("the programs of its type tests still compile", () => {
      const typeTests = fs.readdirSync(join(sourceOf(version), "test/types"));
      for (const folder of ["test/types", "test/package/app"])
        fs.cpSync(join(sourceOf(version), folder), today, { recursive: true });
      tsc(today, "types", [...typeTests, "whole-api.ts"], { noEmit: true });
    });
  });
}

/** The recipes need databases and a browser, and are run with today's. */
function programsOf(source) {
  const inFolder = (folder, extension) =>
    fs.readdirSync(join(source, folder)).flatMap((name) => (name.endsWith(extension) ? `${folder}/${name}` : []));
  const pages = ["README.md", ...inFolder("docs", ".md")].filter((page) => !page.endsWith("recipes.md"));
  return [
    ...pages.flatMap((page) => blocksOf(page, "ts", source).map((text, index) => [`${page} ${index + 1}`, text])),
    ...inFolder("examples", ".ts").map((path) => [path, fs.readFileSync(join(source, path), "utf8")]),
  ].map(([title, text]) => ({ title, text, name: title.replace(/\W/g, "_") }));
}

const DIALECTS = [
  ["standard", {}, (text) => !text.startsWith("// Needs experimentalDecorators")],
  ["legacy", LEGACY, (text) => /^\s*@\w/m.test(text)],
];

for (const version of ["1.2", "1.3"])
  for (const [dialect, options, suits] of DIALECTS) {
    test(
      `the manual of ${version} compiles and prints the same, with ${dialect} decorators`,
      { skip: lacksReleases },
      () => {
        const project = projectOfToday(`manual-${version}-${dialect}`);
        const programs = programsOf(sourceOf(version)).filter(({ text }) => suits(text));
        assert.ok(programs.length > 10);
        for (const { name, text } of programs) fs.writeFileSync(join(project, `${name}.ts`), text);
        const out = tsc(
          project,
          dialect,
          programs.map(({ name }) => `${name}.ts`),
          options,
        );
        for (const { title, name, text } of programs) {
          const printed = run(
            fs.mkdtempSync(join(scratch, "run-")),
            process.execPath,
            join(project, out, `${name}.js`),
          );
          // An example may leave what it prints unsaid.
          if (title.startsWith("examples") && promisedBy(text) === "") assert.notEqual(printed, "", title);
          else assert.equal(printed, promisedBy(text), title);
        }
      },
    );
  }
