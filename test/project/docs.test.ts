import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { scratchDirectory } from "../support/helpers";
import { compile, DIALECTS, ROOT } from "../support/processes";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const listed = (folder, extension) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(extension))
    .map((name) => `${folder}/${name}`);
const PAGES = ["README.md", "CONTRIBUTING.md", "SECURITY.md", ...listed("docs", ".md")];

const PROGRAMS = [
  // The recipes need databases and a browser, and are run by the package tests.
  ...PAGES.filter((page) => !page.endsWith("recipes.md")).flatMap((page) =>
    [...read(page).matchAll(/^```(?:ts|typescript)\n([^]*?)^```/gm)].map(([, source], index) => [
      `${page} ${index + 1}`,
      source,
    ]),
  ),
  ...listed("examples", ".ts").map((path) => [path, read(path)]),
];
const fileName = (title) => title.replace(/\W/g, "_");

describe.each(Object.entries(DIALECTS))("with %s decorators", (dialect, options) => {
  // A program with no decorator is the same in both dialects, so it runs once.
  const programs = PROGRAMS.filter(([, source]) =>
    dialect === "legacy" ? /^\s*@\w/m.test(source) : !source.startsWith("// Needs experimentalDecorators"),
  );
  let directory;
  const compiled = () =>
    (directory ??= compile(
      Object.fromEntries(programs.map(([title, source]) => [`${fileName(title)}.ts`, source])),
      options,
    ));

  // A snippet says what it prints in comments that start with an arrow.
  test.concurrent.each(programs)("%s compiles, runs and prints what it says", async (title, source) => {
    const program = join(compiled(), `${fileName(title)}.js`);
    const { stdout: output } = await promisify(execFile)(process.execPath, [program], { cwd: scratchDirectory() });
    const promised = [...source.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join("");
    if (title.startsWith("examples") && promised === "") expect(output).not.toBe("");
    else expect(output).toBe(promised);
  });
});

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const dead = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(dead.map(([link]) => link)).toEqual([]);
});

test("every export is in the manual", () => {
  const manual = PAGES.map(read).join("\n");
  const [snapshot] = /(?<=exports\[`[^`]*exports 1`] = `)[^`]*/.exec(
    read("test/project/__snapshots__/types.test.ts.snap"),
  )!;
  const names = [...snapshot.matchAll(/"(\w+)",/g)].map(([, name]) => name);
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name) => !new RegExp(`\\b${name}\\b`).test(manual))).toEqual([]);
});
