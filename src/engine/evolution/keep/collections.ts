import { EncodeError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { cached, sameItems } from "../../../base/support/collections";
import { isBuiltIn } from "../../../base/support/objects";
import { resolved } from "../../codec/graph/pending";
import { childrenOf, mapChildren } from "../../shape/children";
import type { Declared, DeclaredEnum } from "../../shape/declared";
import { equalValues } from "../../shape/equal-values";

// An unknown constant in an array or a set is kept by the object whose field holds that collection. The items of nested
// collections count as one list.

/** The enum with a fallback that the type is a collection of, if it is one. */
export function collectedEnum(type: Declared, isInside = false): DeclaredEnum | undefined {
  if (type.migrations) return undefined;
  if (type.kind === "optional") return collectedEnum(type.inner, isInside);
  if (type.kind === "array") return collectedEnum(type.element, true);
  return isInside && type.kind === "enum" && type.fallback !== undefined ? type : undefined;
}

const lenientTypes = new WeakMap<Declared, Declared>();

/** A copy of a field's type whose enums give their fallback under `"keep"` too. It is the type itself if it has none. */
export function takingFallbacks(type: Declared): Declared {
  return cached(lenientTypes, type, (): Declared => {
    if (type.kind === "enum") return type.fallback === undefined ? type : { ...type, isKept: true };
    const isSame = type.kind === "struct" || childrenOf(type).every((child) => takingFallbacks(child) === child);
    return isSame ? type : mapChildren(type, takingFallbacks);
  });
}

const isCollection = (value: unknown): value is Iterable<unknown> => Array.isArray(value) || isBuiltIn(value, "Set");

export const itemsIn = (value: unknown): unknown[] => (isCollection(value) ? [...value].flatMap(itemsIn) : [value]);

const lastCopies = new WeakMap<object, unknown>();

/** Gives the collection itself or an earlier copy if that is equal, so that with references a shared one stays shared. */
export function sharedCopy(source: object, copy: unknown): unknown {
  const equal = [source, lastCopies.get(source)].find((each) => equalValues(each, copy));
  return equal ?? (lastCopies.set(source, copy), copy);
}

/** A copy of the collection with each item replaced. */
export function mapItems(collection: unknown, replace: (item: unknown, index: number) => unknown): unknown {
  let count = 0;
  const copy = (value: unknown): unknown => {
    if (!isCollection(value)) return replace(value, count++);
    const items = [...value].map((item) => copy(resolved(item)));
    return sharedCopy(value, Array.isArray(value) ? items : new Set(items));
  };
  return copy(collection);
}

/** The items of a collection that were read as the fallback, and what was stored for each. */
export interface Fallbacks {
  readonly field: string;
  readonly fallback: unknown;
  readonly indexes: readonly number[];
  readonly stored: readonly unknown[];
}

export function fallbacksIn(
  field: string,
  fallback: unknown,
  stored: unknown,
  read: (item: unknown) => unknown,
): Fallbacks {
  const items = itemsIn(stored);
  const indexes = [...items.keys()].filter((index) => read(items[index]) === fallback);
  return { field, fallback, indexes, stored: indexes.map((index) => items[index]) };
}

export function cannotRestore({ field, fallback, stored }: Fallbacks, reason: string): EncodeError {
  const constants = [...new Set(stored)].slice(0, 5).map(show).join(", ");
  return new EncodeError(
    `${show(field)} keeps ${constants} behind the fallback ${show(fallback)}, and ${reason}. To store the fallback, call dropKept(object, ${show(field)}).`,
  );
}

/** The stored constants for the fallbacks that the collection has now, by their indexes. */
export function constantsFor(fallbacks: Fallbacks, current: unknown): Map<number, unknown> {
  const { fallback, indexes, stored } = fallbacks;
  const now = itemsIn(current).flatMap((item, index) => (item === fallback ? [index] : []));
  const isOneConstant = new Set(stored).size === 1;
  if (now.length === 0 || (isOneConstant && now.length <= indexes.length) || sameItems(now, indexes))
    return new Map(now.map((index, place) => [index, stored[place]]));
  throw cannotRestore(fallbacks, "after this edit it is unclear which item gets which");
}
