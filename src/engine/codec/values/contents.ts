import { DecodeError, EncodeError } from "../../../base/errors/errors";
import type { Step } from "../../../base/errors/path";
import { misfit } from "../../../base/errors/show";
import { KEPT_BYTES, KEPT_JSON } from "../../../base/support/kept";
import { isBuiltIn, isPlainObject, type Properties } from "../../../base/support/objects";
import type { ArrayWire, MapWire } from "../../shape/wire";

export function itemsOf({ form }: Pick<ArrayWire<unknown>, "form">, value: unknown): readonly unknown[] {
  if (form === "array" ? Array.isArray(value) : isBuiltIn(value, "Set")) {
    return form === "array" ? (value as unknown[]) : [...(value as Set<unknown>)];
  }
  throw misfit(form === "array" ? "an array" : "a Set", value);
}

export function keysOf({ form }: Pick<MapWire<unknown>, "form">, value: unknown): unknown[] {
  if (form === "map") {
    if (!isBuiltIn(value, "Map")) throw misfit("a Map", value, "Use recordOf() for a plain object.");
    return [...(value as Map<unknown, unknown>).keys()];
  }
  if (!isPlainObject(value)) throw misfit("a plain object", value);
  refuseSymbolKeys(value);
  return Object.keys(value);
}

export function entriesOf(shape: Pick<MapWire<unknown>, "form">, value: unknown): [unknown, unknown][] {
  const isMap = shape.form === "map";
  return keysOf(shape, value).map((key) => [
    key,
    isMap ? (value as Map<unknown, unknown>).get(key) : (value as Properties)[key as string],
  ]);
}

export function refuseSymbolKeys(value: object): void {
  const symbols = Object.getOwnPropertySymbols(value);
  const isData = (key: symbol): boolean =>
    key !== KEPT_BYTES && key !== KEPT_JSON && Object.prototype.propertyIsEnumerable.call(value, key);
  if (symbols.length > 0 && symbols.some(isData)) {
    throw new EncodeError("the object has a symbol as a key, which cannot be stored.");
  }
}

export function changedWhileWritten(): never {
  throw new EncodeError("a getter or a conversion changed it while it was being written.");
}

/** Returns the set or map, which must have kept all `count` items that were put in. */
export function distinct<C extends { size: number }>(collection: C, count: number): C {
  if (collection.size === count) return collection;
  throw collision("two keys or members");
}

export function collision(what: string): DecodeError {
  const reason = `${what} are read as one value, so one of them would be lost. A fallback, an alias or a conversion can cause that.`;
  return new DecodeError(reason, { code: "type-mismatch" });
}

/** The step of a map's entry in an error's path. */
export function stepFor(key: unknown, index: number): Step {
  return typeof key === "string" || typeof key === "number" ? key : index;
}
