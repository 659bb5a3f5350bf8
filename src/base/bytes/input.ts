import { DecodeError } from "../errors/errors";
import { show } from "../errors/show";
import { asBytes, viewOf } from "./bytes";
import type { Limits } from "./limits";
import { ByteReader, requireBytes } from "./reader";
import { howToGetBytes } from "./signatures";

/** All of the input at once, or its chunks in order. */
export type ByteSource = Uint8Array | ArrayBuffer | Iterable<Uint8Array>;

/** A Web `ReadableStream` of bytes, as far as reading needs it. */
export interface ReadableBytes {
  getReader(): {
    read(): Promise<{ done: boolean; value?: Uint8Array }>;
    cancel(reason?: unknown): Promise<void>;
    releaseLock(): void;
  };
}

/** Chunks that arrive over time: a Node stream, a Web stream or any async iterable. */
export type AsyncByteSource = AsyncIterable<Uint8Array> | ReadableBytes;

const MIN_CAPACITY = 4096;

/** The part of the input that has arrived and is not used up. */
export class Input {
  readonly reader = new ByteReader(new Uint8Array(0));
  /** The index of the first unused byte. */
  start = 0;
  /** The index after the last byte that has arrived. */
  filled = 0;
  ended = false;
  /** The rest is there to be had, as in a file, so a reader may wait for a look at what comes next. */
  isStored = false;
  /** How many bytes from `start` on the reader is waiting for, if it knows. Only a hint: the input may lie. */
  awaited = 0;

  constructor(limits: Limits) {
    this.reader.limits = limits;
  }

  get available(): number {
    return this.filled - this.start;
  }

  /** The offset of the first unused byte in the whole input. */
  get offset(): number {
    return this.reader.base + this.start;
  }

  /** Takes the whole input, without a copy. */
  adopt(bytes: Uint8Array, view = viewOf(bytes), length = bytes.length): void {
    const { reader } = this;
    reader.bytes = bytes;
    reader.view = view;
    reader.forgetText();
    this.start = 0;
    reader.settled = this.filled = length;
    this.ended = true;
  }
}

/** Adds a chunk. It is copied, so a source may reuse its own. */
export function pushChunk(input: Input, given: unknown): void {
  const chunk = requireBytes(given);
  const { reader, start, filled, awaited, available } = input;
  if (filled + chunk.length > reader.bytes.length) {
    // Twice the room that is needed keeps a large value in small chunks linear.
    const old = reader.bytes;
    const size = Math.max(MIN_CAPACITY, 2 * available + chunk.length);
    // Going straight to the awaited size, once a fair part of it has really arrived, saves the last copies.
    const isNear = awaited > available && awaited <= 4 * size;
    if (size > old.length || size * 16 < old.length) {
      reader.bytes = new Uint8Array(isNear ? Math.max(awaited + 2 * chunk.length, MIN_CAPACITY) : size + (size >> 2));
      reader.view = viewOf(reader.bytes);
    }
    reader.bytes.set(old.subarray(start, filled));
    reader.base += start;
    reader.forgetText();
    input.filled -= start;
    input.start = 0;
  }
  reader.bytes.set(chunk, input.filled);
  reader.settled = input.filled += chunk.length;
}

export function isAsyncSource(source: unknown): source is AsyncByteSource {
  return typeof source === "object" && source !== null && (Symbol.asyncIterator in source || "getReader" in source);
}

function isIterable(source: unknown): source is Iterable<unknown> {
  return typeof source === "object" && source !== null && Symbol.iterator in source;
}

/** Marks an iterable of chunks that are all there already, such as those of a file. */
export const STORED: unique symbol = Symbol("stored");

function isStoredSource(source: object): boolean {
  return Array.isArray(source) || STORED in source;
}

/** Feeds an `Input` from a synchronous source. */
export class Feed {
  private chunks: Iterator<unknown> | undefined;

  constructor(
    source: unknown,
    private readonly input: Input,
    asyncRemedy: string,
  ) {
    const bytes = asBytes(source);
    if (bytes) input.adopt(bytes);
    else if (isIterable(source)) {
      this.chunks = source[Symbol.iterator]();
      input.isStored ||= isStoredSource(source);
    } else {
      const remedy = isAsyncSource(source) ? asyncRemedy : howToGetBytes(source);
      throw new DecodeError(`Expected bytes or an iterable of chunks, got ${show(source)}. ${remedy}`, {
        code: "wrong-format",
      });
    }
  }

  /** Adds one more chunk, or marks the input as ended. */
  pull(): void {
    const next = this.chunks?.next();
    if (next && !next.done) return pushChunk(this.input, next.value);
    this.chunks = undefined;
    this.input.ended = true;
  }

  close(): void {
    const { chunks } = this;
    this.chunks = undefined;
    chunks?.return?.();
  }
}

/** Feeds an `Input` from any source. Closing it cancels or destroys the source. */
export class AsyncFeed {
  private readonly chunks: AsyncIterator<unknown> | Iterator<unknown>;
  private open = true;

  constructor(
    private readonly source: unknown,
    private readonly input: Input,
  ) {
    if (!isAsyncSource(source)) {
      const whole = asBytes(source);
      if (!whole && !isIterable(source)) {
        throw new DecodeError(
          `Expected a stream or an iterable of chunks, got ${show(source)}. ${howToGetBytes(source)}`,
          {
            code: "wrong-format",
          },
        );
      }
      this.chunks = (whole ? [whole] : (source as Iterable<unknown>))[Symbol.iterator]();
    } else if ("getReader" in source) {
      // Not every browser can iterate a ReadableStream.
      const reader = source.getReader();
      const cancel = async (reason?: unknown): Promise<IteratorResult<unknown>> => {
        await reader.cancel(reason).catch(() => {});
        reader.releaseLock();
        return { done: true, value: undefined };
      };
      this.chunks = { next: () => reader.read() as Promise<IteratorResult<unknown>>, return: cancel };
    } else {
      this.chunks = source[Symbol.asyncIterator]();
    }
  }

  async pull(): Promise<void> {
    const next = await this.chunks.next();
    if (next.done) this.input.ended = true;
    else pushChunk(this.input, next.value);
  }

  /** A Web stream is told the reason. */
  async close(reason?: unknown): Promise<void> {
    if (!this.open) return;
    this.open = false;
    // A Node stream's iterator does not let go of it before the first read, or while one is waiting.
    if (!this.input.ended) (this.source as { destroy?(): void }).destroy?.();
    await this.chunks.return?.(reason);
  }
}
