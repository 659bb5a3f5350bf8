import { hexOf, putVarUint, varUintSize } from "../../../base/bytes/bytes";
import type { ByteReader } from "../../../base/bytes/reader";
import type { ByteWriter } from "../../../base/bytes/writer";
import { EncodeError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { MAX_ITEMS } from "../guards";
import { ValueTag } from "./tags";

/** A zigzag varint count of bytes, negative for a negative number, then the magnitude in big-endian. */
function writeBigInt(w: ByteWriter, value: bigint): void {
  const digits = (value < 0n ? -value : value).toString(16);
  const size = Math.ceil(digits.length / 2);
  const padded = digits.padStart(size * 2, "0");
  w.writeZigZag(value < 0n ? -size : size);
  for (let at = 0; at < padded.length; at += 2) w.writeUnsignedByte(parseInt(padded.slice(at, at + 2), 16));
}

function readBigInt(r: ByteReader): bigint {
  const size = r.readZigZag();
  const value = BigInt(`0x0${hexOf(r.readBytes(Math.abs(size)))}`);
  return size < 0 ? -value : value;
}

export function writeTag(w: ByteWriter, tag: number): void {
  if (w.at >= w.end) w.reserve(1);
  w.bytes[w.at++] = tag;
}

/** The most that a number takes with its tag. */
const NUMBER_SIZE = 9;

function writeNumber(w: ByteWriter, value: number): void {
  const isInt = (value | 0) === value && (value !== 0 || 1 / value > 0);
  const zigZag = ((value << 1) ^ (value >> 31)) >>> 0;
  if (w.at + NUMBER_SIZE > w.end) w.reserve(isInt ? 1 + varUintSize(zigZag) : NUMBER_SIZE);
  const { bytes, at } = w;
  bytes[at] = isInt ? ValueTag.int : ValueTag.double;
  if (!isInt) w.view.setFloat64(at + 1, value);
  w.at = isInt ? putVarUint(bytes, at + 1, zigZag) : at + NUMBER_SIZE;
}

/** Writes the items up to the first that is not a number, and returns how many that were. */
export function writeNumbers(w: ByteWriter, items: readonly unknown[], length: number): number {
  for (let index = 0; index < length; index++) {
    const item = items[index];
    if (typeof item !== "number") return index;
    writeNumber(w, item);
  }
  return length;
}

/** Reads the count of an array, and returns it if all the items are there and are doubles. Else it returns 0. */
export function countTaggedDoubles(r: ByteReader): number {
  const { bytes, end } = r;
  if (r.at + NUMBER_SIZE >= end || (bytes[r.at] < 0x80 && bytes[r.at + 1] !== ValueTag.double)) return 0;
  const count = r.readVarInt();
  const last = r.at + count * NUMBER_SIZE;
  if (count < 0 || count > MAX_ITEMS.array || last > end) return 0;
  for (let at = r.at; at < last; at += NUMBER_SIZE) if (bytes[at] !== ValueTag.double) return 0;
  return count;
}

export function readTaggedDoubles(r: ByteReader, count: number): number[] {
  const { view } = r;
  const first = r.take(count * NUMBER_SIZE) + 1;
  const items = new Array<number>(count);
  for (let index = 0; index < count; index++) items[index] = view.getFloat64(first + index * NUMBER_SIZE);
  return items;
}

/** Writes an untyped value that is not an object. The constants of a declaration are stored like this too. */
export function writePrimitive(w: ByteWriter, value: unknown): void {
  if (typeof value === "string") {
    writeTag(w, ValueTag.string);
    w.writeVarString(value);
  } else if (typeof value === "number") {
    writeNumber(w, value);
  } else if (typeof value === "boolean") {
    writeTag(w, value ? ValueTag.true : ValueTag.false);
  } else if (value == null) {
    writeTag(w, value === null ? ValueTag.null : ValueTag.undefined);
  } else if (typeof value === "bigint") {
    writeTag(w, ValueTag.bigint);
    writeBigInt(w, value);
  } else {
    throw new EncodeError(`${show(value)} cannot be stored. Leave it out, or store a name that stands for it.`);
  }
}

/** Reads what follows the tag of a value that is not an object. */
export function readPrimitive(r: ByteReader, tag: number): unknown {
  // Literal numbers let the engine jump straight to the case.
  switch (tag) {
    case 0 satisfies typeof ValueTag.null:
      return null;
    case 1 satisfies typeof ValueTag.undefined:
      return undefined;
    case 2 satisfies typeof ValueTag.false:
      return false;
    case 3 satisfies typeof ValueTag.true:
      return true;
    case 4 satisfies typeof ValueTag.int:
      return r.readZigZag();
    case 5 satisfies typeof ValueTag.double:
      return r.readDouble();
    case 6 satisfies typeof ValueTag.bigint:
      return readBigInt(r);
    case 7 satisfies typeof ValueTag.string:
      return r.readVarString();
    default:
      throw r.damaged(`${tag} is not the tag of any value.`, 1);
  }
}
