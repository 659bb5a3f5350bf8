import { DecodeError, type ErrorCode, TruncatedError } from "../errors/errors";
import { show } from "../errors/show";
import { asBytes, type Bytes, viewOf } from "./bytes";
import { DEFAULT_LIMITS, type Limits, overLimit } from "./limits";
import { ReadMessage } from "./message";
import { howToGetBytes } from "./signatures";
import { TextWindow } from "./text-window";
import { decodeUtf8 } from "./utf8";

export function requireBytes(input: unknown): Uint8Array {
  // lmdb's buffers have a `length` below their real size, and must be cut to it. Looking for a byte past the `length`
  // finds those faster than asking for `byteLength`.
  return input instanceof Uint8Array && input[input.length] === undefined ? input : convertToBytes(input);
}

function convertToBytes(input: unknown): Uint8Array {
  const bytes = asBytes(input);
  if (bytes) return bytes;
  throw new DecodeError(
    `Expected bytes (a Uint8Array, Buffer or ArrayBuffer), got ${show(input)}. ${howToGetBytes(input)}`.trim(),
    {
      code: "wrong-format",
    },
  );
}

/** Reads what a `ByteWriter` wrote. Reading past the end is a `TruncatedError`. */
export class ByteReader {
  /** @internal */ bytes: Uint8Array;
  /** @internal */ view: DataView;
  /** @internal */ at = 0;
  /** @internal */ end: number;
  /** @internal The offset of `bytes[0]` in the whole input. */
  base = 0;
  /** @internal */ readonly message = new ReadMessage();
  /** @internal The index that the last read to run out of input needed to reach. */
  wanted = 0;
  /** @internal */ limits: Limits = DEFAULT_LIMITS;
  /** @internal */ refusesUnknownFields = false;
  /** @internal */ keepsUnknownFields = false;
  /** @internal The bytes up to here will not change, so the text window may reach that far. */
  settled = 0;
  private readonly window = new TextWindow();

  constructor(bytes: Uint8Array) {
    this.bytes = requireBytes(bytes);
    this.view = viewOf(this.bytes);
    this.end = this.bytes.length;
  }

  /** @internal */
  get graph(): object | undefined {
    return this.message.graph;
  }

  /** The offset of the next byte in the input. */
  get position(): number {
    return this.base + this.at;
  }

  /** The number of bytes left to read. */
  get remaining(): number {
    return this.end - this.at;
  }

  /** One byte, which must be 0 or 1. */
  readBoolean(): boolean {
    const byte = this.readUnsignedByte();
    if (byte > 1) throw this.damaged(`expected a flag of 0 or 1, found ${byte}.`, 1);
    return byte === 1;
  }

  /** One byte, signed. */
  readByte(): number {
    return this.view.getInt8(this.take(1));
  }

  /** One byte. */
  readUnsignedByte(): number {
    return this.bytes[this.take(1)];
  }

  /** Two bytes, signed. */
  readShort(): number {
    return this.view.getInt16(this.take(2));
  }

  /** Two bytes. */
  readUnsignedShort(): number {
    return this.view.getUint16(this.take(2));
  }

  /** One UTF-16 code unit. */
  readChar(): string {
    return String.fromCharCode(this.readUnsignedShort());
  }

  /** Four bytes, signed. */
  readInt(): number {
    return this.view.getInt32(this.take(4));
  }

  /** Four bytes. */
  readUnsignedInt(): number {
    return this.view.getUint32(this.take(4));
  }

  /** Eight bytes, signed. */
  readLong(): bigint {
    return this.view.getBigInt64(this.take(8));
  }

  /** Eight bytes. */
  readUnsignedLong(): bigint {
    return this.view.getBigUint64(this.take(8));
  }

  /** Four bytes, IEEE 754. */
  readFloat(): number {
    return this.view.getFloat32(this.take(4));
  }

  /** Eight bytes, IEEE 754. */
  readDouble(): number {
    return this.view.getFloat64(this.take(8));
  }

  /** A 32-bit integer in LEB128. */
  readVarInt(): number {
    const { bytes, end, at: first } = this;
    if (first + 3 <= end) {
      const low = bytes[first];
      if (low < 0x80) return ((this.at = first + 1), low);
      const middle = bytes[first + 1];
      if (middle < 0x80) return ((this.at = first + 2), (low & 0x7f) | (middle << 7));
      const high = bytes[first + 2];
      if (high < 0x80) return ((this.at = first + 3), (low & 0x7f) | ((middle & 0x7f) << 7) | (high << 14));
    }
    return this.readLongVarInt();
  }

  /** @internal */
  private readLongVarInt(): number {
    const { bytes, end } = this;
    let value = 0;
    for (let at = this.at, shift = 0; ; shift += 7) {
      if (at >= end) throw ((this.at = at), this.short(1));
      const byte = bytes[at++];
      if (shift === 28 && byte > 0x0f) throw this.damaged("a varint holds more than 32 bits.");
      value |= (byte & 0x7f) << shift;
      if (byte >= 0x80) continue;
      this.at = at;
      return value;
    }
  }

  /** A 64-bit integer in LEB128. */
  readVarLong(): bigint {
    let value = 0n;
    for (let shift = 0n; ; shift += 7n) {
      const byte = this.readUnsignedByte();
      if (shift === 63n && byte > 1) throw this.damaged("a varlong holds more than 64 bits.", 10);
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return BigInt.asIntN(64, value);
    }
  }

  /** A copy of the next `length` bytes. */
  readBytes(length: number): Bytes {
    if (!Number.isInteger(length) || length < 0) throw this.damaged(`${show(length)} is not a length.`);
    // `subarray` is slow on a Node `Buffer`.
    const { buffer, byteOffset } = this.view;
    return new Uint8Array(new Uint8Array(buffer, byteOffset + this.take(length), length));
  }

  /** A 4-byte length in bytes, then UTF-8. */
  readString(): string {
    return this.readText(this.readCount(false, 0));
  }

  /** A varint length in bytes, then UTF-8. */
  readVarString(): string {
    return this.readText(this.readCount(true, 0));
  }

  /** @internal */
  readZigZag(): number {
    const bits = this.readVarInt();
    return (bits >>> 1) ^ -(bits & 1);
  }

  /** @internal Reads a count, and makes sure that the input can hold that many items of `itemSize` bytes. */
  readCount(varint: boolean, itemSize: number): number {
    const count = varint ? this.readVarInt() : this.readInt();
    if (count < 0) throw this.damaged(`a count or length is negative (${count}).`, varint ? 5 : 4);
    if (count * itemSize > this.end - this.at) throw this.short(count * itemSize);
    return count;
  }

  /** @internal Runs `read` on the bytes behind a varint length, all of which it must use. */
  readFramed<T>(read: () => T): T {
    const outerEnd = this.end;
    const length = this.readCount(true, 1);
    this.end = this.at + length;
    try {
      const value = read();
      this.requireEnd();
      return value;
    } finally {
      this.at = this.end;
      this.end = outerEnd;
    }
  }

  /** @internal */
  requireEnd(): void {
    if (this.at === this.end) return;
    throw this.damaged(`${this.remaining} byte(s) are left over. Read it as the type that it was written as.`);
  }

  /** @internal Takes `size` bytes and returns their index. */
  take(size: number): number {
    const at = this.at;
    if (size > this.end - at) throw this.short(size);
    this.at = at + size;
    return at;
  }

  /** @internal Must be called whenever `bytes` is replaced or rewritten. */
  forgetText(): void {
    this.window.forget();
  }

  /** @internal An error about what began `back` bytes ago. */
  damaged(reason: string, back = 0, code?: ErrorCode): DecodeError {
    return new DecodeError(reason, { code, offset: this.position - back });
  }

  /** @internal */
  exceeds(what: string, limit: keyof Limits, details?: { value?: number; size?: number }): DecodeError {
    return new DecodeError(...overLimit(what, this.limits, limit, { ...details, offset: this.position }));
  }

  /** @internal */
  short(size: number): TruncatedError {
    this.wanted = this.at + size;
    const reason = `the data ends too soon: ${size} more byte(s) are needed and ${this.remaining} are left.`;
    return new TruncatedError(reason, { offset: this.position });
  }

  /** @internal */
  readText(length: number): string {
    const start = this.take(length);
    return this.window.tiny(this, start, start + length) ?? this.textBetween(start, start + length);
  }

  /** @internal */
  private textBetween(start: number, end: number): string {
    const text = this.window.slice(this, start, end) ?? decodeUtf8(this.bytes, start, end);
    if (text === undefined) throw this.damaged("a string is not valid UTF-8.", end - start);
    return text;
  }
}
