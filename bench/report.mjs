import { cpus } from "node:os";
import { WORKLOADS } from "./workloads.mjs";

export const DIRECTIONS = ["encode", "decode"];
const CELLS = WORKLOADS.flatMap((workload) =>
  DIRECTIONS.map((direction) => ({ workload, direction, title: `${workload} ${direction}` })),
);

const whole = (number) => Math.round(number).toLocaleString("en-US");
const times = (ratio) => `${ratio.toFixed(2)}×`;
const table = (header, rows) =>
  [header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
const geometricMean = (ratios) => Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

/** The results as Markdown: the times and ratios of every cell, then each target with its verdict. */
export function report(results, contenders, rounds) {
  const row = (key) => CELLS.map(({ workload, direction }) => results[`${key} ${workload}`][direction]);
  const ratios = (slower, faster) => slower.map((time, cell) => time / faster[cell]);
  const peers = contenders.filter(({ file }) => file === "peers").map(({ name }) => row(`values ${name}`));
  const fastestPeer = CELLS.map((_, cell) => Math.min(...peers.map((peer) => peer[cell])));

  const comparisons = [
    ["Against the fastest peer", ratios(fastestPeer, row("values Fatewire")), 1, 1.8],
    ["The same after 50 other classes", ratios(fastestPeer, row("values Fatewire, after 50 other classes")), 1, 1.8],
    ["Closures against JSON", ratios(row("values JSON"), row("values Fatewire, closures only")), 2],
    ["Stream against msgpackr's", ratios(row("streams msgpackr"), row("streams Fatewire")), 1.5],
  ];
  const timeRow = (title, key) => [
    title,
    ...row(key).map(whole),
    WORKLOADS.map((workload) => whole(results[`${key} ${workload}`].bytes)).join(" / "),
  ];
  const cells = table(
    ["ns for one value", ...CELLS.map(({ title }) => title), "bytes"],
    [
      ...contenders.map(({ name }) => timeRow(name, `values ${name}`)),
      ...["Fatewire", "msgpackr"].map((name) => timeRow(`${name} stream`, `streams ${name}`)),
      ...comparisons.map(([title, each]) => [`**${title}**`, ...each.map(times), ""]),
    ],
  );

  const targets = [];
  const target = (title, wanted, measured, met) => targets.push([title, wanted, measured, met ? "met" : "**missed**"]);
  for (const [title, each, least, mean] of comparisons) {
    const short = CELLS.filter((_, cell) => each[cell] < least).map((cell) => cell.title);
    target(
      `${title}, worst cell`,
      `${least}×`,
      times(Math.min(...each)) + (short.length > 0 ? `; short in ${short.join(", ")}` : ""),
      short.length === 0,
    );
    if (mean) target(`${title}, geometric mean`, `${mean}×`, times(geometricMean(each)), geometricMean(each) >= mean);
  }
  const size = Math.max(
    ...WORKLOADS.map(
      (workload) => results[`streams Fatewire ${workload}`].bytes / results[`streams msgpackr ${workload}`].bytes,
    ),
  );
  target("Stream size against msgpackr's, worst workload", "at most 1×", times(size), size <= 1);
  for (const [name, title] of [
    ["loop", "in a loop"],
    ["collect", "into one array"],
  ]) {
    const [ours, theirs] = [results[`logs ${name}`]?.decode, results["logs reference"]?.decode];
    if (ours)
      target(
        `Log reading ${title}, against the reference reader`,
        "10×",
        `${times(theirs / ours)} (${whole(ours)} and ${whole(theirs)} ns a message)`,
        theirs / ours >= 10,
      );
    else targets.push([`Log reading ${title}`, "10×", "not run: the conformance data is missing", ""]);
  }
  for (const [key, { small, large }] of Object.entries(results).filter(([key]) => key.startsWith("scaling "))) {
    target(key.replace("scaling", "Ten times the data:"), "at most 12×", times(large / small), large / small <= 12);
  }
  const { milliseconds } = results["first-use"];
  target("First use of a 20-field class", "under 2 ms", `${milliseconds.toFixed(2)} ms`, milliseconds < 2);
  for (const direction of ["write", "read"]) {
    const { fileBytes, peakBytes, seconds } = results[`file ${direction}`];
    target(
      `Resident memory to ${direction} ${(fileBytes / 1e9).toFixed(2)} GB`,
      "under 150 MB",
      `${whole(peakBytes / 1e6)} MB, in ${seconds.toFixed(1)} s`,
      peakBytes < 150e6,
    );
  }

  const machine = `Node ${process.versions.node} on ${cpus().length} cores of ${cpus()[0].model.trim()}; medians over ${rounds} rounds.`;
  return [machine, cells, table(["Target", "Wanted", "Measured", "Verdict"], targets)].join("\n\n");
}
