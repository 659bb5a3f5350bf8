import { toJson } from "../viewer/scan/json";
import { Scan } from "../viewer/scan/scan";
import { concludeScan, Source } from "./source";
import { Lines } from "./terminal";

export async function cat(path: string, { channel }: { channel?: string }): Promise<void> {
  const lines = new Lines();
  const scan: Scan = new Scan({
    item({ series: { name }, value, time, timestamp }) {
      if (channel !== undefined && name !== channel) return;
      const stamp = timestamp === undefined ? "" : `,"timestamp":${toJson(timestamp)}`;
      const head =
        scan.format === "log" ? `"channel":${toJson(name)},"time":${time}${stamp}` : `"type":${toJson(name)}`;
      lines.add(`{${head},"value":${toJson(value)}}`);
    },
    pause: () => lines.flush(),
  });
  try {
    await scan.run(Source.open(path).chunks({ progress: !process.stdout.isTTY }));
  } finally {
    await lines.flush();
  }
  concludeScan(scan, channel);
}
