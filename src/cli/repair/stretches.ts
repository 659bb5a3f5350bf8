import type { Format } from "../../bytes/signatures";
import type { DecodeError } from "../../errors/errors";
import { Scan } from "../../viewer/scan/scan";
import type { Source } from "../source";

/** A run of bytes that reads from a header to its end without a fault. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  /** What is wrong with the bytes from `end` to the next stretch, if there are any. */
  readonly fault: string;
}

/** A log's header with the channel entry that must follow it, and a stream's header. They are matched as Latin-1. */
const HEADERS: Record<Format, RegExp> = {
  log: /RR\0[\0-\x03]\0\0\0\0\0\0/g,
  // Not the streams that a compound holds behind the type name "object" and a length.
  stream: /(?<!object[^]{4})\0FATE(\x01\0\xfe|\x01\x01\xff|\x02[\0-\x03][\xfc-\xff])/g,
};

const WINDOW = 1024 * 1024;
const OVERLAP = 16;

function nextHeader(source: Source & { size: number }, format: Format, from: number): number | undefined {
  const pattern = HEADERS[format];
  for (let at = from; at < source.size; at += WINDOW) {
    const start = Math.max(0, at - OVERLAP);
    pattern.lastIndex = at - start;
    const found = pattern.exec(source.read(start, WINDOW + 2 * OVERLAP).toString("latin1"));
    if (found) return start + found.index;
  }
  return undefined;
}

/** Finds the readable parts of a file. After a fault, reading can be trusted again only from another header. */
export async function findStretches(
  source: Source & { size: number },
): Promise<{ format: Format; stretches: Stretch[] }> {
  const stretches: Stretch[] = [];
  let format: Format | undefined;
  for (let start: number | undefined = 0; start !== undefined;) {
    let scan = new Scan();
    const damage: DecodeError | undefined = await scan.runToDamage(source.chunks({ start }));
    format ??= scan.format as Format;
    const whole: boolean = !damage && !scan.truncated;
    // A torn entry can swallow the header of the file that was joined on, so the search starts inside the last entry.
    const next: number | undefined = whole ? undefined : nextHeader(source, format, start + scan.lastStart + 1);
    const overlapped = next !== undefined && next < start + scan.completeUpTo;
    if (overlapped) await (scan = new Scan()).runToDamage(source.chunks({ start, end: next }));
    const fault = damage && !overlapped ? damage.reason.replace(/\.( .*)?$/, "") : "the last entry is cut short";
    stretches.push({ start, end: start + scan.completeUpTo, fault });
    start = next;
  }
  return { format: format as Format, stretches };
}
