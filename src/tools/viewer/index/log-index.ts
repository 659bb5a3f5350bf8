import type { Stored } from "../../../engine/shape/stored";
import { phaseMarkOf, POST_STOP, PRE_START } from "../../../formats/log/format";
import type { Summary } from "../api";
import type { Bookmark } from "../scan/bookmark";
import { type Item, Scan, type ScanOptions } from "../scan/scan";
import { ChannelIndex, type IndexBudget } from "./channel-index";
import { chunksFrom, type LogFile } from "./log-files";
import { type UnreadTail, unreadTailOf } from "./unread-tail";

/** A file is divided into at most this many cells, and into fewer if its segments would take more than `MAX_BYTES`. */
const MAX_CELLS = 4096;
const MAX_BYTES = 32e6;
const SMALLEST_CELL = 2048;
/** Each path that is gathered on the way takes up to about this much memory. */
const [MAX_TRACKS, TRACK_BYTES] = [8, 1.2e6];

/** The part of a summary that depends only on the file's bytes, and so can be kept. */
export interface LogFacts extends Omit<Summary, "size" | "warning" | "revision" | "isGrowing"> {
  readonly tail: UnreadTail | undefined;
  readonly endsWithStop: boolean;
}

/** What an index holds has proved wrong, and a new one must be made. */
export class OutdatedIndex extends Error {
  constructor(readonly isTimed: boolean) {
    super();
  }
}

/** What a log holds and where, in bounded memory. It is made in one pass, which can be left off and taken up again. */
export class LogIndex {
  readonly channels = new Map<string, ChannelIndex>();
  /** The offset at which the last known item ends. */
  readUpTo = 0;
  private readonly budget: IndexBudget = { cellSize: SMALLEST_CELL, bytes: 0, tracksLeft: MAX_TRACKS };
  /** Every channel in the order of the declarations, also those that have no message. */
  private readonly shapes = new Map<string, Stored>();
  private readonly versions = new Set<number>();
  private count = 0;
  private earliest = 0;
  private latest = 0;
  private start: number | undefined;
  private endsWithStop = false;
  private lastChannel: ChannelIndex | undefined;

  /** Without `isTimed`, places are the numbers of the messages. That holds only until the log's clock moves. */
  constructor(
    readonly isTimed: boolean,
    readonly options: ScanOptions,
  ) {}

  /** About how much memory the index takes. */
  get bytes(): number {
    return this.budget.bytes + (MAX_TRACKS - this.budget.tracksLeft) * TRACK_BYTES;
  }

  /** Reads the part of the file that is not yet known. */
  async readOn(file: LogFile, signal: AbortSignal): Promise<LogFacts> {
    const { size } = file.stats;
    while (size > MAX_CELLS * this.budget.cellSize) this.coarsen();
    const from: Bookmark | undefined = this.lastChannel?.segments.at(-1)?.bookmark;
    const scan: Scan = new Scan({ item: (item) => this.add(item, scan) }, this.options, from);
    const damage = await scan.runToDamage(chunksFrom(file, from, size, signal)).finally(() => this.noteTypes(scan));
    // A message that seemed whole at the end of the file can turn out to run into the zeros of a power cut.
    if (scan.count < this.count) throw new OutdatedIndex(false);
    const { isTimed, count, earliest, latest, start } = this;
    const kind = scan.format === "log" ? "Robot log" : "Object stream";
    const channels = [...this.shapes].map(
      ([name, shape]) => this.channels.get(name) ?? new ChannelIndex(name, shape, this.budget),
    );
    return {
      format: `${kind} v${[...this.versions].join(", v")}${scan.parts > 1 ? `, ${scan.parts} joined` : ""}`,
      count,
      axis: isTimed ? "seconds" : "message",
      from: earliest,
      to: isTimed ? latest : Math.max(count - 1, 1),
      start: start !== undefined && start < latest ? start : earliest,
      tail: unreadTailOf(scan, damage, size),
      endsWithStop: this.endsWithStop && !scan.truncated,
      channels: channels.map((channel) => channel.summary()),
    };
  }

  private add(item: Item, scan: Scan): void {
    const { series, value, elapsed, index } = item;
    if (index < this.count) return;
    if (!this.isTimed && elapsed !== 0) throw new OutdatedIndex(true);
    const { budget } = this;
    const { name } = series;
    let channel = this.channels.get(name);
    if (!channel) this.channels.set(name, (channel = new ChannelIndex(name, series.shapes[0], budget)));
    channel.add(item, this.isTimed ? elapsed : index, scan);
    const mark = phaseMarkOf(name, value) ?? name;
    if (mark === PRE_START) this.start ??= elapsed;
    this.endsWithStop = mark === POST_STOP;
    if (elapsed < this.earliest) this.earliest = elapsed;
    if (elapsed > this.latest) this.latest = elapsed;
    this.lastChannel = channel;
    this.readUpTo = item.end;
    this.count++;
    while (budget.bytes > MAX_BYTES && budget.cellSize < item.end) this.coarsen();
  }

  private noteTypes({ versions, series }: Scan): void {
    for (const version of versions) this.versions.add(version);
    for (const { name, shapes } of series.values()) this.shapes.set(name, shapes[0]);
  }

  private coarsen(): void {
    this.budget.cellSize *= 2;
    for (const channel of this.channels.values()) channel.coarsen();
  }
}
