import fs from "node:fs";
import type { Bytes } from "../../../base/bytes/bytes";
import { type Limits, limitsFrom } from "../../../base/bytes/limits";
import { type Format, formatOf, HISTORY_MARK, STREAM_SIGNATURE } from "../../../base/bytes/signatures";
import type { Sink } from "../../../base/bytes/sink";
import { DecodeError } from "../../../base/errors/errors";
import { fileSink, writeAll } from "../../../node/file-io";
import { Replacement } from "../../../node/replacement";
import { HEADER_SIZE, headerCheck } from "../../../formats/stream/format";
import { dialectAt } from "../../../formats/stream/headers";
import { printable } from "../../viewer/printable";
import { type ScanOptions, UNKNOWN_FORMAT } from "../../viewer/scan/scan";
import { type ReadFlags, scanOptions } from "../options";
import { Source } from "../source";
import { counted, print } from "../terminal";
import { LogCopy } from "./log-copy";
import { findStretches, nextLogHeader } from "./log-stretches";
import { type Gap, StreamPlan } from "./stream-plan";
import { TimeSurvey } from "./time-survey";
import { FileWindow } from "./window";

export interface RepairOptions extends ReadFlags {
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

/** What a repair is going to write, and what it leaves out. */
interface Repair {
  readonly gaps: readonly Gap[];
  /** Returns what it wrote, and then what it changed. */
  write(sink: Sink): Promise<string[]>;
}

const MAX_LISTED_GAPS = 100;

/** The format by the file's first header, or by the next one if that is damaged. */
function formatOfDamaged(file: FileWindow): Format {
  if (file.size === 0) throw new DecodeError("The file is empty.");
  const [log, stream] = [nextLogHeader(file, 0), file.find(Uint8Array.from(STREAM_SIGNATURE), 0)];
  return formatOf(file.slice(0, HEADER_SIZE)) ?? (log >= 0 && (stream < 0 || log < stream) ? "log" : "stream");
}

function planStream(source: Source, file: FileWindow, limits: Limits): Repair {
  const head = file.slice(0, HEADER_SIZE);
  if (head[1] === HISTORY_MARK && formatOf(head))
    throw new Error("A message that was written with a history is one value, so no part of it can be saved.");
  const dialect =
    head.length === HEADER_SIZE && formatOf(head) && head[7] === headerCheck(head[5], head[6]) && dialectAt(head, 0);
  if (typeof dialect === "string") throw new DecodeError(dialect);
  const { pieces, gaps, values } = new StreamPlan(file, limits);
  if (pieces.length === 0)
    throw new DecodeError(
      formatOf(head) ? "The file has no whole header, and nothing behind it can be read." : UNKNOWN_FORMAT,
    );
  const write = async (sink: Sink): Promise<string[]> => {
    for (const piece of pieces) {
      for await (const chunk of "end" in piece ? source.chunks(piece) : [piece]) sink.write(chunk as Bytes);
    }
    return [`Wrote ${counted(values, "value")}.`];
  };
  return { gaps, write };
}

async function planLog(source: Source, file: FileWindow, options: ScanOptions, version: number): Promise<Repair> {
  const times = new TimeSurvey();
  const { stretches, gaps } = await findStretches(source, file, options, times);
  const write = async (sink: Sink): Promise<string[]> => {
    const copy = new LogCopy(sink, version, times, options);
    for (const stretch of stretches) if (stretch.end > stretch.start) await copy.add(source.chunks(stretch));
    const changes = copy.finish();
    return [`Wrote ${counted(copy.count, "message")} as a version ${version} log.`, ...changes];
  };
  return { gaps, write };
}

async function writeTo(output: string, { write }: Repair): Promise<string[]> {
  if (output === "-") return write({ write: print });
  // A pipe or a device cannot be replaced.
  if (fs.statSync(output, { throwIfNoEntry: false })?.isFile() === false)
    return write(fileSink(fs.openSync(output, "w")));
  const replacement = new Replacement(output);
  try {
    const report = await write({ borrows: true, write: (chunk) => writeAll(replacement.fd, chunk) });
    replacement.commit();
    return report;
  } finally {
    if (replacement.isPending) replacement.discard();
  }
}

export async function repair(input: string, output: string, options: RepairOptions): Promise<void> {
  const source = await Source.openSeekable(input);
  checkOutput(output, source, options.force ?? false);
  const file = new FileWindow(source);
  const isLog = formatOfDamaged(file) === "log";
  const plan = isLog
    ? await planLog(source, file, scanOptions(options), Number(options.logVersion))
    : planStream(source, file, limitsFrom(options.limit));
  const report = await writeTo(output, plan);
  const { gaps } = plan;
  for (const { start, end, reason } of gaps.slice(0, MAX_LISTED_GAPS))
    report.push(`Dropped ${counted(end - start, "byte")} at offset ${start}: ${reason}.`);
  if (gaps.length > MAX_LISTED_GAPS)
    report.push(`Dropped bytes in ${counted(gaps.length - MAX_LISTED_GAPS, "more place")}.`);
  if (report.length === 1) report.push("Nothing needed to be changed or dropped.");
  if (isLog && output !== "-" && !output.endsWith(".log"))
    report.push("AdvantageScope opens only files whose name ends in .log.");
  const text = `${report.map(printable).join("\n")}\n`;
  if (output === "-") process.stderr.write(text);
  else print(text);
}
