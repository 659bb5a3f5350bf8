import { createHash } from "node:crypto";
import { Input } from "../../../base/bytes/input";
import { DEFAULT_LIMITS } from "../../../base/bytes/limits";
import { type Format, formatOf, isLineBreak, STREAM_SIGNATURE } from "../../../base/bytes/signatures";
import { DecodeError } from "../../../base/errors/errors";
import { EntryReader, type StoredChannel } from "../../../formats/log/entry-reader";
import { describe } from "../../../engine/shape/describe";
import type { Stored } from "../../../engine/shape/stored";
import { storedKey } from "../../../engine/shape/stored-key";
import { type DeserializerOptions, StreamValues } from "../../../formats/stream/values";
import { cached } from "../../../base/support/collections";
import { emptyRegistry, settingsFor } from "../../../formats/value/options";
import { CatNotation } from "../cat-notation";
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
  shortCount = false;
  /** The log's own reader, for a visitor that wants more than the items. */
  entries: EntryReader | undefined;
  /** In a log, the offsets at which the last entry began, and up to which the input is whole. */
  lastStart = 0;
  completeUpTo = 0;
  private readonly declared = new Set<string>();

  constructor(
    private readonly visitor: Visitor & { channel?(channel: StoredChannel): void } = {},
    private readonly options: ScanOptions = {},
  ) {}

  /** Prints the parts of an item's value. Only those of a stream can be graphs. */
  printerFor(value: unknown): CatNotation {
    return this.format === "log" ? TREES : new CatNotation(value);
  }

  async run(chunks: AsyncIterable<Uint8Array>): Promise<this> {
    const head = new Input(DEFAULT_LIMITS);
    let parser: Parser | undefined;
    for await (const chunk of chunks) {
      (parser?.input ?? head).push(chunk);
      if (head.filled >= STREAM_SIGNATURE.length) (parser ??= this.parserFor(head)).drain();
      this.visitor.pause?.();
    }
    parser ??= this.parserFor(head);
    parser.input.ended = true;
    parser.drain();
    this.truncated = parser.finish();
    const { reader, start, filled } = parser.input;
    this.endsInLineBreak = isLineBreak(reader.bytes.subarray(start, filled));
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
    parser.input.isStored = !this.options.isLive;
    parser.input.push(bytes);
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
    size: number,
    value: unknown,
    time: number,
    elapsed: number,
    timestamp?: bigint,
  ): void {
    series.count++;
    series.bytes += size;
    const index = this.count++;
    this.visitor.item?.({ series, value, time, elapsed, timestamp, index });
  }

  private logParser(): Parser {
    const entries = new EntryReader(settingsFor({ ...this.options, registry }), (channel) => {
      this.declare(channel.name, channel.shape);
      this.versions.add(channel.version);
      this.shortCount ||= channel.shortCount;
      this.visitor.channel?.(channel);
    });
    this.entries = entries;
    const timeline = new JoinedTimeline();
    const drain = (): void => {
      if (this.options.isLive) entries.retryNow();
      try {
        for (let message = entries.next(); message; message = entries.next()) {
          const elapsed = timeline.place(entries.clock, this.latest);
          this.earliest = Math.min(this.earliest, elapsed);
          this.latest = Math.max(this.latest, elapsed);
          this.record(
            this.series.get(message.channel) as Series,
            entries.size,
            message.value,
            message.time,
            elapsed,
            message.timestamp,
          );
        }
      } finally {
        if (entries.version >= 0) this.versions.add(entries.version);
        this.parts = entries.logs;
        this.completeUpTo = entries.completeUpTo;
        this.lastStart = this.completeUpTo - entries.size;
      }
    };
    return { input: entries.input, drain, finish: () => (entries.finish(), entries.truncated) };
  }

  private streamParser(): Parser {
    const stream = new StreamValues({ ...this.options, registry, onTruncated: "stop" });
    const { frames } = stream;
    let [types, seriesById] = [frames.types, [] as Series[]];
    const noteDeclarations = (): void => {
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
          noteDeclarations();
          const { size } = frames;
          this.record(seriesById[frames.typeId], size, stream.take(undefined), 0, 0);
        }
      } finally {
        if (frames.headers > 0) this.versions.add(frames.dialect.version);
        this.parts = frames.headers;
      }
    };
    return { input: frames.input, drain, finish: () => (stream.finish(), stream.truncated) };
  }
}
