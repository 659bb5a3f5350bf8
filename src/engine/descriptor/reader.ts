import { descriptorCost, descriptorDepth } from "../../base/bytes/limits";
import type { ByteReader } from "../../base/bytes/reader";
import type { DecodeError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { firstDuplicate } from "../../base/support/collections";
import { SCALARS, STRING } from "../shape/scalars";
import type { Stored } from "../shape/stored";
import type { FieldWire, ScalarWire } from "../shape/wire";
import { Tag } from "./tags";

/** Reads the kinds that robot logs and streams have in common. Each of the two has a subclass for the rest. */
export abstract class DescriptorReader {
  /** How many schemas have been read. */
  schemas = 0;
  private depth = 0;

  constructor(
    protected readonly reader: ByteReader,
    private readonly inStream: boolean,
  ) {}

  read(): Stored {
    const { reader } = this;
    if (descriptorCost(0, ++this.schemas) > reader.limits.maxDescriptorBytes) throw tooManySchemas(reader);
    if (++this.depth > descriptorDepth(reader.limits)) throw reader.exceeds("the nesting of a type", "maxDepth");
    const shape = this.shapeOf(this.inStream ? reader.readVarInt() : reader.readInt());
    this.depth--;
    return shape;
  }

  protected abstract name(): string;

  protected shapeOf(tag: number): Stored {
    switch (tag) {
      case Tag.string:
        return STRING;
      case Tag.enum:
        return { kind: "enum", names: this.names(), varint: false };
      case Tag.array:
        return { kind: "array", form: "array", varint: false, element: this.read() };
      case Tag.map:
        return { kind: "map", form: "map", varint: false, key: this.read(), value: this.read() };
      case Tag.optional:
        return { kind: "optional", absent: null, inner: this.read() };
      default:
        return Object.values<ScalarWire>(SCALARS).find((scalar) => scalar.tag === tag) ?? this.unknownTag(tag);
    }
  }

  protected unknownTag(tag: number): never {
    throw this.reader.damaged(`a schema has the unknown tag ${tag}.`);
  }

  protected count(): number {
    return this.reader.readCount(this.inStream, 1);
  }

  names(): string[] {
    const names: string[] = [];
    for (let left = this.count(); left > 0; left--) names.push(this.name());
    return names;
  }

  /** Fills a list that its struct has already, because a field may point back to that struct. */
  protected readFields(fields: FieldWire<Stored>[], count: number): void {
    while (fields.length < count) fields.push({ name: this.name(), shape: this.read() });
    const duplicate = firstDuplicate(fields.map((field) => field.name));
    if (duplicate !== undefined) throw this.reader.damaged(`a struct has two fields named ${show(duplicate)}.`);
  }
}

export function tooManySchemas(reader: ByteReader): DecodeError {
  return reader.exceeds("the size of the declarations", "maxDescriptorBytes");
}
