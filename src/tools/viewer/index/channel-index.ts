import { isObject } from "../../../base/support/objects";
import { describe } from "../../../engine/shape/describe";
import type { Stored } from "../../../engine/shape/stored";
import type { ChannelSummary, FieldSummary, NonFiniteMessage, PoseSummary } from "../api";
import type { CatNotation } from "../cat-notation";
import { Column, isPlottable, MAX_DEPTH } from "../scan/columns";
import type { Item, Scan } from "../scan/scan";
import { PosePlaces, PoseTrack } from "./poses";
import { Segment } from "./segment";
import { holdsNonFinite, MAX_COLUMNS, nonFiniteFields, shortened } from "./values";

/** What the channels of one log have in common. */
export interface IndexBudget {
  /** The file is divided into cells of this many bytes. A channel's messages in one cell are one segment. */
  cellSize: number;
  /** The memory that all segments take. */
  bytes: number;
  /** How many more paths may be gathered while the log is indexed. The others are read when they are asked for. */
  tracksLeft: number;
}

/** Whether all values of a log's type have the same fields, each of which gets a column. */
function isRigid(shape: Stored, depth = 0): boolean {
  if (shape.kind === "struct")
    return depth < MAX_DEPTH && shape.fields.every((field) => isRigid(field.shape, depth + 1));
  return shape.kind === "scalar" || shape.kind === "string" || shape.kind === "enum";
}

/** Learns what the messages of one channel hold, and where they are. */
export class ChannelIndex {
  /** In the order of the file. */
  segments: Segment[] = [];
  readonly tracks: PoseTrack[] = [];
  private count = 0;
  private readonly columnBudget = { left: MAX_COLUMNS };
  private readonly columns = new Column(this.columnBudget);
  /** Whether each numeric field has only been true or false. Its column's `position` is its place here and in outlines. */
  private readonly booleans: boolean[] = [];
  /**
   * The positions of the numbers in a message of `layoutShape`, if those are the same in each. Such messages hold
   * nothing new after the first, and not to explore them halves the time that a log takes to open.
   */
  private layout: readonly number[] | undefined;
  private layoutShape: Stored | undefined;
  private readonly poses = new PosePlaces((place) => this.startTrack(place));
  private nonFiniteCount = 0;
  private firstNonFinite: NonFiniteMessage | undefined;
  /** The last segment, and the offset at which its cell ends. */
  private segment!: Segment;
  private cellEnd = 0;
  /** The place of the message that is being added, and whether a NaN or an infinity has been found in it. */
  private at = 0;
  private isFaulty = false;

  constructor(
    private readonly name: string,
    private readonly shape: Stored,
    private readonly budget: IndexBudget,
  ) {}

  /** `at` is the place on the axis of the item that the scan has just read. */
  add({ value, start, end }: Item, at: number, scan: Scan): void {
    if (start >= this.cellEnd) this.startSegment(scan, start);
    const { segment } = this;
    this.at = at;
    this.isFaulty = false;
    segment.addMessage(at, end);
    const shape = scan.entries?.channel?.shape;
    if (this.layout && shape === this.layoutShape) this.addByLayout(value, this.layout, 0);
    else this.explore(value, scan.printerFor(value), shape);
    if (this.isFaulty) this.addNonFinite(value, scan.printerFor(value));
    for (const track of this.tracks) track.add(at, value);
    this.count++;
  }

  /** Joins the segments that lie in one cell, after the cells have grown. */
  coarsen(): void {
    const joined: Segment[] = [];
    for (const segment of this.segments) {
      const last = joined.at(-1);
      if (last && segment.bookmark.offset < this.endOfCell(last.bookmark.offset)) {
        this.budget.bytes -= last.bytes + segment.bytes;
        last.absorb(segment);
        this.budget.bytes += last.bytes;
      } else joined.push(segment);
    }
    this.segments = joined;
    this.segment = joined[joined.length - 1];
    this.cellEnd = this.endOfCell(this.segment.bookmark.offset);
  }

  /**
   * The number of a field's outlines. A field has none if something on the way to it has ever been left unopened, as a
   * long array is, for its values in those messages were never seen.
   */
  outlineOf({ path }: FieldSummary): { readonly field: number; readonly isBoolean: boolean } | undefined {
    const columns = this.columns.along(path);
    const { position } = columns.pop() as Column;
    return columns.some(({ used }) => used) ? undefined : { field: position, isBoolean: this.booleans[position] };
  }

  summary(): ChannelSummary {
    const [leaves, poses, first] = [this.columns.leaves(), this.poses.list(), this.firstNonFinite];
    return {
      name: this.name,
      count: this.count,
      description: shortened(describe(this.shape, 4)),
      fields: leaves.filter(({ numeric }) => numeric).map((column) => ({ label: column.label(""), path: column.path })),
      otherFields: leaves.filter(({ numeric }) => !numeric).map((column) => column.label("")),
      hasMoreFields: this.columnBudget.left < 0,
      nonFinite: first && { count: this.nonFiniteCount, first: first.at, row: first.row, fields: first.fields },
      isPose: poses.some(({ label, isArray }) => label === "" && !isArray),
      poses,
    };
  }

  /** Looks for new fields and poses in a message, and adds its numbers. Only the messages of a log have a `shape`. */
  private explore(message: unknown, json: CatNotation, shape: Stored | undefined): void {
    const { segment, booleans } = this;
    const { bytes } = segment;
    const layout: number[] = [];
    this.columns.visit(message, json, (column, leaf) => {
      if (isPlottable(leaf)) {
        if (column.position < 0) column.position = booleans.push(true) - 1;
        booleans[column.position] &&= typeof leaf === "boolean";
        this.addValue(column.position, leaf);
        layout.push(column.position);
      } else this.isFaulty ||= holdsNonFinite(leaf);
    });
    this.budget.bytes += segment.bytes - bytes;
    this.poses.visit(message);
    const hasAllColumns = this.columnBudget.left >= 0;
    if (!hasAllColumns) this.isFaulty ||= holdsNonFinite(message);
    if (shape === this.layoutShape) return;
    this.layoutShape = shape;
    this.layout = hasAllColumns && shape && isRigid(shape) ? layout : undefined;
  }

  /** Adds the numbers in a part of a message, of which the first is number `next`. Returns the number after its last. */
  private addByLayout(part: unknown, layout: readonly number[], next: number): number {
    if (typeof part === "string") return next;
    if (!isObject(part)) {
      this.addValue(layout[next], part);
      return next + 1;
    }
    for (const key in part) {
      const inner = part[key];
      if (typeof inner === "number") this.addValue(layout[next++], inner);
      else next = this.addByLayout(inner, layout, next);
    }
    return next;
  }

  private addValue(field: number, leaf: unknown): void {
    const value = typeof leaf === "number" ? leaf : Number(leaf);
    if (typeof leaf === "number" && !Number.isFinite(leaf)) this.isFaulty = true;
    this.segment.addValue(field, this.at, this.count, value);
  }

  private addNonFinite(message: unknown, json: CatNotation): void {
    const { at, count: row } = this;
    this.nonFiniteCount++;
    this.segment.addNonFinite([at, row]);
    if (at < (this.firstNonFinite?.at ?? Infinity))
      this.firstNonFinite = { at, row, fields: nonFiniteFields(message, json) };
  }

  private startSegment(scan: Scan, start: number): void {
    this.segment = new Segment(scan.bookmark(), this.count, this.booleans.length);
    this.segments.push(this.segment);
    this.cellEnd = this.endOfCell(start);
    this.budget.bytes += this.segment.bytes;
  }

  private endOfCell(offset: number): number {
    const { cellSize } = this.budget;
    return offset - (offset % cellSize) + cellSize;
  }

  private startTrack(place: PoseSummary): void {
    if (place.isArray || this.budget.tracksLeft === 0) return;
    this.budget.tracksLeft--;
    this.tracks.push(new PoseTrack(place, this.count));
  }
}
