import type { Bytes } from "../../base/bytes/bytes";
import type { Sink } from "../../base/bytes/sink";
import { SchemaError } from "../../base/errors/errors";
import { explainEncode } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import type { Input, Type } from "../../declare/schema/schema";
import type { Declared } from "../../engine/shape/declared";
import { type CodecOptions, refuseStreamOptions, settingsFor } from "../value/options";
import { type Channel, LogChannel } from "./channel";
import { EntryWriter, type Track } from "./entry-writer";
import { Inference } from "./infer";

/** The options of `LogWriter`. */
export interface LogWriterOptions extends CodecOptions {
  /** Default: 1, which AdvantageScope opens. 2 adds maps and optionals; 3 adds a timestamp to each message. */
  readonly version?: 1 | 2 | 3;
  /** Nanoseconds on a monotonic clock, for timestamps and `downsample`. */
  readonly clock?: () => bigint;
}

const monotonicNanoseconds = (): bigint => BigInt(Math.round(performance.now() * 1e6));

/** Writes a log that Road Runner's and FateWeaver's tools, and AdvantageScope, can read. */
export class LogWriter implements Disposable {
  private readonly entries: EntryWriter;
  private readonly channels = new Map<string, LogChannel>();

  /** Without a sink the log is kept in memory, for `toBytes()`. */
  constructor(sink?: Sink, options?: LogWriterOptions) {
    const { version = 1, clock = monotonicNanoseconds } = options ?? {};
    if (![1, 2, 3].includes(version))
      throw new SchemaError(`A log is written as version 1, 2 or 3, not ${show(version)}.`);
    if (options) refuseStreamOptions(options, "a robot log");
    this.entries = new EntryWriter(sink, version, clock, settingsFor(options));
  }

  /** Declares a channel. It keeps the schema that its type has now. */
  createChannel<S extends Type>(name: string, type: S): Channel<Input<S>> {
    const { entries } = this;
    const shape = entries.settings.table.linker.link(type);
    const channel = this.channelOf(name, () => shape);
    if (entries.output.busy) entries.output.postpone(() => entries.emit(channel.track));
    else entries.emit(channel.track);
    this.channels.set(name, channel);
    return channel;
  }

  /** Writes a message. A new channel takes its schema from this value: a number is a double, and a bigint a long. */
  write(name: string, value: unknown, timestamp?: bigint): void {
    const { output, settings } = this.entries;
    if (output.busy) return output.postpone(() => this.write(name, value, timestamp));
    const known = this.channels.get(name);
    if (known) return known.put(value, timestamp);
    const channel = this.channelOf(name, () =>
      new Inference(settings.table.linker, settings.limits.maxDepth).shapeOf([value]),
    );
    this.channels.set(name, channel);
    try {
      channel.put(value, timestamp);
    } finally {
      if (channel.track.number === undefined) this.channels.delete(name);
    }
  }

  /** @internal */
  has(name: string): boolean {
    return this.channels.has(name);
  }

  /** @internal */
  set beforeMessage(listener: (track: Track) => void) {
    this.entries.beforeMessage = listener;
  }

  /** Hands everything that has been written to the sink. */
  flush(): void {
    this.entries.output.flush();
  }

  /** Flushes, and closes the sink. If the sink returns promises, `await` this to learn of a failure. */
  close(): void {
    return this.entries.output.close() as void;
  }

  /** The log so far, in a buffer of its own. Only for a writer without a sink. */
  toBytes(): Bytes {
    return this.entries.output.toBytes();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private channelOf(name: string, shapeOf: () => Declared): LogChannel {
    this.entries.requireFree(name);
    try {
      return new LogChannel(this.entries, name, shapeOf());
    } catch (thrown) {
      throw explainEncode(thrown, name);
    }
  }
}
