// Installs the package outside the checkout, and uses it as other projects would.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { launchChromium } from "../support/chromium.mjs";
import {
  blocksOf,
  bundle,
  install,
  LEGACY,
  manifest,
  pack,
  packed,
  promisedBy,
  ROOT,
  run,
  scratch,
  tarball,
  tsc,
} from "./projects.mjs";

function runReadme(directory) {
  const [source] = blocksOf("README.md", "ts");
  fs.writeFileSync(join(directory, "readme.ts"), source);
  const printed = run(directory, process.execPath, `${tsc(directory, "readme", ["readme.ts"])}/readme.js`);
  assert.equal(printed, promisedBy(source));
  const command = join(directory, "node_modules/.bin/fatewire");
  assert.equal(run(directory, command, "--version"), `${manifest.version}\n`);
  assert.match(
    run(directory, command, "inspect", join(ROOT, "test/fixtures/every-kind.v1.fate")),
    /object stream, version 1/,
  );
}

before(() => {
  pack();
  install(
    packed,
    tarball,
    "oldest-typescript@npm:typescript@5.4",
    "newest-typescript@npm:typescript@latest",
    "pnpm@10",
  );
});

test("the guide works as written, from an empty folder", () => {
  const folder = join(scratch, "quick-start");
  fs.mkdirSync(folder);
  const [setUp, start] = blocksOf("docs/guide.md", "sh");
  const shell = (script) => run(folder, "bash", "-ec", script);
  shell(setUp.replace(/\S+\.tgz/, tarball));
  for (const source of blocksOf("docs/guide.md", "ts", join(folder, "node_modules/fatewire"))) {
    fs.writeFileSync(join(folder, "main.ts"), source);
    assert.equal(shell(start), promisedBy(source));
  }
});

test("from a git URL, pnpm installs it with the manual's setting", () => {
  const folder = join(scratch, "pnpm");
  const url = pathToFileURL(ROOT).href;
  const commit = run(ROOT, "git", "rev-parse", "HEAD").trim();
  const [setting] = blocksOf("docs/toolchains.md", "yaml");
  fs.mkdirSync(folder);
  fs.writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  fs.writeFileSync(join(folder, "pnpm-workspace.yaml"), setting.replace("<URL>", url).replace("<commit>", commit));
  run(
    folder,
    join(packed, "node_modules/.bin/pnpm"),
    "add",
    "--store-dir",
    join(scratch, "store"),
    `git+${url}`,
    "@types/node@20",
  );
  runReadme(folder);
});

test("the links of the installed manual lead somewhere", () => {
  const root = join(packed, "node_modules/fatewire");
  const pages = [
    "README.md",
    "CONTRIBUTING.md",
    "SECURITY.md",
    ...fs.readdirSync(join(root, "docs")).map((name) => `docs/${name}`),
  ];
  const targets = pages
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) =>
      [...fs.readFileSync(join(root, page), "utf8").matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) =>
        join(root, dirname(page), target),
      ),
    );
  assert.ok(targets.length > 20);
  assert.deepEqual(
    targets.filter((target) => !fs.existsSync(target)),
    [],
  );
});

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
    'for (const entry of ["", "/json", "/log", "/node"]) require("fatewire" + entry); console.log(Object.keys(require.cache).join("\\n"))';
  const packages = run(packed, process.execPath, "--input-type=commonjs", "-e", loaded).match(
    /(?<=node_modules.)[\w-]+/g,
  );
  assert.deepEqual([...new Set(packages)].sort(), ["fatewire", "reflect-metadata"]);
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
      'export * as core from "fatewire";\nexport * as delta from "fatewire/delta";\nexport * as json from "fatewire/json";\nexport * as node from "fatewire/node";\n',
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
  assert.doesNotMatch(String(code), /magic number|OPMODE_|packet of|json-schema|for a snapshot/);
  assert.ok(gzipSync(code, { level: 9 }).length < 50_200, "the bundle has outgrown its budget");
});

test("a program with serialize leaves out logs and the history's check", (t) => {
  const source = fs.readFileSync(join(packed, "small.ts"), "utf8");
  fs.writeFileSync(
    join(packed, "evolving.ts"),
    source.replaceAll("encode", "serialize").replaceAll("decode", "deserialize"),
  );
  const file = bundle("evolving.ts", "evolving.mjs", { compilerOptions: LEGACY });
  const code = fs.readFileSync(file);
  t.diagnostic(`${code.length} bytes minified, ${gzipSync(code, { level: 9 }).length} gzipped, with reflect-metadata`);
  assert.equal(run(packed, process.execPath, file), "0.5\n");
  assert.doesNotMatch(String(code), /OPMODE_|packet of|merge conflict|json-schema|for a snapshot/);
  assert.ok(gzipSync(code, { level: 9 }).length < 92_000, "the bundle has outgrown its budget");
});

test("a program that imports only an error class gets little else", (t) => {
  fs.writeFileSync(
    join(packed, "error.ts"),
    'import { DecodeError } from "fatewire"; console.log(DecodeError.prototype.name);',
  );
  const file = bundle("error.ts", "error.mjs");
  const { length } = gzipSync(fs.readFileSync(file), { level: 9 });
  t.diagnostic(`${length} bytes gzipped`);
  assert.equal(run(packed, process.execPath, file), "DecodeError\n");
  assert.ok(length < 2000, "the bundle has outgrown its budget");
});
