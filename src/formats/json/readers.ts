import { show } from "../../base/errors/show";
import type { Pass, LooseRead } from "../../engine/evolution/loose/pass";
import { type LooseLeaf, LooseReaders } from "../../engine/evolution/loose/readers";
import type { LooseStruct } from "../../engine/evolution/loose/struct";
import type { Declared, Family } from "../../engine/shape/declared";
import { SCALARS } from "../../engine/shape/scalars";
import { isNamed } from "../../engine/shape/struct";
import { TYPED_ARRAYS, typedArrayCode } from "../../engine/shape/typed-arrays";
import type { ArrayWire, MapWire, ScalarWire, TypedArrayWire } from "../../engine/shape/wire";
import { cached } from "../../base/support/collections";
import { getProperty, isPlainObject, type Properties, setProperty } from "../../base/support/objects";
import { fromBase64 } from "./base64";
import {
  hasKey,
  isObjectMap,
  jsonTypeOf,
  jsonTypesOf,
  requireRoomForName,
  standsAsField,
  whyNoJson,
  withOmittedKeys,
} from "./forms";
import { generateCollectionReader, generateStructReader } from "./reader-source";
import { constantJson, elementOf, jsonScalar } from "./scalars";

function scalarReader(type: ScalarWire): LooseRead {
  const { read, wanted, types } = jsonScalar(type);
  const isDate = type.name === SCALARS.date.name;
  return (json, pass) => {
    const value = read(json);
    if (value === undefined) return pass.expected(wanted, json);
    // In a union, a variant that would have written this very JSON comes first.
    if (pass.purpose === "trial" && (isDate ? (value as Date).toISOString() !== json : typeof json !== types[0]))
      pass.adaptations++;
    return value;
  };
}

function readBytes(json: unknown, pass: Pass): unknown {
  return (typeof json === "string" && fromBase64(json)) || pass.expected("bytes as base64", json);
}

/** Gives a copy, so that the result shares nothing with the input. */
const readAnyJson: LooseRead = (json, pass, depth) => {
  if (json === null || typeof json === "string" || typeof json === "boolean" || Number.isFinite(json)) return json;
  if (!Array.isArray(json) && !isPlainObject(json)) return pass.expected("JSON", json);
  const inner = pass.descend(depth);
  if (Array.isArray(json))
    return Array.from(json, (item, index) => pass.isFull || pass.part(readAnyJson, item, inner, index));
  const copy: Properties = {};
  for (const key of Object.keys(json))
    if (!pass.isFull) setProperty(copy, key, pass.part(readAnyJson, json[key], inner, key));
  return copy;
};

/** Reads JSON as declared types. */
export class JsonReaders extends LooseReaders {
  readonly hasUndefined = false;

  constructor(
    readonly typeKey: string,
    private readonly generates: boolean,
  ) {
    super();
  }

  mayTake(variant: Declared): (json: unknown) => boolean {
    const types = [...new Set(jsonTypesOf(variant))];
    // An object with another tag is no candidate, so that a misfit is reported at its place in the variant that is meant.
    const fields = variant.kind === "struct" && variant.form === "record" && !variant.migrations ? variant.fields : [];
    const tags = fields.flatMap(({ name, shape }) =>
      shape.kind === "constant" && !shape.migrations ? [{ name, written: constantJson(shape) }] : [],
    );
    return (json) =>
      types.includes(jsonTypeOf(json)) &&
      (!isPlainObject(json) || tags.every(({ name, written }) => (getProperty(json, name) ?? written) === written));
  }

  protected override byKind(type: Declared): LooseRead {
    const reason = whyNoJson(type);
    if (reason) return (_, pass) => pass.misfit(() => reason, undefined, "unsupported");
    if (type.kind === "struct") return standsAsField(type) ? this.wrapper(type) : super.byKind(withOmittedKeys(type));
    if (type.kind === "polymorphic" && type.base) this.checkTypeKey(type);
    const read = super.byKind(type);
    return (this.generates && generateCollectionReader(type, this, read)) || read;
  }

  private checkTypeKey({ base, Base }: Family): void {
    if (Base && base?.form === "record") requireRoomForName(base, this.typeKey);
  }

  protected leaf(type: LooseLeaf): LooseRead {
    switch (type.kind) {
      case "scalar":
        return scalarReader(type);
      case "string":
        return (json, pass) => (typeof json === "string" ? json : pass.expected("a string", json));
      case "typedArray":
        return type.name === "Uint8Array" ? readBytes : this.typedArray(type);
      case "constant": {
        const written = constantJson(type);
        return (json, pass) => {
          if (json !== written) return pass.expected(show(written), json);
          if (json === null && type.value !== null) pass.adaptations++;
          return type.value;
        };
      }
      case "enum": {
        const exact = new Map<unknown, unknown>(type.names.map((name, index) => [name, type.values[index]]));
        return (json, pass) => exact.get(json) ?? this.constantNamed(type, json, pass, type.names);
      }
      case "adapter":
      case "untyped":
        return readAnyJson;
    }
  }

  private typedArray(type: TypedArrayWire): LooseRead {
    const read = this.readerOf({ kind: "array", form: "array", varint: true, element: elementOf(type) });
    const Kind = TYPED_ARRAYS[typedArrayCode(type.name)] as new (items: unknown) => unknown;
    return (json, pass, depth) => {
      const { gaps } = pass;
      // A typed array is no level of nesting.
      const items = read(json, pass, depth + 1);
      return pass.gaps === gaps ? new Kind(items) : undefined;
    };
  }

  protected itemsOf(_type: ArrayWire<Declared>, json: unknown, pass: Pass): readonly unknown[] | undefined {
    return Array.isArray(json) ? json : pass.expected("an array", json);
  }

  protected entriesOf(type: MapWire<Declared>, json: unknown, pass: Pass): readonly unknown[][] | undefined {
    if (isObjectMap(type)) return isPlainObject(json) ? Object.entries(json) : pass.expected("an object", json);
    return Array.isArray(json) ? json : pass.expected("an array of [key, value] pairs", json);
  }

  protected struct(struct: LooseStruct): LooseRead {
    const { type } = struct;
    const { typeKey } = this;
    // The subclasses of a typed class have been told apart already.
    const checksName = type.name !== undefined && !type.polymorphic && !hasKey(type.fields, typeKey);
    const read: LooseRead = (json, pass, depth) => {
      if (!struct.admits(json, isPlainObject(json), pass)) return undefined;
      const { gaps } = pass;
      const name = checksName ? this.typeNameOf(json) : undefined;
      if (name !== undefined && !isNamed(type, name as string))
        pass.misfit(() => `expected ${show(type.name)}, got ${show(name)}.`, typeKey, "unknown-type");
      return struct.build(struct.values(json as object, pass, pass.descend(depth)), pass, gaps);
    };
    return (this.generates && generateStructReader(struct, this, read)) || read;
  }
}

/** A program uses one or two type keys. The cap is for one that takes them from its input. */
const MAX_KEPT = 32;
const kept = [new Map<string, JsonReaders>(), new Map<string, JsonReaders>()];

export function jsonReaders(typeKey: string, generates: boolean): JsonReaders {
  const byKey = kept[Number(generates)];
  if (byKey.size > MAX_KEPT) byKey.clear();
  return cached(byKey, typeKey, () => new JsonReaders(typeKey, generates));
}
