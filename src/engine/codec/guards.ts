import { heapBudget } from "../../base/bytes/limits";
import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";
import { type Carrier, KEPT_BYTES } from "../../base/support/kept";
import type { Plan } from "../shape/plan";
import type { Read } from "../shape/wire";
import type { HeapPerByte } from "./allowance";
import type { Compiler } from "./codec";

/** Returns the depth that is left for a container's children. */
export function descendWriting(writer: ByteWriter, depth: number): number {
  if (depth < 1) throw writer.exceeds("its nesting", "maxDepth");
  return depth - 1;
}

/** Notes in the message if the value keeps data, which the ordinary writers leave out. Returns the value. */
export function noteKept(writer: ByteWriter, value: unknown): unknown {
  const carried = (value as Carrier | undefined)?.[KEPT_BYTES];
  if (carried !== undefined && !carried.isMark) writer.message.hasKept = true;
  return value;
}

export function descendReading(reader: ByteReader, depth: number): number {
  if (depth < 1) throw reader.exceeds("its nesting", "maxDepth");
  return depth - 1;
}

export function countEmptyWritten(writer: ByteWriter): void {
  if (writer.message.countEmpty(writer.position) <= writer.limits.maxEmptyValues) return;
  throw writer.exceeds("the number of empty values", "maxEmptyValues");
}

export function countEmptyRead(reader: ByteReader): void {
  if (reader.message.countEmpty(reader.at) <= reader.limits.maxEmptyValues) return;
  throw reader.exceeds("the number of empty values", "maxEmptyValues");
}

/** Starts on a value that reaches from the reader's place at most to its end. `heap` is what any such value takes. */
export function beginReading(reader: ByteReader, heap: number, perByte?: HeapPerByte): void {
  const { message } = reader;
  message.begin(reader.at);
  message.heapPerByte = perByte;
  message.heapLeft = message.heapBudget = heapBudget(reader.limits, (message.size = reader.end - reader.at));
  charge(reader, heap);
}

/** Reads a value that fills the reader. Its text and binary data are charged in one go, by their bytes. */
export function readWhole(reader: ByteReader, read: Read, heap: number, perByte?: HeapPerByte): unknown {
  const { limits, remaining } = reader;
  if (remaining > limits.maxMessageBytes) throw reader.exceeds("its size", "maxMessageBytes");
  beginReading(reader, heap + remaining, perByte);
  const value = read(reader, limits.maxDepth);
  if (reader.at !== reader.end) reader.requireEnd();
  return value;
}

/** Takes memory from the budget, before it is allocated for a value of at least `least` bytes. */
export function charge(reader: ByteReader, bytes: number, least = 0): void {
  if ((reader.message.heapLeft -= bytes) < 0) raiseBudget(reader, least);
}

/** Raises a default budget to what the declared type can need, and throws if that is not enough either. */
function raiseBudget(reader: ByteReader, least: number): void {
  // A higher limit would not help a value that the input cannot hold.
  if (least > reader.remaining) throw reader.short(least);
  const { message, limits } = reader;
  const perByte = limits.maxHeapBytes === undefined ? message.heapPerByte?.(message.types) : undefined;
  const budget = heapBudget(limits, message.size, perByte);
  message.heapLeft += budget - message.heapBudget;
  [message.heapBudget, message.heapPerByte] = [budget, undefined];
  if (message.heapLeft < 0) throw reader.exceeds("its size in memory", "maxHeapBytes", { value: budget });
}

/** Beyond these sizes V8 ends the process, throws or hangs. */
export const MAX_ITEMS = { array: 100_000_000, set: 2 ** 24, map: 2 ** 24, record: 8_000_000, bare: 8_000_000 };

/** Charges the items of a collection, which take `heap` each. */
export function chargeItems(reader: ByteReader, form: keyof typeof MAX_ITEMS, count: number, heap: number): void {
  if (count > 8_000_000 && count > MAX_ITEMS[form]) {
    throw reader.damaged(
      `${count} items are more than a JavaScript engine can hold in one ${form}. Split it up.`,
      0,
      "limit-exceeded",
    );
  }
  charge(reader, count * heap);
}

/** The reader of a shape that only some values have, and that is therefore paid for by those. */
export function chargingReader(shape: Plan, compiler: Compiler): Read {
  const read = compiler.readerOf(shape);
  const [heap, least] = [compiler.sizes.heap(shape), compiler.sizes.least(shape)];
  return heap === 0 ? read : (r, depth) => (charge(r, heap, least), read(r, depth));
}
