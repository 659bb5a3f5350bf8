import type { DecodeError } from "../../../base/errors/errors";
import { Scan, type ScanOptions } from "../../viewer/scan/scan";
import type { Range, Source } from "../source";
import { CUT_SHORT, reasonOf } from "./stream-cursor";
import type { Gap } from "./stream-plan";
import type { TimeSurvey } from "./time-survey";
import type { FileWindow } from "./window";

/** The first log header from `from` on that a channel entry follows, or -1. */
export function nextLogHeader(file: FileWindow, from: number): number {
  for (let at = from; (at = file.find(Uint8Array.of(0x52, 0x52, 0), at)) >= 0; at++) {
    if (/^RR\0[\0-\x03]\0{6}/.test(file.slice(at, 10).toString("latin1"))) return at;
  }
  return -1;
}

/** A length that reaches past the end of the file is damage, whichever limit it is beyond too. */
function isOverLimit(damage: DecodeError, bytesLeft: number): boolean {
  return damage.limit !== undefined && (damage.limit.size ?? 0) <= bytesLeft;
}

/** Finds the readable parts of a log. After a fault, reading can be trusted again only from another header. */
export async function findStretches(
  source: Source,
  file: FileWindow,
  options: ScanOptions,
  times: TimeSurvey,
): Promise<{ stretches: Range[]; gaps: Gap[] }> {
  const stretches: Range[] = [];
  const gaps: Gap[] = [];
  const first = /^RR\0[\0-\x03]/.test(file.slice(0, 4).toString("latin1")) ? 0 : Math.max(0, nextLogHeader(file, 0));
  if (first > 0) gaps.push({ start: 0, end: first, reason: "a header is damaged" });
  for (let start = first; start >= 0;) {
    let scan: Scan = new Scan({ item: (item) => times.note(item, scan.entries?.channel) }, options);
    const damage = await scan.runToDamage(source.chunks({ start }));
    if (damage && isOverLimit(damage, file.size - start - scan.completeUpTo)) throw damage;
    // A torn entry can swallow the header of the file that was joined on, so the search starts inside the last entry.
    const next = !damage && !scan.truncated ? -1 : nextLogHeader(file, start + scan.lastStart + 1);
    const overlapped = next >= 0 && next < start + scan.completeUpTo;
    if (overlapped) await (scan = new Scan({}, options)).runToDamage(source.chunks({ start, end: next }));
    const [end, gapEnd] = [start + scan.completeUpTo, next < 0 ? file.size : next];
    stretches.push({ start, end });
    if (gapEnd > end)
      gaps.push({ start: end, end: gapEnd, reason: damage && !overlapped ? reasonOf(damage) : CUT_SHORT });
    start = next;
  }
  return { stretches, gaps };
}
