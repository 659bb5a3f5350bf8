// The parts of docs/performance.md that hold figures.
import { meanOf, only, worstOf } from "./cells.mjs";
import { deltaFigures } from "./deltas.mjs";
import { table, times, whole } from "./markdown.mjs";

/** The figures that a user decides by. */
export function headlines(all, results) {
  const lines = [
    ["Public data with a type, on Node", all.typed],
    ["The same in Chromium", all.chromium],
    ["The same in Chromium, without generated code", all.chromiumClosures],
    ["Public data with no type, on Node", all.untyped],
    ["Decorated classes with made-up data, on Node", [...all.flat, ...all.app]],
    ["The JSON codec's `stringify`, against a bare `JSON.stringify`", only("write", all.jsonCodec)],
    ["The JSON codec's `parse`, against `JSON.parse` with Ajv", only("read", all.jsonCodec)],
    ["`fromJson`, against zod", all.zod],
  ]
    .filter(([, cells]) => cells.length > 0)
    .map(([title, cells]) => {
      const best = Math.max(...cells.map(({ ratio }) => ratio));
      return `- ${title}: **${times(meanOf(cells))}**, from ${times(worstOf(cells).ratio)} to ${times(best)}.`;
    });
  const sizes = results["small/serialize"];
  if (sizes) {
    lines.push(
      `- A small order that takes ${sizes.json} bytes as JSON takes **${sizes.described}** with \`serialize\`, and **${sizes.fingerprinted}** with a history.`,
    );
  }
  const ratio = (group, ours, other, figure) =>
    times(results[`${group}/${ours}`][figure] / results[`${group}/${other}`][figure]);
  if (sizes) {
    lines.push(
      `- For twelve ints, \`serialize\` takes ${ratio("small", "serialize", "encode", "encode")} as long as \`encode\`, and **${ratio("small", "pooled", "encode", "encode")}** if it is pooled. \`deserialize\` takes **${ratio("small", "serialize", "encode", "decode")}** as long as \`decode\`.`,
    );
  }
  if (results["keeping/keeping"]) {
    lines.push(
      `- Keeping two unknown fields of 1,000 rows takes **${ratio("keeping", "keeping", "knowing", "encode")}** as long to write, and **${ratio("keeping", "keeping", "knowing", "decode")}** as long to read, as knowing them.`,
    );
  }
  const page = results["log-page"];
  if (page) {
    lines.push(
      `- The log page has the data to draw a log of ${whole(page.fileBytes / 1e6)} MB after **${whole(page.open)} ms**, where \`inspect\` takes ${whole(page.inspect)}. A hover then takes ${whole(page.hover)} ms.`,
    );
  }
  return lines.join("\n");
}

const workloadsOf = (cells) => [...new Set(cells.map(({ workload }) => workload))];
const cellsOf = (workload, cells) => cells.filter((cell) => cell.workload === workload);
const shown = ({ ratio }) => (ratio < 0.995 ? `**${times(ratio)}**` : times(ratio));

/** A row for each workload, with its cells for writing and reading side by side in each column. */
function byWorkload(title, columns, show = shown) {
  const measured = Object.entries(columns).filter(([, cells]) => cells.length > 0);
  const rows = workloadsOf(measured.flatMap(([, cells]) => cells)).map((workload) => [
    workload,
    ...measured.map(([, cells]) => cellsOf(workload, cells).map(show).join(" / ")),
  ]);
  return table([title, ...measured.map(([name]) => name)], rows);
}

function madeUpTable(cells, results) {
  const rows = workloadsOf(cells).map((workload) => {
    const [write, read] = cellsOf(workload, cells);
    const sizes = ["encode", "serialize", write.peer].map((name) => results[`${workload}/${name}`]?.bytes);
    return [
      workload,
      ...[write, read].map((cell) => `${shown(cell)} ${cell.peer}`),
      sizes.map((bytes) => (bytes ? whole(bytes) : "–")).join(" / "),
    ];
  });
  return table(["Made-up data", "Write", "Read", "Bytes: `encode` / `serialize` / peer"], rows);
}

/** How many times as long a call takes with an option as without it. */
export function optionCosts(all) {
  const columns = {
    '`unknownFields: "keep"`': all.keep,
    "`canonical: true`": all.canonical,
    "`canonical: true`, untyped": all.untypedCanonical,
  };
  return byWorkload("Time: write / read", columns, ({ ratio }) => times(1 / ratio));
}

export function figures(all, results) {
  return [
    byWorkload("Public data: write / read", {
      Typed: [...all.typed, ...all.typedCoordinates],
      Untyped: [...all.untyped, ...all.untypedCoordinates],
      Chromium: all.chromium,
      "Chromium, no generated code": all.chromiumClosures,
      "JSON codec": all.jsonCodec,
    }),
    madeUpTable([...all.flat, ...all.app], results),
    deltaFigures(results),
  ].join("\n\n");
}
