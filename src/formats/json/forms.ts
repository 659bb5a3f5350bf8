import { makerOf } from "../../engine/codec/values/absence";
import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { initialises } from "../../engine/evolution/fields";
import { builtInNamed } from "../../engine/shape/built-ins";
import { wireOf } from "../../engine/shape/children";
import type { Declared, DeclaredField, DeclaredStruct } from "../../engine/shape/declared";
import type { MapWire } from "../../engine/shape/wire";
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

/** Whether `undefined` is written by leaving the key out. It is not if a missing key would be read as something else. */
export function omitsUndefined(struct: DeclaredStruct, field: DeclaredField): boolean {
  return (
    struct.form === "record" &&
    !field.default &&
    makerOf(field.shape, undefined) !== undefined &&
    !initialises(struct, field)
  );
}

/** The struct, with a key that is left out read as `undefined` also where a field that stored data lacks would not be. */
export function withOmittedKeys(struct: DeclaredStruct): DeclaredStruct {
  const differs = (field: DeclaredField): boolean => {
    const outermost = wireOf(field.shape);
    const getsOther = outermost.kind === "constant" || (outermost.kind === "optional" && outermost.absent === null);
    return getsOther && omitsUndefined(struct, field);
  };
  if (!struct.fields.some(differs)) return struct;
  const fields = struct.fields.map((field) =>
    differs(field) ? { ...field, default: makerOf(field.shape, undefined) } : field,
  );
  return { ...struct, fields };
}

/** Why a type has no JSON, if it has none. */
export function whyNoJson(type: Declared): string | undefined {
  const what = type.kind === "adapter" ? "an adapter" : type.kind === "struct" && type.hasProtocol && "a protocol";
  return what
    ? `${what} stores bytes that only its own code can read, and has no JSON. Use .map() or a CustomStructSchema.`
    : undefined;
}

/** Throws unless the JSON of a subclass has room for its type name. */
export function requireRoomForName(variant: DeclaredStruct, typeKey: string): void {
  const { name, form, fields } = variant;
  if (form !== "record")
    throw new SchemaError(
      `The subclass ${name} is not an object in JSON, so it cannot hold its type name. Override it with a CustomStructSchema.`,
      { code: "unsupported" },
    );
  if (hasKey(fields, typeKey))
    throw new SchemaError(
      `${name} has a field ${show(typeKey)}, which is the key for type names. Choose another typeKey.`,
    );
}

export function hasKey(fields: readonly DeclaredField[], key: string): boolean {
  return fields.some(({ name, aliases }) => name === key || aliases?.includes(key));
}

/** What `typeof` says, but for `"null"` and `"array"`. */
export function jsonTypeOf(json: unknown): string {
  return json === null ? "null" : Array.isArray(json) ? "array" : typeof json;
}

const ALL_TYPES = ["null", "array", "object", "string", "number", "boolean"];

/** The results of `jsonTypeOf` that JSON which is read as this type may have. */
export function jsonTypesOf(type: Declared, within: readonly Declared[] = []): readonly string[] {
  if (type.migrations || within.includes(type)) return ALL_TYPES;
  const inner = (child: Declared): readonly string[] => jsonTypesOf(child, [...within, type]);
  switch (type.kind) {
    case "scalar":
      return jsonScalar(type).types;
    case "string":
    case "enum":
      return ["string"];
    case "constant":
      return [jsonTypeOf(constantJson(type))];
    case "typedArray":
      return [type.name === "Uint8Array" ? "string" : "array"];
    case "array":
      return ["array"];
    case "map":
      return [isObjectMap(type) ? "object" : "array"];
    case "optional":
      return ["null", ...inner(type.inner)];
    case "mapped":
      return inner(type.base);
    case "struct":
      return standsAsField(type) ? inner(type.fields[0].shape) : [type.form === "tuple" ? "array" : "object"];
    case "polymorphic":
      return ["object", ...(type.base ? inner(type.base) : [])];
    case "union":
      return type.labels ? ["object"] : type.variants.flatMap(inner);
    case "untyped":
      return ALL_TYPES;
    case "adapter":
      return [];
  }
}
