import type { ByteReader } from "../bytes/reader";
import type { Shape, StructShape, TypedShape } from "../shape/shape";
import { DescriptorReader, neverWritten, StoredShapes, tooManySchemas } from "../shape/stored";
import { structShape, WRAPPER } from "../shape/struct";
import { StructFlag, Tag } from "../shape/tags";
import { TYPED_ARRAYS } from "../shape/typed-arrays";
import { TYPE_KEY } from "../shape/values";
import { declarationCost, fingerprintOf } from "./declare";

const ALL_FLAGS = Object.values(StructFlag).reduce<number>((all, bit) => all | bit, 0);

const typed = (name: string): TypedShape => ({
  kind: "typed",
  name,
  variantOf: neverWritten,
  variantNamed: neverWritten,
});
const ANY: Shape = { kind: "dynamic", deferred: false, instances: typed("") };
const DEFERRED_ANY: Shape = { ...ANY, deferred: true };
const RAW_BYTES: Shape = { kind: "opaque", table: {}, write: neverWritten, read: (r) => r.readBytes(r.remaining) };

class StreamDescriptorReader extends DescriptorReader {
  private readonly structs: StructShape[] = [];

  constructor(
    reader: ByteReader,
    private readonly knownNames: string[],
  ) {
    super(reader, true);
  }

  protected name(): string {
    const id = this.reader.readVarInt();
    if (id !== 0) return this.pick(this.knownNames, id - 1, "name");
    const name = this.reader.readVarString();
    this.knownNames.push(name);
    return name;
  }

  protected override shapeOf(tag: number): Shape {
    switch (tag) {
      case Tag.struct:
        return this.struct();
      case Tag.earlierStruct:
        return this.pick(this.structs, this.reader.readVarInt(), "struct");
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
        return { kind: "union", variants: this.repeat(this.count(), () => this.read()) };
      case Tag.labelledUnion: {
        const labels = this.names();
        return { kind: "union", labels, variants: labels.map(() => this.read()) };
      }
      case Tag.opaque:
        return RAW_BYTES;
      case Tag.any:
        return ANY;
      case Tag.deferredAny:
        return DEFERRED_ANY;
      default:
        return super.shapeOf(tag);
    }
  }

  private pick<T>(items: readonly T[], index: number, what: string): T {
    if (!(index in items)) throw this.reader.damaged(`a schema points to ${what} ${index}, which does not exist.`);
    return items[index];
  }

  private struct(): StructShape {
    const flags = this.reader.readVarInt();
    if (flags & ~ALL_FLAGS) throw this.reader.damaged(`a struct has the unknown flags ${flags}.`);
    const has = (flag: keyof typeof StructFlag): boolean => (flags & StructFlag[flag]) !== 0;
    const name = has("named") ? this.name() : undefined;
    const shape = structShape({
      name,
      supertypes: has("named") ? this.names() : [],
      typed: has("typed"),
      custom: has("custom"),
      build: { how: "literal", typeName: has("typed") ? name : undefined },
      ...(has("tuple") && { form: "tuple", build: { how: "call", make: (values) => values } }),
      ...(has("wrapper") && WRAPPER),
    });
    this.structs.push(shape);
    this.readFields(shape.fields, this.count());
    if (
      (has("wrapper") && shape.fields.length > 1) ||
      (has("typed") && shape.fields.some((field) => field.name === TYPE_KEY))
    ) {
      throw this.reader.damaged("a struct has a field that its flags rule out.");
    }
    return shape;
  }
}

const storedShapes = new StoredShapes();

/** The types that a stream has declared since its last header. */
export class DeclaredTypes {
  readonly shapes: Shape[] = [];
  private readonly names: string[] = [];
  private cost = 0;

  /** Reads a descriptor without keeping it. */
  probe(reader: ByteReader): void {
    reader.end = Math.min(reader.end, reader.at + reader.limits.maxDescriptorBytes);
    new StreamDescriptorReader(reader, [...this.names]).read();
  }

  /** Reads the rest of a declaration frame. */
  read(reader: ByteReader): void {
    const { limits, remaining } = reader;
    if (this.shapes.length >= limits.maxTypes) throw reader.exceeds("the number of types", "maxTypes");
    if (this.cost + remaining > limits.maxDescriptorBytes) throw tooManySchemas(reader);
    const descriptor = new StreamDescriptorReader(reader, this.names);
    const shape = descriptor.read();
    reader.requireEnd();
    const fingerprint = fingerprintOf(shape, limits);
    const cost = declarationCost(remaining, fingerprint, descriptor.schemas);
    if ((this.cost += cost) > limits.maxDescriptorBytes) throw tooManySchemas(reader);
    this.shapes.push(storedShapes.intern(fingerprint, shape, cost));
  }
}
