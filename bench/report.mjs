import { cpus } from "node:os";
import { APP_WORKLOADS, COORDINATES, PUBLIC_WORKLOADS } from "./shared.mjs";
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
function cellsOf(results) {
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

/** One cell for each workload of public data and each direction. `ours` is `"typed"` or `"untyped"`. */
export function publicCellsOf(results, ours, workloads = PUBLIC_WORKLOADS) {
  const peers = [...SELF_DESCRIBING, "JSON", ...(ours === "typed" ? ["msgpackr", "cbor-x"] : [])];
  return workloads
    .filter((workload) => `${workload}/${ours}` in results)
    .flatMap((workload) =>
      Object.entries(DIRECTIONS).map(([direction, word]) => {
        const time = (name) => results[`${workload}/${name}`]?.[direction];
        const [name] = peers.filter(time).sort((a, b) => time(a) - time(b));
        return { title: `${workload}, ${word}`, peer: { name: name.split(",")[0] }, ratio: time(name) / time(ours) };
      }),
    );
}

const jsonRatio = (results, workload, peer) =>
  results[`json ${workload}/${peer}`]?.decode / results[`json ${workload}/Fatewire`]?.decode;
const jsonCellsOf = (results) => PUBLIC_WORKLOADS.map((title) => ({ title, ratio: jsonRatio(results, title, "zod") }));

/** The figures that a user decides by. */
function headlines(results, cells) {
  const lines = [
    ["Public data with a type and a history, against the fastest peer", publicCellsOf(results, "typed")],
    ["Public data with no type, against the fastest self-describing peer", publicCellsOf(results, "untyped")],
    ["Decorated classes with made-up data, against the fastest peer", cells],
    ["`fromJson` on public data, against zod", jsonCellsOf(results)],
  ].map(([title, some]) => [title, some.map(({ ratio }) => ratio).filter(Boolean)]);
  const sizes = results["small/serialize"];
  return [
    ...lines
      .filter(([, ratios]) => ratios.length > 0)
      .map(
        ([title, ratios]) =>
          `- ${title}: **${times(geometricMean(ratios))}**, from ${times(Math.min(...ratios))} to ${times(Math.max(...ratios))}.`,
      ),
    ...(sizes
      ? [
          `- A small order that takes ${sizes.json} bytes as JSON takes **${sizes.described}** with \`serialize\`, and **${sizes.fingerprinted}** with a history.`,
        ]
      : []),
  ].join("\n");
}

function publicTable(results) {
  const workloads = [...PUBLIC_WORKLOADS, ...COORDINATES];
  const columns = ["typed", "untyped"].map((ours) => publicCellsOf(results, ours, workloads));
  const rows = workloads
    .filter((workload) => `${workload}/typed` in results)
    .map((workload, row) => [
      workload,
      ...columns.flatMap((cells) => cells.slice(2 * row, 2 * row + 2).map(({ ratio }) => times(ratio))),
      times(jsonRatio(results, workload, "zod")),
    ]);
  return table(["Public data", "Typed, write", "Typed, read", "Untyped, write", "Untyped, read", "`fromJson`"], rows);
}

function madeUpTable(cells) {
  const rows = cells.flatMap((write, index) =>
    index % 2 === 1
      ? []
      : [
          [
            write.title.split(",")[0],
            ...[write, cells[index + 1]].map(({ ratio, peer }) => `${times(ratio)} ${peer.name}`),
            write.sizes,
          ],
        ],
  );
  return table(["Made-up data", "Write", "Read", "Bytes: `encode` / `serialize` / peer"], rows);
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
    if (mean) target(`${title}, geometric mean`, `${mean}×`, times(average), average >= mean);
    if (least)
      target(
        `${title}, worst cell`,
        `${least}×`,
        `${times(worst)} in ${ratios.find(([, ratio]) => ratio === worst)[0]}`,
        short.length === 0,
      );
  };
  const versus = (title, theirs, ours) =>
    Object.entries(DIRECTIONS).map(([direction, word]) => ({
      title: `${title}${word}`,
      ratio: results[theirs]?.[direction] / results[ours]?.[direction],
    }));
  const [flat, app] = [true, false].map((isFlat) => cells.filter((cell) => cell.isFlat === isFlat));

  compare("Typed public data", publicCellsOf(results, "typed"), "ratio", { least: 1, mean: 1.5 });
  compare("Untyped public data", publicCellsOf(results, "untyped"), "ratio", { least: 1, mean: 1.25 });
  compare("`fromJson` against zod", jsonCellsOf(results), "ratio", { least: 1.5 });
  const onClass = jsonRatio(results, "class", "class-transformer");
  if (onClass) target("`fromJson` against class-transformer", "20×", times(onClass), onClass >= 20);
  for (const [title, workload] of [
    ["a message of under 64 bytes", "small"],
    ["`counters`", "counters"],
  ]) {
    const extra = results[`${workload}/serialize`]?.encode - results[`${workload}/encode`]?.encode;
    if (extra)
      target(`\`serialize\` beyond \`encode\`, ${title}`, "at most 150 ns", `${whole(extra)} ns`, extra <= 150);
  }
  compare("Application workloads", app, "ratio", { least: 1, mean: 1.8 });
  compare("`serialize` against self-describing peers", app, "describingRatio", { least: 1, mean: 1.5 });
  compare("Flat workloads", flat, "ratio", { least: 1, mean: 2 });
  compare("The same after 50 other classes", flat, "busyRatio", { least: 1, mean: 1.8 });
  compare("Closures against JSON", cells, "closureRatio", { least: 2 });
  for (const [peer, least] of [
    ["msgpackr", 1.5],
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

/** The results as Markdown: the headline figures, and then the ratios of every cell and each target with its verdict. */
export function report(results, rounds) {
  const cells = cellsOf(results);
  const machine = `Node ${process.versions.node} on ${cpus().length} cores of ${cpus()[0].model.trim()}; medians over ${rounds} rounds.`;
  return {
    headlines: [headlines(results, cells), machine].join("\n\n"),
    figures: [publicTable(results), madeUpTable(cells), targetsTable(results, cells)].join("\n\n"),
  };
}
