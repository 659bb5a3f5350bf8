import type { ByteReader } from "../../base/bytes/reader";
import { TYPE_KEY } from "../../base/support/objects";
import { readPrimitive } from "../codec/untyped/primitives";
import { SAFE_INT, VAR_STRING } from "../shape/scalars";
import type { Stored } from "../shape/stored";
import { constantOf } from "../shape/struct";
import { TYPED_ARRAYS } from "../shape/typed-arrays";
import type { FieldWire } from "../shape/wire";
import { DescriptorReader } from "./reader";
import { StructFlag, Tag, VARINT_TAGS } from "./tags";

const ANY: Stored = { kind: "untyped", deferred: false };
const DEFERRED_ANY: Stored = { kind: "untyped", deferred: true };

/** What a descriptor can point to outside itself. */
export type Surroundings =
  | { readonly format: 1; readonly names: string[] }
  | {
      readonly format: 2 | "history";
      readonly id: number;
      readonly partsOf?: (id: number) => readonly Stored[] | undefined;
    };

/** The tags of each kind, besides those that logs have too. A kind that is missing here is a compile error. */
const TAGS: Record<Stored["kind"], Record<number, (from: StreamDescriptorReader) => Stored>> = {
  scalar: {},
  string: {},
  constant: {},
  struct: { [Tag.struct]: (from) => from.struct() },
  enum: { [Tag.enum]: (from) => from.part({ kind: "enum", names: from.names(), varint: false }) },
  polymorphic: { [Tag.polymorphic]: (from) => ({ kind: "polymorphic", name: from.name() }) },
  array: { [Tag.set]: (from) => ({ kind: "array", form: "set", varint: false, element: from.read() }) },
  map: { [Tag.record]: (from) => from.record() },
  optional: { [Tag.undefinedOptional]: (from) => ({ kind: "optional", absent: undefined, inner: from.read() }) },
  typedArray: { [Tag.typedArray]: (from) => from.typedArray() },
  union: { [Tag.union]: (from) => from.union(undefined), [Tag.labelledUnion]: (from) => from.union(from.names()) },
  adapter: { [Tag.adapter]: () => ({ kind: "adapter" }) },
  untyped: { [Tag.any]: () => ANY, [Tag.deferredAny]: () => DEFERRED_ANY },
};

/** Reads one descriptor of a stream or a history. */
export class StreamDescriptorReader extends DescriptorReader {
  /** What later schemas can point to: the structs in version 1, and from version 2 on enums and unions too. */
  readonly parts: Stored[] = [];
  /** The unions that have begun since the innermost struct did, and not ended. */
  private openUnions: Stored[] = [];

  constructor(
    reader: ByteReader,
    private readonly around: Surroundings,
  ) {
    super(reader, true);
  }

  name(): string {
    const { around, reader } = this;
    if (around.format !== 1) return reader.readVarString();
    const id = reader.readVarInt();
    return this.pick(around.names, (id || around.names.push(reader.readVarString())) - 1, "name");
  }

  protected override shapeOf(tag: number): Stored {
    const readers = Object.values(TAGS).find((ofKind) => tag in ofKind);
    return readers ? readers[tag](this) : (this.ofThisFormatOnly(tag) ?? super.shapeOf(tag));
  }

  record(): Stored {
    const key = this.read();
    if (key.kind !== "string") throw this.reader.damaged("a record's keys are not strings.");
    return { kind: "map", form: "record", varint: false, key, value: this.read() };
  }

  typedArray(): Stored {
    const { name } = this.pick(TYPED_ARRAYS, this.reader.readVarInt(), "typed array");
    return { kind: "typedArray", varint: false, name };
  }

  private ofThisFormatOnly(tag: number): Stored | undefined {
    const { around, reader } = this;
    if (around.format === 1)
      return tag === Tag.earlierStruct ? this.pick(this.parts, reader.readVarInt(), "struct") : undefined;
    if (tag === Tag.constant) return constantOf(readPrimitive(reader, reader.readUnsignedByte()));
    if (tag === Tag.earlierPart || tag === Tag.polymorphicByEarlierPart) {
      const id = reader.readVarInt();
      const parts = id === around.id ? this.parts : around.partsOf?.(id);
      if (!parts) throw reader.damaged(`a schema points to the undeclared type ${id}.`);
      const part = this.pick(parts, reader.readVarInt(), "part");
      if (this.openUnions.includes(part)) throw reader.damaged("a union holds itself with no struct in between.");
      if (tag === Tag.earlierPart) return part;
      if (part.kind === "struct" && part.name !== undefined) return { kind: "polymorphic", name: part.name };
      throw reader.damaged("the base of a typed value is not a class.");
    }
    if (around.format !== "history") return undefined;
    if (tag === Tag.safeInt) return SAFE_INT;
    const [counted] = [...VARINT_TAGS].find(([, withVarint]) => withVarint === tag) ?? [];
    if (counted === undefined) return undefined;
    return counted === Tag.string ? VAR_STRING : Object.assign(this.shapeOf(counted), { varint: true });
  }

  part(shape: Stored): Stored {
    if (this.around.format !== 1 || shape.kind === "struct" || shape.kind === "constant") this.parts.push(shape);
    return shape;
  }

  private pick<T>(items: readonly T[], index: number, what: string): T {
    if (!(index in items)) throw this.reader.damaged(`a schema points to ${what} ${index}, which does not exist.`);
    return items[index];
  }

  union(labels: string[] | undefined): Stored {
    const count = labels?.length ?? this.count();
    const variants: Stored[] = [];
    this.openUnions.push(this.part({ kind: "union", labels, variants }));
    while (variants.length < count) variants.push(this.read());
    return this.openUnions.pop() as Stored;
  }

  struct(): Stored {
    const { reader, openUnions } = this;
    const flags = reader.readVarInt();
    if (flags >>> 0 >= StructFlag.keyed * (this.around.format === "history" ? 2 : 1))
      throw reader.damaged(`a struct has the unknown flags ${flags}.`);
    const has = (flag: keyof typeof StructFlag): boolean => (flags & StructFlag[flag]) !== 0;
    const [name, supertypes] = has("named") ? [this.name(), this.names()] : [undefined, []];
    const form = has("wrapper") ? "wrapper" : has("tuple") ? "tuple" : "record";
    const count = this.count();
    if (form === "wrapper" && count === 0) return this.part({ kind: "constant", value: null, isStored: false });

    const fields: FieldWire<Stored>[] = [];
    const struct = this.part({
      kind: "struct",
      form,
      name,
      supertypes,
      polymorphic: has("polymorphic"),
      overridden: has("overridden"),
      keyed: has("keyed"),
      fields,
    });
    this.openUnions = [];
    this.readFields(fields, count);
    this.openUnions = openUnions;
    const isRuledOut = (field: FieldWire<Stored>, index: number): boolean =>
      (has("wrapper") && index > 0) ||
      (has("tuple") && field.name !== String(index)) ||
      (has("polymorphic") && field.name === TYPE_KEY);
    if (fields.some(isRuledOut)) throw reader.damaged("a struct has a field that its flags rule out.");
    return struct;
  }
}
