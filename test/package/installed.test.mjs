// Installs the package outside the checkout, and uses it as other projects would.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { launchChromium } from "../support/chromium.mjs";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const manifest = JSON.parse(fs.readFileSync(join(ROOT, "package.json")));
const scratch = fs.mkdtempSync(join(tmpdir(), "fatewire-package-"));
const packed = join(scratch, "packed");
const tarball = join(scratch, `fatewire-${manifest.version}.tgz`);
const TSC = join(ROOT, "node_modules/typescript/bin/tsc");

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: "utf8" });
  assert.equal(status, 0, `${command} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

function install(directory, ...packages) {
  fs.cpSync(join(ROOT, "test/package"), directory, { recursive: true });
  fs.writeFileSync(join(directory, "package.json"), '{ "private": true, "type": "module" }');
  run(
    directory,
    "npm",
    "install",
    "--no-audit",
    "--no-fund",
    `@types/node@${manifest.devDependencies["@types/node"]}`,
    ...packages,
  );
}

/** Compiles files of a project into `out/<name>`, as ES modules or CommonJS. */
function tsc(directory, name, files, options, compiler = TSC) {
  const outDir = `out/${name}`;
  const compilerOptions = {
    target: "ES2022",
    module: "NodeNext",
    strict: true,
    skipLibCheck: true,
    types: ["node"],
    rootDir: ".",
    outDir,
    ...options,
  };
  fs.writeFileSync(join(directory, `${name}.json`), JSON.stringify({ compilerOptions, files }));
  run(directory, process.execPath, compiler, "-p", `${name}.json`);
  if (options?.module === "CommonJS")
    fs.writeFileSync(join(directory, outDir, "package.json"), '{ "type": "commonjs" }');
  return outDir;
}

function bundle(entry, name, { compilerOptions = {}, ...options } = {}) {
  const outfile = join(packed, "out", name);
  buildSync({
    entryPoints: [join(packed, entry)],
    outfile,
    bundle: true,
    minify: true,
    target: "es2022",
    format: "esm",
    tsconfigRaw: { compilerOptions },
    ...options,
  });
  return outfile;
}

function runReadme(directory) {
  const [, source] = /^```ts\n([^]*?)^```/m.exec(fs.readFileSync(join(ROOT, "README.md"), "utf8"));
  fs.writeFileSync(join(directory, "readme.ts"), source);
  const printed = run(directory, process.execPath, `${tsc(directory, "readme", ["readme.ts"])}/readme.js`);
  assert.equal(printed, [...source.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join(""));
  const command = join(directory, "node_modules/.bin/fatewire");
  assert.equal(run(directory, command, "--version"), `${manifest.version}\n`);
  assert.match(
    run(directory, command, "inspect", join(ROOT, "test/fixtures/every-kind.v1.fate")),
    /object stream, version 1/,
  );
}

before(() => {
  run(ROOT, "npm", "pack", "--pack-destination", scratch);
  install(packed, tarball, "oldest-typescript@npm:typescript@5.4", "newest-typescript@npm:typescript@latest");
});
after(() => fs.rmSync(scratch, { recursive: true }));

test("from a tarball, the README's example and the command run", () => runReadme(packed));

test("from a git URL, the README's example and the command run", () => {
  const cloned = join(scratch, "cloned");
  install(cloned, `git+${pathToFileURL(ROOT)}`);
  runReadme(cloned);
});

test("the tarball holds the page, and the library needs only reflect-metadata", () => {
  assert.deepEqual(fs.readdirSync(join(packed, "node_modules/fatewire/dist/page")).sort(), [
    "app.css",
    "app.js",
    "uplot-LICENSE.txt",
    "uplot.css",
    "uplot.js",
  ]);
  const loaded =
    'for (const entry of ["", "/log", "/node"]) require("fatewire" + entry); console.log(Object.keys(require.cache).join("\\n"))';
  const packages = run(packed, process.execPath, "--input-type=commonjs", "-e", loaded).match(
    /(?<=node_modules.)[\w-]+/g,
  );
  assert.deepEqual([...new Set(packages)].sort(), ["fatewire", "reflect-metadata"]);
});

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
  "true true",
  "",
].join("\n");
const LEGACY = { experimentalDecorators: true, emitDecoratorMetadata: true };
const COMMONJS = { module: "CommonJS", moduleResolution: "Bundler" };
const app = (name, options) => `${tsc(packed, name, ["app/main.ts"], options)}/app`;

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
};

for (const [name, build] of Object.entries(TOOLCHAINS)) {
  test(`the same bytes: ${name}`, () => assert.equal(run(packed, process.execPath, ...build()), EXPECTED));
}

test("standard decorators reach #private fields, leak no field and ask for explicit schemas", () => {
  for (const program of [
    `${tsc(packed, "only", ["standard-only.ts"])}/standard-only.js`,
    bundle("standard-only.ts", "only.mjs", { minify: false }),
  ]) {
    assert.match(
      run(packed, process.execPath, program),
      /^7\n0,0,0,2\n.*Forgotten is not serializable. Add @Container.*\n.*Bare\.count.*@Field\(DoubleSchema\) count/,
    );
  }
});

test("a browser bundle round-trips through Web Streams with no unsafe-eval", async (t) => {
  const script = fs.readFileSync(bundle("browser.ts", "browser.js", { platform: "browser" }));
  const server = createServer(({ url }, response) => {
    response.writeHead(200, {
      "Content-Security-Policy": "script-src 'self'",
      "Content-Type": `${url === "/" ? "text/html" : "text/javascript"}; charset=utf-8`,
    });
    response.end(url === "/" ? '<script type="module" src="/app.js"></script>' : script);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  const browser = await launchChromium();
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  await page.locator("title").waitFor({ state: "attached" });
  assert.equal(await page.title(), "true, eval refused 1 time(s)");
});

test("publint and arethetypeswrong are clean", () => {
  assert.match(run(ROOT, "npx", "publint", "run", tarball, "--strict"), /All good/);
  assert.match(run(ROOT, "npx", "attw", tarball), /No problems found/);
});

for (const version of ["oldest", "newest"]) {
  test(`the declarations compile on the ${version} TypeScript, with skipLibCheck off`, (t) => {
    const compiler = join(packed, `node_modules/${version}-typescript/bin/tsc`);
    t.diagnostic(run(packed, process.execPath, compiler, "--version").trim());
    fs.copyFileSync(join(ROOT, "test/types/usage.ts"), join(packed, "usage.ts"));
    fs.writeFileSync(
      join(packed, "entries.cts"),
      'export * as core from "fatewire";\nexport * as node from "fatewire/node";\n',
    );
    const strict = { skipLibCheck: false, noEmit: true };
    for (const dialect of [{}, LEGACY])
      tsc(packed, version, ["usage.ts", "entries.cts"], { ...strict, ...dialect }, compiler);
    tsc(packed, version, ["browser.ts"], { ...strict, types: [] }, compiler);
  });
}

test("a small program's bundle leaves out streams, logs and protocols", (t) => {
  const file = bundle("small.ts", "small.mjs", { compilerOptions: LEGACY });
  const code = fs.readFileSync(file);
  t.diagnostic(`${code.length} bytes minified, ${gzipSync(code, { level: 9 }).length} gzipped, with reflect-metadata`);
  assert.equal(run(packed, process.execPath, file), "0.5\n");
  assert.doesNotMatch(String(code), /magic number|OPMODE_|packet of/);
});
