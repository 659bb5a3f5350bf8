import { createHash } from "node:crypto";
import { Input, pushChunk } from "../../../base/bytes/input";
import { DEFAULT_LIMITS } from "../../../base/bytes/limits";
import { type Format, formatOf, isLineBreak, STREAM_SIGNATURE } from "../../../base/bytes/signatures";
import { DecodeError } from "../../../base/errors/errors";
import { LogClock } from "../../../formats/log/clock";
import { EntryReader, type StoredChannel } from "../../../formats/log/entry-reader";
import { describe } from "../../../engine/shape/describe";
import type { Stored } from "../../../engine/shape/stored";
import { storedKey } from "../../../engine/shape/stored-key";
import { header, HEADER_SIZE } from "../../../formats/stream/format";
import { StreamValues } from "../../../formats/stream/stream-values";
import type { DeserializerOptions } from "../../../formats/stream/values";
import { cached } from "../../../base/support/collections";
import { emptyRegistry, settingsFor } from "../../../formats/value/options";
import { CatNotation } from "../cat-notation";
import { type Bookmark, type ByteRange, declarationsBefore, type LogBookmark, type StreamBookmark } from "./bookmark";
import { JoinedTimeline } from "./timeline";

/** A channel of a log, or a type of a stream. */
export interface Series {
  readonly name: string;
  /** More than one if joined files declare it differently. */
  readonly shapes: Stored[];
  count: number;
  bytes: number;
}

/** A message of a log, or a value of a stream. */
export interface Item {
  readonly series: Series;
  readonly value: unknown;
  /** Seconds from the start of its log; 0 in a stream. */
  readonly time: number;
  /** Like `time`, but on one timeline for all joined logs. */
  readonly elapsed: number;
  readonly timestamp: bigint | undefined;
  /** Its place among all items, from 0. */
  readonly index: number;
  /** Its offsets in the file. */
  readonly start: number;
  readonly end: number;
}

/** How a file is read. */
export interface ScanOptions extends Pick<DeserializerOptions, "limits" | "history"> {
  /** The input is still being written, so each value is given out without waiting for more. */
  readonly isLive?: boolean;
}

export interface Visitor {
  item?(item: Item): void;
  /** Called after each chunk. */
  pause?(): void;
}

/** The bytes of one format, pushed in and turned into items. */
interface Parser {
  readonly input: Input;
  drain(): void;
  /** Returns whether the tail is cut. */
  finish(): boolean;
  bookmark(): Bookmark;
}

const registry = emptyRegistry();
const TREES = new CatNotation();

export const UNKNOWN_FORMAT = "This is not a robot log or a Fatewire object stream.";

/** One pass over a log or an object stream, told apart by content, in bounded memory. */
export class Scan {
  format: Format | undefined;
  readonly versions = new Set<number>();
  readonly series = new Map<string, Series>();
  /** How many logs or streams are joined in the file. */
  parts = 0;
  count = 0;
  /** The first and last `elapsed`. */
  earliest = 0;
  latest = 0;
  truncated = false;
  /** What is left after the last whole entry is a line break. */
  endsInLineBreak = false;
  /** How many bytes there are of an entry that the input ends in. The zeros that a power cut leaves do not count. */
  unfinished = 0;
  shortCount = false;
  /** The log's own reader, for a visitor that wants more than the items. */
  entries: EntryReader | undefined;
  /** In a log, the offset at which the last entry began. */
  lastStart = 0;
  /** The offset up to which the input is whole. */
  completeUpTo = 0;
  private readonly declared = new Set<string>();
  private parser: Parser | undefined;

  /** With `from`, the scan is given the `rangesBefore` that bookmark, and then the file from its offset on. */
  constructor(
    private readonly visitor: Visitor & { channel?(channel: StoredChannel): void } = {},
    private readonly options: ScanOptions = {},
    from?: Bookmark,
  ) {
    if (!from) return;
    [this.format, this.count] = [from.format, from.index];
    this.parser = from.format === "log" ? this.logParser(from) : this.streamParser(from);
  }

  /** For a visitor to come back to the item that it has just been given. */
  bookmark(): Bookmark {
    return (this.parser as Parser).bookmark();
  }

  /** Prints the parts of an item's value. Only those of a stream can be graphs. */
  printerFor(value: unknown): CatNotation {
    return this.format === "log" ? TREES : new CatNotation(value);
  }

  async run(chunks: AsyncIterable<Uint8Array>): Promise<this> {
    const head = new Input(DEFAULT_LIMITS);
    for await (const chunk of chunks) {
      pushChunk(this.parser?.input ?? head, chunk);
      if (head.filled >= STREAM_SIGNATURE.length) this.parser ??= this.parserFor(head);
      this.parser?.drain();
      this.visitor.pause?.();
    }
    const parser = (this.parser ??= this.parserFor(head));
    parser.input.ended = true;
    parser.drain();
    this.truncated = parser.finish();
    const { reader, start, filled } = parser.input;
    this.endsInLineBreak = isLineBreak(reader.bytes.subarray(start, filled));
    this.unfinished = filled - start;
    return this;
  }

  /** Like `run`, but returns the error for damage that follows a good start, so that the good part can be shown. */
  async runToDamage(chunks: AsyncIterable<Uint8Array>): Promise<DecodeError | undefined> {
    try {
      await this.run(chunks);
      return undefined;
    } catch (error) {
      if (error instanceof DecodeError && this.parts > 0) return error;
      throw error;
    }
  }

  private parserFor(head: Input): Parser {
    const bytes = head.reader.bytes.subarray(0, head.filled);
    if (bytes.length === 0) throw new DecodeError("The file is empty.", { code: "wrong-format" });
    this.format = formatOf(bytes);
    if (!this.format) throw new DecodeError(UNKNOWN_FORMAT, { code: "wrong-format" });
    const parser = this.format === "log" ? this.logParser() : this.streamParser();
    pushChunk(parser.input, bytes);
    return parser;
  }

  private declare(name: string, shape: Stored): Series {
    const series = cached(this.series, name, () => ({ name, shapes: [] as Stored[], count: 0, bytes: 0 }));
    if (series.shapes.includes(shape)) return series;
    // Joined files repeat their types, and each copy would take memory.
    const key = `${name} ${createHash("sha256").update(storedKey(shape)).digest("base64")}`;
    if (this.declared.has(key)) return series;
    this.declared.add(key);
    series.shapes.push(shape);
    return series;
  }

  private record(
    series: Series,
    start: number,
    end: number,
    value: unknown,
    time: number,
    elapsed: number,
    timestamp?: bigint,
  ): void {
    series.count++;
    series.bytes += end - start;
    const index = this.count++;
    this.visitor.item?.({ series, value, time, elapsed, timestamp, index, start, end });
  }

  private logParser(from?: LogBookmark): Parser {
    const entries = new EntryReader(settingsFor({ ...this.options, registry }), (channel) => {
      this.declare(channel.name, channel.shape);
      this.versions.add(channel.version);
      this.shortCount ||= channel.shortCount;
      this.visitor.channel?.(channel);
    });
    this.entries = entries;
    entries.input.isStored = !this.options.isLive;
    const timeline = Object.assign(new JoinedTimeline(), from?.timeline);
    if (from) {
      const clock = Object.assign(new LogClock(), from.clock);
      entries.resume(from.offset, from.version, from.part, declarationsBefore(from), clock);
      this.latest = from.latest;
    }
    const drain = (): void => {
      if (this.options.isLive) entries.retryNow();
      try {
        for (let message = entries.next(); message; message = entries.next()) {
          const elapsed = timeline.place(entries.clock, entries.logs, this.latest);
          this.earliest = Math.min(this.earliest, elapsed);
          this.latest = Math.max(this.latest, elapsed);
          // A scan from a bookmark has not seen the earlier declarations.
          const series =
            this.series.get(message.channel) ?? this.declare(message.channel, (entries.channel as StoredChannel).shape);
          const end = entries.completeUpTo;
          this.record(series, end - entries.size, end, message.value, message.time, elapsed, message.timestamp);
        }
      } finally {
        if (entries.version >= 0) this.versions.add(entries.version);
        this.parts = entries.logs;
        this.completeUpTo = entries.completeUpTo;
        this.lastStart = this.completeUpTo - entries.size;
      }
    };
    // The clock has already taken this message's time, and takes the same one when the message is read again.
    const bookmark = (): LogBookmark => ({
      format: "log",
      offset: entries.completeUpTo - entries.size,
      index: this.count - 1,
      part: entries.logs,
      declarations: entries.channels,
      declared: entries.channels.length,
      version: entries.version,
      clock: Object.assign(new LogClock(), entries.clock),
      timeline: Object.assign(new JoinedTimeline(), timeline),
      latest: this.latest,
    });
    return { input: entries.input, drain, bookmark, finish: () => (entries.finish(), entries.truncated) };
  }

  private streamParser(from?: StreamBookmark): Parser {
    const stream = new StreamValues({ ...this.options, registry, onTruncated: "stop" });
    const { frames } = stream;
    const { input } = frames;
    input.isStored = !this.options.isLive;
    let [types, seriesById] = [frames.types, [] as Series[]];
    let declarations: ByteRange[] = from ? declarationsBefore(from) : [];
    const partsBefore = from ? from.part - 1 : 0;
    let offset = 0;
    if (from) {
      // The header and the declarations are counted as if they stood right before the bookmark.
      input.reader.base = declarations.reduce((at, [start, end]) => at - (end - start), from.offset - HEADER_SIZE);
      pushChunk(input, header(from.dialect));
    }
    const noteDeclarations = (): void => {
      if (offset !== from?.offset) {
        if (frames.types !== types) declarations = [];
        if (frames.completeUpTo < offset) declarations.push([frames.completeUpTo, offset]);
      }
      if (frames.types !== types) [types, seriesById] = [frames.types, []];
      while (types && seriesById.length < types.shapes.length) {
        // A repaired stream lacks the types that were damaged.
        const shape: Stored | undefined = types.shapes[seriesById.length];
        seriesById.push(shape && this.declare(describe(shape), shape));
      }
    };
    const drain = (): void => {
      try {
        while (frames.advance()) {
          this.versions.add(frames.dialect.version);
          offset = input.offset;
          noteDeclarations();
          const end = offset + frames.size;
          this.record(seriesById[frames.typeId], offset, end, stream.take(undefined), 0, 0);
        }
      } finally {
        if (frames.headers > 0) this.versions.add(frames.dialect.version);
        this.parts = partsBefore + frames.headers;
        this.completeUpTo = frames.completeUpTo;
      }
    };
    const bookmark = (): StreamBookmark => ({
      format: "stream",
      offset,
      index: this.count - 1,
      part: partsBefore + frames.headers,
      declarations,
      declared: declarations.length,
      dialect: frames.dialect,
    });
    return { input, drain, bookmark, finish: () => (stream.finish(), stream.truncated) };
  }
}
