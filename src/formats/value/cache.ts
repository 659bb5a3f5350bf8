import { type Class, classOf } from "../../base/support/objects";
import { AnySchema } from "../../declare/schema/primitives";
import type { Type } from "../../declare/schema/schema";
import type { ClassTable } from "../../engine/classes/contracts";
import { shared } from "../../engine/classes/shared";
import { heapPerByte } from "../../engine/codec/allowance";
import type { Compiler } from "../../engine/codec/codec";
import type { Declared } from "../../engine/shape/declared";
import type { Read, Write } from "../../engine/shape/wire";
import { type CodecOptions, compilerFor, tableFor } from "./options";

/**
 * What has been compiled for a type. Callers keep their last routes in whatever way suits them, because even one look-up
 * in a shared table makes a small value a third slower. Whether a route still serves is decided here alone.
 */
export abstract class Route {
  /** The count of changes to classes at which it was last known to be current. */
  private checkedAt = -1;
  private type: Type | undefined = undefined;

  constructor(
    readonly declared: Declared,
    private readonly table: ClassTable,
    protected readonly compiler: Compiler,
  ) {}

  /** Whether it is known to be current for these arguments. This is short enough for the engine to inline. */
  isFor(type: Type | undefined, table: ClassTable, compiler: Compiler): boolean {
    return (
      this.type === type && this.checkedAt === shared.changes && this.table === table && this.compiler === compiler
    );
  }

  /** Asks the linker, since a changed class or another object, such as a new thunk, may still mean the same type. */
  serves(type: Type | undefined, table: ClassTable, compiler: Compiler): boolean {
    if (this.isFor(type, table, compiler)) return true;
    const { changes } = shared;
    const isSame = this.table === table && this.compiler === compiler && linkOrAny(type, table) === this.declared;
    return isSame && Boolean(this.confirm(type, changes));
  }

  /** Notes that the type was linked to this route's when there had been so many changes. */
  confirm(type: Type | undefined, changes: number): this {
    this.type = type;
    this.checkedAt = changes;
    return this;
  }
}

export const linkOrAny = (type: Type | undefined, { linker }: ClassTable): Declared =>
  type === undefined ? linker.any : linker.link(type);

/** The fixed-layout codec of a type. Each direction is compiled on its first use. */
class FixedCodec extends Route {
  readonly shape = this.declared;
  /** The memory that any value of the type takes. */
  readonly heap = this.compiler.sizes.heap(this.shape);
  readonly heapPerByte = heapPerByte(this.shape, this.compiler);
  write: Write = (w, value, depth) => (this.write = this.compiler.writerOf(this.shape))(w, value, depth);
  read: Read = (r, depth) => (this.read = this.compiler.readerOf(this.shape))(r, depth);
}

const codecs = new WeakMap<Type, FixedCodec>();
/** The codec of the last call without options. `configure` counts as a change, so nothing else can outdate it. */
const recent = { type: undefined as Type | undefined, changes: -1, codec: undefined as FixedCodec | undefined };

export function codecFor(type: Type, options: CodecOptions | undefined): FixedCodec {
  // The commonest case is kept this short so that the engine inlines it. Asking the route makes `decode` a sixth slower.
  const isReady = options === undefined && recent.type === type && recent.changes === shared.changes;
  return isReady ? (recent.codec as FixedCodec) : findCodec(type, options);
}

function findCodec(type: Type, options: CodecOptions | undefined): FixedCodec {
  const { changes } = shared;
  const table = tableFor(options);
  const compiler = compilerFor(options);
  let codec = codecs.get(type);
  if (!codec?.serves(type, table, compiler))
    codecs.set(type, (codec = new FixedCodec(table.linker.link(type), table, compiler)));
  if (options !== undefined) return codec;
  recent.type = type;
  recent.changes = changes;
  return (recent.codec = codec);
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
