import type { Limits } from "../../../base/bytes/limits";
import { STREAM_SIGNATURE } from "../../../base/bytes/signatures";
import { type Dialect, DIALECTS, header, HEADER_SIZE } from "../../../formats/stream/format";
import { type Fault, type FrameSpan, headerAt, StreamCursor, varintAt } from "./stream-cursor";
import type { FileWindow } from "./window";

/** A place to go on from. With a dialect, a header is missing before it. */
export interface Resumption {
  readonly at: number;
  readonly dialect?: Dialect;
  /** Exactly one frame was lost, so no header can have gone with it. */
  readonly isOneFrame?: boolean;
}

const SIGNATURE = Uint8Array.from(STREAM_SIGNATURE);
const ALL_DIALECTS = DIALECTS.flatMap((dialects) => dialects ?? []);
/** Checking a frame this short costs next to nothing. Longer ones that turn out false are paid from a budget. */
const SHORT_FRAME = 256;

/** Finds the places in a damaged file from which a stream can be trusted again. */
export class StreamSearch {
  /** How many bytes may still be checked in vain. It grows with the bytes searched, which keeps the time linear. */
  private budget: number;

  constructor(
    private readonly file: FileWindow,
    private readonly limits: Limits,
  ) {
    this.budget = 4 * file.size + 2 ** 24;
  }

  /** A header with one damaged byte, if what follows shows which it was. */
  damagedHeaderAt(at: number): Resumption | undefined {
    const bytes = this.file.slice(at, HEADER_SIZE);
    const isNear = (dialect: Dialect): boolean =>
      header(dialect).filter((byte, index) => byte !== bytes[index]).length === 1;
    return this.startWithoutHeader(at + HEADER_SIZE, ALL_DIALECTS.filter(isNear));
  }

  /** The one dialect under which a stream's first declarations and value stand here. */
  startWithoutHeader(
    at: number,
    dialects = ALL_DIALECTS.filter((dialect) => dialect.checksum),
  ): Resumption | undefined {
    const fitting = dialects.filter((dialect) => {
      const cursor = new StreamCursor(this.file, this.limits, dialect);
      let unit = cursor.read(at);
      while (unit.kind === "declaration") unit = cursor.read(unit.end);
      return unit.kind === "value";
    });
    // A value with no objects in it reads the same with references and without.
    const [first] = fitting;
    const isClear =
      fitting.length === 1 ||
      (fitting.length === 2 && fitting.every(({ version, checksum }) => version === 2 && checksum === first.checksum));
    return isClear ? { at, dialect: fitting.length === 1 ? first : this.furthestReaching(at, fitting) } : undefined;
  }

  /** Where to go on after the fault at `at`. `lastValue` is where the frame before it began, if that held a value. */
  resume(cursor: StreamCursor, at: number, lastValue: number | undefined): Resumption {
    const { checksum } = cursor.dialect;
    // With no checksum, a torn frame may have been read as whole, with the start of a joined stream inside it.
    const swallowed = checksum || lastValue === undefined ? -1 : this.joinInside(lastValue, at);
    if (swallowed >= 0 && !this.embeddedSize(swallowed, cursor, cursor.spanAt(lastValue as number)))
      return { at: swallowed };
    return (
      this.damagedHeaderAt(at) ?? (checksum ? this.behindOneFrame(cursor, at) : undefined) ?? this.scan(cursor, at)
    );
  }

  private furthestReaching(at: number, dialects: Dialect[]): Dialect {
    const reach = dialects.map((dialect) => this.follow(at, dialect, this.file.size).end);
    return dialects[reach[1] > reach[0] ? 1 : 0];
  }

  /** Goes through a stream up to a place or a fault. */
  private follow(start: number, dialect: Dialect, until: number): { end: number; fault?: Fault } {
    const cursor = new StreamCursor(this.file, this.limits, dialect);
    let end = start;
    while (end < Math.min(until, this.file.size)) {
      const unit = cursor.read(end);
      if (unit.kind === "fault") return { end, fault: unit };
      this.budget -= unit.end - end;
      end = unit.end;
    }
    return { end };
  }

  private followHeader(at: number, until: number): ReturnType<StreamSearch["follow"]> {
    return this.follow(at, headerAt(this.file, at) as Dialect, until);
  }

  /** A header between the two places whose stream runs on through the second, or -1. */
  private joinInside(start: number, end: number): number {
    for (let at = start; (at = this.file.find(SIGNATURE, at + 1, end)) >= 0 && this.budget > 0;) {
      if (headerAt(this.file, at) && this.followHeader(at, end).end >= end) return at;
    }
    return -1;
  }

  /** The end of one damaged frame. Of the two copies of its length, one that points at another frame is trusted. */
  private behindOneFrame(cursor: StreamCursor, at: number): Resumption | undefined {
    const { file } = this;
    const own = cursor.spanAt(at);
    const copies = [1, 2, 3, 4, 5]
      .map((size) => varintAt(file, at + size, 0xff))
      .filter(([, size], index) => size === index + 1);
    const isSound = (span: FrameSpan): boolean =>
      span.end <= file.size &&
      span.payloadEnd > span.payload &&
      (this.budget -= span.end - at) > 0 &&
      cursor.checksumHolds(span);
    const spans = own
      ? [own]
      : [varintAt(file, at), ...copies].map((length) => cursor.spanOf(at, ...length)).filter(isSound);
    const end = spans.find(
      ({ end }) => end === file.size || (end < file.size && (headerAt(file, end) || cursor.spanAt(end))),
    )?.end;
    if (end === undefined) return undefined;
    const joined = this.joinInside(at, end);
    return joined >= 0 ? { at: joined } : { at: end, isOneFrame: true };
  }

  private scan(cursor: StreamCursor, start: number): Resumption {
    const { file } = this;
    const { checksum } = cursor.dialect;
    const broken = cursor.spanAt(start);
    for (let at = start + 1; at < file.size; at++) {
      if (!checksum && (at = file.find(SIGNATURE, at)) < 0) break;
      this.budget += 8;
      if (file.byteAt(at) === 0) {
        if (file.byteAt(at + 1) !== SIGNATURE[1] || !headerAt(file, at)) continue;
        const size = this.embeddedSize(at, cursor, broken);
        if (size === 0) return { at };
        at += size - 1;
        continue;
      }
      const span = cursor.spanAt(at);
      if (!span || span.end > file.size || !cursor.isDeclared(span)) continue;
      const length = span.end - at;
      if (length > SHORT_FRAME && length > this.budget) continue;
      if (cursor.checksumHolds(span)) return { at };
      if (length > SHORT_FRAME) this.budget -= length;
    }
    return { at: file.size };
  }

  /** The size of the stream at this header if it is stored inside a value, and 0 if it is joined on. */
  private embeddedSize(at: number, cursor: StreamCursor, holder: FrameSpan | undefined): number {
    const { file } = this;
    if (holder && at >= holder.payloadEnd) return 0;
    const asInt = at >= 4 ? file.slice(at - 4, 4).readInt32BE() : 0;
    // A compound has its streams behind the type name "object" and a length.
    if (at >= 10 && file.slice(at - 10, 6).toString("latin1") === "object") return Math.max(asInt, HEADER_SIZE);
    const room = (holder?.payloadEnd ?? file.size) - at;
    const run = holder && (this.budget -= at - holder.payload) > 0 ? cursor.bytesRunAt(holder, at) : 0;
    // The value may also have been cut just behind the length of its bytes. A joined stream then runs past that length.
    if (run >= HEADER_SIZE && run <= room && this.followHeader(at, at + run + 1).end <= at + run) return run;
    const prefixes = [1, 2, 3, 4]
      .map((size) => varintAt(file, at - size))
      .filter(([, size], index) => size === index + 1);
    for (const size of [...prefixes.map(([value]) => value), asInt]) {
      const isInside = size > HEADER_SIZE && size <= room && at + size < file.size;
      if (isInside && this.followHeader(at, at + size).end === at + size && this.followHeader(at, at + size + 1).fault)
        return size;
    }
    // A joined stream goes on to the end of the file. One that ends in other bytes within the frame is a part of it.
    const { end, fault } = holder ? this.followHeader(at, holder.payloadEnd) : { end: at, fault: undefined };
    return fault && !fault.isCut ? end - at : 0;
  }
}
