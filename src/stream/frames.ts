import { crc32 } from "../bytes/crc32";
import { Input } from "../bytes/input";
import { type Limits, overLimit } from "../bytes/limits";
import { rightReaderFor, STREAM_SIGNATURE } from "../bytes/signatures";
import { DecodeError, TruncatedError } from "../errors/errors";
import { explainDecode } from "../errors/path";
import type { Shape } from "../shape/shape";
import { DeclaredTypes } from "./declared";
import { CHECKSUM_FLAG, DECLARATION, FIRST_VALUE, HEADER_SIZE, headerCheck, VERSION } from "./format";

/** Finds the value frames in an object stream, taking in the headers and declarations between them. */
export class Frames {
  readonly input: Input;
  /** `undefined` before the first header. */
  types: DeclaredTypes | undefined;
  checksum = false;
  headers = 0;
  /** The offset up to which the stream is complete: the end of the last header or value. */
  completeUpTo = 0;
  /** Whether the input starts with a frame that is whole and holds a value. The next three describe it. */
  ready = false;
  typeId = 0;
  bodyStart = 0;
  bodyEnd = 0;
  private frameEnd = 0;
  /** The kinds below this are declared and take one byte. It is 0 where frames have checksums. */
  private shortKinds = 0;
  private awaitsValue = false;
  /** Where the payload of an incomplete frame starts, counted from the frame's start; 0 if that is not known. */
  private partialPayload = 0;

  constructor(private readonly limits: Limits) {
    this.input = new Input(limits);
  }

  /** The stored shape of the ready value. */
  get shape(): Shape {
    return (this.types as DeclaredTypes).shapes[this.typeId];
  }

  /** The size of the ready frame. */
  get size(): number {
    return this.frameEnd - this.input.start;
  }

  /** Moves on to the next value. Returns `false` if more input is needed for that. */
  advance(): boolean {
    return this.ready || this.offerShortFrame() || this.search();
  }

  /** The commonest frame, in few enough steps for the engine to inline: short, whole, and with no checksum. */
  private offerShortFrame(): boolean {
    const { start, filled, reader } = this.input;
    if (start + 2 > filled) return false;
    const length = reader.bytes[start];
    const kind = reader.bytes[start + 1];
    const end = start + 1 + length;
    if (length === 0 || length > 0x7f || end > filled || kind < FIRST_VALUE || kind >= this.shortKinds) return false;
    this.offer(kind, start + 2, (this.frameEnd = end));
    return true;
  }

  private search(): boolean {
    const { input } = this;
    while (!this.ready) {
      this.partialPayload = input.awaited = 0;
      if (input.start === input.filled) return false;
      const isHeader = this.types === undefined || input.reader.bytes[input.start] === 0;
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

  /** Once the input has ended and `advance` has returned `false`: the error for a cut stream, if it is cut. */
  truncation(): TruncatedError | undefined {
    const { available, offset } = this.input;
    if (available === 0 && this.types && !this.awaitsValue) return undefined;
    if (offset + available === 0)
      return new TruncatedError("The input is empty: it has not even a header.", { offset });
    const reason = `The stream is cut short, ${offset + available - this.completeUpTo} byte(s) into a value or header. To stop quietly at such an end, set onTruncated: "stop".`;
    return new TruncatedError(reason, { offset: this.completeUpTo });
  }

  /** Points the reader at what has arrived of an incomplete frame's payload, if no checksum vouches for its length. */
  openUnguardedTail(): boolean {
    const { input, partialPayload } = this;
    if (this.checksum || partialPayload === 0) return false;
    input.reader.at = input.start + partialPayload;
    input.reader.end = input.filled;
    return true;
  }

  damaged(reason: string): DecodeError {
    return new DecodeError(reason, { offset: this.input.offset });
  }

  private readHeader(): boolean {
    const { input } = this;
    const head = input.reader.bytes.subarray(input.start, Math.min(input.filled, input.start + HEADER_SIZE));
    if (STREAM_SIGNATURE.some((byte, index) => index < head.length && head[index] !== byte)) {
      if (this.types) throw this.damaged("The stream is damaged: this is neither a frame nor a header.");
      if (head.length < 2 && !input.ended) return false;
      const remedy = rightReaderFor(head) ?? "Bytes from encode() are read with decode().";
      throw this.damaged(`This is not a Fatewire object stream: the magic number is missing. ${remedy}`);
    }
    if (head.length < HEADER_SIZE) return false;
    const [version, flags, check] = head.subarray(STREAM_SIGNATURE.length);
    const newer = "It is damaged, or needs a newer Fatewire.";
    if (version !== VERSION) throw this.damaged(`The stream has the unknown format version ${version}. ${newer}`);
    if (flags & ~CHECKSUM_FLAG)
      throw this.damaged(`The stream has the unknown flags 0x${flags.toString(16)}. ${newer}`);
    if (check !== headerCheck(version, flags))
      throw this.damaged("The stream's header is damaged: its flags fail their check.");
    this.checksum = flags === CHECKSUM_FLAG;
    this.headers++;
    this.shortKinds = 0;
    this.types = new DeclaredTypes();
    input.reader.message.types = this.types.shapes;
    this.frameEnd = input.start + HEADER_SIZE;
    this.consume();
    return true;
  }

  private readFrame(): boolean {
    const { input, checksum } = this;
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
          throw this.damaged("The stream is damaged: a frame's length fails its checksum.");
      }
    }
    const end = at + length;
    if (length > this.limits.maxMessageBytes) this.checkLargeFrame(at, length);
    this.frameEnd = checksum ? end + 4 : end;
    if (this.frameEnd > filled) {
      this.partialPayload = at - start;
      input.awaited = this.frameEnd - start;
      return false;
    }
    if (checksum && crc32(reader.view, at, end) !== reader.view.getInt32(end)) {
      throw this.damaged("The stream is damaged: a frame fails its checksum.");
    }
    this.readPayload(at, end);
    return true;
  }

  private offer(kind: number, bodyStart: number, bodyEnd: number): void {
    this.typeId = kind - FIRST_VALUE;
    this.bodyStart = bodyStart;
    this.bodyEnd = bodyEnd;
    this.ready = true;
  }

  /** Refuses a frame by its length, before waiting for its bytes. Declarations have a limit of their own. */
  private checkLargeFrame(payload: number, length: number): void {
    const { limits, input } = this;
    const mayDeclare = payload === input.filled || input.reader.bytes[payload] === DECLARATION;
    // Up to five bytes of the payload are its kind.
    if (
      length - 5 <=
      (mayDeclare ? Math.max(limits.maxDescriptorBytes, limits.maxMessageBytes) : limits.maxMessageBytes)
    )
      return;
    throw this.damaged(overLimit(`A frame of ${length} bytes`, limits, "maxMessageBytes"));
  }

  private readPayload(payload: number, end: number): void {
    const { input } = this;
    const { reader } = input;
    const types = this.types as DeclaredTypes;
    reader.at = payload;
    reader.end = end;
    try {
      const kind = reader.readVarInt() >>> 0;
      if (kind >= FIRST_VALUE) {
        if (kind - FIRST_VALUE < types.shapes.length) return this.offer(kind, reader.at, end);
        throw reader.damaged(`a value has the undeclared type ${kind - FIRST_VALUE}.`);
      }
      if (kind === DECLARATION) types.read(reader);
      if (!this.checksum) this.shortKinds = Math.min(FIRST_VALUE + types.shapes.length, 0x80);
      this.awaitsValue ||= kind === DECLARATION;
      if (this.awaitsValue) input.start = this.frameEnd;
      else this.consume();
    } catch (thrown) {
      throw explainDecode(thrown, "stream", reader.position, { whole: true });
    }
  }
}
