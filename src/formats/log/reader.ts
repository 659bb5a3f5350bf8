import { asBytes } from "../../base/bytes/bytes";
import { type AsyncByteSource, AsyncFeed, type ByteSource, Feed, isAsyncSource } from "../../base/bytes/input";
import { overLimit } from "../../base/bytes/limits";
import { classlessType } from "../../engine/shape/classless-type";
import { DecodeError } from "../../base/errors/errors";
import { type Infer, type Schema, schemaFor, type Type } from "../../declare/schema/schema";
import { describe } from "../../engine/shape/describe";
import { type ReadOptions, type Settings, settingsFor } from "../value/options";
import { EntryReader, type LogMessage } from "./entry-reader";
import { Selection } from "./selection";

/** A channel that a log declares. */
export interface ChannelInfo {
  readonly name: string;
  /** Its stored schema, which reads and writes plain values. */
  readonly schema: Schema<unknown>;
  /** The schema as text, such as `{ heading: double, x: double, y: double }`. */
  readonly description: string;
}

/** Messages to go through with `for … of`, or with `for await … of` if the source is asynchronous. */
export type LogMessages<T> = Iterable<LogMessage<T>> & AsyncIterable<LogMessage<T>>;

/** @internal Marks an iterable of chunks that starts from the beginning each time. */
export const REPEATABLE: unique symbol = Symbol("repeatable");

/**
 * Reads a Road Runner or FateWeaver log of any version. Each loop over it is one pass over the source, which bytes,
 * arrays of chunks and files allow any number of times.
 */
export class LogReader implements LogMessages<unknown>, Disposable {
  private readonly settings: Settings;
  private readonly seen = new Map<string, ChannelInfo>();
  private readonly feeds = new Set<{ close(): unknown }>();
  private passes = 0;
  private surveyed = false;
  private cut = false;
  private closed = false;

  constructor(
    private readonly source: ByteSource | AsyncByteSource,
    options?: ReadOptions,
  ) {
    this.settings = settingsFor(options);
  }

  /** All channels in the order of their declaration. For a source that can be read only once, those met so far. */
  get channels(): readonly ChannelInfo[] {
    this.survey();
    return [...this.seen.values()];
  }

  /** Whether the log ends inside an entry. For a source that can be read only once, this is known at its end. */
  get truncated(): boolean {
    this.survey();
    return this.cut;
  }

  /** The messages of one channel as `type`, under the evolution rules of streams. */
  messages<S extends Type>(channel: string, type: S): LogMessages<Infer<S>>;
  /** The messages of one channel as plain values. */
  messages(channel: string): LogMessages<unknown>;
  messages(channel: string, type?: Type): LogMessages<unknown> {
    return {
      [Symbol.iterator]: () => this.iterate(new Selection(channel, type, this.settings)),
      [Symbol.asyncIterator]: () => this.iterateAsync(new Selection(channel, type, this.settings)),
    };
  }

  [Symbol.iterator](): IterableIterator<LogMessage> {
    return this.iterate(undefined);
  }

  [Symbol.asyncIterator](): AsyncIterator<LogMessage> {
    return this.iterateAsync(undefined);
  }

  /** Ends the passes that are under way, and closes their source. */
  close(): void {
    this.closed = true;
    for (const feed of this.feeds) feed.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private survey(): void {
    const { source } = this;
    if (this.surveyed || this.closed || !(asBytes(source) ?? (Array.isArray(source) || REPEATABLE in Object(source))))
      return;
    try {
      for (const messages = this.iterate(undefined); !messages.next().done;);
    } catch (error) {
      // Damage is for the loop over the messages to report, unless there is nothing else to tell.
      if (!(error instanceof DecodeError) || this.seen.size === 0) throw error;
      this.surveyed = true;
    }
  }

  private startPass(selection: Selection | undefined): EntryReader {
    const { source, seen } = this;
    const { limits } = this.settings;
    if (this.closed) throw new DecodeError("The log reader is closed.", { code: "closed" });
    if (this.passes > 0 && (isAsyncSource(source) || "next" in Object(source))) {
      throw new DecodeError("This source can be read only once. Give LogReader bytes or a file to read it again.", {
        code: "closed",
      });
    }
    return new EntryReader(this.settings, (channel) => {
      const { name, shape } = channel;
      if (!seen.has(name)) {
        if (seen.size >= limits.maxTypes)
          throw new DecodeError(...overLimit("the number of channels", limits, "maxTypes"));
        seen.set(name, { name, schema: schemaFor(classlessType(shape)), description: describe(shape, Infinity) });
      }
      selection?.visit(channel);
    });
  }

  private endPass(entries: EntryReader, selection: Selection | undefined): void {
    entries.finish();
    this.cut = entries.truncated;
    this.surveyed = true;
    selection?.requireFound([...this.seen.keys()]);
  }

  private iterate(selection: Selection | undefined): IterableIterator<LogMessage> {
    const entries = this.startPass(selection);
    entries.input.isStored = true;
    const feed = new Feed(this.source, entries.input, "Loop over an asynchronous source with for await.");
    this.passes++;
    this.feeds.add(feed);
    let done = false;
    const finish = (): IteratorResult<LogMessage> => {
      done = true;
      this.feeds.delete(feed);
      feed.close();
      return { done: true, value: undefined };
    };
    // Written by hand, because a generator costs as much for each message as decoding it.
    const iterator: IterableIterator<LogMessage> = {
      next: () => {
        try {
          while (!done && !this.closed) {
            const value = entries.next();
            if (value !== undefined) return { done: false, value };
            if (entries.input.ended) {
              this.endPass(entries, selection);
              break;
            }
            feed.pull();
          }
        } catch (error) {
          finish();
          throw error;
        }
        return finish();
      },
      return: finish,
      [Symbol.iterator]: () => iterator,
    };
    return iterator;
  }

  private async *iterateAsync(selection: Selection | undefined): AsyncGenerator<LogMessage> {
    const entries = this.startPass(selection);
    const feed = new AsyncFeed(this.source, entries.input);
    this.passes++;
    this.feeds.add(feed);
    try {
      while (!this.closed) {
        const message = entries.next();
        if (message) yield message;
        else if (entries.input.ended) return this.endPass(entries, selection);
        else await feed.pull();
      }
    } catch (error) {
      if (!this.closed) throw error;
    } finally {
      this.feeds.delete(feed);
      await feed.close();
    }
  }
}
