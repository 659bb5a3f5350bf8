import { type ByteSource, Feed } from "../../base/bytes/input";
import { DecodeError, TruncatedError } from "../../base/errors/errors";
import type { Infer, Type } from "../../declare/schema/schema";
import { StreamValues } from "./stream-values";
import type { DeserializerOptions } from "./values";

/** Reads the values of an object stream. Iterating closes it when the loop ends, however it ends. */
export interface Deserializer extends Iterable<unknown>, Disposable {
  /** The next value as `type`, evolved if it was stored otherwise. If that fails, the value stays next. */
  read<S extends Type>(type: S): Infer<S>;
  /** The next value: an instance of the class that the registry knows by its name, or else a plain record. */
  read(): unknown;
  /** Iterates over the remaining values as `type`. */
  values<S extends Type>(type: S): IterableIterator<Infer<S>>;
  /** Steps over the next value without building it. */
  skip(): void;
  /** Whether another whole value follows. */
  hasNext(): boolean;
  /** Whether the stream turned out to be cut short. */
  readonly truncated: boolean;
  /** Closes the source. */
  close(): void;
}

export class StreamDeserializer implements Deserializer {
  readonly stream: StreamValues;
  private readonly feed: Feed;
  private closed = false;
  private exhausted = false;
  private failure: { error: unknown } | undefined;

  constructor(source: ByteSource, options: DeserializerOptions | undefined) {
    this.stream = new StreamValues(options);
    this.feed = new Feed(source, this.stream.frames.input, "Use deserializeAsync() for an asynchronous source.");
  }

  get truncated(): boolean {
    return this.stream.truncated;
  }

  hasNext(): boolean {
    if (this.closed) return false;
    const { frames } = this.stream;
    try {
      while (!frames.advance()) {
        if (this.failure) throw this.failure.error;
        if (frames.input.ended) {
          this.stream.finish();
          this.exhausted = true;
          return false;
        }
        this.feed.pull();
      }
      return true;
    } catch (error) {
      // Asking again must give the same error: a source that has failed would look like one that has ended.
      this.failure = { error };
      this.feed.close();
      throw error;
    }
  }

  read(type?: Type): never {
    this.requireNext();
    return this.stream.take(type) as never;
  }

  skip(): void {
    this.requireNext();
    this.stream.frames.consume();
  }

  values(type: Type | undefined): IterableIterator<never> {
    const finish = (): IteratorResult<never> => {
      this.close();
      return { done: true, value: undefined };
    };
    // Written by hand, because a generator costs as much for each value as decoding a small one.
    const iterator: IterableIterator<never> = {
      next: () => {
        try {
          return this.hasNext() ? { done: false, value: this.stream.take(type) as never } : finish();
        } catch (error) {
          this.close();
          throw error;
        }
      },
      return: finish,
      [Symbol.iterator]: () => iterator,
    };
    return iterator;
  }

  [Symbol.iterator](): Iterator<unknown> {
    return this.values(undefined);
  }

  close(): void {
    this.closed = true;
    this.feed.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private requireNext(): void {
    if (this.hasNext()) return;
    const details = { offset: this.stream.frames.input.offset };
    if (!this.exhausted) throw new DecodeError("The deserializer is closed.", { ...details, code: "closed" });
    throw new (this.truncated ? TruncatedError : DecodeError)("The stream has no more values. Ask hasNext() first.", {
      ...details,
      code: this.truncated ? "truncated" : "closed",
    });
  }
}

/** Reads an object stream from bytes, or from an iterable of chunks. */
export function deserializer(source: ByteSource, options?: DeserializerOptions): Deserializer {
  return new StreamDeserializer(source, options);
}
