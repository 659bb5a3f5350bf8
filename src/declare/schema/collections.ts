import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { STRING, VAR_STRING } from "../../engine/shape/scalars";
import { collection, type Infer, orAbsent, Schema, type Type } from "./schema";

/** How a collection's size is stored in the fixed layout. Streams always use a varint. */
export interface CountOptions {
  /** Default: `"int"`, which takes four bytes. */
  readonly count?: "int" | "varint";
}

export function isVarint({ count = "int" }: CountOptions = {}): boolean {
  if (count !== "int" && count !== "varint") throw new SchemaError(`count is "int" or "varint", not ${show(count)}.`);
  return count === "varint";
}

/** An array. */
export function arrayOf<S extends Type>(element: S, options?: CountOptions): Schema<Infer<S>[]> {
  return collection(element, "array", isVarint(options));
}

/** A `Set`, in insertion order. */
export function setOf<S extends Type>(element: S, options?: CountOptions): Schema<Set<Infer<S>>> {
  return collection(element, "set", isVarint(options));
}

/** A `Map`, in insertion order. */
export function mapOf<K extends Type, V extends Type>(
  key: K,
  value: V,
  options?: CountOptions,
): Schema<Map<Infer<K>, Infer<V>>> {
  const varint = isVarint(options);
  return new Schema((linker) => ({
    kind: "map",
    form: "map",
    varint,
    key: linker.linkElement(key),
    value: linker.linkElement(value),
  }));
}

/** A plain object used as a dictionary with string keys. */
export function recordOf<V extends Type>(value: V, options?: CountOptions): Schema<Record<string, Infer<V>>> {
  const varint = isVarint(options);
  const key = varint ? VAR_STRING : STRING;
  return new Schema((linker) => ({ kind: "map", form: "record", varint, key, value: linker.linkElement(value) }));
}

/** A value or `null`. */
export function nullable<S extends Type>(type: S): Schema<Infer<S> | null> {
  return orAbsent(type, null);
}

/** A value or `undefined`. */
export function optional<S extends Type>(type: S): Schema<Infer<S> | undefined> {
  return orAbsent(type, undefined);
}
