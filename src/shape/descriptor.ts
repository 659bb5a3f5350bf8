import type { Bytes } from "../bytes/bytes";
import { ByteWriter } from "../bytes/writer";
import type { Shape, StructShape } from "./shape";
import { Tag } from "./tags";
import { typedArrayCode } from "./typed-arrays";
import { TYPE_KEY } from "./values";

/** Writes the descriptor of the fixed layout. Streams have a subclass, for numbers, names and structs. */
export class DescriptorWriter {
  /** How many schemas have been written. */
  schemas = 0;
  /** The structs that `Tag.earlierStruct` can point to. */
  protected readonly structs: StructShape[] = [];

  constructor(
    protected readonly out: ByteWriter,
    private readonly compact: boolean,
  ) {}

  write(shape: Shape): void {
    if (shape.kind !== "mapped") this.schemas++;
    switch (shape.kind) {
      case "scalar":
        return this.number(shape.tag);
      case "string":
        return this.counted(shape, Tag.string, Tag.varString);
      case "typedArray":
        this.counted(shape, Tag.typedArray, Tag.varTypedArray);
        return this.number(typedArrayCode(shape.name));
      case "enum":
        this.counted(shape, Tag.enum, Tag.ordinal);
        return this.names(shape.names);
      case "array":
        if (shape.form === "set") this.counted(shape, Tag.set, Tag.varSet);
        else this.counted(shape, Tag.array, Tag.list);
        return this.write(shape.element);
      case "map":
        if (shape.form !== "map") this.counted(shape, Tag.record, Tag.varRecord);
        else this.counted(shape, Tag.map, Tag.varMap);
        this.write(shape.key);
        return this.write(shape.value);
      case "optional":
        this.number(this.compact && shape.absent === undefined ? Tag.undefinedOptional : Tag.optional);
        return this.write(shape.inner);
      case "struct":
        return this.structOrReference(shape, false);
      case "typed":
        if (!this.compact && shape.base && !shape.base.keyed) return this.structOrReference(shape.base, true);
        this.number(Tag.typed);
        return this.name(shape.name);
      case "union":
        this.number(shape.labels ? Tag.labelledUnion : Tag.union);
        if (shape.labels) this.names(shape.labels);
        else this.number(shape.variants.length);
        return shape.variants.forEach((variant) => this.write(variant));
      case "mapped":
        return this.write(shape.base);
      case "lazy":
        return this.write(shape.stored);
      case "opaque":
        return this.number(Tag.opaque);
      case "dynamic":
        return this.number(shape.deferred ? Tag.deferredAny : Tag.any);
    }
    shape satisfies never;
  }

  protected struct(shape: StructShape, withType: boolean): void {
    if (shape.form === "wrapper" && shape.fields.length === 1 && !withType) {
      this.write(shape.fields[0].shape);
    } else {
      this.number(shape.form === "tuple" ? Tag.tuple : Tag.struct);
      this.number(shape.fields.length + Number(withType));
      if (withType) {
        this.schemas++;
        this.name(TYPE_KEY);
        this.number(Tag.string);
      }
      this.fields(shape);
    }
    // Logs have no references, so only a struct that holds itself is ever pointed to.
    this.structs.pop();
  }

  protected fields({ fields }: StructShape): void {
    for (const field of fields) {
      this.name(field.name);
      this.write(field.shape);
    }
  }

  protected number(value: number): void {
    this.out.writeCount(value, this.compact);
  }

  protected name(name: string): void {
    this.out.writeString(name);
  }

  protected names(names: readonly string[]): void {
    this.number(names.length);
    for (const name of names) this.name(name);
  }

  protected counted(shape: { readonly varint: boolean }, tag: number, varintTag: number): void {
    this.number(shape.varint && !this.compact ? varintTag : tag);
  }

  private structOrReference(shape: StructShape, withType: boolean): void {
    const index = this.structs.indexOf(shape);
    if (index < 0) {
      this.structs.push(shape);
      this.struct(shape, withType);
    } else {
      this.number(Tag.earlierStruct);
      this.number(index);
    }
  }
}

export function fixedDescriptor(shape: Shape): Bytes {
  const out = new ByteWriter();
  new DescriptorWriter(out, false).write(shape);
  return out.toBytes();
}
