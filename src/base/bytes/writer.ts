import { EncodeError } from "../errors/errors";
import { misfit } from "../errors/show";
import { asBytes, type Bytes, copyOf, putVarUint, typedArrayName, varUintSize, viewOf } from "./bytes";
import { DEFAULT_LIMITS, type Limits, overLimit } from "./limits";
import { WrittenMessage } from "./message";
import { TextBatch } from "./text-batch";
import { copyShortText, writeAnyText } from "./write-text";

/** A mask, because `BigInt.asUintN` is faulty on QuickJS. */
const LOW_64_BITS = 0xffff_ffff_ffff_ffffn;

function notInteger(wanted: string, value: unknown): EncodeError {
  if (typeof value !== "number") return misfit(wanted, value);
  return misfit(wanted, value, Number.isInteger(value) ? "Use a wider schema." : "Use DoubleSchema for fractions.");
}

function checkLong(value: bigint, signed: boolean): void {
  if (typeof value === "bigint" && value === (signed ? BigInt.asIntN(64, value) : value & LOW_64_BITS)) return;
  const remedy = typeof value === "number" ? "Convert it with BigInt()." : undefined;
  throw misfit(`${signed ? "a" : "an unsigned"} 64-bit bigint`, value, remedy);
}

/** Writes big-endian numbers, varints and UTF-8. A value that does not fit is an `EncodeError`, never wrapped. */
export class ByteWriter {
  /** @internal */ bytes: Uint8Array;
  /** @internal */ view: DataView;
  /** @internal Bytes before `start` have been handed out, and are left behind when the buffer grows. */
  start = 0;
  /** @internal */ at = 0;
  /** @internal */ end: number;
  /** @internal */ readonly message = new WrittenMessage();
  /** @internal */ limits: Limits = DEFAULT_LIMITS;
  /** @internal The smallest buffer to grow into, or 0 for a writer that must not grow. */
  growth: number;
  /** @internal */ readonly batch = new TextBatch(this);

  /** Without `bytes` the writer grows as needed. With them it fills them, and throws when they are full. */
  constructor(bytes?: Uint8Array) {
    this.bytes = bytes ?? new Uint8Array(256);
    this.view = viewOf(this.bytes);
    this.end = this.bytes.length;
    this.growth = bytes ? 0 : 256;
  }

  /** The number of bytes written so far. */
  get position(): number {
    this.batch.flush();
    return this.at - this.start;
  }

  /** A copy of the bytes written so far. */
  toBytes(): Bytes {
    this.batch.flush();
    return copyOf(this.bytes, this.start, this.at);
  }

  /** One byte, 0 or 1. */
  writeBoolean(value: boolean): void {
    if (typeof value !== "boolean") throw misfit("a boolean", value);
    const at = this.claim(1);
    this.bytes[at] = value ? 1 : 0;
  }

  /** One byte, from -128 to 127. */
  writeByte(value: number): void {
    if (typeof value !== "number" || (value << 24) >> 24 !== value) throw notInteger("an 8-bit integer", value);
    const at = this.claim(1);
    this.bytes[at] = value;
  }

  /** One byte, from 0 to 255. */
  writeUnsignedByte(value: number): void {
    if (typeof value !== "number" || (value & 0xff) !== value) throw notInteger("an unsigned 8-bit integer", value);
    const at = this.claim(1);
    this.bytes[at] = value;
  }

  /** Two bytes, signed. */
  writeShort(value: number): void {
    if (typeof value !== "number" || (value << 16) >> 16 !== value) throw notInteger("a 16-bit integer", value);
    const at = this.claim(2);
    this.view.setInt16(at, value);
  }

  /** Two bytes. */
  writeUnsignedShort(value: number): void {
    if (typeof value !== "number" || (value & 0xffff) !== value) throw notInteger("an unsigned 16-bit integer", value);
    const at = this.claim(2);
    this.view.setUint16(at, value);
  }

  /** One UTF-16 code unit in two bytes. */
  writeChar(value: string): void {
    if (typeof value !== "string" || value.length !== 1) throw misfit("one UTF-16 code unit", value);
    this.writeUnsignedShort(value.charCodeAt(0));
  }

  /** Four bytes, signed. */
  writeInt(value: number): void {
    if (typeof value !== "number" || (value | 0) !== value) throw notInteger("a 32-bit integer", value);
    const at = this.claim(4);
    this.view.setInt32(at, value);
  }

  /** Four bytes. */
  writeUnsignedInt(value: number): void {
    if (typeof value !== "number" || value >>> 0 !== value) throw notInteger("an unsigned 32-bit integer", value);
    const at = this.claim(4);
    this.view.setUint32(at, value);
  }

  /** Eight bytes, signed. */
  writeLong(value: bigint): void {
    checkLong(value, true);
    const at = this.claim(8);
    this.view.setBigInt64(at, value);
  }

  /** Eight bytes. */
  writeUnsignedLong(value: bigint): void {
    checkLong(value, false);
    const at = this.claim(8);
    this.view.setBigUint64(at, value);
  }

  /** The nearest 32-bit float. A finite number beyond its range is an error. */
  writeFloat(value: number): void {
    if (typeof value !== "number" || Number.isFinite(value) !== Number.isFinite(Math.fround(value))) {
      throw misfit("a number within the range of a 32-bit float", value);
    }
    const at = this.claim(4);
    this.view.setFloat32(at, value);
  }

  /** Eight bytes, IEEE 754. */
  writeDouble(value: number): void {
    if (typeof value !== "number") throw misfit("a number", value);
    const at = this.claim(8);
    this.view.setFloat64(at, value);
  }

  /** A 32-bit integer as LEB128. A negative one takes five bytes. */
  writeVarInt(value: number): void {
    if (typeof value !== "number" || (value | 0) !== value) throw notInteger("a 32-bit integer", value);
    this.writeVarUint(value >>> 0);
  }

  /** A 64-bit integer as LEB128. A negative one takes ten bytes. */
  writeVarLong(value: bigint): void {
    checkLong(value, true);
    let rest = value & LOW_64_BITS;
    for (; rest > 0x7fn; rest >>= 7n) this.writeUnsignedByte(Number(rest & 0x7fn) | 0x80);
    this.writeUnsignedByte(Number(rest));
  }

  /** The bytes as they are, with no length. */
  writeBytes(bytes: Uint8Array): void {
    if (typedArrayName(bytes) !== "Uint8Array") throw misfit("a Uint8Array", bytes);
    this.copyIn(asBytes(bytes) as Uint8Array);
  }

  /** A 4-byte length in bytes, then UTF-8. */
  writeString(text: string): void {
    const { at } = this;
    const size = copyShortText(this, text, 4);
    if (size >= 0) this.view.setInt32(at, size);
    else writeAnyText(this, text, false);
  }

  /** A varint length in bytes, then UTF-8. */
  writeVarString(text: string): void {
    const { at } = this;
    const size = copyShortText(this, text, 1);
    if (size >= 0) this.bytes[at] = size;
    else writeAnyText(this, text, true);
  }

  /**
   * @internal Writes one whole value, with its longer strings in batches. Until this returns, `bytes` may have holes and
   * `at` may be too low, so a codec that needs either must ask for `position` first.
   */
  writeValue(write: (writer: ByteWriter, value: unknown, depth: number) => void, value: unknown): void {
    const { batch } = this;
    batch.open();
    try {
      write(this, value, this.limits.maxDepth);
      batch.flush();
    } finally {
      batch.close();
    }
  }

  /** @internal Drops the bytes of the value that is being written. */
  restartValue(): void {
    this.batch.close();
    this.at = this.message.origin;
  }

  /** @internal */
  copyIn(source: Uint8Array): void {
    const { length } = source;
    const at = this.claim(length);
    const { bytes } = this;
    // A call of `set` costs as much as copying a dozen bytes one by one.
    if (length > 12) bytes.set(source, at);
    else for (let i = 0; i < length; i++) bytes[at + i] = source[i];
  }

  /** @internal */
  writeVarUint(value: number): void {
    if (this.at + 5 > this.end) this.reserve(varUintSize(value));
    this.at = putVarUint(this.bytes, this.at, value);
  }

  /** @internal A 32-bit integer as a varint that is short near zero on both sides. */
  writeZigZag(value: number): void {
    if (typeof value !== "number" || (value | 0) !== value) throw notInteger("a 32-bit integer", value);
    this.writeVarUint(((value << 1) ^ (value >> 31)) >>> 0);
  }

  /** @internal */
  writeCount(count: number, varint: boolean): void {
    if (varint) this.writeVarUint(count);
    else this.writeInt(count);
  }

  /** @internal Leaves room for a varint length, and returns the mark that `closeLength` takes. */
  openLength(): number {
    this.claim(1);
    return this.position;
  }

  /** @internal */
  closeLength(mark: number): void {
    const length = this.position - mark;
    this.shift(mark, varUintSize(length) - 1);
    putVarUint(this.bytes, this.start + mark - 1, length);
  }

  /** @internal Moves everything from the position `mark` on by `distance` bytes. */
  shift(mark: number, distance: number): void {
    if (distance === 0) return;
    const end = this.claim(distance);
    this.bytes.copyWithin(this.start + mark + distance, this.start + mark, end);
  }

  /** @internal Takes `size` bytes and returns their index. Read `bytes` and `view` only afterwards. */
  claim(size: number): number {
    if (this.at + size > this.end) this.reserve(size);
    const at = this.at;
    this.at = at + size;
    return at;
  }

  /** @internal */
  reserve(size: number): void {
    if (this.at + size <= this.end) return;
    if (this.growth === 0) {
      throw new EncodeError(`the writer's ${this.end} bytes are full. Give it more, or none so that it grows.`, {
        code: "limit-exceeded",
      });
    }
    const used = this.at - this.start;
    // The slack leaves room for framing; the exact size is checked when the message is complete.
    this.checkSize(used + size - this.message.origin - 64);
    this.moveTo(new Uint8Array(Math.max(this.growth, used * 2 + size + 64)));
  }

  /** @internal Goes on in another buffer, taking along what has not been handed out. */
  moveTo(bytes: Uint8Array): void {
    if (this.at > this.start) bytes.set(this.bytes.subarray(this.start, this.at));
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.at -= this.start;
    this.start = 0;
    this.end = bytes.length;
  }

  /** @internal */
  checkSize(size: number): void {
    if (size > this.limits.maxMessageBytes) throw this.exceeds("its size", "maxMessageBytes");
  }

  /** @internal */
  exceeds(what: string, limit: keyof Limits): EncodeError {
    return new EncodeError(...overLimit(what, this.limits, limit));
  }
}
