// npm run bench -- [--rounds N] [--write]     --write puts the figures and the chart into docs/.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { chart } from "./chart.mjs";
import { report } from "./report.mjs";
import { median } from "./timing.mjs";
import { WORKLOADS } from "./workloads.mjs";

const { values: flags } = parseArgs({
  options: { rounds: { type: "string", default: "5" }, write: { type: "boolean" } },
});
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const shared = pathToFileURL(`${process.env.FATEWIRE_SHARED ?? here("../../shared")}/`).href;
const LOG_COPIES = 100;

const runJob = (job, args) =>
  JSON.parse(
    execFileSync(process.execPath, [here("worker.mjs"), job, JSON.stringify(args)], {
      stdio: ["ignore", "pipe", "inherit"],
    }),
  );

const contenders = [];
for (const file of ["fatewire", "peers", "hand-written"]) {
  for (const name of Object.keys((await import(`./contenders/${file}.mjs`)).contenders))
    contenders.push({ file, name });
}

const hasLog = existsSync(new URL("logs/real/auto.log", shared));
const jobs = [
  ...WORKLOADS.flatMap((workload) =>
    contenders.map(({ file, name }) => [`values ${name} ${workload}`, "values", [file, name, workload]]),
  ),
  ...WORKLOADS.flatMap((workload) =>
    ["Fatewire", "msgpackr"].map((name) => [
      `streams ${name} ${workload}`,
      "streams",
      [name, workload, workload === "samples" ? 5000 : 100_000],
    ]),
  ),
  ...(hasLog ? ["loop", "collect", "reference"] : []).map((name) => [
    `logs ${name}`,
    "logs",
    [name, shared, LOG_COPIES],
  ]),
  ["first-use", "first-use", []],
  ["scaling", "scaling", []],
];

// Each round runs every job once in a process of its own, so that a slow spell of the machine hits all alike.
const rounds = Array.from({ length: Number(flags.rounds) }, (_, round) => {
  console.error(`Round ${round + 1} of ${flags.rounds}`);
  return Object.fromEntries(jobs.map(([key, job, args]) => [key, runJob(job, args)]));
});
const results = Object.fromEntries(
  jobs.map(([key]) => [
    key,
    Object.fromEntries(
      Object.keys(rounds[0][key]).map((figure) => [figure, median(rounds.map((round) => round[key][figure]))]),
    ),
  ]),
);

const scratch = mkdtempSync(join(tmpdir(), "fatewire-bench-"));
try {
  for (const direction of ["write", "read"])
    results[`file ${direction}`] = runJob("large-file", [direction, join(scratch, "large.fate")]);
} finally {
  rmSync(scratch, { recursive: true });
}

const figures = report(results, contenders, rounds.length);
console.log(figures);
if (flags.write) {
  const page = here("../docs/performance.md");
  const { format } = await import("prettier");
  const text = readFileSync(page, "utf8").replace(
    /(?<=<!-- figures -->)[^]*(?=<!-- end of figures -->)/,
    () => `\n\n${figures}\n\n`,
  );
  writeFileSync(page, await format(text, { parser: "markdown" }));
  writeFileSync(here("../docs/performance.svg"), chart(results, contenders));
}
