// npm run bench -- [--rounds N] [--only GROUP]... [--write]     --write puts the figures and the chart into docs/.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { format } from "prettier";
import { openChromium } from "./browser/chromium.mjs";
import { groupsFor } from "./groups.mjs";
import { comparisonsOf } from "./report/cells.mjs";
import { chart } from "./report/chart.mjs";
import { figures, headlines, optionCosts } from "./report/figures.mjs";
import { targets } from "./report/targets.mjs";
import { Samples } from "./samples.mjs";

const { values: flags } = parseArgs({
  options: {
    rounds: { type: "string", default: "2" },
    only: { type: "string", multiple: true },
    write: { type: "boolean" },
  },
});
if (flags.only && flags.write) throw new Error("--write needs a whole run.");

const samples = new Samples();
const scratch = mkdtempSync(join(tmpdir(), "fatewire-bench-"));
let browser;
try {
  const groups = groupsFor(async () => (browser ??= await openChromium()), scratch);
  const names = [...new Set(groups.map(({ name }) => name))];
  const unknown = flags.only?.find((only) => !names.includes(only));
  if (unknown) throw new Error(`There is no group ${unknown}. Use one of ${names.join(", ")}.`);
  for (let round = 1; round <= flags.rounds; round++) {
    for (const { name, repeated, jobs } of groups) {
      if (flags.only ? !flags.only.includes(name) : round > 1 && !repeated) continue;
      console.error(`${Math.round(process.uptime())} s, round ${round} of ${flags.rounds}: ${name}`);
      await samples.collect(jobs);
    }
  }
} finally {
  rmSync(scratch, { recursive: true });
  await browser?.close();
}

const results = samples.medians();
const comparisons = comparisonsOf(results);
const hosts = `Node ${process.versions.node}${browser ? ` and Chromium ${parseInt(browser.version)}` : ""}`;
const machine = `Measured with ${hosts}, on ${cpus().length} cores of ${cpus()[0].model.trim()}.`;
const sections = {
  headlines: `${headlines(comparisons, results)}\n\n${machine}`,
  figures: figures(comparisons, results),
  options: optionCosts(comparisons),
};
const tidy = (markdown) => format(markdown, { parser: "markdown" });
console.log(await tidy([...Object.values(sections), targets(comparisons, results)].join("\n\n")));

if (flags.write) {
  const page = new URL("../docs/performance.md", import.meta.url);
  let text = readFileSync(page, "utf8");
  for (const [name, markdown] of Object.entries(sections))
    text = text.replace(
      new RegExp(`(?<=<!-- ${name} -->)[^]*(?=<!-- end of ${name} -->)`),
      () => `\n\n${markdown}\n\n`,
    );
  writeFileSync(page, await tidy(text));
  writeFileSync(new URL("performance.svg", page), chart({ Node: comparisons.typed, Chromium: comparisons.chromium }));
}
