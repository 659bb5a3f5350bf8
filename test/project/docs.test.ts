import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { scratchDirectory } from "../support/helpers";
import { compile, DIALECTS, outputOf, ROOT } from "../support/processes";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const listed = (folder, extension) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(extension))
    .map((name) => `${folder}/${name}`);
const PAGES = ["README.md", ...listed("docs", ".md")];

const PROGRAMS = [
  ...PAGES.flatMap((page) =>
    [...read(page).matchAll(/^```(?:ts|typescript)\n([^]*?)^```/gm)].map(([, source], index) => [
      `${page} ${index + 1}`,
      source,
    ]),
  ),
  ...listed("examples", ".ts").map((path) => [path, read(path)]),
];
const fileName = (title) => title.replace(/\W/g, "_");

describe.each(Object.entries(DIALECTS))("with %s decorators", (dialect, options) => {
  const programs = PROGRAMS.filter(
    ([, source]) => dialect === "legacy" || !source.startsWith("// Needs experimentalDecorators"),
  );
  let directory;
  beforeAll(() => {
    directory = compile(
      Object.fromEntries(programs.map(([title, source]) => [`${fileName(title)}.ts`, source])),
      options,
    );
  });

  // A snippet says what it prints in comments that start with an arrow.
  test.each(programs)("%s compiles, runs and prints what it says", (title, source) => {
    const output = outputOf([join(directory, `${fileName(title)}.js`)], { cwd: scratchDirectory() });
    const promised = [...source.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join("");
    if (title.startsWith("examples") && promised === "") expect(output).not.toBe("");
    else expect(output).toBe(promised);
  });
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const targets = [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});
