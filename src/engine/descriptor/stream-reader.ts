import type { ByteReader } from "../../base/bytes/reader";
import { readPrimitive } from "../codec/untyped/primitives";
import { SAFE_INT, VAR_STRING } from "../shape/scalars";
import type { Stored } from "../shape/stored";
import { constantOf } from "../shape/struct";
import { TYPED_ARRAYS } from "../shape/typed-arrays";
import type { FieldWire } from "../shape/wire";
import { TYPE_KEY } from "../../base/support/objects";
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

  protected name(): string {
    const { around, reader } = this;
    if (around.format !== 1) return reader.readVarString();
    const id = reader.readVarInt();
    return this.pick(around.names, (id || around.names.push(reader.readVarString())) - 1, "name");
  }

  protected override shapeOf(tag: number): Stored {
    switch (tag) {
      case Tag.struct:
        return this.struct();
      case Tag.enum:
        return this.part(super.shapeOf(tag));
      case Tag.polymorphic:
        return { kind: "polymorphic", name: this.name() };
      case Tag.set:
        return { kind: "array", form: "set", varint: false, element: this.read() };
      case Tag.record: {
        const key = this.read();
        if (key.kind !== "string") throw this.reader.damaged("a record's keys are not strings.");
        return { kind: "map", form: "record", varint: false, key, value: this.read() };
      }
      case Tag.undefinedOptional:
        return { kind: "optional", absent: undefined, inner: this.read() };
      case Tag.typedArray:
        return {
          kind: "typedArray",
          varint: false,
          name: this.pick(TYPED_ARRAYS, this.reader.readVarInt(), "typed array").name,
        };
      case Tag.union:
        return this.union(undefined);
      case Tag.labelledUnion:
        return this.union(this.names());
      case Tag.adapter:
        return { kind: "adapter" };
      case Tag.any:
        return ANY;
      case Tag.deferredAny:
        return DEFERRED_ANY;
      default:
        return this.ofThisFormatOnly(tag) ?? super.shapeOf(tag);
    }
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
    const [plain] = [...VARINT_TAGS].find(([, withVarint]) => withVarint === tag) ?? [];
    if (plain === undefined) return undefined;
    return plain === Tag.string ? VAR_STRING : Object.assign(this.shapeOf(plain), { varint: true });
  }

  private part(shape: Stored): Stored {
    if (this.around.format !== 1 || shape.kind === "struct" || shape.kind === "constant") this.parts.push(shape);
    return shape;
  }

  private pick<T>(items: readonly T[], index: number, what: string): T {
    if (!(index in items)) throw this.reader.damaged(`a schema points to ${what} ${index}, which does not exist.`);
    return items[index];
  }

  private union(labels: string[] | undefined): Stored {
    const count = labels?.length ?? this.count();
    const variants: Stored[] = [];
    this.openUnions.push(this.part({ kind: "union", labels, variants }));
    while (variants.length < count) variants.push(this.read());
    return this.openUnions.pop() as Stored;
  }

  private struct(): Stored {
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
