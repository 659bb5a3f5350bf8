import { viewOf } from "../../../base/bytes/bytes";
import type { Limits } from "../../../base/bytes/limits";
import { ByteReader } from "../../../base/bytes/reader";
import type { Compiler } from "../../../engine/codec/codec";
import { readWhole } from "../../../engine/codec/guards";
import { probeDeclaration, StreamTypes } from "../../../engine/descriptor/stream-types";
import type { FatewireError } from "../../../base/errors/errors";
import { explainDecode, ranOut } from "../../../base/errors/path";
import { classlessPlan } from "../../../engine/shape/classless-plan";
import type { Stored } from "../../../engine/shape/stored";
import type { Read } from "../../../engine/shape/wire";
import { rootReader, streamCompiler } from "../../../formats/stream/codecs";
import {
  CHECKSUM_SIZE,
  DECLARATION,
  type Dialect,
  EXTENSION,
  FIRST_VALUE,
  HEADER_SIZE,
} from "../../../formats/stream/format";
import { frameChecksum } from "../../../formats/stream/frames";
import { dialectAt, startsLikeHeader } from "../../../formats/stream/headers";
import { cached } from "../../../base/support/collections";
import type { FileWindow } from "./window";

/** Where a frame's payload begins and ends, and where the frame ends. */
export interface FrameSpan {
  readonly payload: number;
  readonly payloadEnd: number;
  readonly end: number;
}

export interface Fault {
  readonly kind: "fault";
  readonly reason: string;
  readonly isCut?: boolean;
}

export type Unit =
  | { readonly kind: "header" | "declaration" | "extension"; readonly end: number }
  | { readonly kind: "value"; readonly end: number; readonly typeIds: ReadonlySet<number> }
  | Fault;

export const CUT_SHORT = "the last entry is cut short";
const CUT: Fault = { kind: "fault", reason: CUT_SHORT, isCut: true };
const fault = (reason: string): Fault => ({ kind: "fault", reason });

/** The value of a varint at any place, and its size. With a `mask` of 0xff it reads a complemented one. */
export function varintAt(file: FileWindow, at: number, mask = 0): [value: number, size: number] {
  let value = 0;
  for (let size = 1; size <= 5; size++) {
    const byte = file.byteAt(at + size - 1) ^ mask;
    value += (byte & 0x7f) * 0x80 ** (size - 1);
    if (byte < 0x80) return [value, size];
  }
  return [0, 0];
}

export function headerAt(file: FileWindow, at: number): Dialect | undefined {
  const bytes = file.slice(at, HEADER_SIZE);
  const dialect = bytes.length === HEADER_SIZE && startsLikeHeader(bytes, 0, HEADER_SIZE) ? dialectAt(bytes, 0) : "";
  return typeof dialect === "string" ? undefined : dialect;
}

/** Checks the headers and frames of a stream at any place in a file, with the types that it has met so far. */
export class StreamCursor {
  types: StreamTypes;

  constructor(
    private readonly file: FileWindow,
    private readonly limits: Limits,
    public dialect: Dialect,
  ) {
    this.types = new StreamTypes(dialect.version);
  }

  begin(dialect: Dialect): void {
    this.dialect = dialect;
    this.types = new StreamTypes(dialect.version);
  }

  /** The frame that the length at this place claims, unless the length is surely damaged. */
  spanAt(at: number): FrameSpan | undefined {
    const { file } = this;
    const { checksum } = this.dialect;
    const [length, size] = varintAt(file, at);
    if (length === 0) return undefined;
    for (let index = at; checksum && index < at + size; index++)
      if ((file.byteAt(index) ^ file.byteAt(index + size)) !== 0xff) return undefined;
    return this.spanOf(at, length, size);
  }

  /** The frame at this place if its payload has this length, as a varint of `size` bytes. */
  spanOf(at: number, length: number, size: number): FrameSpan {
    const { checksum } = this.dialect;
    const payload = at + (checksum ? 2 * size : size);
    return { payload, payloadEnd: payload + length, end: payload + length + (checksum ? CHECKSUM_SIZE : 0) };
  }

  checksumHolds({ payload, payloadEnd, end }: FrameSpan): boolean {
    const view = viewOf(this.file.slice(payload, end - payload));
    return frameChecksum(view, 0, payloadEnd - payload, this.types) === view.getInt32(payloadEnd - payload);
  }

  /** Takes in what stands at this place. A limit is no fault of the file, and is thrown. */
  read(at: number): Unit {
    const { file } = this;
    const dialect = file.byteAt(at) === 0 ? headerAt(file, at) : undefined;
    if (dialect) return (this.begin(dialect), { kind: "header", end: at + HEADER_SIZE });
    const span = this.spanAt(at);
    if (!span) return at + HEADER_SIZE > file.size ? CUT : fault("this is neither a frame nor a header");
    if (span.end > file.size) return CUT;
    if (this.dialect.checksum) {
      if (!this.checksumHolds(span))
        return fault(this.isDeclared(span) ? "a frame fails its checksum" : "the type of a value is lost");
    } else if ([-1, 0, 1].every((offset) => file.byteAt(span.end + offset) === 0)) {
      return fault("a frame runs into zeros");
    }
    try {
      return this.readPayload(span);
    } catch (thrown) {
      const error = explainDecode(thrown, "value", at, { whole: true });
      if (error.limit) throw error;
      return fault(reasonOf(error));
    }
  }

  /** Whether the frame holds a declaration, an extension, or a value of a type that is known. */
  isDeclared({ payload }: FrameSpan): boolean {
    const [kind] = varintAt(this.file, payload);
    return kind < FIRST_VALUE || kind - FIRST_VALUE in this.types.shapes;
  }

  /** Whether the bytes from `at` to `end` are the beginning of a sound frame, as a cut or a torn write leaves it. */
  isTornFrame(at: number, end: number): boolean {
    const span = this.spanAt(at);
    if (!span || span.end <= end) return false;
    if (span.payload >= end) return true;
    const reader = this.readerOf(span.payload, end);
    try {
      const kind = reader.readVarInt();
      if (kind === DECLARATION) probeDeclaration(this.types, reader);
      else if (kind !== EXTENSION) this.readValue(reader, kind - FIRST_VALUE);
      return kind === EXTENSION;
    } catch (thrown) {
      return ranOut(thrown);
    }
  }

  /** The length of the run of bytes that the frame's value has from exactly this place on, or 0 if it has none. */
  bytesRunAt({ payload }: FrameSpan, at: number): number {
    if (at <= payload) return 0;
    const reader = this.readerOf(payload, at);
    try {
      this.readValue(reader, reader.readVarInt() - FIRST_VALUE);
    } catch (thrown) {
      if (ranOut(thrown) && reader.at === reader.end) return reader.wanted - reader.end;
    }
    return 0;
  }

  private readerOf(start: number, end: number): ByteReader {
    const reader = new ByteReader(this.file.slice(start, end - start));
    reader.base = start;
    reader.limits = this.limits;
    return reader;
  }

  private readPayload({ payload, payloadEnd, end }: FrameSpan): Unit {
    const checksum = this.dialect.checksum ? this.file.slice(payloadEnd, CHECKSUM_SIZE).readInt32BE() : 0;
    const reader = this.readerOf(payload, payloadEnd);
    const kind = reader.readVarInt();
    if (kind === EXTENSION) return { kind: "extension", end };
    if (kind !== DECLARATION) return { kind: "value", end, typeIds: this.readValue(reader, kind - FIRST_VALUE) };
    this.types.read(reader, checksum);
    return { kind: "declaration", end };
  }

  /** Returns the ids of the types that the value uses. */
  private readValue(reader: ByteReader, id: number): Set<number> {
    const { shapes } = this.types;
    if (!(id in shapes)) throw reader.damaged("the type of a value is lost.");
    const used = new Set([id]);
    reader.message.types = new Proxy(shapes, { get: (_, key) => (used.add(Number(key)), shapes[Number(key)]) });
    const compiler = streamCompiler(this.dialect, true);
    const read = cached(readers, shapes[id], () => new Map());
    readWhole(
      reader,
      cached(read, compiler, () => rootReader(compiler, classlessPlan(shapes[id]))),
      compiler.sizes.heap(shapes[id]),
    );
    return used;
  }
}

const readers = new WeakMap<Stored, Map<Compiler, Read>>();

/** The first sentence of an error, without its full stop. */
export function reasonOf({ reason }: FatewireError): string {
  return reason.replace(/\.( .*)?$/, "");
}
