import fs from "node:fs";
import type { Bytes } from "../../bytes/bytes";
import type { Sink } from "../../bytes/output";
import { fileSink } from "../../node/file-io";
import { Source } from "../source";
import { counted, printable } from "../terminal";
import { LogCopy } from "./log-copy";
import { findStretches } from "./stretches";

export interface RepairOptions {
  readonly logVersion: string;
  readonly force?: boolean;
}

function checkOutput(path: string, source: Source, force: boolean): void {
  const existing = path === "-" ? fs.fstatSync(1) : fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isFile() && existing.dev === source.stats.dev && existing.ino === source.stats.ino) {
    throw new Error("The output is the same file as the input, which is never overwritten. Name another file.");
  }
  if (existing?.isFile() && path !== "-" && !force)
    throw new Error(`${path} exists. Name another file, or add --force.`);
}

export async function repair(input: string, output: string, options: RepairOptions): Promise<void> {
  const source = await Source.openSeekable(input);
  checkOutput(output, source, options.force ?? false);
  const { format, stretches } = await findStretches(source);

  const toStdout: Sink = { write: (chunk) => process.stdout.write(chunk) };
  const sink = output === "-" ? toStdout : fileSink(fs.openSync(output, "w"), false);
  const copy = format === "log" ? new LogCopy(sink, Number(options.logVersion)) : undefined;
  const dropped: string[] = [];
  for (const [index, { start, end, fault }] of stretches.entries()) {
    const chunks = source.chunks({ start, end });
    if (!copy) for await (const chunk of chunks) sink.write(chunk as Bytes);
    else if (end > start) await copy.add(chunks);
    const gap = (stretches[index + 1]?.start ?? source.size) - end;
    if (gap > 0) dropped.push(`Dropped ${counted(gap, "byte")} at offset ${end}: ${fault}.`);
  }
  const changes = [...(copy?.finish() ?? []), ...dropped];
  if (!copy) sink.close?.();

  const wrote = copy
    ? `${counted(copy.count, "message")} as a version ${options.logVersion} log`
    : "every complete value";
  const report = [`Wrote ${wrote}.`, ...(changes.length > 0 ? changes : ["Nothing needed to be changed or dropped."])];
  if (copy && output !== "-" && !output.endsWith(".log"))
    report.push("AdvantageScope opens only files whose name ends in .log.");
  (output === "-" ? process.stderr : process.stdout).write(`${report.map(printable).join("\n")}\n`);
}
