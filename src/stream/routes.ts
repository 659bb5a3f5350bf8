import type { ByteWriter } from "../bytes/writer";
import type { ClassTable } from "../classes/contracts";
import type { Compiler } from "../codec/codec";
import { explainEncode } from "../errors/path";
import type { Type } from "../schema/schema";
import { rootName } from "../shape/describe";
import type { Shape, Write } from "../shape/shape";
import { cached, type Class, classOf } from "../shape/values";
import { impliedType } from "../value/cache";
import { rootWriter } from "./codecs";
import { FIRST_VALUE } from "./format";
import { closeFrame, openFrame } from "./framing";
import type { Declarer } from "./types/declarations";

/** How the values of one type and class are written. */
export interface WriteRoute {
  readonly type: Type | undefined;
  readonly Actual: Class | undefined;
  readonly shape: Shape;
  readonly write: Write;
  /** How many bytes the length of the last frame took. The next one will most likely need as many. */
  lengthSize: number;
}

/** Stands for the type when none is given, and for the class of a value that has none. */
const NONE = {};

export class WriteRoutes {
  /** A type keeps the schema that it was first written with, whatever is registered later. */
  private readonly shapes = new WeakMap<Type, Shape>();
  private readonly routes = new WeakMap<object, WeakMap<object, WriteRoute>>();
  private last: WriteRoute | undefined = undefined;

  constructor(
    private readonly table: ClassTable,
    private readonly compiler: Compiler,
  ) {}

  for(value: unknown, type: Type | undefined): WriteRoute {
    const { last } = this;
    // Comparing `constructor` is much faster than asking for the prototype. The codec checks the class again.
    if (last !== undefined && last.type === type && last.Actual === (value as object | undefined)?.constructor)
      return last;
    return (this.last = this.find(value, type));
  }

  private find(value: unknown, type: Type | undefined): WriteRoute {
    const { table } = this;
    const Actual = classOf(value);
    const known = this.routes.get(type ?? NONE)?.get(Actual ?? NONE);
    if (known) return known;
    const chosen = type ?? impliedType(value, table);
    let shape = cached(this.shapes, chosen, () => table.linker.link(chosen));
    try {
      // The frame names the type, so a typed value goes straight to the struct of its own class.
      if (shape.kind === "typed") shape = shape.variantOf(value);
      const route = { type, Actual, shape, write: rootWriter(this.compiler, shape), lengthSize: 1 };
      cached(this.routes, type ?? NONE, () => new WeakMap()).set(Actual ?? NONE, route);
      return route;
    } catch (thrown) {
      throw explainEncode(thrown, rootName(shape));
    }
  }
}

export function writeBody(writer: ByteWriter, route: WriteRoute, value: unknown): void {
  const body = writer.at;
  writer.message.begin(body);
  route.write(writer, value, writer.limits.maxDepth);
  writer.checkSize(writer.at - body);
}

/** Writes the frame of a value, behind those that declare the types which it turns out to need. */
export function writeFrames(
  writer: ByteWriter,
  route: WriteRoute,
  value: unknown,
  declarations: Declarer,
  checksum: boolean,
): void {
  const start = writer.at;
  const id = declarations.idOf(route.shape);
  const payload = openFrame(writer, checksum, route.lengthSize);
  writer.writeVarUint(FIRST_VALUE + id);
  writeBody(writer, route, value);
  route.lengthSize = closeFrame(writer, start, payload, checksum, declarations.salts[id]);
  const frames = declarations.pendingFrames();
  if (frames) insert(writer, start, frames);
}

/** Puts bytes in before a value. They do not count towards its size. */
export function insert(writer: ByteWriter, at: number, bytes: Uint8Array): void {
  writer.message.origin = writer.at + bytes.length;
  writer.shift(at, bytes.length);
  writer.bytes.set(bytes, at);
}
