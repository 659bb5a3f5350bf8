import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { LogWriter } from "../../dist/log.js";
import { median } from "../timing.mjs";

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
/** Half an hour of two channels at 500 Hz, which is 65 MB. */
const [LOOPS, HERTZ] = [900_000, 500];
const [ROUNDS, PLACES] = [3, 10];

function writeLog(path) {
  const log = new LogWriter();
  for (let loop = 0; loop < LOOPS; loop++) {
    const angle = loop / 2000;
    log.write("TIMESTAMP", BigInt(loop * (1e9 / HERTZ)));
    log.write("Pose", { x: 60 * Math.sin(angle), y: 30 * Math.sin(2 * angle), heading: angle % (2 * Math.PI) });
    log.write("Power", { left: Math.sin(loop / 90), right: Math.cos(loop / 70) });
  }
  writeFileSync(path, log.toBytes());
}

async function millisecondsOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The requests that the page makes for its first view of this log: a path, two plots and a table. */
function pageAt(url) {
  const ask = async (query) => {
    const response = await fetch(`${url}/large.log/${query}`);
    assert.ok(response.ok);
    return response.json();
  };
  const plots = ["channel=Pose&field=x&field=y", "channel=Power&field=left&field=right"];
  const turnTo = async (row) =>
    assert.equal((await ask(`rows?channel=Pose&first=${row - (row % 50)}`)).rows.length, 50);
  const hover = (row) => {
    const samples = (subject) => ask(`samples?${subject}&at=${row / HERTZ}`);
    const table = samples("channel=Pose").then(() => turnTo(row));
    return Promise.all([table, ...[...plots, "channel=Pose&pose="].map(samples)]);
  };
  const open = async () => {
    assert.equal((await ask("summary")).count, 3 * LOOPS);
    const drawings = [...plots.map((plot) => `traces?${plot}`), "poses?channel=Pose&skipped"];
    await Promise.all([hover(LOOPS - 1), ...drawings.map(ask)]);
  };
  return { open, hover, turnTo };
}

/** How long the log page waits for a new server on a large log, beside one run of `fatewire inspect`. */
export default async function logPage(directory) {
  const path = join(directory, "large.log");
  mkdirSync(directory, { recursive: true });
  writeLog(path);
  const times = { inspect: [], open: [], hover: [], tablePage: [] };
  for (let round = 0; round < ROUNDS; round++) {
    times.inspect.push(await millisecondsOf(() => execFileSync(process.execPath, [CLI, "inspect", path])));
    const server = spawn(process.execPath, [CLI, "serve", directory, "--port", "0"]);
    try {
      const page = pageAt(/http\S+/.exec(await once(server.stdout, "data"))[0]);
      times.open.push(await millisecondsOf(page.open));
      for (let place = 0.5; place < PLACES; place++) {
        const row = (place * LOOPS) / PLACES;
        times.hover.push(await millisecondsOf(() => page.hover(row)));
        times.tablePage.push(await millisecondsOf(() => page.turnTo(row + LOOPS / PLACES / 3)));
      }
    } finally {
      server.kill();
    }
  }
  const medians = Object.entries(times).map(([figure, all]) => [figure, median(all)]);
  return { facts: { fileBytes: statSync(path).size, ...Object.fromEntries(medians) } };
}
