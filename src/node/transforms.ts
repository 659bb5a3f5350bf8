import { Transform, type TransformCallback } from "node:stream";
import type { Type } from "../schema/schema";
import type { TypedDeserializerOptions } from "../stream/async";
import { serializer, type Serializer } from "../stream/serializer";
import { StreamValues } from "../stream/values";
import { type TypedSerializerOptions, writeThrough } from "../stream/web";

/** Stands for `null` inside a Node stream, where `null` itself means the end. */
export const NULL: unique symbol = Symbol.for("fatewire.null");

function settle(callback: TransformCallback, work: () => void): void {
  try {
    work();
  } catch (error) {
    return callback(error as Error);
  }
  callback();
}

class SerializeTransform extends Transform {
  private readonly out: Serializer;

  constructor(private readonly options: TypedSerializerOptions | undefined) {
    super({ writableObjectMode: true });
    this.out = serializer({ write: (chunk) => this.push(chunk) }, options);
  }

  override write(value: unknown, ...rest: unknown[]): boolean {
    return super.write(value === null ? NULL : value, ...(rest as []));
  }

  override _transform(value: unknown, _encoding: string, callback: TransformCallback): void {
    settle(callback, () => writeThrough(this.out, value === NULL ? null : value, this.options?.type));
  }

  override _flush(callback: TransformCallback): void {
    settle(callback, () => this.out.close());
  }
}

class DeserializeTransform extends Transform {
  private readonly stream: StreamValues;
  private readonly type: Type | undefined;
  /** An error destroys a stream along with the values in its buffer, so it waits here until they have been read. */
  private failOnceDrained: (() => void) | undefined;

  constructor(options: TypedDeserializerOptions | undefined) {
    super({ readableObjectMode: true });
    this.stream = new StreamValues(options);
    this.type = options?.type;
  }

  get truncated(): boolean {
    return this.stream.truncated;
  }

  override _transform(chunk: Uint8Array, _encoding: string, callback: TransformCallback): void {
    settle(this.patient(callback), () => {
      this.stream.frames.input.push(chunk);
      this.pushValues();
    });
  }

  override _flush(callback: TransformCallback): void {
    settle(this.patient(callback), () => {
      this.stream.frames.input.ended = true;
      this.pushValues();
      this.stream.finish();
    });
  }

  override read(size?: number): unknown {
    const value: unknown = super.read(size);
    if (this.failOnceDrained && this.readableLength === 0) {
      process.nextTick(this.failOnceDrained);
      this.failOnceDrained = undefined;
    }
    return value;
  }

  override async *[Symbol.asyncIterator](): ReturnType<Transform[typeof Symbol.asyncIterator]> {
    for await (const value of this.iterator()) yield value === NULL ? null : value;
  }

  private pushValues(): void {
    while (!this.destroyed && this.stream.frames.advance()) {
      const value = this.stream.take(this.type);
      this.push(value === null ? NULL : value);
    }
  }

  private patient(callback: TransformCallback): TransformCallback {
    return (error) => {
      if (error && this.readableLength > 0) this.failOnceDrained = () => callback(error);
      else callback(error);
    };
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
