import { cached } from "../../../base/support/collections";
import { isBuiltIn, isObject, isPlainObject, setProperty } from "../../../base/support/objects";
import { assembler } from "../../codec/values/assembly";
import type { DeclaredStruct } from "../../shape/declared";
import { fieldValues } from "../../shape/struct";
import { visitsOf } from "./identity";
import type { Pass } from "./pass";

// With references, an untyped object may be held in several places. A migration may change what it is given, so it gets
// a copy.

/**
 * Copies collections, plain objects, dates and typed arrays at any depth. Instances of classes stay the same objects.
 */
function copyOfData(root: unknown): unknown {
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => (isObject(value) ? cached(copies, value, () => blankFor(value)) : value);
  const result = copy(root);
  // The loop reaches the entries that it adds.
  for (const [value, blank] of copies) {
    if (blank === value || ArrayBuffer.isView(value)) continue;
    if (blank instanceof Map) for (const [key, item] of value as typeof blank) blank.set(copy(key), copy(item));
    else if (blank instanceof Set) for (const item of value as typeof blank) blank.add(copy(item));
    else for (const [key, item] of Object.entries(value)) setProperty(blank, key, copy(item));
  }
  return result;
}

function blankFor(value: object): object {
  if (Array.isArray(value)) return [];
  if (isPlainObject(value)) return Object.create(Object.getPrototypeOf(value));
  if (isBuiltIn(value, "Map")) return new Map();
  if (isBuiltIn(value, "Set")) return new Set();
  if (isBuiltIn(value, "Date")) return new Date(Number(value));
  return ArrayBuffer.isView(value) && "length" in value ? Reflect.apply(Uint8Array.prototype.slice, value, []) : value;
}

const isForMigration = (pass: Pass): boolean =>
  pass.settings.graph !== undefined && visitsOf(pass).copying !== undefined;

/** A value that needs no change: itself, or a copy if it lies in the argument of a migration. */
export function taken(value: unknown, pass: Pass): unknown {
  return isObject(value) && isForMigration(pass) ? copyOfData(value) : value;
}

/** Whether the value is the very argument of a migration, while others may hold it too. */
export function isSharedArgument(value: object, pass: Pass): boolean {
  return isForMigration(pass) && visitsOf(pass).copying?.argument === value;
}

/** Builds an instance again, from copies of its fields. */
export function rebuilt(struct: DeclaredStruct, instance: object, pass: Pass): unknown {
  return pass.build(assembler(struct), copyOfData([...fieldValues(struct, instance)]) as unknown[]);
}
