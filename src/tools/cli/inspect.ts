import { describe } from "../../engine/shape/describe";
import { formatBytes } from "../viewer/format-bytes";
import { printable } from "../viewer/printable";
import { Scan } from "../viewer/scan/scan";
import { type ReadFlags, scanOptions } from "./options";
import { Source } from "./source";
import { counted, print } from "./terminal";

interface Report {
  format: string | undefined;
  version: number;
  versions: number[];
  parts: number;
  count: number;
  duration: number | null;
  truncated: boolean;
  shortCount: boolean;
  damage: string | null;
  channels: { name: string; schema: string; count: number; bytes: number }[];
}

function reportOf(scan: Scan, damage: Error | undefined): Report {
  const { format, parts, count, truncated, shortCount } = scan;
  const versions = [...scan.versions];
  const channels = [...scan.series.values()].map(({ name, shapes, count, bytes }) => {
    const schema = [...new Set(shapes.map((shape) => describe(shape, Infinity)))].join("; then ");
    return { name, schema, count, bytes };
  });
  const duration = format === "log" ? scan.latest - scan.earliest : null;
  return {
    format,
    version: versions[0],
    versions,
    parts,
    count,
    duration,
    truncated,
    shortCount,
    damage: damage?.message ?? null,
    channels,
  };
}

function asText({ format, versions, parts, count, duration, truncated, shortCount, damage, channels }: Report): string {
  const isLog = format === "log";
  const joined = parts > 1 ? `, ${parts} joined` : "";
  const facts = [
    `Format:   ${isLog ? "robot log" : "object stream"}, version ${versions.join(" and ")}${joined}${shortCount ? ", with short field counts" : ""}`,
    `Contents: ${counted(count, isLog ? "message" : "value")}, ${counted(channels.length, isLog ? "channel" : "type")}`,
    ...(duration === null ? [] : [`Duration: ${duration.toFixed(3)} s`]),
    `Tail:     ${damage ? "damaged" : truncated ? "cut short" : "complete"}`,
  ];
  const rows = [
    [isLog ? "CHANNEL" : "TYPE", "COUNT", "BYTES", "SCHEMA"],
    ...channels.map((each) => [
      printable(each.name),
      each.count.toLocaleString("en-US"),
      formatBytes(each.bytes),
      printable(each.schema),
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
  const report = reportOf(scan, damage);
  print(
    `${
      flags.json
        ? JSON.stringify(report, undefined, 2)
            .replace(/.+/g, printable)
            .replace(/[\u2028\u2029]/g, printable)
        : asText(report)
    }\n`,
  );
  if (damage) throw damage;
}
