import { SchemaError } from "../../../base/errors/errors";
import { cached } from "../../../base/support/collections";
import { type Class, getProperty, isObject, type Properties } from "../../../base/support/objects";
import { rulesWhereCarried } from "../../../declare/schema/view-rules";
import { makerOf } from "../../../engine/codec/values/absence";
import type { FieldForm, Keeper } from "../../../engine/evolution/loose/format";
import type { LooseRead, Pass } from "../../../engine/evolution/loose/pass";
import { type LooseLeaf, LooseReaders } from "../../../engine/evolution/loose/readers";
import type { LooseStruct } from "../../../engine/evolution/loose/struct";
import type { Rule } from "../../../engine/shape/building";
import { wireOf } from "../../../engine/shape/children";
import type { Declared, DeclaredEnum, DeclaredField, DeclaredStruct, Family } from "../../../engine/shape/declared";
import { isNamed } from "../../../engine/shape/struct";
import type { ArrayWire, MapWire } from "../../../engine/shape/wire";
import { anyJsonReader, stringReader } from "../any";
import { isRead, type ReadableStruct, readableStruct } from "../fields";
import {
  enumJson,
  isDictionary,
  isNullable,
  isObjectMap,
  isRecord,
  jsonTypeOf,
  layersOf,
  ownJsonTypes,
  standsAsField,
  whyNoJson,
} from "../forms";
import type { Mapping } from "../mapping";
import { currentTag, type Tag } from "../tags";
import { coercing, takesEmptyText } from "./coercion";
import { builtInReader, constantReader, scalarReader, typedArrayReader } from "./leaves";
import { generateCollectionReader, generateStructReader } from "./source";

const NOT_NULL = { code: "type", message: "must not be null" };

/** Reads JSON as declared types. */
export class JsonReaders extends LooseReaders {
  readonly hasUndefined = false;
  private readonly tests = new WeakMap<Declared, (json: unknown) => boolean>();
  private readonly rules = new WeakMap<readonly Rule[], readonly Rule[]>();
  private readonly tags = new WeakMap<Family, () => Tag>();
  /** The family that each typed class was last read as, which knows whether its JSON has a tag. */
  private readonly families = new WeakMap<Class, Family>();

  constructor(
    readonly mapping: Mapping,
    override readonly keeper?: Keeper,
  ) {
    super();
    this.throwsFromRules = mapping.throwsProgramFaults;
  }

  isRecord(json: unknown): json is object {
    return isRecord(json);
  }

  protected override isDictionary(json: unknown): json is Properties {
    return isDictionary(json);
  }

  mayTake(variant: Declared): (json: unknown) => boolean {
    return cached(this.tests, variant, () => {
      const { mapping } = this;
      const types = new Set(layersOf(variant).flatMap((layer) => ownJsonTypes(layer, mapping)));
      // The type of a date, a bigint or text to be coerced says nothing about the variant that takes it.
      const isOpen = (json: unknown): boolean =>
        mapping.takesNativeValues &&
        (typeof json === "bigint" || (isObject(json) && !Array.isArray(json) && !isRecord(json)));
      return (json) => types.has(jsonTypeOf(json)) || isOpen(json) || (mapping.coerces === true && json !== null);
    });
  }

  protected tagOf(family: Family): Tag {
    let tagNow = this.tags.get(family);
    if (!tagNow) {
      this.tags.set(family, (tagNow = currentTag(family, this.mapping)));
      if (family.Base) this.families.set(family.Base, family);
    }
    return tagNow();
  }

  typeNameOf(json: unknown, type: Declared): unknown {
    if (!isObject(json)) return undefined;
    const tag = type.kind === "polymorphic" ? this.tagOf(type) : undefined;
    if (tag?.isRead) return getProperty(json, tag.key);
    // The name of a class without a tag can still pick it among the variants of a union.
    const name = this.mapping.readsAnyTypeName ? getProperty(json, this.mapping.typeKey) : undefined;
    return isNamed(type, name as string) ? name : undefined;
  }

  passesOver(struct: ReadableStruct, key: string, item: unknown): boolean {
    const { fields, owner, supertypes, typeKey = this.mapping.typeKey } = struct.declared ?? struct;
    // A client may send back what it got.
    if (fields.some(({ json, name }) => json === "readOnly" && name === key)) return true;
    if (key !== typeKey) return false;
    const family = owner && this.families.get(owner);
    if (supertypes.length > 0 || (family && this.tagOf(family).isRead)) return true;
    return this.mapping.readsAnyTypeName && isNamed(struct, item as string);
  }

  protected override readable(type: DeclaredStruct): DeclaredStruct {
    return readableStruct(type);
  }

  override fieldForm(struct: DeclaredStruct, field: DeclaredField): FieldForm {
    const form = super.fieldForm(struct, field);
    if (!isRead(field)) return { ...form, keys: [] };
    const { hasNullForUndefined, readsNullAsMissing, coerces, readsForms } = this.mapping;
    // The data of a form has its blanks settled already, and holds `null` for an optional field that was emptied.
    if (hasNullForUndefined || readsForms || struct.form !== "record") return form;
    const { shape } = field;
    const refusesNull = !isNullable(shape);
    const missing: unknown[] = [
      ...(refusesNull && readsNullAsMissing ? [null] : []),
      ...(coerces && !takesEmptyText(shape) ? [""] : []),
    ];
    const { keys, read } = form;
    // The reader of an optional takes `null` for `undefined`, as it must in an array.
    const readPresent: LooseRead = (json, pass, depth) =>
      json === null ? pass.misfit(() => "it is null.", NOT_NULL) : read(json, pass, depth);
    return {
      keys,
      read: refusesNull && makerOf(shape, undefined) ? readPresent : read,
      isMissing: missing.length > 0 ? (json) => missing.includes(json) : undefined,
    };
  }

  /** A rule of a view does not run if it needs a field that is never read. */
  protected override check(type: Declared, rules: readonly Rule[], value: unknown, pass: Pass): void {
    const carried =
      this.rules.get(rules) ?? cached(this.rules, rules, () => rulesWhereCarried({ ...type, rules }, isRead) ?? []);
    super.check(type, carried, value, pass);
  }

  protected override byKind(type: Declared): LooseRead {
    const { mapping } = this;
    const read = this.withoutCoercion(type);
    return mapping.coerces ? coercing(type, read, mapping) : read;
  }

  private withoutCoercion(type: Declared): LooseRead {
    const reason = whyNoJson(type);
    if (reason)
      return (_, pass) => {
        if (this.mapping.throwsProgramFaults && !pass.isTrial) throw new SchemaError(reason, { code: "unsupported" });
        return pass.misfit(() => reason, undefined, undefined, "unsupported");
      };
    const builtIn = type.kind === "struct" && builtInReader(type, (part) => this.readerOf(part));
    if (builtIn) return builtIn;
    if (type.kind === "struct" && standsAsField(type) && !type.abstract) return this.wrapper(type);
    const read = super.byKind(type);
    return (this.mapping.generates && generateCollectionReader(type, this, read)) || read;
  }

  protected leaf(type: LooseLeaf): LooseRead {
    const { mapping } = this;
    switch (type.kind) {
      case "scalar":
        return scalarReader(type, mapping);
      case "string":
        return stringReader(mapping);
      case "typedArray":
        return typedArrayReader(type, mapping, (part) => this.readerOf(part));
      case "constant":
        return constantReader(type);
      case "enum":
        return this.enum(type);
      case "adapter":
      case "untyped":
        return anyJsonReader(mapping);
    }
  }

  private enum(type: DeclaredEnum): LooseRead {
    const written = enumJson(type, this.mapping);
    const exact = new Map<unknown, unknown>(written.map((json, index) => [json, type.values[index]]));
    const shown = [...exact.keys()];
    return (json, pass) => exact.get(json) ?? this.constantNamed(type, json, pass, shown);
  }

  /** The keys of an object are text, also where they stand for the numbers of an enum. */
  protected override keyReaderOf(type: MapWire<Declared>): LooseRead {
    const [read, key] = [super.keyReaderOf(type), wireOf(type.key)];
    const written = key.kind === "enum" ? enumJson(key, this.mapping) : [];
    if (!written.some((each) => typeof each === "number")) return read;
    const isNumber = (text: unknown): boolean => String(Number(text)) === text && !written.includes(text as string);
    return (text, pass, depth) => read(isNumber(text) ? Number(text) : text, pass, depth);
  }

  protected itemsOf(_type: ArrayWire<Declared>, json: unknown, pass: Pass): readonly unknown[] | undefined {
    return Array.isArray(json) ? json : pass.expected("an array", json);
  }

  protected entriesOf(type: MapWire<Declared>, json: unknown, pass: Pass): readonly unknown[][] | undefined {
    if (isObjectMap(type)) return isDictionary(json) ? Object.entries(json) : pass.expected("an object", json);
    return Array.isArray(json) ? json : pass.expected("an array of [key, value] pairs", json);
  }

  protected struct(struct: LooseStruct): LooseRead {
    const read: LooseRead = (json, pass, depth) =>
      struct.admits(json, isRecord(json), pass) ? struct.read(json as object, pass, depth) : undefined;
    const { generates, keepsUnknownFields } = this.mapping;
    return (generates && !keepsUnknownFields && generateStructReader(struct, this, read)) || read;
  }
}
