// npm run bench -- [--rounds N] [--only WORKLOAD]... [--write]     --write puts the figures and the chart into docs/.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { chart } from "./chart.mjs";
import { canHold } from "./contenders/app-peers.mjs";
import { contendersFor } from "./jobs/public-values.mjs";
import { SCALING_CASES } from "./jobs/scaling.mjs";
import { publicCellsOf, report } from "./report.mjs";
import { Samples } from "./samples.mjs";
import { APP_WORKLOADS, COORDINATES, PUBLIC_WORKLOADS, SHARED } from "./shared.mjs";
import { WORKLOADS } from "./workloads.mjs";

const { values: flags } = parseArgs({
  options: {
    rounds: { type: "string", default: "3" },
    only: { type: "string", multiple: true },
    write: { type: "boolean" },
  },
});
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const LOG_COPIES = 100;

async function contendersIn(...files) {
  const modules = await Promise.all(files.map((file) => import(`./contenders/${file}.mjs`)));
  return modules.flatMap(({ contenders }, index) => Object.keys(contenders).map((name) => [files[index], name]));
}
const [flat, app] = [await contendersIn("fatewire", "peers"), await contendersIn("app-fatewire", "app-peers")];
const hasLog = existsSync(new URL("logs/real/auto.log", SHARED));

/** The jobs of one group are compared with each other. A group is `[name, jobs]`, and a job `[key, module, arguments]`. */
const groups = [
  ...[...PUBLIC_WORKLOADS, ...COORDINATES].map((workload) => [
    workload,
    contendersFor(workload).map((name) => [`${workload}/${name}`, "public-values", [name, workload]]),
  ]),
  ...[...PUBLIC_WORKLOADS, "class"].map((workload) => [
    "json",
    ["Fatewire", workload === "class" ? "class-transformer" : "zod"].map((name) => [
      `json ${workload}/${name}`,
      "json",
      [name, workload],
    ]),
  ]),
  ["small", ["encode", "serialize"].map((name) => [`small/${name}`, "small-message", [name]])],
  ...WORKLOADS.map((workload) => [
    workload,
    flat.map(([file, name]) => [`${workload}/${name}`, "values", [file, name, workload]]),
  ]),
  ...Object.entries(APP_WORKLOADS).map(([workload, { type }]) => [
    workload,
    app
      .filter(([, name]) => canHold(name, type))
      .map(([file, name]) => [`${workload}/${name}`, "app-values", [file, name, workload]]),
  ]),
  ["graph", ["Fatewire", "msgpackr", "v8.serialize"].map((name) => [`graph/${name}`, "graph", [name]])],
  ...WORKLOADS.map((workload) => [
    "streams",
    ["Fatewire", "msgpackr"].map((name) => [
      `streams ${name} ${workload}`,
      "streams",
      [name, workload, workload === "samples" ? 5000 : 100_000],
    ]),
  ]),
  ["files", [true, false].map((checksum) => [`files ${checksum}`, "files", [checksum]])],
  [
    "logs",
    (hasLog ? ["loop", "collect", "reference"] : []).map((name) => [
      `logs ${name}`,
      "logs",
      [name, SHARED, LOG_COPIES],
    ]),
  ],
  ...SCALING_CASES.map((name) => ["scaling", [[`scaling ${name}`, "scaling", [name]]]]),
  ["first-use", [["first-use", "first-use", []]]],
];
const unknown = flags.only?.find((only) => !groups.some(([name]) => name === only));
if (unknown)
  throw new Error(`There is no workload ${unknown}. Use one of ${[...new Set(groups.map(([name]) => name))]}.`);
if (flags.only && flags.write) throw new Error("--write needs a whole run.");

const samples = new Samples();
for (let round = 1; round <= flags.rounds; round++) {
  console.error(`Round ${round} of ${flags.rounds}`);
  for (const [name, jobs] of groups) if (flags.only?.includes(name) ?? true) await samples.collect(jobs);
}

const scratch = mkdtempSync(join(tmpdir(), "fatewire-bench-"));
try {
  for (const direction of flags.only ? [] : ["write", "read"]) {
    await samples.collect([[`file ${direction}`, "large-file", [direction, join(scratch, "large.fate")]]]);
  }
} finally {
  rmSync(scratch, { recursive: true });
}

const results = samples.medians();
const { format } = await import("prettier");
const page = here("../docs/performance.md");
for (const [name, markdown] of Object.entries(report(results, flags.rounds))) {
  const text = await format(markdown, { parser: "markdown" });
  console.log(text);
  const section = new RegExp(`(?<=<!-- ${name} -->)[^]*(?=<!-- end of ${name} -->)`);
  if (flags.write)
    writeFileSync(
      page,
      readFileSync(page, "utf8").replace(section, () => `\n\n${text}\n`),
    );
}
if (flags.write) writeFileSync(here("../docs/performance.svg"), chart(publicCellsOf(results, "typed")));
