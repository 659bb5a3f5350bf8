import { crc32 } from "../../base/bytes/crc32";
import { Input } from "../../base/bytes/input";
import { type Limits, overLimit } from "../../base/bytes/limits";
import {
  ADDED_LINE_BREAK,
  HISTORY_MARK,
  isLineBreak,
  rightReaderFor,
  STREAM_SIGNATURE,
} from "../../base/bytes/signatures";
import { ZeroTail } from "../../base/bytes/zeros";
import { DecodeError, type ErrorCode, TruncatedError } from "../../base/errors/errors";
import { explainDecode, ranOut } from "../../base/errors/path";
import { StreamTypes } from "../../engine/descriptor/stream-types";
import type { Stored } from "../../engine/shape/stored";
import { CHECKSUM_SIZE, DECLARATION, type Dialect, FIRST_VALUE, HEADER_SIZE } from "./format";
import { dialectAt, readShortHeader, startsLikeHeader, type TypeArchive } from "./headers";

/** What `Frames` needs for messages that were written with a history. */
export interface ShortHeaders {
  readonly archive: TypeArchive | undefined;
  /** A message with a fingerprint does not store its length. This moves the reader from the start of its value to the end. */
  skipValue(stored: Stored): void;
}

/** The header and the declarations at the start of an input. */
export interface Beginning {
  readonly size: number;
  readonly dialect: Dialect;
  readonly types: StreamTypes;
  readonly lacksLength: boolean;
}

/**
 * The end of a message with a fingerprint is found by trying to read it. Once more than this many bytes have proved too
 * few, the next try waits until they have doubled, which keeps the work linear.
 */
const EAGER_RETRY = 4096;

/** Finds the value frames in an object stream, taking in the headers and declarations between them. */
export class Frames {
  readonly input: Input;
  /** `undefined` before the first header. */
  types: StreamTypes | undefined = undefined;
  dialect: Dialect = { version: 2, checksum: false, references: false };
  headers = 0;
  /** The offset up to which the stream is complete: the end of the last header or value. */
  completeUpTo = 0;
  /** Whether the input starts with a frame that is whole and holds a value. `typeId`, `bodyStart` and `bodyEnd` then describe it. */
  ready = false;
  typeId = 0;
  bodyStart = 0;
  bodyEnd = 0;
  private frameEnd = 0;
  /**
   * A frame's payload starts with its kind, a varint that names the type of its value. Every kind below this number is a
   * declared type and fits in one byte, so `offerShortFrame` may take it. With checksums it stays 0, which turns that off.
   */
  private shortKinds = 0;
  /** A type has been declared for a value that has not come yet, so a stream that ends here is cut. */
  private awaitsValue = false;
  private awaitsHeader = true;
  private retryAt = 0;
  zeros: ZeroTail;
  /** Where the payload of an incomplete frame starts, counted from the frame's start; 0 if that is not known. */
  partialPayload = 0;

  constructor(
    limits: Limits,
    private readonly shortHeaders: ShortHeaders,
  ) {
    this.input = new Input(limits);
    this.zeros = new ZeroTail(this.input);
  }

  /** The stored shape of the ready value. */
  get shape(): Stored {
    return (this.types as StreamTypes).shapes[this.typeId];
  }

  /** Whether the ready value is a message that was written with a history. */
  get lacksLength(): boolean {
    return this.awaitsHeader;
  }

  /** The size of the ready frame. */
  get size(): number {
    return this.frameEnd - this.input.start;
  }

  /** Whether a line break is all that follows the last whole value. */
  get endsInLineBreak(): boolean {
    const { start, filled, reader, offset } = this.input;
    return offset > 0 && offset === this.completeUpTo && isLineBreak(reader.bytes.subarray(start, filled));
  }

  /** Starts over, for another input. */
  restart(): void {
    this.types = undefined;
    this.headers = this.completeUpTo = this.shortKinds = this.retryAt = 0;
    this.ready = this.awaitsValue = false;
    this.awaitsHeader = true;
    if (this.zeros.isSuspected) this.zeros = new ZeroTail(this.input);
  }

  /** What came before the ready value, if that is the first of the input. */
  beginning(): Beginning | undefined {
    const { dialect, lacksLength } = this;
    const size = lacksLength ? this.bodyStart : this.input.start;
    return dialect.checksum ? undefined : { size, dialect, types: this.types as StreamTypes, lacksLength };
  }

  /** For an input that has the same beginning: offers the rest as its value, if that is one whole value and no more. */
  resume({ size, dialect, types, lacksLength }: Beginning): boolean {
    const { filled, reader } = this.input;
    const { bytes } = reader;
    let [body, kind] = [size, FIRST_VALUE];
    if (!lacksLength) {
      let length = bytes[body++];
      if (length > 0x7f) length += (bytes[body++] - 1) * 0x80;
      if (length < 1 || body + length !== filled || length > reader.limits.maxMessageBytes) return false;
      if ((kind = bytes[body++]) > 0x7f || types.shapes[kind - FIRST_VALUE] === undefined) return false;
      this.input.start = size;
    }
    this.begin(dialect, types);
    this.awaitsHeader = lacksLength;
    this.offer(kind, body, (this.frameEnd = filled));
    return true;
  }

  /** Moves on to the next value. Returns `false` if more input is needed for that. */
  advance(): boolean {
    return this.ready || this.offerShortFrame() || this.search();
  }

  /** The commonest frame, in few enough steps for the engine to inline: short, whole, and with no checksum. */
  private offerShortFrame(): boolean {
    const { start, filled, reader } = this.input;
    if (start + 2 > filled) return false;
    const { bytes } = reader;
    const length = bytes[start];
    const kind = bytes[start + 1];
    const end = start + 1 + length;
    if (length === 0 || length > 0x7f || end > filled || kind < FIRST_VALUE || kind >= this.shortKinds) return false;
    if (bytes[end - 1] === 0 && (end === filled || bytes[end] === 0)) return false;
    this.offer(kind, start + 2, (this.frameEnd = end));
    return true;
  }

  private search(): boolean {
    const { input } = this;
    if (this.zeros.isSuspected) return this.zeros.passOver();
    while (!this.ready) {
      this.partialPayload = input.awaited = 0;
      if (input.start === input.filled) return false;
      const isHeader = this.awaitsHeader || input.reader.bytes[input.start] === 0;
      if (!(isHeader ? this.readHeader() : this.readFrame())) return false;
    }
    return true;
  }

  /** Steps over the ready value. */
  consume(): void {
    this.input.start = this.frameEnd;
    this.completeUpTo = this.input.offset;
    this.ready = this.awaitsValue = false;
  }

  /** Once the input has ended and `advance` has returned `false`: whether it stops in the middle of something. */
  get isCut(): boolean {
    return this.input.available > 0 || !this.types || this.awaitsValue || this.zeros.isSuspected;
  }

  /** The error for an input that is cut before it has begun. */
  lackOfHeader(): TruncatedError | undefined {
    const { available, offset } = this.input;
    if (offset + available === 0)
      return new TruncatedError("The input is empty: it has not even a header.", { offset });
    if (this.completeUpTo > 0 || !this.zeros.isSuspected) return undefined;
    return new TruncatedError(
      "This is not a Fatewire object stream: it has zeros in place of a header, as after a power cut. Bytes from encode() are read with decode().",
      { offset: 0 },
    );
  }

  damaged(reason: string, code?: ErrorCode): DecodeError {
    return new DecodeError(this.endsInLineBreak ? `${reason} ${ADDED_LINE_BREAK}` : reason, {
      code,
      offset: this.input.offset,
    });
  }

  /** Reports damage, unless all bytes from the index `from` on are zeros: a power cut leaves those, and they count as a cut. */
  private damagedOrZeros(reason: string, from: number, code?: ErrorCode): false {
    this.shortKinds = 0;
    return this.zeros.excuse(this.damaged(reason, code), from);
  }

  private readHeader(): boolean {
    const { start, filled, reader, ended } = this.input;
    const { bytes } = reader;
    if (bytes[start] === 0 && start + 1 < filled && bytes[start + 1] === HISTORY_MARK) return this.readShortMessage();
    const end = Math.min(filled, start + HEADER_SIZE);
    if (!startsLikeHeader(bytes, start, end)) {
      if (!this.types && end - start < 2 && !ended) return false;
      const remedy = rightReaderFor(bytes.subarray(start, end)) ?? "Bytes from encode() are read with decode().";
      const reason = this.types
        ? "The stream is damaged: this is neither a frame nor a header."
        : `This is not a Fatewire object stream: the magic number is missing. ${remedy}`;
      return this.damagedOrZeros(
        reason,
        start + STREAM_SIGNATURE.findIndex((byte, index) => bytes[start + index] !== byte),
        this.types ? "damaged" : "wrong-format",
      );
    }
    if (end - start < HEADER_SIZE) return false;
    const dialect = dialectAt(bytes, start);
    if (typeof dialect === "string") return this.damagedOrZeros(dialect, end - 1);
    this.begin(dialect, new StreamTypes(dialect.version));
    this.awaitsHeader = false;
    this.frameEnd = end;
    this.consume();
    return true;
  }

  private begin(dialect: Dialect, types: StreamTypes): void {
    this.dialect = dialect;
    this.types = types;
    this.input.reader.message.types = types.shapes;
    this.headers++;
    this.shortKinds = 0;
  }

  private readShortMessage(): boolean {
    const { input, shortHeaders, headers } = this;
    const { reader, start } = input;
    if (input.available < this.retryAt && !input.ended) return false;
    reader.at = start;
    reader.end = input.filled;
    try {
      const { dialect, types } = readShortHeader(reader, shortHeaders.archive);
      const body = reader.at;
      this.begin(dialect, types);
      this.awaitsHeader = true;
      shortHeaders.skipValue(types.shapes[0]);
      const end = reader.at;
      if (dialect.checksum && reader.readInt() !== crc32(reader.view, start, end))
        throw reader.damaged("the message fails its checksum.");
      this.frameEnd = reader.at;
      this.retryAt = 0;
      this.offer(FIRST_VALUE, body, end);
      return true;
    } catch (thrown) {
      if (!ranOut(thrown)) throw explainDecode(thrown, "message", reader.position);
      if (reader.wanted - start > reader.limits.maxMessageBytes + EAGER_RETRY)
        throw reader.exceeds("A message", "maxMessageBytes");
      this.headers = headers;
      this.retryAt = input.available > EAGER_RETRY ? 2 * input.available : 0;
      return false;
    }
  }

  private readFrame(): boolean {
    const { input } = this;
    const { checksum } = this.dialect;
    const { reader, start, filled } = input;
    const { bytes } = reader;
    let at = start;
    let length = bytes[at++];
    if (length > 0x7f) {
      length &= 0x7f;
      for (let scale = 0x80, byte = 0x80; byte > 0x7f; scale *= 0x80) {
        if (at - start === 5) throw this.damaged("The stream is damaged: a frame's length has no end.");
        if (at === filled) return false;
        byte = bytes[at++];
        length += (byte & 0x7f) * scale;
      }
    }
    if (checksum) {
      const size = at - start;
      for (; at < start + 2 * size; at++) {
        if (at === filled) return false;
        if ((bytes[at] ^ bytes[at - size]) !== 0xff)
          return this.damagedOrZeros("The stream is damaged: a frame's length fails its checksum.", at);
      }
    }
    const end = at + length;
    if (length > reader.limits.maxMessageBytes) this.checkLargeFrame(at, length);
    this.frameEnd = checksum ? end + CHECKSUM_SIZE : end;
    if (this.frameEnd > filled) {
      this.partialPayload = at - start;
      input.awaited = this.frameEnd - start;
      return false;
    }
    if (!(checksum ? this.checksumHolds(at, end) : bytes[end - 1] !== 0 || this.endsClearOfZeros(end))) return false;
    this.readPayload(at, end);
    return true;
  }

  private checksumHolds(payload: number, end: number): boolean {
    const { reader } = this.input;
    const wrongBits = frameChecksum(reader.view, payload, end, this.types as StreamTypes) ^ reader.view.getInt32(end);
    return (
      wrongBits === 0 ||
      this.damagedOrZeros("The stream is damaged: a frame fails its checksum.", end + (Math.clz32(wrongBits) >> 3))
    );
  }

  /** Whether a frame whose last byte is zero can be trusted. If more zeros follow, a power cut may have wiped its end. */
  private endsClearOfZeros(end: number): boolean {
    const { reader, filled, ended, isStored } = this.input;
    if (end < filled && reader.bytes[end] !== 0) return true;
    if (end + 2 > filled) return ended || (end === filled && !isStored);
    return reader.bytes[end + 1] !== 0 || this.damagedOrZeros("The stream is damaged: a frame runs into zeros.", end);
  }

  private offer(kind: number, bodyStart: number, bodyEnd: number): void {
    this.typeId = kind - FIRST_VALUE;
    this.bodyStart = bodyStart;
    this.bodyEnd = bodyEnd;
    this.ready = true;
  }

  /** Refuses a frame by its length, before waiting for its bytes. Declarations have a limit of their own. */
  private checkLargeFrame(payload: number, length: number): void {
    const { input } = this;
    const { limits } = input.reader;
    const mayDeclare = payload === input.filled || input.reader.bytes[payload] === DECLARATION;
    // Up to five bytes of the payload are its kind.
    if (
      length - 5 <=
      (mayDeclare ? Math.max(limits.maxDescriptorBytes, limits.maxMessageBytes) : limits.maxMessageBytes)
    )
      return;
    throw new DecodeError(
      ...overLimit(`A frame of ${length} bytes`, limits, "maxMessageBytes", { offset: input.offset }),
    );
  }

  private readPayload(payload: number, end: number): void {
    const { input } = this;
    const { reader } = input;
    const types = this.types as StreamTypes;
    reader.at = payload;
    reader.end = end;
    try {
      const kind = reader.readVarInt() >>> 0;
      if (kind >= FIRST_VALUE) {
        if (types.shapes[kind - FIRST_VALUE] !== undefined) return this.offer(kind, reader.at, end);
        throw reader.damaged(`a value has the undeclared type ${kind - FIRST_VALUE}.`);
      }
      const { checksum } = this.dialect;
      if (kind === DECLARATION) types.read(reader, checksum ? reader.view.getInt32(end) : 0);
      if (!checksum) this.shortKinds = Math.min(FIRST_VALUE + types.gapless, 0x80);
      this.awaitsValue ||= kind === DECLARATION;
      if (this.awaitsValue) input.start = this.frameEnd;
      else this.consume();
    } catch (thrown) {
      throw explainDecode(thrown, "stream", reader.position, { whole: true });
    }
  }
}

/** The checksum that a frame with this payload must have. */
export function frameChecksum(view: DataView, payload: number, end: number, types: StreamTypes): number {
  let kind = 0;
  for (let at = payload, shift = 0; at < end && shift < 32; shift += 7) {
    const byte = view.getUint8(at++);
    kind |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  return crc32(view, payload, end) ^ (kind >= FIRST_VALUE ? (types.salts[kind - FIRST_VALUE] ?? 0) : 0);
}
