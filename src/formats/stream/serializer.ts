import type { Bytes } from "../../base/bytes/bytes";
import { limitsFrom } from "../../base/bytes/limits";
import { Output } from "../../base/bytes/output";
import type { Sink } from "../../base/bytes/sink";
import { EncodeError, SchemaError } from "../../base/errors/errors";
import { explainEncode } from "../../base/errors/path";
import type { Input, Type } from "../../declare/schema/schema";
import { rootName } from "../../engine/shape/describe";
import { type CodecOptions, tableFor } from "../value/options";
import { writingCompiler } from "./codecs";
import { Declarations } from "./declarations";
import { header, type StreamVersion } from "./format";
import { writeFrames, type WriteRoute, WriteRoutes } from "./routes";
import { dialectFor, type SerializerOptions } from "./write-options";

/** Writes values to an object stream, which describes its own types. */
export interface Serializer extends Disposable {
  /** Writes a value as `type`. If that fails, the stream holds no part of it and stays usable. */
  write<S extends Type>(value: Input<S>, type: S): this;
  /** Writes a value with the schema of its class, or with `AnySchema` if it has none. */
  write(value: unknown): this;
  /** Hands everything that has been written to the sink. */
  flush(): void;
  /** Flushes, and closes the sink. If the sink returns promises, `await` this to learn of a failure. */
  close(): void;
  /** The stream so far, in a buffer of its own. Only for a serializer without a sink. */
  toBytes(): Bytes;
}

class StreamSerializer implements Serializer {
  readonly declarations: Declarations;
  private readonly output: Output;
  private readonly routes: WriteRoutes;
  private readonly checksum: boolean;

  constructor(sink: Sink | undefined, options: SerializerOptions | undefined) {
    if (options && "history" in options && options.history !== undefined) {
      throw new SchemaError(
        "A stream declares each type only once, and takes no history. Drop it, or use serialize().",
        { code: "unsupported" },
      );
    }
    const dialect = dialectFor(options);
    const limits = limitsFrom(options?.limits);
    this.checksum = dialect.checksum;
    this.routes = new WriteRoutes(tableFor(options), writingCompiler(dialect, options), true);
    this.output = new Output(sink, limits);
    const { writer } = this.output;
    writer.message.types = this.declarations = new Declarations(dialect, limits, options?.canonical);
    writer.writeBytes(header(dialect));
    this.output.commit();
  }

  write(value: unknown, type?: Type): this {
    const { output, declarations } = this;
    if (output.busy) {
      output.postpone(() => this.write(value, type));
      return this;
    }
    const route = this.routes.for(value, type);
    output.begin();
    try {
      const start = output.writer.position;
      writeFrames(output.writer, route, value, declarations, this.checksum);
      if (output.writer.message.hasKept) this.withKept(route, value, start);
      if (declarations.pending.at > 0) declarations.settle();
    } catch (thrown) {
      declarations.rollBack();
      output.rollBack();
      throw explainEncode(thrown, rootName(route.shape));
    }
    output.commit();
    return this;
  }

  /** Writes the value again from the position `start`, with the data that it keeps. */
  private withKept(route: WriteRoute, value: unknown, start: number): void {
    const [{ writer }, { declarations }] = [this.output, this];
    this.routes.withKept(route, value, writer, (keeping) => {
      declarations.rollBack();
      writer.at = writer.start + start;
      writeFrames(writer, keeping, value, declarations, this.checksum);
    });
  }

  flush(): void {
    this.output.flush();
  }

  close(): void {
    return this.output.close() as void;
  }

  toBytes(): Bytes {
    return this.output.toBytes();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** Starts an object stream. Without a sink it is kept in memory, for `toBytes()`. */
export function serializer(sink?: Sink, options?: SerializerOptions): Serializer {
  return new StreamSerializer(sink, options);
}

/** A stream of one value, in version 1 unless that would lose a part of it. Formats that embed a stream keep their bytes so. */
export function serializeInOldestVersion(
  value: unknown,
  type: Type | undefined,
  options: CodecOptions | undefined,
): Bytes {
  const write = (version: StreamVersion): StreamSerializer =>
    new StreamSerializer(undefined, {
      registry: options?.registry,
      codegen: options?.codegen,
      limits: options?.limits,
      version,
    }).write(value, type);
  try {
    const old = write(1);
    if (!old.declarations.losesConstants) return old.toBytes();
  } catch (error) {
    // Any other fault would only be found again, once for each level of nesting.
    if (!(error instanceof EncodeError && error.code === "unsupported")) throw error;
  }
  return write(2).toBytes();
}
