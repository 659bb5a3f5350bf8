import type { Bytes } from "../../base/bytes/bytes";
import { DEFAULT_LIMITS, descriptorDepth } from "../../base/bytes/limits";
import { ByteWriter } from "../../base/bytes/writer";
import { TYPE_KEY } from "../../base/support/objects";
import { writePrimitive } from "../codec/untyped/primitives";
import { reachedFrom, type Visible, wireOf } from "../shape/children";
import type { Annotations } from "../shape/declared";
import type { PolymorphicPlan, Shape } from "../shape/plan";
import { SAFE_INT, STRING } from "../shape/scalars";
import type { StoredStruct } from "../shape/stored";
import { alikeNumbers, storedKey } from "../shape/stored-key";
import { isStoredConstant } from "../shape/struct";
import { typedArrayCode } from "../shape/typed-arrays";
import type { FieldWire, PolymorphicWire } from "../shape/wire";
import { type DescriptorFormat, StructFlag, Tag, VARINT_TAGS } from "./tags";

type Struct = Extract<Shape, { kind: "struct" }>;

/** A struct, enum or union that version 2 has spelled out: its declaration, and its number among that one's parts. */
interface Place {
  readonly id: number;
  readonly index: number;
}

/** Writes descriptors. In a stream, one writer serves all declarations, because later ones point into earlier ones. */
export class DescriptorWriter {
  /** Whether version 1 has left out a constant that a reader would need. It reads every constant as `null`. */
  losesConstants = false;
  private out!: ByteWriter;
  private id = 0;
  private schemas = 0;
  private depth = 0;
  /** The structs that `Tag.earlierStruct` can point to. */
  private structs: unknown[] = [];
  private readonly nameIds = new Map<string, number>();
  private readonly places = new Map<unknown, Place>();
  private merged: Map<Shape, Shape> | undefined;
  private firstPlace = 0;
  private readonly lastNamed = new Map<string, Struct>();

  /** A canonical descriptor does not depend on which parts of a type are one object, but on its structure alone. */
  constructor(
    private readonly format: DescriptorFormat,
    private readonly isCanonical = false,
  ) {}

  private identityOf(shape: Shape): unknown {
    return this.isCanonical ? storedKey(shape) : (this.merged?.get(shape) ?? (shape as Annotations).unrefined ?? shape);
  }

  /** Gives all structs and unions that are stored alike one identity, if possible one that is spelled out already. */
  private mergeParts(root: Shape): Map<Shape, Shape> {
    const parts = reachedFrom(root).filter(({ kind }) => kind === "struct" || kind === "union");
    const [numbers, chosen] = [alikeNumbers(parts), new Map<number, Shape>()];
    parts.forEach((part, at) => (this.places.has(part) || !chosen.has(numbers[at])) && chosen.set(numbers[at], part));
    return new Map(parts.map((part, at) => [part, chosen.get(numbers[at]) as Shape]));
  }

  /** Writes the descriptor of the declaration `id`, and returns how many schemas it has. */
  write(out: ByteWriter, shape: Shape, id = 0): number {
    [this.out, this.id, this.schemas, this.depth, this.structs, this.firstPlace] = [
      out,
      id,
      0,
      0,
      [],
      this.places.size,
    ];
    this.merged = (shape as Annotations).hasForms ? this.mergeParts(shape) : undefined;
    this.shape(shape);
    return this.schemas;
  }

  /** How many names or parts later descriptors can point to. A format uses only one of the two. */
  get size(): number {
    return this.nameIds.size + this.places.size;
  }

  /** Forgets all but the first `size` of those. */
  truncate(size: number): void {
    if (this.size === size) return;
    for (const known of [this.nameIds, this.places] as Map<unknown, unknown>[])
      for (const key of [...known.keys()].slice(size)) known.delete(key);
  }

  private get hasParts(): boolean {
    return this.format === 2 || this.format === "history";
  }

  private shape(given: Shape): void {
    const shape = wireOf(given);
    this.schemas++;
    if (++this.depth > descriptorDepth(this.out.limits) && this.format !== "fixed")
      throw this.out.exceeds("the nesting of its type", "maxDepth");
    if (!this.hasParts || !this.pointToPart(shape)) this.spell(shape);
    this.depth--;
  }

  private spell(shape: Visible): void {
    const { format } = this;
    switch (shape.kind) {
      case "scalar":
        return this.number(format === "history" && shape.name === SAFE_INT.name ? Tag.safeInt : shape.tag);
      case "string":
        return this.counted(shape, Tag.string);
      case "typedArray":
        this.counted(shape, Tag.typedArray);
        return this.number(typedArrayCode(shape.name));
      case "constant":
        this.losesConstants ||= shape.isStored && shape.value !== null;
        if (!this.hasParts || !shape.isStored) return this.struct(EMPTY_WRAPPER, false, this.identityOf(shape));
        this.number(Tag.constant);
        return writePrimitive(this.out, shape.value);
      case "enum":
        this.counted(shape, Tag.enum);
        return this.names(shape.names);
      case "array":
        this.counted(shape, Tag[shape.form]);
        return this.shape(shape.element);
      case "map":
        this.counted(shape, shape.form === "map" ? Tag.map : Tag.record);
        this.shape(shape.key);
        return this.shape(shape.value);
      case "optional":
        this.number(format !== "fixed" && shape.absent === undefined ? Tag.undefinedOptional : Tag.optional);
        return this.shape(shape.inner);
      case "struct":
        return this.struct(shape, false);
      case "polymorphic": {
        const base = baseOf(shape);
        if (format === "fixed" && base && !base.keyed) return this.struct(base, true);
        this.number(Tag.polymorphic);
        return this.name(shape.name);
      }
      case "union":
        this.number(shape.labels ? Tag.labelledUnion : Tag.union);
        if (shape.labels) this.names(shape.labels);
        else this.number(shape.variants.length);
        return shape.variants.forEach((variant) => this.shape(variant));
      case "adapter":
        return this.number(Tag.adapter);
      case "untyped":
        return this.number(shape.deferred ? Tag.deferredAny : Tag.any);
    }
    shape satisfies never;
  }

  /** Points to a part that has been spelled out, and returns whether there was one. Otherwise it notes the new part. */
  private pointToPart(shape: Visible): boolean {
    const target = shape.kind !== "polymorphic" ? shape : this.isCanonical ? undefined : baseOf(shape);
    const place = target && (this.places.get(this.identityOf(target)) ?? this.placeOfNamesake(target));
    if (place) {
      for (const number of [target === shape ? Tag.earlierPart : Tag.polymorphicByEarlierPart, place.id, place.index])
        this.number(number);
    } else if (["struct", "enum", "union", "constant"].includes(shape.kind) && !isStoredConstant(shape)) {
      this.places.set(this.identityOf(shape), { id: this.id, index: this.places.size - this.firstPlace });
      if (shape.kind === "struct" && shape.name !== undefined) this.lastNamed.set(shape.name, shape);
    }
    return place !== undefined;
  }

  /** A class that was linked again is a new object, which must not make a stream spell it out a second time. */
  private placeOfNamesake(shape: Shape): Place | undefined {
    const namesake =
      this.format === 2 && shape.kind === "struct" ? this.lastNamed.get(shape.name as string) : undefined;
    return namesake && storedKey(namesake) === storedKey(shape)
      ? this.places.get(this.identityOf(namesake))
      : undefined;
  }

  private struct(shape: Struct, withType: boolean, identity = this.identityOf(shape)): void {
    const earlier = this.structs.indexOf(identity);
    if (earlier >= 0) return [Tag.earlierStruct, earlier].forEach((number) => this.number(number));
    if (!this.hasParts) this.structs.push(identity);
    if (this.format !== "fixed") return this.streamStruct(shape);
    if (shape.form === "wrapper" && shape.fields.length === 1 && !withType) {
      this.shape(shape.fields[0].shape);
    } else {
      this.number(shape.form === "tuple" ? Tag.tuple : Tag.struct);
      this.fields([...(withType ? [{ name: TYPE_KEY, shape: STRING }] : []), ...shape.fields]);
    }
    // Logs have no pointers, so the fixed layout points only to a struct that holds itself.
    this.structs.pop();
  }

  private streamStruct({ name, form, polymorphic, overridden, keyed, supertypes, fields }: Struct): void {
    this.number(Tag.struct);
    this.number(
      (name === undefined ? 0 : StructFlag.named) |
        (polymorphic ? StructFlag.polymorphic : 0) |
        (overridden ? StructFlag.overridden : 0) |
        (form === "record" ? 0 : StructFlag[form]) |
        (keyed && this.format === "history" ? StructFlag.keyed : 0),
    );
    if (name !== undefined) {
      this.name(name);
      this.names(supertypes);
    }
    this.fields(fields);
  }

  private fields(fields: readonly FieldWire<Shape>[]): void {
    this.number(fields.length);
    for (const field of fields) {
      this.name(field.name);
      this.shape(field.shape);
    }
  }

  private counted({ varint }: { readonly varint: boolean }, tag: number): void {
    this.number(varint && typeof this.format === "string" ? (VARINT_TAGS.get(tag) as number) : tag);
  }

  private number(value: number): void {
    this.out.writeCount(value, this.format !== "fixed");
  }

  private names(names: readonly string[]): void {
    this.number(names.length);
    for (const name of names) this.name(name);
  }

  private name(name: string): void {
    if (this.format === "fixed") return this.out.writeString(name);
    if (this.format === 1) {
      // Version 1 spells each name out once in a stream.
      const id = this.nameIds.get(name);
      this.number(id ?? 0);
      if (id !== undefined) return;
      this.nameIds.set(name, this.nameIds.size + 1);
    }
    this.out.writeVarString(name);
  }
}

/** A constant whose value is not stored is declared as this struct. */
const EMPTY_WRAPPER: StoredStruct = { kind: "struct", form: "wrapper", supertypes: [], fields: [] };

const baseOf = (shape: PolymorphicWire): Struct | undefined => (shape as PolymorphicPlan).base;

/** The descriptor of one type by itself. */
export function descriptorOf(shape: Shape, format: DescriptorFormat, limits = DEFAULT_LIMITS): Bytes {
  const out = new ByteWriter();
  out.limits = { ...limits, maxMessageBytes: Infinity };
  new DescriptorWriter(format).write(out, shape);
  return out.toBytes();
}
