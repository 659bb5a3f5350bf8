import { cpus } from "node:os";
import { APP_WORKLOADS } from "./shared.mjs";
import { WORKLOADS } from "./workloads.mjs";

const DIRECTIONS = { encode: "write", decode: "read" };
const FLAT_PEERS = ["JSON", "msgpackr", "cbor-x", "avsc", "protobufjs", "schemapack", "@dao-xyz/borsh"];
const APP_PEERS = ["msgpackr", "cbor-x", "avsc", "protobufjs"];
const SELF_DESCRIBING = ["msgpackr, self-describing", "cbor-x, self-describing", "v8.serialize"];

const whole = (number) => (number ? Math.round(number).toLocaleString("en-US") : "");
const times = (ratio) => (ratio ? `${ratio.toFixed(2)}×` : "");
const table = (header, rows) =>
  [header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
const geometricMean = (ratios) => Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

/** One cell for each workload that was run and each direction. A time that was not measured is `undefined`. */
export function cellsOf(results) {
  const workloads = [...WORKLOADS, ...Object.keys(APP_WORKLOADS)].filter((workload) => `${workload}/encode` in results);
  return workloads.flatMap((workload) =>
    Object.entries(DIRECTIONS).map(([direction, word]) => {
      const isFlat = WORKLOADS.includes(workload);
      const time = (name) => results[`${workload}/${name}`]?.[direction];
      const fastest = (names) =>
        names
          .filter(time)
          .map((name) => ({ name, time: time(name) }))
          .sort((a, b) => a.time - b.time)[0];
      const [peer, describing] = [fastest(isFlat ? FLAT_PEERS : APP_PEERS), fastest(SELF_DESCRIBING)];
      return {
        title: `${workload}, ${word}`,
        isFlat,
        time,
        peer,
        describing,
        sizes: ["encode", "serialize", peer.name]
          .map((name) => whole(results[`${workload}/${name}`]?.bytes) || "–")
          .join(" / "),
        ratio: peer.time / fastest(["encode", "serialize"]).time,
        busyRatio: peer.time / time("encode, after 50 other classes"),
        describingRatio: describing?.time / time("serialize"),
        closureRatio: time("JSON") / time("closures"),
      };
    }),
  );
}

function timesTable(cells) {
  const named = (peer) => (peer ? `${whole(peer.time)} ${peer.name.replace(", self-describing", "")}` : "");
  return table(
    [
      "ns for one value",
      "`encode`",
      "`serialize`",
      "Fastest peer",
      "Ratio",
      "Fastest self-describing",
      "`serialize` against it",
      "Closures against JSON",
      "Bytes: `encode` / `serialize` / peer",
    ],
    cells.map((cell) => [
      cell.title,
      whole(cell.time("encode")),
      whole(cell.time("serialize")),
      named(cell.peer),
      `**${times(cell.ratio)}**`,
      named(cell.describing),
      times(cell.describingRatio),
      times(cell.closureRatio),
      cell.sizes,
    ]),
  );
}

function targetsTable(results, cells) {
  const rows = [];
  const target = (title, wanted, measured, met) =>
    rows.push([title, wanted, measured, met === undefined ? "" : met ? "met" : "**missed**"]);
  const compare = (title, some, key, { least, mean }) => {
    const ratios = some.filter((cell) => cell[key]).map((cell) => [cell.title, cell[key]]);
    if (ratios.length === 0) return;
    const short = ratios.filter(([, ratio]) => ratio < least).map(([name]) => name);
    const [worst, average] = [
      Math.min(...ratios.map(([, ratio]) => ratio)),
      geometricMean(ratios.map(([, ratio]) => ratio)),
    ];
    if (mean !== undefined)
      target(`${title}, geometric mean`, mean ? `${mean}×` : "", times(average), mean ? average >= mean : undefined);
    if (least)
      target(
        `${title}, worst cell`,
        `${least}×`,
        times(worst) + (short.length > 0 ? `; short in ${short.join("; ")}` : ""),
        short.length === 0,
      );
  };
  const versus = (title, theirs, ours) =>
    Object.entries(DIRECTIONS).map(([direction, word]) => ({
      title: `${title}${word}`,
      ratio: results[theirs]?.[direction] / results[ours]?.[direction],
    }));
  const [flat, app] = [true, false].map((isFlat) => cells.filter((cell) => cell.isFlat === isFlat));

  compare("All workloads against the fastest peer", cells, "ratio", { mean: 0 });
  compare("Application workloads", app, "ratio", { least: 1, mean: 1.8 });
  compare("`serialize` against self-describing peers", app, "describingRatio", { least: 1, mean: 1.5 });
  compare("Flat workloads", flat, "ratio", { least: 1, mean: 1.8 });
  compare("The same after 50 other classes", flat, "busyRatio", { least: 1, mean: 1.8 });
  compare("Closures against JSON", cells, "closureRatio", { least: 2 });
  for (const [peer, least] of [
    ["msgpackr", 2],
    ["v8.serialize", 3],
  ]) {
    for (const { title, ratio } of versus(`Graph against ${peer}, `, `graph/${peer}`, "graph/Fatewire"))
      if (ratio) target(title, `${least}×`, times(ratio), ratio >= least);
  }
  const streams = WORKLOADS.map((workload) => [
    `${workload}, `,
    `streams msgpackr ${workload}`,
    `streams Fatewire ${workload}`,
  ]);
  compare(
    "Stream against msgpackr's",
    streams.flatMap((keys) => versus(...keys)),
    "ratio",
    { least: 1.5 },
  );
  const size = Math.max(...streams.map(([, theirs, ours]) => results[ours]?.bytes / results[theirs]?.bytes));
  if (size) target("Stream size against msgpackr's, worst workload", "at most 1×", times(size), size <= 1);
  for (const [direction, word] of results["files true"] ? Object.entries(DIRECTIONS) : []) {
    const [checked, plain] = [true, false].map((checksum) => results[`files ${checksum}`][direction]);
    target(`File of orders, ${word}`, "", `${whole(checked)} ns a value with checksums, ${whole(plain)} without`);
  }
  for (const [name, title] of [
    ["loop", "in a loop"],
    ["collect", "into one array"],
  ]) {
    const ratio = results["logs reference"]?.decode / results[`logs ${name}`]?.decode;
    if (ratio) target(`Log reading ${title}, against the reference reader`, "10×", times(ratio), ratio >= 10);
  }
  for (const [key, { small, large }] of Object.entries(results).filter(([key]) => key.startsWith("scaling "))) {
    target(key.replace("scaling", "Ten times the data:"), "at most 12×", times(large / small), large / small <= 12);
  }
  const { milliseconds } = results["first-use"] ?? {};
  if (milliseconds)
    target("First use of a 20-field class", "under 2 ms", `${milliseconds.toFixed(2)} ms`, milliseconds < 2);
  for (const direction of results["file write"] ? ["write", "read"] : []) {
    const { fileBytes, peakBytes, seconds } = results[`file ${direction}`];
    target(
      `Resident memory to ${direction} ${(fileBytes / 1e9).toFixed(2)} GB`,
      "under 150 MB",
      `${whole(peakBytes / 1e6)} MB, in ${seconds.toFixed(1)} s`,
      peakBytes < 150e6,
    );
  }
  return table(["Target", "Wanted", "Measured", "Verdict"], rows);
}

/** The results as Markdown: the times and ratios of every cell, then each target with its verdict. */
export function report(results, rounds) {
  const cells = cellsOf(results);
  const machine = `Node ${process.versions.node} on ${cpus().length} cores of ${cpus()[0].model.trim()}; medians over ${rounds} rounds.`;
  return [machine, timesTable(cells), targetsTable(results, cells)].join("\n\n");
}
