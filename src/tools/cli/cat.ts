import { primitiveJson } from "../viewer/cat-notation";
import { Scan } from "../viewer/scan/scan";
import { type ReadFlags, scanOptions } from "./options";
import { concludeScan, Source } from "./source";
import { Printer } from "./terminal";

export interface CatFlags extends ReadFlags {
  readonly channel?: string;
  readonly follow?: boolean;
}

export async function cat(path: string, flags: CatFlags): Promise<void> {
  const { channel, follow = false } = flags;
  const source = Source.open(path);
  const out = new Printer();
  const scan: Scan = new Scan(
    {
      item({ series: { name }, value, time, timestamp }) {
        if (channel !== undefined && name !== channel) return;
        const json = scan.printerFor(value);
        const stamp = timestamp === undefined ? "" : `,"timestamp":${primitiveJson(timestamp)}`;
        const head =
          scan.format === "log"
            ? `"channel":${primitiveJson(name)},"time":${time}${stamp}`
            : `"type":${primitiveJson(name)}`;
        out.add(`{${head},"value":`);
        json.print(value, out.add);
        out.add("}\n");
      },
      pause: out.flush,
    },
    { ...scanOptions(flags), isLive: follow || source.size === undefined },
  );
  try {
    await scan.run(follow ? source.growing() : source.chunks({ progress: !process.stdout.isTTY }));
  } finally {
    out.flush();
  }
  concludeScan(scan, channel);
}
