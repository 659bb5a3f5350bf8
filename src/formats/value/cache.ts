import type { ClassTable } from "../../engine/classes/contracts";
import { shared } from "../../engine/classes/shared";
import { defaultTable } from "../../engine/classes/table";
import type { Compiler } from "../../engine/codec/codec";
import { AnySchema } from "../../declare/schema/primitives";
import type { Type } from "../../declare/schema/schema";
import type { Declared } from "../../engine/shape/declared";
import type { Read, Write } from "../../engine/shape/wire";
import { type Class, classOf } from "../../base/support/objects";
import { type CodecOptions, compilerFor, tableFor } from "./options";

/** The fixed-layout codec of a type. Each direction is compiled on its first use. */
export class Codec {
  /** The count of changes to classes at which it was last known to be current. */
  checkedAt = -1;
  readonly shape: Declared;
  /** The memory that any value of the type takes. */
  readonly heap: number;
  /** It was made for a call without options. */
  isDefault = false;
  write: Write = (w, value, depth) => (this.write = this.compiler.writerOf(this.shape))(w, value, depth);
  read: Read = (r, depth) => (this.read = this.compiler.readerOf(this.shape))(r, depth);

  constructor(
    readonly type: Type,
    readonly table: ClassTable,
    readonly compiler: Compiler,
  ) {
    this.shape = table.linker.link(type);
    this.heap = compiler.sizes.heap(this.shape);
  }

  /** Whether it is still current, now that some class has changed. */
  check(): boolean {
    const { table, compiler } = this;
    const { changes } = shared;
    if (table.linker.link(this.type) !== this.shape) return false;
    this.isDefault = table === defaultTable && compiler === compilerFor(undefined);
    this.checkedAt = changes;
    return true;
  }
}

const codecs = new WeakMap<Type, Codec>();
const recent: { codec: Codec | undefined } = { codec: undefined };

export function codecFor(type: Type, options: CodecOptions | undefined): Codec {
  const { codec } = recent;
  // The commonest case is kept this short so that the engine inlines it.
  const isReady = codec !== undefined && codec.type === type && codec.checkedAt === shared.changes;
  return isReady && options === undefined && codec.isDefault ? codec : findCodec(type, options);
}

function findCodec(type: Type, options: CodecOptions | undefined): Codec {
  let { codec } = recent;
  if (codec === undefined || codec.type !== type) recent.codec = codec = codecs.get(type);
  if (codec !== undefined && (codec.checkedAt === shared.changes || codec.check())) {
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

const impliedTypes = new WeakMap<Class, { table: ClassTable; changes: number; type: Type }>();

/** What a value is written as when no type is given: its class if that has a schema, else `AnySchema`. */
export function impliedType(value: unknown, table: ClassTable): Type {
  const Actual = classOf(value);
  if (Actual === undefined) return AnySchema;
  let implied = impliedTypes.get(Actual);
  if (implied?.table !== table || implied.changes !== shared.changes) {
    implied = { table, changes: shared.changes, type: table.boundClassOf(Actual) ? Actual : AnySchema };
    impliedTypes.set(Actual, implied);
  }
  return implied.type;
}
