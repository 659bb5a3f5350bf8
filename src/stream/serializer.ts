import { type Bytes, copyOf, putVarUint, varUintSize } from "../bytes/bytes";
import { crc32 } from "../bytes/crc32";
import { Output, type Sink } from "../bytes/output";
import type { ByteWriter } from "../bytes/writer";
import { explainEncode } from "../errors/path";
import type { Input, Type } from "../schema/schema";
import { rootName } from "../shape/describe";
import type { Shape, Write } from "../shape/shape";
import { cached, type Class, classOf } from "../shape/values";
import { impliedType } from "../value/cache";
import { type CodecOptions, type Settings, settingsFor } from "../value/options";
import { Declarations } from "./declare";
import { DECLARATION, FIRST_VALUE, header } from "./format";

/** The options of `serializer`. */
export interface SerializerOptions extends CodecOptions {
  /** Adds a CRC-32 to each frame. Default: `false`, and `true` for files. */
  readonly checksum?: boolean;
}

/** Writes values to an object stream, which describes its own types. */
export interface Serializer extends Disposable {
  /** Writes a value as `type`. If that fails, the stream holds no part of it and stays usable. */
  write<S extends Type>(value: Input<S>, type: S): this;
  /** Writes a value with the schema of its class, or with `AnySchema` if it has none. */
  write(value: unknown): this;
  /** Hands everything that has been written to the sink. */
  flush(): void;
  /** Flushes, and closes the sink. */
  close(): void;
  /** The stream so far, in a buffer of its own. Only for a serializer without a sink. */
  toBytes(): Bytes;
}

/** How the values of one type and class are written. */
interface Route {
  readonly type: Type | undefined;
  readonly Actual: Class | undefined;
  readonly shape: Shape;
  readonly write: Write;
  /** How many bytes the length of the last frame took. The next one will most likely need as many. */
  lengthSize: number;
}

/** Stands for the type when `write` is given none. */
const IMPLIED = {};

class StreamSerializer implements Serializer {
  private readonly settings: Settings;
  private readonly output: Output;
  private readonly writer: ByteWriter;
  private readonly declarations: Declarations;
  private readonly checksum: boolean;
  /** A type keeps the schema that it was first written with, whatever is registered later. */
  private readonly shapes = new WeakMap<Type, Shape>();
  private readonly routes = new WeakMap<object, Map<Class | undefined, Route>>();
  private last: Route | undefined;

  constructor(sink: Sink | undefined, options: SerializerOptions | undefined) {
    this.settings = settingsFor("stream", options);
    this.checksum = options?.checksum ?? false;
    this.output = new Output(sink, this.settings.limits);
    this.writer = this.output.writer;
    this.writer.message.types = this.declarations = new Declarations(this.writer);
    this.writer.writeBytes(header(this.checksum));
    this.output.commit();
  }

  write(value: unknown, type?: Type): this {
    const { output, writer, declarations } = this;
    if (output.busy) {
      output.postpone(() => this.write(value, type));
      return this;
    }
    let route = this.last;
    // Comparing `constructor` is much faster than asking for the prototype. The codec checks the class again.
    if (route === undefined || route.type !== type || route.Actual !== (value as object | undefined)?.constructor) {
      this.last = route = this.routeFor(value, type);
    }
    output.begin();
    const start = writer.at;
    try {
      const payload = this.openFrame(route.lengthSize);
      writer.writeVarUint(FIRST_VALUE + declarations.idOf(route.shape));
      const body = (writer.message.origin = writer.at);
      writer.message.empties = 0;
      route.write(writer, value, writer.limits.maxDepth);
      writer.checkSize(writer.at - body);
      route.lengthSize = this.closeFrame(start, payload);
      if (declarations.pending.length > 0) this.insertDeclarations(start);
    } catch (thrown) {
      declarations.rollBack();
      output.rollBack();
      throw explainEncode(thrown, rootName(route.shape));
    }
    output.commit();
    return this;
  }

  flush(): void {
    this.output.flush();
  }

  close(): void {
    this.output.close();
  }

  toBytes(): Bytes {
    return this.output.toBytes();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  private routeFor(value: unknown, type: Type | undefined): Route {
    const { table, compiler } = this.settings;
    const Actual = classOf(value);
    const known = this.routes.get(type ?? IMPLIED)?.get(Actual);
    if (known) return known;
    const chosen = type ?? impliedType(value, table);
    let shape = cached(this.shapes, chosen, () => table.linker.link(chosen));
    // The frame names the type, so a typed value goes straight to the struct of its own class.
    if (shape.kind === "typed") {
      try {
        shape = shape.variantOf(value);
      } catch (thrown) {
        throw explainEncode(thrown, rootName(shape));
      }
    }
    const route = { type, Actual, shape, write: compiler.writerOf(shape), lengthSize: 1 };
    cached(this.routes, type ?? IMPLIED, () => new Map()).set(Actual, route);
    return route;
  }

  /** Leaves room for the length, and returns where the payload starts. */
  private openFrame(lengthSize: number): number {
    const { writer } = this;
    writer.message.origin = writer.at;
    writer.claim(this.checksum ? 2 * lengthSize : lengthSize);
    return writer.at;
  }

  /** Returns how many bytes the length took. */
  private closeFrame(start: number, payload: number): number {
    const { writer, checksum } = this;
    const length = writer.at - payload;
    const lengthSize = varUintSize(length);
    const headSize = checksum ? 2 * lengthSize : lengthSize;
    writer.shift(payload, start + headSize - payload);
    const { bytes } = writer;
    putVarUint(bytes, start, length);
    if (checksum) {
      for (let at = start; at < start + lengthSize; at++) bytes[at + lengthSize] = ~bytes[at];
      writer.writeInt(crc32(writer.view, start + headSize, writer.at));
    }
    return lengthSize;
  }

  /** Which types a value needs is known only once it is written, so their frames are put in before it. */
  private insertDeclarations(start: number): void {
    const { writer, declarations } = this;
    const { limits } = writer;
    const frame = copyOf(writer.bytes, start, writer.at);
    writer.at = start;
    // These bytes have passed their own limits already.
    writer.limits = { ...limits, maxMessageBytes: Infinity };
    try {
      for (const descriptor of declarations.pending) {
        const frameStart = writer.at;
        const payload = this.openFrame(1);
        writer.writeVarUint(DECLARATION);
        writer.writeBytes(descriptor);
        this.closeFrame(frameStart, payload);
      }
      writer.writeBytes(frame);
    } finally {
      writer.limits = limits;
    }
    declarations.settle();
  }
}

/** Starts an object stream. Without a sink it is kept in memory, for `toBytes()`. */
export function serializer(sink?: Sink, options?: SerializerOptions): Serializer {
  return new StreamSerializer(sink, options);
}
