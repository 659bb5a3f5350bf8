import { getProperty, isObject, type Properties, recordFrom } from "../../../base/support/objects";
import { readBack } from "../../../engine/codec/values/read-back";
import { variantIndex } from "../../../engine/codec/variants/choice";
import type { Declared, DeclaredStruct } from "../../../engine/shape/declared";
import type { Mapping } from "../mapping";

/**
 * A copy of a valid value with the changes that a reader of its JSON makes: floats are rounded, and UUIDs are in small
 * letters. It runs no constructor, so the copy of an instance lacks its `#private` members.
 */
export function asRead(type: Declared, value: unknown, mapping: Mapping): unknown {
  const partAs = (part: Declared) => (each: unknown) => asRead(part, each, mapping);
  if (type.kind === "scalar") return type.name !== "float" || mapping.roundsFloats ? readBack(type, value) : value;
  if (type.kind === "optional") return value === type.absent ? value : asRead(type.inner, value, mapping);
  if (type.kind === "mapped") return type.fromBase(asRead(type.base, type.toBase(value), mapping));
  if (type.kind === "union") {
    const index = variantIndex(type, value);
    const [label, read] = [type.labels?.[index], partAs(type.variants[index])];
    return label === undefined ? read(value) : { [label]: read(getProperty(value, label)) };
  }
  if (!isObject(value)) return value;
  if (type.kind === "array") {
    const items = Array.from(value as unknown as Iterable<unknown>, partAs(type.element));
    return type.form === "set" ? new Set(items) : items;
  }
  if (type.kind === "map") {
    const [readKey, readValue] = [partAs(type.key), partAs(type.value)];
    if (type.form !== "map") return recordFrom(Object.keys(value), Object.values(value).map(readValue));
    return new Map(
      Array.from(value as unknown as Map<unknown, unknown>, ([key, part]) => [readKey(key), readValue(part)]),
    );
  }
  if (type.kind === "polymorphic") return structAsRead(type.variantOf(value), value, mapping);
  return type.kind === "struct" ? structAsRead(type, value, mapping) : value;
}

function structAsRead({ fields, form, split }: DeclaredStruct, value: Properties, mapping: Mapping): unknown {
  if (form === "tuple" && Array.isArray(value))
    return value.map((item, index) => asRead(fields[index].shape, item, mapping));
  // Only code of the user's could put such an object together again.
  if (split) return value;
  const copy: object = Object.create(Object.getPrototypeOf(value));
  const properties: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(value);
  for (const { key, shape } of fields) {
    const part = getProperty(value, key);
    if (part !== undefined) properties[key] = { value: asRead(shape, part, mapping), enumerable: true };
  }
  return Object.defineProperties(copy, properties);
}
