import type { ByteReader } from "../bytes/reader";
import type { Compiler } from "../codec/codec";
import { beginReading } from "../codec/guards";
import type { Shape } from "../shape/shape";
import { isClock, isLong, TIME_FIELD } from "./format";

/** The index of a message's time, given the index at which its value starts. */
export type TimeLocator = (reader: ByteReader, valueStart: number) => number;

/** How to find the time that a channel's messages carry before version 3, if they carry one. */
export function timeLocator(name: string, shape: Shape, compiler: Compiler): TimeLocator | undefined {
  if (isClock(name, shape)) return (_, valueStart) => valueStart;
  if (shape.kind !== "struct") return undefined;
  const index = shape.fields.findIndex((field) => field.name === TIME_FIELD && isLong(field.shape));
  if (index < 0) return undefined;
  const before = shape.fields.slice(0, index).map((field) => field.shape);
  if (before.every((field) => field.kind === "scalar")) {
    const offset = before.reduce((sum, field) => sum + field.size, 0);
    return (_, valueStart) => valueStart + offset;
  }
  const readers = before.map((field) => compiler.readerOf(field));
  return (reader, valueStart) => {
    const end = reader.at;
    reader.at = valueStart;
    beginReading(reader, 0);
    for (const skip of readers) skip(reader, reader.limits.maxDepth);
    const found = reader.at;
    reader.at = end;
    return found;
  };
}

/** Seconds since the first time in a log. It works on the halves of each long, because bigints are slow. */
export class LogClock {
  seconds = 0;
  started = false;
  private firstHigh = 0;
  private firstLow = 0;

  set(view: DataView, at: number): void {
    const high = view.getInt32(at);
    const low = view.getUint32(at + 4);
    if (!this.started) [this.started, this.firstHigh, this.firstLow] = [true, high, low];
    this.seconds = ((high - this.firstHigh) * 2 ** 32 + (low - this.firstLow)) / 1e9;
  }

  /** The seconds from another clock's first time to this one's. */
  startsAfter(other: LogClock): number {
    return ((this.firstHigh - other.firstHigh) * 2 ** 32 + (this.firstLow - other.firstLow)) / 1e9;
  }
}
