import type { Bytes } from "../../base/bytes/bytes";
import { requireBytes } from "../../base/bytes/reader";
import type { Infer, Type } from "../../declare/schema/schema";
import { openAsync, type TypedDeserializerOptions } from "./async";
import { serializer, type Serializer } from "./serializer";
import type { SerializerOptions } from "./write-options";

/** The options of the writers that have no `write(value, type)`. */
export interface TypedSerializerOptions<S extends Type = Type> extends SerializerOptions {
  /** Writes every value as this type. Default: the schema of its class, or `AnySchema`. */
  readonly type?: S;
}

/** Writes one value and passes its bytes on at once. */
export function writeThrough(out: Serializer, value: unknown, type: Type | undefined): void {
  out.write(value, type as Type);
  out.flush();
}

/** A Web `TransformStream` from values to the bytes of an object stream. */
export function serializeStream<S extends Type = Type>(
  options?: TypedSerializerOptions<S>,
): TransformStream<Infer<S>, Bytes> {
  let out: Serializer;
  return new TransformStream({
    start(controller) {
      out = serializer({ write: (chunk) => controller.enqueue(chunk) }, options);
    },
    transform: (value) => writeThrough(out, value, options?.type),
    flush: () => out.close(),
  });
}

/** A Web `TransformStream` from the bytes of an object stream to its values. */
export function deserializeStream<S extends Type = Type>(
  options?: TypedDeserializerOptions<S>,
): TransformStream<Uint8Array, Infer<S>> & { readonly truncated: boolean } {
  // The copy lets the writer reuse its chunk as soon as the write is done.
  const stream = new TransformStream({
    transform: (chunk, controller) => controller.enqueue(new Uint8Array(requireBytes(chunk))),
  });
  const { deserializer: values, cancel } = openAsync(stream.readable, options);
  // A transformer's error would throw away the values still queued, so they are pulled one at a time instead.
  const readable = new ReadableStream<Infer<S>>(
    {
      async pull(controller) {
        const next = await values.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      cancel,
    },
    { highWaterMark: 0 },
  );
  return Object.defineProperties(stream, {
    readable: { value: readable },
    truncated: { get: () => values.truncated },
  }) as typeof stream & { truncated: boolean };
}
