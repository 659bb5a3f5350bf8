import { isBuiltIn, isObject, isPlainObject, recordFrom } from "../../base/support/objects";
import type { Declared } from "../../engine/shape/declared";

// A layer is a type that a nested mask passes through: an array, a set, a map, a record, or a value that may be absent.

/** The type that a layer holds, and `undefined` for a type that is no layer. A map's keys do not count. */
export function contentOf(type: Declared): Declared | undefined {
  if (type.kind === "array") return type.element;
  return type.kind === "map" ? type.value : type.kind === "optional" ? type.inner : undefined;
}

/** A copy of the layer that holds another type. */
export function withContent(layer: Declared, content: Declared): Declared {
  const member = layer.kind === "array" ? "element" : layer.kind === "map" ? "value" : "inner";
  return { ...layer, [member]: content, unrefined: undefined };
}

/** The type that is left when all layers are taken off. */
export function coreOf(type: Declared): Declared {
  const content = contentOf(type);
  return content ? coreOf(content) : type;
}

/**
 * A copy of a value in which `replace` has been applied to each object behind the layers. A part that does not
 * fit its type is left as it is, for the checks of readers and writers to report.
 */
export function mapObjects(
  type: Declared,
  value: unknown,
  replace: (object: object, core: Declared) => unknown,
): unknown {
  if (!isObject(value)) return value;
  const content = contentOf(type);
  if (!content) return replace(value, type);
  const mapped = (part: unknown): unknown => mapObjects(content, part, replace);
  if (type.kind === "optional") return mapped(value);
  if (Array.isArray(value)) return value.map(mapped);
  if (isPlainObject(value)) return recordFrom(Object.keys(value), Object.values(value).map(mapped));
  if (isBuiltIn(value, "Set")) return new Set(Array.from(value as Set<unknown>, mapped));
  if (!isBuiltIn(value, "Map")) return value;
  return new Map(Array.from(value as Map<unknown, unknown>, ([key, part]) => [key, mapped(part)]));
}
