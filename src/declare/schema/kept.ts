import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { type Carried, type Carrier, KEPT_BYTES, KEPT_JSON } from "../../base/support/kept";
import { classOf, isObject, isPlainObject } from "../../base/support/objects";
import { fromAnotherRelease } from "../../engine/classes/releases";

const SYMBOLS: readonly (keyof Carrier)[] = [KEPT_BYTES, KEPT_JSON];

function carriedBy(object: object, symbol: keyof Carrier): Carried | undefined {
  if (!isObject(object)) throw new SchemaError(`Only an object can keep data, got ${show(object)}.`);
  const carried = (object as Carrier)[symbol];
  if (carried && !carried.keys) throw new SchemaError(fromAnotherRelease("The data that this object keeps"));
  return carried;
}

function setCarried(object: object, symbol: keyof Carrier, carried: Carried | undefined): void {
  if (carriedBy(object, symbol) === carried) return;
  if (!(carried ? Reflect.set(object, symbol, carried) : Reflect.deleteProperty(object, symbol)))
    throw new SchemaError("The object is frozen, so what it keeps cannot be changed. Use a copy of it.");
}

/**
 * The stored names of the fields in which this object keeps something under `unknownFields: "keep"`: those that its type
 * lacks, and those that held an unknown constant or tag. The objects inside it have their own.
 */
export function keptKeys(object: object): string[] {
  return [...new Set(SYMBOLS.flatMap((symbol) => carriedBy(object, symbol)?.keys() ?? []))];
}

/** Makes the object forget one of its `keptKeys`, or without a key all that it keeps. Its copies are not affected. */
export function dropKept(object: object, key?: string): void {
  for (const symbol of SYMBOLS) {
    const carried = carriedBy(object, symbol);
    if (key === undefined) setCarried(object, symbol, undefined);
    else if (carried?.keys().includes(key)) setCarried(object, symbol, carried.without(key));
  }
}

/** Makes a copy that was made field by field keep just what the original keeps, and returns the copy. */
export function copyKept<T extends object>(original: object, copy: T): T {
  if (keptKeys(original).length > 0 && ![original, copy].some(isPlainObject) && classOf(original) !== classOf(copy))
    throw new SchemaError(`What ${show(original)} keeps means nothing to ${show(copy)}, which is of another class.`);
  for (const symbol of SYMBOLS) setCarried(copy, symbol, carriedBy(original, symbol));
  return copy;
}
