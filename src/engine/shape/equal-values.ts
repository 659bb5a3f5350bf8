import { asBytes, keyOf } from "../../base/bytes/bytes";
import { classOf, isBuiltIn, isNative, isObject, isPlainObject } from "../../base/support/objects";
import { agreeThroughout, type MetPairs } from "./compare";

/**
 * Whether two values hold the same data, as far as that shows from outside. `rounded` compares numbers as floats. `equal`
 * collects the objects that were found equal, which a later call then skips.
 */
export function equalValues(first: unknown, second: unknown, rounded = false, equal?: MetPairs): boolean {
  return agreeThroughout<[unknown, unknown]>(
    [first, second],
    ([a, b]) => {
      if (Object.is(a, b)) return [];
      if (typeof a === "number" && typeof b === "number") return rounded && Math.fround(a) === Math.fround(b) && [];
      if (!isObject(a) || !isObject(b) || !sameClass(a, b)) return false;
      const [ours, theirs] = [contentsOf(a), contentsOf(b)];
      return ours.length === theirs.length && ours.map((item, index) => [item, theirs[index]]);
    },
    (pair) => (isObject(pair[0]) ? pair : undefined),
    equal,
  );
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
