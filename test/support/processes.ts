import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { scratchDirectory } from "./helpers";

export const ROOT = resolve(__dirname, "../..");
export const CLI = join(ROOT, "dist/cli.js");

export function node(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, maxBuffer: 1e9, ...options });
  return { status, bytes: stdout, stdout: String(stdout), stderr: stderr.toString() };
}

/** The output of a process that must succeed. */
export function outputOf(args, options?) {
  const { status, stdout, stderr } = node(args, options);
  if (status !== 0) throw new Error(`Exit status ${status}\n${stdout}${stderr}`);
  return stdout;
}

/** A directory inside the checkout, where "fatewire" resolves to the build. */
export function projectDirectory(files = {}) {
  mkdirSync(join(ROOT, "build"), { recursive: true });
  const directory = scratchDirectory(join(ROOT, "build"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(directory, name), content);
  return directory;
}

export const DIALECTS = { standard: {}, legacy: { experimentalDecorators: true, emitDecoratorMetadata: true } };

/** Compiles TypeScript files under `strict`, and returns the directory that holds them and their output. */
export function compile(files, options = {}) {
  const compilerOptions = {
    target: "ES2022",
    module: "NodeNext",
    strict: true,
    skipLibCheck: true,
    lib: ["ES2022"],
    types: ["node"],
    ...options,
  };
  const directory = projectDirectory({ ...files, "tsconfig.json": JSON.stringify({ compilerOptions }) });
  // TypeScript 7 is ten times as fast as the version that builds the library. The package tests cover the oldest one.
  outputOf([join(ROOT, "node_modules/typescript-7/bin/tsc"), "-p", directory]);
  return directory;
}
