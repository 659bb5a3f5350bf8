// What the project aims for, and whether this run reached it. It is printed, and is no part of the manual.
import { WORKLOADS } from "../workloads.mjs";
import { DIRECTIONS, meanOf, only, worstOf } from "./cells.mjs";
import { deltaAims } from "./deltas.mjs";
import { table, times, whole } from "./markdown.mjs";

const verdict = (isMet) => (isMet ? "met" : "**missed**");

function ratioRows(all) {
  const aims = [
    ["Chromium, typed public data", all.chromium, { mean: 1.3, least: 0.8 }],
    ["Node, typed public data", all.typed, { mean: 1.6, least: 1 }],
    ["Node, untyped public data", all.untyped, { mean: 1.3, least: 0.9 }],
    ["The codec's `stringify` against `JSON.stringify`", only("write", all.jsonCodec), { mean: 0.8, least: 0.7 }],
    ["The codec's `parse` against `JSON.parse` with Ajv", only("read", all.jsonCodec), { mean: 1.1, least: 0.85 }],
    ["`fromJson` against zod", all.zod, { least: 1.5 }],
    ["`fromJson` against class-transformer", all.classTransformer, { least: 20 }],
    ["Application workloads", all.app, { mean: 1.8, least: 1 }],
    ["`serialize` against self-describing peers", all.describing, { mean: 1.5, least: 1 }],
    ["Flat workloads", all.flat, { mean: 2, least: 1 }],
    ["The same after 50 other classes", all.busy, { mean: 1.8, least: 1 }],
    ["Closures against JSON", all.closures, { least: 2 }],
    ["Graph against msgpackr", all.graphMsgpackr, { least: 1.5 }],
    ["Graph against v8.serialize", all.graphV8, { least: 3 }],
    ["Stream against msgpackr's", all.streams, { least: 1.5 }],
    ["Log reading in a loop, against the reference reader", all.logLoop, { least: 10 }],
    ["Log reading into one array, against the reference reader", all.logArray, { least: 10 }],
  ];
  return aims.flatMap(([title, cells, { mean, least }]) => {
    if (cells.length === 0) return [];
    const [average, worst] = [meanOf(cells), worstOf(cells)];
    return [
      ...(mean ? [[`${title}, geometric mean`, `${mean}×`, times(average), verdict(average >= mean)]] : []),
      [`${title}, worst cell`, `${least}×`, `${times(worst.ratio)} in ${worst.title}`, verdict(worst.ratio >= least)],
    ];
  });
}

function costRows(results) {
  const rows = [];
  const atMost = (title, limit, measured, show) => {
    if (Number.isFinite(measured))
      rows.push([title, `at most ${show(limit)}`, show(measured), verdict(measured <= limit)]);
  };
  for (const workload of ["small", "counters"]) {
    const extra = results[`${workload}/serialize`]?.encode - results[`${workload}/encode`]?.encode;
    atMost(`\`serialize\` beyond \`encode\`, ${workload}`, 150, extra, (time) => `${whole(time)} ns`);
  }
  const ratio = (group, ours, other, figure) =>
    results[`${group}/${ours}`]?.[figure] / results[`${group}/${other}`]?.[figure];
  atMost("Pooled `serialize` against `encode`, twelve ints", 2.5, ratio("small", "pooled", "encode", "encode"), times);
  for (const name of ["serialize", "history", "limits"])
    atMost(
      `\`deserialize\` against \`decode\`, twelve ints, ${name}`,
      4,
      ratio("small", name, "encode", "decode"),
      times,
    );
  atMost("Writing 1,000 rows that keep two fields", 5, ratio("keeping", "keeping", "knowing", "encode"), times);
  atMost("Reading them", 4, ratio("keeping", "keeping", "knowing", "decode"), times);
  atMost(
    "Writing other rows after that, within noise",
    1.15,
    ratio("keeping", "afterwards", "knowing", "encode"),
    times,
  );
  const { few, many } = results["keeping/variants"] ?? {};
  atMost("Reading four times as many kept variants", 5, many / few, times);
  const page = results["log-page"];
  for (const [figure, title, limit] of [
    ["open", "first drawing", 2],
    ["hover", "a hover", 0.05],
    ["tablePage", "a page of the table", 0.05],
  ])
    atMost(
      `Log page, ${title}, against \`inspect\``,
      limit,
      page?.[figure] / page?.inspect,
      (share) => `${share.toFixed(3)}×`,
    );
  const streamSize = (workload, name) => results[`streams ${workload}/${name}`]?.bytes;
  const sizes = WORKLOADS.map((workload) => streamSize(workload, "Fatewire") / streamSize(workload, "msgpackr"));
  atMost("Stream size against msgpackr's, worst workload", 1, Math.max(...sizes), times);
  for (const [key, { small, large }] of Object.entries(results))
    if (key.startsWith("scaling ")) atMost(key.replace("scaling", "Ten times the data:"), 12, large / small, times);
  atMost("First use of a 20-field class", 2, results["first-use"]?.milliseconds, (time) => `${time.toFixed(2)} ms`);
  for (const [figure, direction] of Object.entries(DIRECTIONS)) {
    const { fileBytes, peakBytes, seconds } = results[`large-file/${direction}`] ?? {};
    const title = `Resident memory to ${direction} ${whole(fileBytes / 1e6)} MB in ${seconds?.toFixed(1)} s`;
    atMost(title, 150, peakBytes / 1e6, (megabytes) => `${whole(megabytes)} MB`);
    const [checked, plain] = [true, false].map((checksum) => results[`files/${checksum}`]?.[figure]);
    if (checked)
      rows.push([
        `File of orders, ${direction}`,
        "",
        `${whole(checked)} ns each, ${whole(plain)} with no checksums`,
        "",
      ]);
  }
  return rows;
}

export const targets = (all, results) =>
  table(
    ["Target", "Wanted", "Measured", "Verdict"],
    [
      ...ratioRows(all),
      ...costRows(results),
      ...deltaAims(results).map(([title, aim, figure, isMet]) => [title, aim, figure, verdict(isMet)]),
    ],
  );
