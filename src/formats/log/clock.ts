import type { ByteReader } from "../../base/bytes/reader";
import type { Compiler } from "../../engine/codec/codec";
import { beginReading } from "../../engine/codec/guards";
import { wireOf } from "../../engine/shape/children";
import { classlessPlan } from "../../engine/shape/classless-plan";
import type { PolymorphicPlan, Shape } from "../../engine/shape/plan";
import type { Stored } from "../../engine/shape/stored";
import type { FieldWire } from "../../engine/shape/wire";
import { isClock, isLong, TIME_FIELD } from "./format";

/** The index of a message's time, given the index at which its value starts. */
export type TimeLocator = (reader: ByteReader, valueStart: number) => number;

/** The shape without what leaves no trace in a log: conversions, wrappers, and the family around a class. */
function bare(given: Shape): Shape {
  const shape = wireOf(given);
  const inner =
    shape.kind === "polymorphic"
      ? (shape as PolymorphicPlan).base
      : shape.kind === "struct" && shape.form === "wrapper"
        ? shape.fields[0].shape
        : undefined;
  return inner ? bare(inner) : shape;
}

/** Before version 3: the fields that come before the time in a channel's messages, or `undefined` if they carry none. */
export function fieldsBeforeTime(channel: string, given: Shape): Shape[] | undefined {
  const shape = bare(given);
  if (isClock(channel, shape)) return [];
  const fields: readonly FieldWire<Shape>[] = shape.kind === "struct" ? shape.fields : [];
  const index = fields.findIndex((field) => field.name === TIME_FIELD && isLong(bare(field.shape)));
  return index < 0 ? undefined : fields.slice(0, index).map((field) => field.shape);
}

/** How to find the time that a stored channel's messages carry, if they carry one. */
export function timeLocator(name: string, shape: Stored, compiler: Compiler): TimeLocator | undefined {
  const before = fieldsBeforeTime(name, shape) as Stored[] | undefined;
  if (!before) return undefined;
  if (before.every((field) => field.kind === "scalar")) {
    const offset = before.reduce((sum, field) => sum + field.size, 0);
    return (_, valueStart) => valueStart + offset;
  }
  const readers = before.map((field) => compiler.readerOf(classlessPlan(field)));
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
