// One program gives the same output under every toolchain, with the settings of docs/toolchains.md.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import {
  blocksOf,
  bundle,
  COMMONJS,
  install,
  LEGACY,
  pack,
  packed,
  promisedBy,
  run,
  tarball,
  tsc,
} from "./projects.mjs";

// They are installed here, and not as development dependencies, because an install from git fetches all of those.
const TOOLS = [
  "webpack@5.114",
  "vite@8",
  "vitest@4",
  "@swc/core@1",
  "@babel/core@7",
  "@babel/plugin-transform-typescript@7",
  "@babel/plugin-proposal-decorators@7",
  "jest@30",
  "jest-environment-jsdom@30",
];
const tool = createRequire(join(packed, "package.json"));

before(() => {
  pack();
  install(packed, tarball, ...TOOLS);
});

const WHOLE_API =
  "1099511627776 late true true closed 0 5 42 2 ü 1.5 true 1 /w== object cents id a:b DecodeError EncodeError";
const hex = (...parts) => parts.join("").replaceAll(" ", "");
const EXPECTED = [
  hex(
    "00000004 5465616d 00000002",
    "00000006 447269766572 3ff8000000000000 01 00000004 5465616d 00000000 00000000 00000002 00000003",
    "00000006 4d656d626572 00 00000000 00000000",
    "00000001 41",
  ),
  hex(
    "00464154450100fe",
    "25 00 00 03 00045465616d 00 02 00076d656d62657273 07 5d 00064d656d626572 00046e616d65 04",
    "2f 00 00 03 0006447269766572 01 03 04 000462657374 03 0007636f6163686573 09 5d 01 000472616e6b 01 000473656174 01",
    "0e 00 00 03 03 00 03 07 09 5d 01 08 01 09 01",
    "17 02 02 01 3ff8000000000000 01 00 00 00 04 06 02 00 00 00 0141",
  ),
  "1.5,2,3",
  "1.5,2,3",
  "1.5,2,3",
  "true true",
  WHOLE_API,
  "",
].join("\n");
const app = (name, options) => `${tsc(packed, name, ["app/main.ts"], options)}/app`;

function write(name, text) {
  fs.mkdirSync(join(packed, name, ".."), { recursive: true });
  fs.writeFileSync(join(packed, name), text);
  return name;
}

/** Compiles each file of the program by itself. */
function transpiled(name, transform) {
  for (const file of fs.readdirSync(join(packed, "app"))) {
    write(`out/${name}/${file.replace(".ts", ".js")}`, transform(join(packed, "app", file)).code);
  }
  return `out/${name}/main.js`;
}

const settingsWith = (key) => JSON.parse(blocksOf("docs/toolchains.md", "json").find((block) => block.includes(key)));

/** Makes the globals absent or crippled before the program loads. */
const without = (name, script) => ["--import", `./${write(`${name}.mjs`, script)}`, `${app(name)}/main.js`];

const TOOLCHAINS = {
  "tsc with standard decorators": () => [`${app("standard")}/main.js`],
  "tsc with legacy decorators": () => [`${app("legacy", LEGACY)}/main.js`],
  "tsc with legacy decorators, assigning fields": () => [
    `${app("assign", { ...LEGACY, useDefineForClassFields: false })}/main.js`,
  ],
  "tsc with legacy decorators, as CommonJS": () => [`${app("legacy-cjs", { ...LEGACY, ...COMMONJS })}/main.js`],
  "tsc with standard decorators, as CommonJS": () => [`${app("standard-cjs", COMMONJS)}/main.js`],
  "classes in CommonJS, written from an ES module"() {
    const classes = app("mixed-cjs", COMMONJS);
    const main = fs.readFileSync(join(packed, app("mixed-esm"), "main.js"), "utf8");
    // The log comes from the other build too, so that its errors have to be recognised across the two.
    const mixed = main.replace(
      '"fatewire/log"',
      JSON.stringify(pathToFileURL(join(packed, "node_modules/fatewire/dist/log.cjs"))),
    );
    fs.writeFileSync(join(packed, classes, "main.mjs"), mixed);
    return [`${classes}/main.mjs`];
  },
  "minified esbuild with standard decorators": () => [bundle("app/main.ts", "standard.mjs")],
  "minified esbuild with legacy decorators, as CommonJS": () => [
    bundle("app/main.ts", "legacy.cjs", { format: "cjs", compilerOptions: LEGACY }),
  ],
  "code generation disallowed": () => ["--disallow-code-generation-from-strings", `${app("no-eval")}/main.js`],
  SWC: () => [transpiled("swc", (file) => tool("@swc/core").transformFileSync(file, settingsWith("jsc")))],
  Babel: () => [
    transpiled("babel", (file) =>
      tool("@babel/core").transformFileSync(file, { ...settingsWith("plugins"), cwd: packed }),
    ),
  ],
  "no TextEncoder, TextDecoder or Buffer": () =>
    without("bare", 'for (const name of ["TextEncoder", "TextDecoder", "Buffer"]) delete globalThis[name];'),
  "no encodeInto, no Buffer, and a TextDecoder that refuses fatal": () =>
    without(
      "partial",
      `delete globalThis.Buffer;
      delete TextEncoder.prototype.encodeInto;
      globalThis.TextDecoder = class extends TextDecoder {
        constructor(label, options) {
          if (options?.fatal) throw new TypeError("fatal is not supported");
          super(label, options);
        }
      };`,
    ),
};

for (const [name, build] of Object.entries(TOOLCHAINS)) {
  test(`the same bytes: ${name}`, () => assert.equal(run(packed, process.execPath, ...build()), EXPECTED));
}

async function webpacked(entry, name, target) {
  const path = join(packed, "out", name);
  const stats = await promisify(tool("webpack"))({
    mode: "production",
    context: packed,
    entry: `./${entry}`,
    target,
    output: { path, filename: "main.cjs" },
  });
  assert.deepEqual(stats.toJson().errors, []);
  return run(path, process.execPath, "main.cjs");
}

for (const [dialect, options] of Object.entries({ standard: {}, legacy: LEGACY })) {
  test(`the whole API runs through webpack in production mode, with ${dialect} decorators`, async () => {
    const [readme] = blocksOf("README.md", "ts");
    const out = tsc(packed, `for-webpack-${dialect}`, ["app/in-node.ts", write("readme.ts", readme)], options);
    assert.equal(await webpacked(`${out}/app/main.js`, `web-${dialect}`, "web"), EXPECTED);
    assert.equal(await webpacked(`${out}/app/in-node.js`, `node-${dialect}`, "node"), `${EXPECTED}1 2 3.0\n`);
    assert.equal(await webpacked(`${out}/readme.js`, `readme-${dialect}`, "web"), promisedBy(readme));
  });
}

test("the same bytes: Vite and Vitest", (t) => {
  write("tsconfig.json", JSON.stringify(settingsWith("experimentalDecorators")));
  // Deno would take its decorators from this file too.
  t.after(() => fs.rmSync(join(packed, "tsconfig.json")));
  write(
    "vite.config.js",
    'export default { build: { outDir: "out/vite", lib: { entry: "app/main.ts", formats: ["es"], fileName: "main" } } };',
  );
  run(packed, "npx", "vite", "build");
  assert.equal(run(packed, process.execPath, "out/vite/main.js"), EXPECTED);
  write(
    "api.spec.ts",
    `import { expect, test } from "vitest";
    import { useWholeApi } from "./app/whole-api.js";
    test("the API", () => expect(useWholeApi()).toBe("${WHOLE_API}"));`,
  );
  assert.match(run(packed, "npx", "vitest", "run", "--no-color", "api.spec.ts"), /1 passed/);
});

test("the whole API runs in Jest with jsdom", () => {
  const folder = app("jsdom", COMMONJS);
  write(
    `${folder}/api.test.js`,
    `test("the API", () => {
      expect(typeof TextEncoder).toBe("undefined");
      expect(require("./whole-api.js").useWholeApi()).toBe("${WHOLE_API}");
    });`,
  );
  const config = JSON.stringify({ rootDir: folder, testEnvironment: "jsdom", transform: {} });
  assert.equal(JSON.parse(run(packed, "npx", "jest", "--json", "--config", config)).numPassedTests, 1);
});

const DENO = process.env.DENO ?? "deno";

/** Runs TypeScript source with Deno's own compiler, and with no access to the network. */
function inDeno(file) {
  Object.assign(process.env, { DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(packed, "out/deno"), NO_COLOR: "1" });
  return run(packed, DENO, "run", "--quiet", "--cached-only", "--sloppy-imports", file);
}

test("the same bytes: Deno", () => assert.equal(inDeno("app/main.ts"), EXPECTED));

test("standard decorators reach #private members, leak no field, and let another decorator encode", () => {
  for (const output of [
    run(packed, process.execPath, `${tsc(packed, "only", ["standard-only.ts"])}/standard-only.js`),
    run(packed, process.execPath, bundle("standard-only.ts", "only.mjs", { minify: false })),
    inDeno("standard-only.ts"),
  ]) {
    const [code, next, forgotten, bare, ...rest] = output.split("\n");
    assert.deepEqual([code, next], ["7", "0,0,0,2"]);
    assert.match(forgotten, /Forgotten is not serializable. Add @Container/);
    assert.match(bare, /Bare\.count.*@Field\(DoubleSchema\) count/);
    assert.match(rest.shift(), /0,0,0,3,0,0,0,2$/);
    assert.deepEqual(rest, [
      "0,0,0,1,69,0,0,0,3,0,0,0,2",
      "too early",
      "0,0,0,4",
      "8",
      "area 6 after size 9,finished",
      "subclass",
      "",
    ]);
  }
});
