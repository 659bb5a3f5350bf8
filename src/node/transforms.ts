import { type Readable, Transform, type TransformCallback, type Writable } from "node:stream";
import { pushChunk } from "../base/bytes/input";
import type { Type } from "../declare/schema/schema";
import type { TypedDeserializerOptions } from "../formats/stream/async";
import { serializer, type Serializer } from "../formats/stream/serializer";
import { StreamValues } from "../formats/stream/stream-values";
import { type TypedSerializerOptions, writeThrough } from "../formats/stream/web";

/** Stands for `null` inside a Node stream, where `null` itself means the end. */
export const NULL: unique symbol = Symbol.for("fatewire.null");

const POLL_MS = 5;

/** The streams that this one is piped to. Node has no public way to ask. */
const pipesOf = (stream: object): Writable[] =>
  (stream as { _readableState?: { pipes: Writable[] } })._readableState?.pipes ?? [];

/** An error destroys a whole pipeline with all that its buffers hold, so it waits until they are empty. */
abstract class PatientTransform extends Transform {
  protected hasFailed = false;
  private failOnceRead: (() => void) | undefined;
  private readonly flushed = new WeakSet<object>();

  override read(size?: number): unknown {
    const value: unknown = super.read(size);
    if (this.failOnceRead && this.readableLength === 0) {
      process.nextTick(this.failOnceRead);
      this.failOnceRead = undefined;
    }
    return value;
  }

  protected settle(callback: TransformCallback, work: () => void): void {
    try {
      work();
    } catch (error) {
      this.hasFailed = true;
      const fail = (): void => {
        if (this.destroyed || this.isDelivered(this)) callback(error as Error);
        else setTimeout(fail, POLL_MS);
      };
      // Values are kept for a reader that is yet to come. Bytes that nobody reads must not hold the error back.
      if (this.readableLength > 0 && (this.readableObjectMode || this.readableFlowing !== null))
        this.failOnceRead = fail;
      else fail();
      return;
    }
    callback();
  }

  private isDelivered(source: Transform): boolean {
    return pipesOf(source).every((next) => {
      if (next.destroyed) return true;
      if (next.writableLength > 0) return false;
      if (!(next instanceof Transform) || next.readableFlowing === null) return true;
      const { flush } = next as { flush?: unknown };
      // A compressor keeps bytes back until it is asked for them.
      if (typeof flush === "function" && !this.flushed.has(next)) {
        this.flushed.add(next);
        flush.call(next);
        return false;
      }
      return next.readableLength === 0 && this.isDelivered(next);
    });
  }
}

class SerializeTransform extends PatientTransform {
  private readonly out: Serializer;

  constructor(private readonly options: TypedSerializerOptions | undefined) {
    super({ writableObjectMode: true });
    this.out = serializer({ write: (chunk) => this.push(chunk) }, options);
  }

  override write(value: unknown, ...rest: unknown[]): boolean {
    return super.write(value === null ? NULL : value, ...(rest as []));
  }

  override _transform(value: unknown, _encoding: string, callback: TransformCallback): void {
    this.settle(callback, () => writeThrough(this.out, value === NULL ? null : value, this.options?.type));
  }

  override _flush(callback: TransformCallback): void {
    this.settle(callback, () => this.out.close());
  }
}

class DeserializeTransform extends PatientTransform {
  private readonly stream: StreamValues;
  private readonly type: Type | undefined;
  private source: Readable | undefined;
  /** Set if the stream was destroyed from outside: the chunks that had arrived and were not read yet. */
  private unread: Uint8Array[] | undefined;

  constructor(options: TypedDeserializerOptions | undefined) {
    super({ readableObjectMode: true });
    this.stream = new StreamValues(options);
    this.type = options?.type;
    this.on("pipe", (source) => (this.source = source));
  }

  get truncated(): boolean {
    return this.stream.truncated;
  }

  override _transform(chunk: Uint8Array, _encoding: string, callback: TransformCallback): void {
    this.settle(callback, () => {
      pushChunk(this.stream.frames.input, chunk);
      this.pushValues();
    });
  }

  override _flush(callback: TransformCallback): void {
    this.settle(callback, () => {
      this.stream.frames.input.ended = true;
      this.pushValues();
      this.stream.finish();
    });
  }

  override _destroy(error: Error | null, callback: (error: Error | null) => void): void {
    if (error && error.name !== "AbortError" && !this.hasFailed) {
      const { source } = this;
      const { writableBuffer } = this as unknown as { writableBuffer: { chunk: Uint8Array }[] };
      this.unread = writableBuffer.map(({ chunk }) => chunk);
      while (source?.errored === error && source.readableLength > 0) this.unread.push(source.read());
    }
    callback(error);
  }

  override async *[Symbol.asyncIterator](): ReturnType<Transform[typeof Symbol.asyncIterator]> {
    try {
      for await (const value of this.iterator()) yield value === NULL ? null : value;
    } catch (error) {
      if (this.unread) yield* this.valuesBeforeFailure(this.unread.splice(0));
      throw error;
    }
  }

  /** A pipeline destroys its streams as soon as the source fails, with all that they still hold. */
  private *valuesBeforeFailure(chunks: readonly Uint8Array[]): Generator<unknown> {
    while (this.readableLength > 0) {
      const value = this.read();
      yield value === NULL ? null : value;
    }
    const { frames } = this.stream;
    for (const chunk of chunks) pushChunk(frames.input, chunk);
    while (frames.advance()) yield this.stream.take(this.type);
  }

  private pushValues(): void {
    while (!this.destroyed && this.stream.frames.advance()) {
      const value = this.stream.take(this.type);
      this.push(value === null ? NULL : value);
    }
  }
}

/** A Node `Transform` from values to the bytes of an object stream. It takes `null` as a value, and `NULL` for it. */
export function serializeTransform(options?: TypedSerializerOptions): Transform {
  return new SerializeTransform(options);
}

/**
 * A Node `Transform` from the bytes of an object stream to its values. `for await` gets a stored `null` as it is;
 * `pipe`, `read` and `"data"` get `NULL`.
 */
export function deserializeTransform(options?: TypedDeserializerOptions): Transform & { readonly truncated: boolean } {
  return new DeserializeTransform(options);
}
