import type { StoredChannel } from "../../../formats/log/entry-reader";
import { cached } from "../../../base/support/collections";
import { Scan } from "../../viewer/scan/scan";
import { type ReadFlags, scanOptions } from "../options";
import { concludeScan, Source } from "../source";
import { print } from "../terminal";
import { TypeNames } from "./log-types";
import { TypeModule } from "./module";

export async function types(path: string, flags: ReadFlags): Promise<void> {
  const namesByChannel = new Map<string, TypeNames>();
  const namesOf = (channel: string): TypeNames => cached(namesByChannel, channel, () => new TypeNames());
  const scan: Scan = new Scan(
    {
      item({ series, value }) {
        if (scan.entries) namesOf(series.name).observe((scan.entries.channel as StoredChannel).shape, value);
      },
    },
    scanOptions(flags),
  );
  const damage = await scan.runToDamage(Source.open(path).chunks());
  const isLog = scan.format === "log";
  const roots = new Map(
    [...scan.series.values()].map(({ name, shapes }) => [
      name,
      isLog ? shapes.map((shape) => namesOf(name).named(shape, name)) : shapes,
    ]),
  );
  print(new TypeModule(roots, isLog ? "channels" : "types").source());
  if (damage) throw damage;
  concludeScan(scan, undefined);
}
