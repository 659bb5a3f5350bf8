import { descriptorCost, descriptorDepth } from "../bytes/limits";
import type { ByteReader } from "../bytes/reader";
import { DecodeError } from "../errors/errors";
import { show } from "../errors/show";
import { SCALARS, STRING } from "./scalars";
import type { FieldShape, Shape } from "./shape";
import { Tag } from "./tags";
import { firstDuplicate } from "./values";

const SCALARS_BY_TAG = new Map<number, Shape>(Object.values(SCALARS).map((scalar) => [scalar.tag, scalar]));

/**
 * Reads a descriptor into a shape that needs no classes and builds plain values. This is the part that streams and
 * logs have in common.
 */
export abstract class DescriptorReader {
  /** How many schemas have been read. */
  schemas = 0;
  private depth = 0;

  constructor(
    protected readonly reader: ByteReader,
    private readonly compact: boolean,
  ) {}

  read(): Shape {
    if (descriptorCost(0, ++this.schemas) > this.reader.limits.maxDescriptorBytes) throw tooManySchemas(this.reader);
    if (++this.depth > descriptorDepth(this.reader.limits))
      throw this.reader.exceeds("the nesting of a type", "maxDepth");
    const shape = this.shapeOf(this.compact ? this.reader.readVarInt() : this.reader.readInt());
    this.depth--;
    return shape;
  }

  protected abstract name(): string;

  protected shapeOf(tag: number): Shape {
    switch (tag) {
      case Tag.string:
        return STRING;
      case Tag.enum: {
        const names = this.names();
        return { kind: "enum", names, values: names, varint: false };
      }
      case Tag.array:
        return { kind: "array", form: "array", varint: false, element: this.read() };
      case Tag.map:
        return { kind: "map", form: "map", varint: false, key: this.read(), value: this.read() };
      case Tag.optional:
        return { kind: "optional", absent: null, inner: this.read() };
      default:
        return SCALARS_BY_TAG.get(tag) ?? this.unknownTag(tag);
    }
  }

  protected unknownTag(tag: number): never {
    throw this.reader.damaged(`a schema has the unknown tag ${tag}.`);
  }

  protected count(): number {
    return this.reader.readCount(this.compact, 1);
  }

  protected repeat<T>(count: number, read: () => T): T[] {
    const items: T[] = [];
    while (items.length < count) items.push(read());
    return items;
  }

  protected names(): string[] {
    return this.repeat(this.count(), () => this.name());
  }

  protected readFields(fields: FieldShape[], count: number): void {
    while (fields.length < count) {
      const name = this.name();
      fields.push({ name, key: name, shape: this.read() });
    }
    const duplicate = firstDuplicate(fields.map((field) => field.name));
    if (duplicate !== undefined) throw this.reader.damaged(`a struct has two fields named ${show(duplicate)}.`);
  }
}

export function tooManySchemas(reader: ByteReader): DecodeError {
  return reader.exceeds("the size of the declarations", "maxDescriptorBytes");
}

export function neverWritten(): never {
  throw new DecodeError("a stored shape can only be read.");
}

/** In the units of `descriptorCost`. */
const CACHED_COST = 256 * 1024;

/** Keeps one shape for each descriptor, so that a new stream or log finds its codecs already compiled. */
export class StoredShapes {
  private readonly shapes = new Map<string, Shape>();
  private cost = 0;

  intern(fingerprint: string, shape: Shape, cost: number): Shape {
    const known = this.shapes.get(fingerprint);
    if (known || cost > CACHED_COST) return known ?? shape;
    if ((this.cost += cost) > CACHED_COST) {
      this.shapes.clear();
      this.cost = cost;
    }
    this.shapes.set(fingerprint, shape);
    return shape;
  }
}
