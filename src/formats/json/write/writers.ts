import { EncodeError } from "../../../base/errors/errors";
import type { Step } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { getProperty, setProperty } from "../../../base/support/objects";
import { makerOf } from "../../../engine/codec/values/absence";
import { entriesOf, itemsOf, stepFor } from "../../../engine/codec/values/contents";
import { distinctnessCheck } from "../../../engine/codec/values/distinct";
import { carrying } from "../../../engine/evolution/keep/carrying";
import type { Declared, DeclaredField, DeclaredStruct } from "../../../engine/shape/declared";
import { stepOf } from "../../../engine/shape/struct";
import type { ArrayWire, MapWire } from "../../../engine/shape/wire";
import { isWritten, keyOrder, omitsUndefined } from "../fields";
import { isObjectMap, standsAsField, whyNoJson } from "../forms";
import { checkWritable } from "../instances";
import { withKept } from "../kept";
import type { Json, Mapping } from "../mapping";
import type { JsonReaders } from "../read/readers";
import { requireRoomForTag } from "../tags";
import { leafWriter } from "./leaves";
import { generateCollectionWriter, generateStructWriter, type WrittenTag } from "./source";
import { unionWriter } from "./unions";
import { each, familyWriter, type JsonWrite, lazyForStructs, withRulesChecked } from "./writing";

function unsupported(reason: string): never {
  throw new EncodeError(reason, { code: "unsupported" });
}

/** Writes declared types as JSON. It uses the readers to make sure that a union's value would come back. */
export class JsonWriters {
  private readonly writers = new WeakMap<Declared, JsonWrite>();
  private readonly taggedWriters = new WeakMap<DeclaredStruct, JsonWrite>();

  constructor(
    readonly mapping: Mapping,
    private readonly readers: JsonReaders,
  ) {}

  writerOf(type: Declared): JsonWrite {
    return (
      this.writers.get(type) ??
      lazyForStructs(this.writers, type, () => withRulesChecked(type, this.mapping, this.byKind(type)))
    );
  }

  /** The writer for a place that has no key to leave out. */
  presentWriterOf(type: Declared): JsonWrite {
    if (!makerOf(type, undefined)) return this.writerOf(type);
    const reason =
      "undefined would be written as null here, and null is another value of this type. Use only one of the two.";
    return this.withUndefinedAs(type, makerOf(type, null) ? () => unsupported(reason) : () => null);
  }

  fieldWriterOf(struct: DeclaredStruct, field: DeclaredField): JsonWrite {
    const { shape } = field;
    if (standsAsField(struct) || omitsUndefined(struct, field)) return this.writerOf(shape);
    if (this.mapping.hasNullForUndefined || struct.form !== "record" || !makerOf(shape, undefined))
      return this.presentWriterOf(shape);
    const reason =
      "undefined is written as a missing key, which would be read as the field's default. Use null, with .nullable().";
    return this.withUndefinedAs(shape, () => unsupported(reason));
  }

  private withUndefinedAs(type: Declared, replace: () => Json): JsonWrite {
    const write = this.writerOf(type);
    return (value, writing, depth) => {
      const json = write(value, writing, depth);
      return json === undefined ? replace() : json;
    };
  }

  private byKind(type: Declared): JsonWrite {
    const reason = whyNoJson(type);
    if (reason) return () => unsupported(reason);
    switch (type.kind) {
      case "scalar":
      case "string":
      case "typedArray":
      case "enum":
      case "constant":
      case "adapter":
      case "untyped":
        return leafWriter(type, this.mapping);
      case "optional": {
        const write = this.writerOf(type.inner);
        return (value, writing, depth) => (value === type.absent ? type.absent : write(value, writing, depth));
      }
      case "mapped": {
        const write = this.writerOf(type.base);
        const { toBase } = this.mapping.keepsUnknownFields ? carrying(type) : type;
        return (value, writing, depth) => write(toBase(value), writing, depth);
      }
      case "array":
      case "map": {
        const write = type.kind === "array" ? this.array(type) : this.map(type);
        return (this.mapping.generates && generateCollectionWriter(type, this, write)) || write;
      }
      case "struct":
        return this.struct(type);
      case "polymorphic":
        return familyWriter(type, this.mapping, (variant, key) =>
          key === undefined ? this.writerOf(variant) : this.taggedWriterOf(variant, key),
        );
      case "union": {
        const writers = type.variants.map((each) => (type.labels ? this.presentWriterOf(each) : this.writerOf(each)));
        return unionWriter(type, writers, this.readers);
      }
    }
  }

  private array(type: ArrayWire<Declared>): JsonWrite {
    const write = this.presentWriterOf(type.element);
    const checkDistinct = type.form === "set" ? distinctnessCheck(type.element) : undefined;
    return (value, writing, depth) => {
      const [items, inner] = [itemsOf(type, value), writing.descend(depth)];
      const written = each(items.length, value, Number, (index) => write(items[index], writing, inner) as Json);
      checkDistinct?.(items);
      return written;
    };
  }

  private map(type: MapWire<Declared>): JsonWrite {
    const [writeKey, writeValue] = [this.presentWriterOf(type.key), this.presentWriterOf(type.value)];
    const checkDistinct = distinctnessCheck(type.key);
    return (value, writing, depth) => {
      const [entries, inner] = [entriesOf(type, value), writing.descend(depth)];
      const pairs = each(
        entries.length,
        value,
        (index) => stepFor(entries[index][0], index),
        (index) =>
          [writeKey(entries[index][0], writing, inner), writeValue(entries[index][1], writing, inner)] as Json[],
      );
      checkDistinct?.(entries.map(([key]) => key));
      if (!isObjectMap(type)) return pairs;
      const json: Record<string, Json> = {};
      for (const [key, item] of pairs) {
        if (Object.hasOwn(json, String(key)))
          throw new EncodeError(`two keys are both written as ${show(key)}, so one would be lost.`);
        setProperty(json, String(key), item);
      }
      return json;
    };
  }

  private struct(type: DeclaredStruct, tag?: WrittenTag): JsonWrite {
    const { mapping } = this;
    const { fields, split, form } = type;
    const isBare = standsAsField(type);
    const order = keyOrder(type, mapping).filter((index) => isWritten(fields[index]));
    const writers = order.map((index) => this.fieldWriterOf(type, fields[index]));
    const stepAt = (place: number): Step | undefined => stepOf(type, order[place]);
    const general: JsonWrite = (value, writing, depth) => {
      checkWritable(type, value, writing.table, mapping.access);
      const [inner, parts] = [isBare ? depth : writing.descend(depth), split?.(value)];
      const items = each(order.length, value, stepAt, (place) =>
        writers[place](parts ? parts[order[place]] : getProperty(value, fields[order[place]].key), writing, inner),
      );
      if (isBare) return items[0];
      if (form === "tuple") return items as Json[];
      const json: Record<string, Json> = tag ? { [tag[0]]: tag[1] } : {};
      items.forEach((item, place) => item !== undefined && setProperty(json, fields[order[place]].name, item));
      return json;
    };
    const written = order.map((index) => fields[index]);
    const write = (mapping.generates && generateStructWriter(type, written, tag, this, general)) || general;
    const keeps = mapping.keepsUnknownFields && form === "record" && !isBare;
    return keeps
      ? withKept(type, type.polymorphic ? (type.typeKey ?? mapping.typeKey) : undefined, write, mapping)
      : write;
  }

  /** The writer of a class with its type name. All its families have the same key for that. */
  taggedWriterOf(variant: DeclaredStruct, key: string): JsonWrite {
    return cached(this.taggedWriters, variant, () => {
      requireRoomForTag(variant, key);
      return whyNoJson(variant)
        ? this.writerOf(variant)
        : withRulesChecked(variant, this.mapping, this.struct(variant, [key, variant.name as string]));
    });
  }
}
