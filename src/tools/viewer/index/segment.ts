import { compareMessages, type MessageKey } from "../api";
import type { Bookmark } from "../scan/bookmark";

/** A field's value in one message, which is `null` if the message lacks the field. */
export interface FieldPoint {
  readonly at: number;
  readonly row: number;
  readonly value: number | null;
}

/** The outline of a field is five points. These are their offsets, for each has three numbers: `at`, `row` and `value`. */
const FIRST = 0;
const LAST = 3;
const LOW = 6;
const HIGH = 9;
const NON_FINITE = 12;
const OUTLINE_SIZE = 15;
const ROW = 1;
const VALUE = 2;
const POINT_SIZE = 3;

/** About what the objects of a segment and its bookmark take. */
const OVERHEAD_BYTES = 700;
const NO_OUTLINES = new Float64Array(0);

const earlier = (a: MessageKey, b: MessageKey): MessageKey => (compareMessages(a, b) <= 0 ? a : b);
const later = (a: MessageKey, b: MessageKey): MessageKey => (compareMessages(a, b) <= 0 ? b : a);

/**
 * Successive messages of one channel that lie close together in the file. A segment knows where they are, and has an
 * outline of each numeric field, from which a plot can be drawn without reading them.
 */
export class Segment {
  count = 0;
  /** The offset at which the last message ends. */
  end = 0;
  /** The memory that the segment takes. */
  bytes = 0;
  /** The earliest and the latest of the messages that hold NaN or an infinity. */
  nonFinite: readonly [MessageKey, MessageKey] | undefined = undefined;
  // A clock may jump back, so the earliest message need not be the first.
  private earliestAt = Infinity;
  private earliestRow = 0;
  private latestAt = -Infinity;
  private latestRow = 0;
  /** One outline for each field, by its number. A point that has not occurred is NaN, which fails every comparison. */
  private outlines = NO_OUTLINES;

  constructor(
    readonly bookmark: Bookmark,
    readonly firstRow: number,
    fields: number,
  ) {
    this.widen(fields);
  }

  get earliest(): MessageKey {
    return [this.earliestAt, this.earliestRow];
  }

  get latest(): MessageKey {
    return [this.latestAt, this.latestRow];
  }

  addMessage(at: number, end: number): void {
    this.include(at, this.firstRow + this.count++);
    this.end = end;
  }

  addNonFinite(key: MessageKey): void {
    const [first, last] = this.nonFinite ?? [key, key];
    this.nonFinite = [earlier(first, key), later(last, key)];
  }

  addValue(field: number, at: number, row: number, value: number): void {
    const base = field * OUTLINE_SIZE;
    if (base >= this.outlines.length) this.widen(field + 1);
    const { outlines } = this;
    if (!(at >= outlines[base + FIRST])) this.put(base + FIRST, at, row, value);
    if (!(at < outlines[base + LAST])) this.put(base + LAST, at, row, value);
    if (Number.isFinite(value)) {
      if (!(value >= outlines[base + LOW + VALUE])) this.put(base + LOW, at, row, value);
      if (!(value < outlines[base + HIGH + VALUE])) this.put(base + HIGH, at, row, value);
    } else if (Number.isNaN(outlines[base + NON_FINITE])) this.put(base + NON_FINITE, at, row, value);
  }

  /** Takes in the segment that follows this one. */
  absorb(next: Segment): void {
    this.count += next.count;
    this.end = next.end;
    this.include(...next.earliest);
    this.include(...next.latest);
    next.nonFinite?.forEach((key) => this.addNonFinite(key));
    for (let field = next.outlines.length / OUTLINE_SIZE - 1; field >= 0; field--) {
      const points = next.keptPoints(field).sort((a, b) => a.row - b.row);
      for (const { at, row, value } of points) this.addValue(field, at, row, value);
    }
  }

  /** A field's lowest and highest point, a NaN if it has any, and its points in the earliest and the latest message. */
  outline(field: number): FieldPoint[] {
    const points: FieldPoint[] = this.keptPoints(field);
    const { earliestAt, earliestRow, latestAt, latestRow } = this;
    if (points[0]?.row !== earliestRow) points.push({ at: earliestAt, row: earliestRow, value: null });
    if (points[1]?.row !== latestRow) points.push({ at: latestAt, row: latestRow, value: null });
    return points;
  }

  /** One message may give several of the points. */
  private keptPoints(field: number): (FieldPoint & { value: number })[] {
    const { outlines } = this;
    const points = [];
    for (let index = field * OUTLINE_SIZE; index < (field + 1) * OUTLINE_SIZE; index += POINT_SIZE) {
      const row = outlines[index + ROW];
      if (row >= 0) points.push({ at: outlines[index], row, value: outlines[index + VALUE] });
    }
    return points;
  }

  private include(at: number, row: number): void {
    if (at < this.earliestAt) {
      this.earliestAt = at;
      this.earliestRow = row;
    }
    if (at >= this.latestAt) {
      this.latestAt = at;
      this.latestRow = row;
    }
  }

  private put(index: number, at: number, row: number, value: number): void {
    const { outlines } = this;
    outlines[index] = at;
    outlines[index + ROW] = row;
    outlines[index + VALUE] = value;
  }

  private widen(fields: number): void {
    const old = this.outlines;
    this.outlines = new Float64Array(fields * OUTLINE_SIZE).fill(NaN, old.length);
    this.outlines.set(old);
    this.bytes = OVERHEAD_BYTES + this.outlines.byteLength;
  }
}
