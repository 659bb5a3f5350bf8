import type { ByteWriter } from "../../base/bytes/writer";
import { EncodeError } from "../../base/errors/errors";
import { explainEncode } from "../../base/errors/path";
import { cached } from "../../base/support/collections";
import { classOf } from "../../base/support/objects";
import type { Type } from "../../declare/schema/schema";
import type { ClassTable } from "../../engine/classes/contracts";
import { shared } from "../../engine/classes/shared";
import type { Compiler } from "../../engine/codec/codec";
import { withRules } from "../../engine/codec/values/rules";
import { KeptWriting } from "./keep/writing";
import type { Declared } from "../../engine/shape/declared";
import { rootName } from "../../engine/shape/describe";
import type { Write } from "../../engine/shape/wire";
import { impliedType, Route } from "../value/cache";
import { rootWriter } from "./codecs";
import type { Declarer } from "./declarations";
import { FIRST_VALUE } from "./format";
import { closeFrame, openFrame } from "./framing";
import type { MessageTypes } from "./message-types";

/** How the values of one declared type are written. For a polymorphic one, each class has a route of its own. */
export class WriteRoute extends Route {
  readonly shape: Declared;
  write: Write;
  /** For the values that keep data, once there was one. */
  kept: KeptWriting | undefined = undefined;
  /** How many bytes the length of the last frame took. The next one will most likely need as many. */
  lengthSize = 1;
  /** For `serialize`: the declarations of a message. */
  types: MessageTypes | undefined = undefined;

  constructor(declared: Declared, table: ClassTable, compiler: Compiler, value: unknown) {
    super(declared, table, compiler);
    try {
      // The frame names the type, so an instance goes straight to the struct of its own class.
      this.shape = declared.kind === "polymorphic" ? withRules(declared.variantOf(value), declared.rules) : declared;
      this.write = rootWriter(compiler, this.shape);
    } catch (thrown) {
      throw explainEncode(thrown, rootName(declared));
    }
  }
}

export class WriteRoutes {
  /** By the declared type, and then by the class of the value. */
  private readonly routes = new WeakMap<Declared, WeakMap<object, WriteRoute>>();
  private readonly keptRoutes = new WeakMap<Declared, WriteRoute>();
  private readonly firstLinked = new WeakMap<object, Declared>();
  private last: WriteRoute | undefined = undefined;
  private lastClass: unknown = undefined;

  constructor(
    private readonly table: ClassTable,
    private readonly compiler: Compiler,
    /** Whether a type keeps the schema that it was first written with, whatever is registered later. */
    private readonly keepsSchemas: boolean,
  ) {}

  for(value: unknown, type: Type | undefined): WriteRoute {
    const { last, table, compiler } = this;
    // Comparing `constructor` is much faster than asking for the prototype. The codec checks the class again.
    const isAsBefore =
      this.lastClass === (value as object | undefined)?.constructor && last?.isFor(type, table, compiler);
    return isAsBefore ? (last as WriteRoute) : this.find(value, type);
  }

  /**
   * For a value whose writer has met an object that keeps data. The value is then known to be valid and within the
   * limits. If its type is to write some of that data, this calls `rewrite` with the route that does.
   */
  withKept(route: WriteRoute, value: unknown, writer: ByteWriter, rewrite: (route: WriteRoute) => void): void {
    const { table, compiler } = this;
    route.kept ??= new KeptWriting(route.shape, table.linker.any, compiler.references);
    route.kept.run(value, writer, (type, hasData) => {
      if (compiler.layout !== 1)
        rewrite(cached(this.keptRoutes, type, () => new WriteRoute(type, table, compiler, value)));
      else if (hasData)
        throw new EncodeError("kept data needs version 2 of the stream. Drop the option version: 1.", {
          code: "unsupported",
        });
    });
  }

  private find(value: unknown, type: Type | undefined): WriteRoute {
    const { table, compiler } = this;
    const [Actual, { changes }] = [classOf(value), shared];
    const link = (): Declared => table.linker.link(type ?? impliedType(value, table));
    const declared =
      this.keepsSchemas && Object(type ?? Actual) === (type ?? Actual)
        ? cached(this.firstLinked, (type ?? Actual) as object, link)
        : link();
    const byClass = cached(this.routes, declared, () => new WeakMap());
    const key = (declared.kind === "polymorphic" && Actual) || Object;
    this.last = cached(byClass, key, () => new WriteRoute(declared, table, compiler, value));
    this.lastClass = Actual;
    return this.last.confirm(type, changes);
  }
}

export function writeBody(writer: ByteWriter, route: WriteRoute, value: unknown): void {
  const body = writer.at;
  writer.message.begin(body);
  writer.message.hasKept = false;
  writer.writeValue(route.write, value);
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
