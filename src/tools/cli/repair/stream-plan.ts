import type { Limits } from "../../../base/bytes/limits";
import { isLineBreak } from "../../../base/bytes/signatures";
import { DECLARATION, header, HEADER_SIZE } from "../../../formats/stream/format";
import { startsLikeHeader } from "../../../formats/stream/headers";
import type { Range } from "../source";
import { CUT_SHORT, type FrameSpan, headerAt, StreamCursor, varintAt } from "./stream-cursor";
import { type Resumption, StreamSearch } from "./stream-search";
import type { FileWindow } from "./window";

/** Bytes of the input that are left out, and why. */
export interface Gap extends Range {
  readonly reason: string;
}

/** Works out which parts of a damaged object stream make up a sound one. */
export class StreamPlan {
  /** Ranges of the input, and headers that stand in for damaged ones. */
  readonly pieces: (Range | Uint8Array)[] = [];
  readonly gaps: Gap[] = [];
  values = 0;
  private readonly cursor: StreamCursor;
  private readonly search: StreamSearch;
  /** Declarations are kept only once a value follows, because a stream that ends in a declaration reads as cut. */
  private held: Range[] = [];
  private lastValue: number | undefined;
  /** The end of the last gap that was more than one frame. */
  private wideGapEnd = -1;
  /**
   * Version 1 numbers its types by counting them, so after a loss the next ones may have the wrong numbers. The first
   * `sure` types are right, and a value that uses all later ones ends the doubt. `isWide` says that more than one frame
   * was lost, and so perhaps a header. `isSettled` says that the later types have been given up.
   */
  private doubt: { sure: number; isWide: boolean; isSettled?: boolean } | undefined;

  constructor(
    private readonly file: FileWindow,
    limits: Limits,
  ) {
    this.search = new StreamSearch(file, limits);
    this.cursor = new StreamCursor(file, limits, { version: 2, checksum: true, references: false });
    for (let at = 0; at < file.size;) at = this.step(at);
    this.dropHeld(CUT_SHORT);
  }

  private step(at: number): number {
    const { cursor, doubt } = this;
    const isFrame = this.file.byteAt(at) !== 0;
    const declares = isFrame && this.isDeclaration(at);
    // The declarations of a stream whose header is lost must not pass for more of this one's.
    const fresh = declares && at === this.wideGapEnd && !this.continuesStream(at) && this.search.startWithoutHeader(at);
    if (fresh) return this.resumeAt(at, fresh, "");
    if (this.pieces.length === 0 && !headerAt(this.file, at)) return this.recover(at, "a header is damaged");
    if (doubt?.isSettled && isFrame && (declares || doubt.isWide))
      return this.recover(at, "the type of a value is lost");
    const unit = cursor.read(at);
    if (unit.kind === "fault") return this.recover(at, unit.reason);
    if (unit.kind === "header") {
      this.dropHeld(CUT_SHORT);
      this.doubt = undefined;
    } else if (unit.kind !== "value") {
      this.held.push({ start: at, end: unit.end });
      return unit.end;
    } else if (doubt && this.held.length > 0) {
      // A value uses every type that is declared just before it.
      if (cursor.types.shapes.some((_, id) => id >= doubt.sure && !unit.typeIds.has(id)))
        return this.recover(at, "the type of a value is lost");
      this.doubt = undefined;
    }
    for (const { start, end } of [...this.held.splice(0), { start: at, end: unit.end }]) this.keep(start, end);
    this.lastValue = unit.kind === "value" ? at : undefined;
    this.values += Number(unit.kind === "value");
    return unit.end;
  }

  private isDeclaration(at: number): boolean {
    const span = this.cursor.spanAt(at);
    return span !== undefined && this.file.byteAt(span.payload) === DECLARATION;
  }

  /** Whether the declaration at this place is of a later type than any so far. A new stream would start with type 0. */
  private continuesStream(at: number): boolean {
    const { cursor } = this;
    if (this.pieces.length === 0 || cursor.dialect.version === 1) return false;
    const [id] = varintAt(this.file, (cursor.spanAt(at) as FrameSpan).payload + 1);
    return id >= Math.max(1, cursor.types.shapes.length);
  }

  /**
   * Whether the value before this fault may be wrong. Without checksums, a frame that has lost or gained bytes may
   * still read as a value, and only the next frame fails. It is trusted only if the fault is a cut or a damaged header.
   */
  private mayBeSpliced(at: number, next: Resumption): boolean {
    const { cursor, file } = this;
    if (cursor.dialect.checksum || this.lastValue === undefined || this.held.length > 0 || next.dialect) return false;
    let end = next.at;
    while (end > at && file.byteAt(end - 1) === 0) end--;
    const isShort = end - at < HEADER_SIZE;
    const tail = file.slice(at, Math.min(end - at, HEADER_SIZE));
    const isHarmless = isShort && (isLineBreak(tail) || startsLikeHeader(tail, 0, tail.length));
    const runsIntoZeros = end < next.at && (cursor.spanAt(at)?.end ?? 0) > end;
    return !isHarmless && !runsIntoZeros && !cursor.isTornFrame(at, end);
  }

  private recover(at: number, reason: string): number {
    const { cursor } = this;
    const next = this.search.resume(cursor, at, this.lastValue);
    if (!next.isOneFrame && !next.dialect) this.wideGapEnd = next.at;
    if (cursor.dialect.version === 1) {
      const doubt = (this.doubt ??= { sure: cursor.types.shapes.length, isWide: false });
      doubt.isWide ||= !next.isOneFrame;
      if (cursor.types.shapes.length > doubt.sure) {
        cursor.types.shapes.length = doubt.sure;
        doubt.isSettled = true;
        this.dropHeld(reason);
      }
    }
    const isSwallowing = next.at < at;
    if (!isSwallowing && !this.mayBeSpliced(at, next)) return this.resumeAt(at, next, reason);
    (this.pieces.at(-1) as Range).end = this.lastValue as number;
    this.values--;
    const spliced = `${reason}. The value before it is dropped too, since no checksum shows that it is whole`;
    return this.resumeAt(this.lastValue as number, next, isSwallowing ? CUT_SHORT : spliced);
  }

  private resumeAt(from: number, { at, dialect }: Resumption, reason: string): number {
    if (dialect || at === this.file.size || headerAt(this.file, at)) this.dropHeld(reason);
    this.drop(from, at, dialect ? "a header is damaged, and has been written anew" : reason);
    this.lastValue = undefined;
    if (dialect) {
      this.cursor.begin(dialect);
      this.pieces.push(header(dialect));
      this.doubt = undefined;
      this.wideGapEnd = -1;
    }
    return at;
  }

  private keep(start: number, end: number): void {
    const last = this.pieces.at(-1);
    if (last && "end" in last && last.end === start) last.end = end;
    else this.pieces.push({ start, end });
  }

  private dropHeld(reason: string): void {
    for (const { start, end } of this.held.splice(0)) this.drop(start, end, reason);
  }

  private drop(start: number, end: number, reason: string): void {
    const last = this.gaps.at(-1);
    if (last?.end === start) last.end = end;
    else if (end > start) this.gaps.push({ start, end, reason });
  }
}
