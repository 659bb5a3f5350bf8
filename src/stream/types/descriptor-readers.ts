import type { ByteReader } from "../../bytes/reader";
import { readPrimitive } from "../../codec/untyped/primitives";
import type { Shape, StructShape, TypedShape } from "../../shape/shape";
import { DescriptorReader, neverWritten } from "../../shape/stored";
import { structShape, TUPLE, unitShape, WRAPPER } from "../../shape/struct";
import { StructFlag, Tag } from "../../shape/tags";
import { TYPED_ARRAYS } from "../../shape/typed-arrays";
import { TYPE_KEY } from "../../shape/values";

export const STREAM_FLAGS = Object.values(StructFlag).reduce<number>((all, bit) => all | bit, 0) & ~StructFlag.keyed;

const typed = (name: string): TypedShape => ({
  kind: "typed",
  name,
  variantOf: neverWritten,
  variantNamed: neverWritten,
});
const ANY: Shape = { kind: "dynamic", deferred: false, instances: typed("") };
const DEFERRED_ANY: Shape = { ...ANY, deferred: true };
const RAW_BYTES: Shape = { kind: "opaque", table: {}, write: neverWritten, read: (r) => r.readBytes(r.remaining) };

/** What the descriptors of both versions have in common. */
abstract class StreamDescriptorReader extends DescriptorReader {
  protected knownFlags = STREAM_FLAGS;

  constructor(reader: ByteReader) {
    super(reader, true);
  }

  /** Is told of each struct and union as it begins, and of each enum. */
  protected abstract begin(shape: Shape): void;

  protected override shapeOf(tag: number): Shape {
    switch (tag) {
      case Tag.struct:
        return this.struct();
      case Tag.typed:
        return typed(this.name());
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
        return this.union(this.count(), undefined);
      case Tag.labelledUnion: {
        const labels = this.names();
        return this.union(labels.length, labels);
      }
      case Tag.opaque:
        return RAW_BYTES;
      case Tag.any:
        return ANY;
      case Tag.deferredAny:
        return DEFERRED_ANY;
      default: {
        const shape = super.shapeOf(tag);
        if (tag === Tag.enum) this.begin(shape);
        return shape;
      }
    }
  }

  protected pick<T>(items: readonly T[], index: number, what: string): T {
    if (!(index in items)) throw this.reader.damaged(`a schema points to ${what} ${index}, which does not exist.`);
    return items[index];
  }

  protected union(count: number, labels: string[] | undefined): Shape {
    const variants: Shape[] = [];
    const shape: Shape = { kind: "union", labels, variants };
    this.begin(shape);
    while (variants.length < count) variants.push(this.read());
    return shape;
  }

  protected struct(): StructShape {
    const flags = this.reader.readVarInt();
    if (flags & ~this.knownFlags) throw this.reader.damaged(`a struct has the unknown flags ${flags}.`);
    const has = (flag: keyof typeof StructFlag): boolean => (flags & StructFlag[flag]) !== 0;
    const name = has("named") ? this.name() : undefined;
    const shape = structShape({
      name,
      supertypes: has("named") ? this.names() : [],
      typed: has("typed"),
      custom: has("custom"),
      keyed: has("keyed"),
      build: { how: "literal", typeName: has("typed") ? name : undefined },
      ...(has("tuple") && TUPLE),
      ...(has("wrapper") && WRAPPER),
    });
    this.begin(shape);
    const { fields } = shape;
    this.readFields(fields, this.count());
    if (
      (has("wrapper") && fields.length > 1) ||
      (has("tuple") && fields.some((field, index) => field.name !== String(index))) ||
      (has("typed") && fields.some((field) => field.name === TYPE_KEY))
    ) {
      throw this.reader.damaged("a struct has a field that its flags rule out.");
    }
    return shape;
  }
}

export class Version1Reader extends StreamDescriptorReader {
  private readonly structs: Shape[] = [];

  constructor(
    reader: ByteReader,
    private readonly knownNames: string[],
  ) {
    super(reader);
  }

  protected begin(shape: Shape): void {
    if (shape.kind === "struct") this.structs.push(shape);
  }

  protected name(): string {
    const id = this.reader.readVarInt();
    if (id !== 0) return this.pick(this.knownNames, id - 1, "name");
    const name = this.reader.readVarString();
    this.knownNames.push(name);
    return name;
  }

  protected override shapeOf(tag: number): Shape {
    return tag === Tag.earlierStruct ? this.pick(this.structs, this.reader.readVarInt(), "struct") : super.shapeOf(tag);
  }
}

export class Version2Reader extends StreamDescriptorReader {
  readonly parts: Shape[] = [];
  /** The unions that have begun since the innermost struct did, and not ended. */
  private openUnions: Shape[] = [];

  constructor(
    reader: ByteReader,
    private readonly id: number,
    private readonly partsOf: (id: number) => readonly Shape[] | undefined,
  ) {
    super(reader);
  }

  protected begin(shape: Shape): void {
    this.parts.push(shape);
    if (shape.kind === "union") this.openUnions.push(shape);
  }

  protected name(): string {
    return this.reader.readVarString();
  }

  protected override shapeOf(tag: number): Shape {
    switch (tag) {
      case Tag.constant:
        return unitShape(readPrimitive(this.reader, this.reader.readUnsignedByte()));
      case Tag.earlierPart:
        return this.earlierPart();
      case Tag.typedByEarlierPart: {
        const base = this.earlierPart();
        if (base.kind === "struct" && base.name !== undefined) return typed(base.name);
        throw this.reader.damaged("the base of a typed value is not a class.");
      }
      default:
        return super.shapeOf(tag);
    }
  }

  protected override union(count: number, labels: string[] | undefined): Shape {
    const shape = super.union(count, labels);
    this.openUnions.pop();
    return shape;
  }

  protected override struct(): StructShape {
    const outer = this.openUnions;
    this.openUnions = [];
    const shape = super.struct();
    this.openUnions = outer;
    return shape;
  }

  private earlierPart(): Shape {
    const id = this.reader.readVarInt();
    const parts = id === this.id ? this.parts : this.partsOf(id);
    if (!parts) throw this.reader.damaged(`a schema points to the undeclared type ${id}.`);
    const part = this.pick(parts, this.reader.readVarInt(), "part");
    if (this.openUnions.includes(part)) throw this.reader.damaged("a union holds itself with no struct in between.");
    return part;
  }
}
