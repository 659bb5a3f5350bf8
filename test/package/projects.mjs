// Projects outside the checkout, with the package installed as a user would install it.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync, transformSync } from "esbuild";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const manifest = JSON.parse(fs.readFileSync(join(ROOT, "package.json")));
export const scratch = fs.mkdtempSync(join(tmpdir(), "fatewire-package-"));
export const packed = join(scratch, "packed");
export const tarball = join(scratch, `fatewire-${manifest.version}.tgz`);
export const LEGACY = { experimentalDecorators: true, emitDecoratorMetadata: true };
export const COMMONJS = { module: "CommonJS", moduleResolution: "Bundler" };
const TSC = join(ROOT, "node_modules/typescript/bin/tsc");

process.once("exit", () => fs.rmSync(scratch, { recursive: true }));

/** The code blocks of one language on a page of the manual. */
export function blocksOf(page, language, root = ROOT) {
  const blocks = fs.readFileSync(join(root, page), "utf8").matchAll(/^```(\w+)\n([^]*?)^```/gm);
  return [...blocks].filter((block) => block[1] === language).map((block) => block[2]);
}

export const promisedBy = (source) => [...source.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join("");

export function pack() {
  run(ROOT, "npm", "pack", "--pack-destination", scratch);
}

export function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: "utf8" });
  assert.equal(status, 0, `${command} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

export function install(directory, ...packages) {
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
export function tsc(directory, name, files, options, compiler = TSC) {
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

/** Imports a TypeScript file of the checkout, which must have no imports of its own. */
export function importTypeScript(path) {
  const { code } = transformSync(fs.readFileSync(join(ROOT, path), "utf8"), { loader: "ts" });
  return import(`data:text/javascript,${encodeURIComponent(code)}`);
}

/** The commits of the earlier releases. */
export const RELEASES = { "1.0": "cb73b71", 1.1: "2a95de8", 1.2: "c9d65c8", 1.3: "9cb8ae0" };

/** Why the tests of earlier releases are skipped, as in a shallow clone. */
export const lacksReleases =
  Object.values(RELEASES).some((commit) => spawnSync("git", ["cat-file", "-e", commit], { cwd: ROOT }).status !== 0) &&
  "the git history lacks the earlier releases";

/** The folder with the files of an earlier release, which are taken from the git history. */
export function sourceOf(version) {
  const folder = join(scratch, `source-${version}`);
  if (fs.existsSync(folder)) return folder;
  fs.mkdirSync(folder);
  run(ROOT, "git", "archive", "--output", `${folder}.tar`, RELEASES[version]);
  run(folder, "tar", "-xf", `${folder}.tar`);
  fs.symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  return folder;
}

/** The main entry of an earlier release, loaded into this process. */
export function libraryOf(version) {
  const source = sourceOf(version);
  const outfile = join(source, "release.cjs");
  const entry = join(source, version === "1.0" ? "src/index.ts" : "src/entries/index.ts");
  buildSync({ entryPoints: [entry], outfile, bundle: true, platform: "node", packages: "external" });
  return createRequire(outfile)(outfile);
}

export function bundle(entry, name, { compilerOptions = {}, ...options } = {}) {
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
