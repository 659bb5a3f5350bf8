import { asBytes, keyOf } from "../../base/bytes/bytes";
import { cached } from "../../base/support/collections";
import { classOf, isBuiltIn, isNative, isObject, isPlainObject } from "../../base/support/objects";

/** Whether two values hold the same data, as far as that shows from outside. `rounded` compares numbers as floats. */
export function equalValues(first: unknown, second: unknown, rounded = false): boolean {
  const met = new Map<unknown, Set<unknown>>();
  const pairs = [[first, second]];
  for (const [a, b] of pairs) {
    if (Object.is(a, b)) continue;
    if (rounded && typeof a === "number" && typeof b === "number" && Math.fround(a) === Math.fround(b)) continue;
    if (!isObject(a) || !isObject(b) || !sameClass(a, b)) return false;
    const partners = cached(met, a, () => new Set());
    if (partners.has(b)) continue;
    partners.add(b);
    const [ours, theirs] = [contentsOf(a), contentsOf(b)];
    if (ours.length !== theirs.length) return false;
    ours.forEach((item, index) => pairs.push([item, theirs[index]]));
  }
  return true;
}

/** A built-in class counts by its name, because each realm has its own copy. */
export function sameClass(a: object, b: object): boolean {
  const [A, B] = [classOf(a), classOf(b)];
  if (isPlainObject(a) || isPlainObject(b)) return isPlainObject(a) && isPlainObject(b);
  return A === B || (A !== undefined && B !== undefined && A.name === B.name && isNative(A) && isNative(B));
}

function contentsOf(value: object): unknown[] {
  if (isBuiltIn(value, "Date")) return [Number(value)];
  if (isBuiltIn(value, "URL") || isBuiltIn(value, "RegExp")) return [String(value)];
  if (Array.isArray(value) || isBuiltIn(value, "Set") || isBuiltIn(value, "Map")) return [...(value as unknown[])];
  const bytes = asBytes(value);
  if (bytes) return [keyOf(bytes)];
  const present = Object.entries(value).filter(([, item]) => item !== undefined);
  return present.sort(([a], [b]) => (a < b ? -1 : 1)).flat();
}
