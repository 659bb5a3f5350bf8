import { describe } from "../../engine/shape/describe";
import { formatBytes } from "../viewer/format-bytes";
import { printable } from "../viewer/printable";
import { Scan, type Series } from "../viewer/scan/scan";
import { type ReadFlags, scanOptions } from "./options";
import { Source } from "./source";
import { counted, print } from "./terminal";

function schemaOf({ shapes }: Series): string {
  return [...new Set(shapes.map((shape) => describe(shape, Infinity)))].join("; then ");
}

function asJson(scan: Scan, damage: Error | undefined): string {
  const { format, versions, parts, count, truncated, shortCount } = scan;
  const report = {
    format,
    version: [...versions][0],
    versions: [...versions],
    parts,
    count,
    duration: format === "log" ? scan.latest - scan.earliest : null,
    truncated,
    shortCount,
    damage: damage?.message ?? null,
    channels: [...scan.series.values()].map((each) => ({
      name: each.name,
      schema: schemaOf(each),
      count: each.count,
      bytes: each.bytes,
    })),
  };
  return JSON.stringify(report, undefined, 2).replace(/[^\n]+/g, printable);
}

function asText(scan: Scan, damage: Error | undefined): string {
  const { format, versions, parts, count, truncated, shortCount } = scan;
  const channels = [...scan.series.values()];
  const isLog = format === "log";
  const joined = parts > 1 ? `, ${parts} joined` : "";
  const facts = [
    `Format:   ${isLog ? "robot log" : "object stream"}, version ${[...versions].join(" and ")}${joined}${shortCount ? ", with short field counts" : ""}`,
    `Contents: ${counted(count, isLog ? "message" : "value")}, ${counted(channels.length, isLog ? "channel" : "type")}`,
    ...(isLog ? [`Duration: ${(scan.latest - scan.earliest).toFixed(3)} s`] : []),
    `Tail:     ${damage ? "damaged" : truncated ? "cut short" : "complete"}`,
  ];
  const rows = [
    [isLog ? "CHANNEL" : "TYPE", "COUNT", "BYTES", "SCHEMA"],
    ...channels.map((each) => [
      printable(each.name),
      each.count.toLocaleString("en-US"),
      formatBytes(each.bytes),
      printable(schemaOf(each)),
    ]),
  ];
  const width = (column: number): number =>
    rows.reduce((widest, row) => Math.max(widest, Math.min(row[column].length, 48)), 0);
  const [names, counts, sizes] = [width(0), width(1), width(2)];
  const table = rows.map((row) =>
    [row[0].padEnd(names), row[1].padStart(counts), row[2].padStart(sizes), row[3]].join("  "),
  );
  return [...facts, "", ...table].join("\n");
}

export async function inspect(path: string, flags: ReadFlags & { json?: boolean }): Promise<void> {
  const scan = new Scan({}, scanOptions(flags));
  const damage = await scan.runToDamage(Source.open(path).chunks());
  print(`${(flags.json ? asJson : asText)(scan, damage)}\n`);
  if (damage) throw damage;
}
