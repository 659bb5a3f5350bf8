import { type AsyncByteSource, AsyncFeed, type ByteSource } from "../../base/bytes/input";
import type { Infer, Type } from "../../declare/schema/schema";
import { StreamValues } from "./stream-values";
import type { DeserializerOptions } from "./values";

/** The options of the readers that have no `read(type)`. */
export interface TypedDeserializerOptions<S extends Type = Type> extends DeserializerOptions {
  /** Reads every value as this type. Default: by the stored type names. */
  readonly type?: S;
}

/** The values of an object stream, as they arrive. Leaving the loop, or an error, closes the source. */
export interface AsyncDeserializer<T = unknown> extends AsyncIterableIterator<T>, AsyncDisposable, Disposable {
  /** Whether the stream turned out to be cut short. */
  readonly truncated: boolean;
  /** Closes the source. */
  close(): Promise<void>;
}

/** Reads an object stream from an async iterable of chunks, such as a Node stream, or from a `ReadableStream`. */
export function deserializeAsync<S extends Type = Type>(
  source: AsyncByteSource | ByteSource,
  options?: TypedDeserializerOptions<S>,
): AsyncDeserializer<Infer<S>> {
  return openAsync(source, options).deserializer;
}

/** `cancel` is like the deserializer's `close`, and passes a reason on to the source. */
export function openAsync<S extends Type>(
  source: AsyncByteSource | ByteSource,
  options: TypedDeserializerOptions<S> | undefined,
): { deserializer: AsyncDeserializer<Infer<S>>; cancel: (reason: unknown) => Promise<void> } {
  const stream = new StreamValues(options);
  const { frames } = stream;
  const feed = new AsyncFeed(source, frames.input);
  let closed = false;

  const cancel = (reason: unknown): Promise<void> => {
    closed = true;
    return feed.close(reason);
  };
  const close = (): Promise<void> => cancel(undefined);

  async function* values(): AsyncGenerator<Infer<S>> {
    try {
      while (!closed) {
        if (frames.advance()) yield stream.take(options?.type) as Infer<S>;
        else if (frames.input.ended) return stream.finish();
        else await feed.pull();
      }
    } catch (error) {
      // Closing makes a read that is still waiting fail, which is no news.
      if (closed) return;
      await cancel(error);
      throw error;
    } finally {
      await close();
    }
  }

  const generator = values();
  const deserializer: AsyncDeserializer<Infer<S>> = {
    next: () => generator.next(),
    return: () => close().then(() => ({ done: true, value: undefined })),
    close,
    get truncated() {
      return stream.truncated;
    },
    [Symbol.asyncIterator]: () => deserializer,
    [Symbol.asyncDispose]: close,
    [Symbol.dispose]: () => void close().catch(() => {}),
  };
  return { deserializer, cancel };
}
