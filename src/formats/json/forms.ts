import { isObject, isPlainObject, type Properties } from "../../base/support/objects";
import { builtInNamed } from "../../engine/shape/built-ins";
import { childrenOf, reachedFrom, wireOf } from "../../engine/shape/children";
import type { Declared, DeclaredEnum, DeclaredStruct } from "../../engine/shape/declared";
import type { MapWire } from "../../engine/shape/wire";
import { decoratedClassOf } from "./instances";
import type { Mapping } from "./mapping";
import { constantJson, jsonScalar } from "./scalars";

// The choices of the mapping that writing, reading and JSON Schema must all make alike.

/** Whether a map stands as an object, and not as an array of pairs. */
export function isObjectMap({ key }: MapWire<Declared>): boolean {
  const stored = wireOf(key);
  return (
    stored.kind === "string" ||
    stored.kind === "enum" ||
    (stored.kind === "scalar" && /^(uuid|char)$/.test(stored.name))
  );
}

/** Whether a struct stands as the JSON of its one field. A URL, for one, is just its text. */
export function standsAsField({ form, name, fields }: DeclaredStruct): boolean {
  return form === "wrapper" || (fields.length === 1 && builtInNamed(name) !== undefined);
}

/** What each constant of an enum is written as. A value that JSON has no form for is written as its name. */
export function enumJson({ names, values }: DeclaredEnum, { enumsAs }: Mapping): readonly (string | number)[] {
  const hasJson = (value: unknown): value is string | number => typeof value === "string" || Number.isFinite(value);
  return enumsAs === "values" ? values.map((value, index) => (hasJson(value) ? value : names[index])) : names;
}

/** Why a type has no JSON, if it has none. */
export function whyNoJson(type: Declared): string | undefined {
  const what = type.kind === "adapter" ? "an adapter" : type.kind === "struct" && type.hasProtocol && "a protocol";
  return what
    ? `${what} stores bytes that only its own code can read, and has no JSON. Use .map() or a CustomStructSchema.`
    : undefined;
}

/**
 * Whether a struct can take its fields from the value. A date, a map or a promise has a tag of its own, and cannot. Nor
 * is an instance of a decorated class input: it has hidden and write-only fields, and is meant for a writer.
 */
export function isRecord(json: unknown): json is Properties {
  if (isPlainObject(json)) return true;
  return isObject(json) && Object.prototype.toString.call(json) === "[object Object]" && !decoratedClassOf(json);
}

/** Whether the own keys of an object are all that it has, as those of `process.env` are. */
export function isDictionary(json: unknown): json is Properties {
  if (isPlainObject(json)) return true;
  const prototype: object | undefined = isRecord(json) ? Object.getPrototypeOf(json) : undefined;
  return (
    prototype !== undefined &&
    Reflect.ownKeys(prototype).every((key) => key === "constructor") &&
    isPlainObject(Object.create(Object.getPrototypeOf(prototype)))
  );
}

/** The types whose JSON is that of this one: itself, and those inside its optionals, conversions and plain unions. */
export function layersOf(type: Declared, withOldTypes = true): Declared[] {
  return reachedFrom(type, (each) => {
    const olds = withOldTypes ? (each.migrations ?? []).map(({ from }) => from()) : [];
    if (each.kind === "polymorphic") return each.base ? [each.base, ...olds] : olds;
    const isLayer =
      each.kind === "optional" ||
      each.kind === "mapped" ||
      (each.kind === "union" && !each.labels) ||
      (each.kind === "struct" && standsAsField(each));
    return isLayer ? [...childrenOf(each), ...olds] : olds;
  });
}

/** Whether `null` is the JSON of a value of this type other than `undefined`. */
export function isNullable(type: Declared): boolean {
  return layersOf(type).some(
    (each) =>
      each.kind === "untyped" ||
      (each.kind === "optional" && each.absent === null) ||
      (each.kind === "constant" && each.value !== undefined && constantJson(each) === null),
  );
}

/** What `typeof` says, but for `"null"` and `"array"`. */
export function jsonTypeOf(json: unknown): string {
  return json === null ? "null" : Array.isArray(json) ? "array" : typeof json;
}

/** The results of `jsonTypeOf` for the JSON that one layer of a type reads by itself. */
export function ownJsonTypes(type: Declared, mapping: Mapping): readonly string[] {
  switch (type.kind) {
    case "scalar":
      return jsonScalar(type, mapping).types;
    case "string":
      return ["string"];
    case "enum":
      return ["string", ...enumJson(type, mapping).map(jsonTypeOf)];
    case "constant":
      return [jsonTypeOf(constantJson(type))];
    case "typedArray":
      return [type.name === "Uint8Array" ? "string" : "array"];
    case "array":
      return ["array"];
    case "map":
      return [isObjectMap(type) ? "object" : "array"];
    case "optional":
      return ["null"];
    case "struct":
      return standsAsField(type) ? [] : [type.form === "tuple" ? "array" : "object"];
    case "polymorphic":
      return ["object"];
    case "union":
      return type.labels ? ["object"] : [];
    case "untyped":
      return ["null", "array", "object", "string", "number", "boolean"];
    case "mapped":
    case "adapter":
      return [];
  }
}
