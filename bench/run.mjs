// npm run bench -- [--rounds N] [--write]     --write puts the figures and the chart into docs/.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { chart } from "./chart.mjs";
import { SCALING_CASES } from "./jobs/scaling.mjs";
import { report } from "./report.mjs";
import { Samples } from "./samples.mjs";
import { WORKLOADS } from "./workloads.mjs";

const { values: flags } = parseArgs({
  options: { rounds: { type: "string", default: "5" }, write: { type: "boolean" } },
});
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const shared = pathToFileURL(`${process.env.FATEWIRE_SHARED ?? here("../../shared")}/`).href;
const LOG_COPIES = 100;

const contenders = [];
for (const file of ["fatewire", "peers", "hand-written"]) {
  for (const name of Object.keys((await import(`./contenders/${file}.mjs`)).contenders))
    contenders.push({ file, name });
}

const hasLog = existsSync(new URL("logs/real/auto.log", shared));
/** The jobs of one group are compared with each other. Each is `[key, job, arguments]`. */
const groups = [
  ...WORKLOADS.map((workload) =>
    contenders.map(({ file, name }) => [`values ${name} ${workload}`, "values", [file, name, workload]]),
  ),
  ...WORKLOADS.map((workload) =>
    ["Fatewire", "msgpackr"].map((name) => [
      `streams ${name} ${workload}`,
      "streams",
      [name, workload, workload === "samples" ? 5000 : 100_000],
    ]),
  ),
  (hasLog ? ["loop", "collect", "reference"] : []).map((name) => [`logs ${name}`, "logs", [name, shared, LOG_COPIES]]),
  ...SCALING_CASES.map((name) => [[`scaling ${name}`, "scaling", [name]]]),
  [["first-use", "first-use", []]],
];

const samples = new Samples();
for (let round = 1; round <= flags.rounds; round++) {
  console.error(`Round ${round} of ${flags.rounds}`);
  for (const group of groups) await samples.collect(group);
}

const scratch = mkdtempSync(join(tmpdir(), "fatewire-bench-"));
try {
  for (const direction of ["write", "read"])
    await samples.collect([[`file ${direction}`, "large-file", [direction, join(scratch, "large.fate")]]]);
} finally {
  rmSync(scratch, { recursive: true });
}

const results = samples.medians();
const figures = report(results, contenders, flags.rounds);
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
