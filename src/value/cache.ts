import type { ClassTable } from "../classes/contracts";
import { shared } from "../classes/shared";
import { defaultTable } from "../classes/table";
import type { Compiler } from "../codec/codec";
import { AnySchema } from "../schema/primitives";
import type { Type } from "../schema/schema";
import type { Read, Shape, Write } from "../shape/shape";
import { type Class, classOf } from "../shape/values";
import { type CodecOptions, compilerFor, tableFor } from "./options";

/** The fixed-layout codec of a type. Each direction is compiled on its first use. */
export class Codec {
  readonly revision: number;
  readonly shape: Shape;
  /** The memory that any value of the type takes. */
  readonly heap: number;
  /** It was made for a call without options. */
  readonly isDefault: boolean;
  write: Write = (w, value, depth) => (this.write = this.compiler.writerOf(this.shape))(w, value, depth);
  read: Read = (r, depth) => (this.read = this.compiler.readerOf(this.shape))(r, depth);

  constructor(
    readonly type: Type,
    readonly table: ClassTable,
    readonly compiler: Compiler,
  ) {
    this.revision = shared.revision;
    this.shape = table.linker.link(type);
    this.heap = compiler.sizes.heap(this.shape);
    this.isDefault = table === defaultTable && compiler === compilerFor(undefined);
  }
}

const codecs = new WeakMap<Type, Codec>();
const recent: { codec: Codec | undefined } = { codec: undefined };

export function codecFor(type: Type, options: CodecOptions | undefined): Codec {
  let { codec } = recent;
  if (codec === undefined || codec.type !== type) recent.codec = codec = codecs.get(type);
  if (codec !== undefined && codec.revision === shared.revision) {
    if (
      options === undefined
        ? codec.isDefault
        : codec.table === tableFor(options) && codec.compiler === compilerFor(options)
    ) {
      return codec;
    }
  }
  recent.codec = codec = new Codec(type, tableFor(options), compilerFor(options));
  codecs.set(type, codec);
  return codec;
}

const impliedTypes = new WeakMap<Class, { table: ClassTable; revision: number; type: Type }>();

/** What a value is written as when no type is given: its class if that has a schema, else `AnySchema`. */
export function impliedType(value: unknown, table: ClassTable): Type {
  const Actual = classOf(value);
  if (Actual === undefined) return AnySchema;
  let implied = impliedTypes.get(Actual);
  if (implied?.table !== table || implied.revision !== shared.revision) {
    implied = { table, revision: shared.revision, type: table.boundClassOf(Actual) ? Actual : AnySchema };
    impliedTypes.set(Actual, implied);
  }
  return implied.type;
}
