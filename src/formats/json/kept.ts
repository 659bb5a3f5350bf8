import { DEFAULT_LIMITS } from "../../base/bytes/limits";
import { SchemaError } from "../../base/errors/errors";
import { stepInto } from "../../base/errors/path";
import { KEPT_JSON } from "../../base/support/kept";
import { isObject, setProperty } from "../../base/support/objects";
import type { Keeper } from "../../engine/evolution/loose/format";
import type { Declared, DeclaredStruct } from "../../engine/shape/declared";
import { fieldValues } from "../../engine/shape/struct";
import { anyJsonReader, anyJsonWriter } from "./any";
import { isWritten, type ReadableStruct } from "./fields";
import type { Json, Mapping } from "./mapping";
import { type JsonWrite, Writing } from "./write/writing";

// Under `unknownFields: "keep"`, an object carries what its reader did not know, and the writer puts that back.

/** A field that was read as a fallback. It gets `stored` back for as long as it is written as the text `standIn`. */
interface KeptValue {
  readonly key: string;
  readonly stored: unknown;
  readonly standIn: string | undefined;
}

/** It is never changed, because the copies of an object share it. */
interface Kept {
  readonly entries: readonly (readonly [key: string, value: unknown])[];
  readonly values: readonly KeptValue[];
  /** The name of an unknown subclass, and of the class that it was read as. */
  readonly subclass?: { readonly name: string; readonly readAs: string | undefined };
}

const keptOn = (value: unknown): Kept | undefined =>
  isObject(value) ? (value as { [KEPT_JSON]?: Kept })[KEPT_JSON] : undefined;

/** Whether the key belongs to a field. One that JSON lacks in either direction is known by its property name too. */
function isDeclared({ fields }: DeclaredStruct, key: string): boolean {
  return fields.some(
    (field) => field.name === key || field.aliases?.includes(key) || (field.json && field.key === key),
  );
}

export function jsonKeeper(mapping: Mapping, writerOf: (type: Declared) => JsonWrite): Keeper {
  return {
    read: anyJsonReader(mapping),
    keep(built, readable, { entries = [], replaced = [], typeName }) {
      const struct = (readable as ReadableStruct).declared ?? readable;
      const values = replaced
        .filter(({ field }) => isWritten(field))
        .map(({ field: { key, name, shape }, stored }): KeptValue => {
          const value = fieldValues(struct, built)[struct.fields.findIndex((field) => field.key === key)];
          const json = writerOf(shape)(value, new Writing(), DEFAULT_LIMITS.maxDepth);
          return { key: name, stored, standIn: JSON.stringify(json) };
        });
      const earlier = keptOn(built);
      const kept: Kept = {
        entries: [...(earlier?.entries ?? []), ...entries.filter(([key]) => !isDeclared(struct, key))],
        values: [...(earlier?.values ?? []), ...values],
        subclass: typeName === undefined ? earlier?.subclass : { name: typeName, readAs: struct.name },
      };
      if (kept.entries.length + kept.values.length === 0 && !kept.subclass) return;
      if (!isObject(built) || !Reflect.set(built, KEPT_JSON, kept))
        throw new SchemaError(
          `${struct.name ?? "A struct"} is read as a frozen object or as no object, so it cannot keep unknown keys. Use unknownFields: "skip".`,
          { code: "unsupported" },
        );
    },
  };
}

/** Makes the writer of a struct add what its value keeps. `tagKey` is the key of its type name, if it can have one. */
export function withKept(
  struct: DeclaredStruct,
  tagKey: string | undefined,
  write: JsonWrite,
  mapping: Mapping,
): JsonWrite {
  if (struct.isView)
    return (value, writing, depth) => {
      writing.openViews++;
      const json = write(value, writing, depth);
      writing.openViews--;
      return json;
    };
  const writeAny = anyJsonWriter(mapping);
  return (value, writing, depth) => {
    const own = write(value, writing, depth) as Record<string, Json>;
    const kept = writing.openViews === 0 ? keptOn(value) : undefined;
    if (!kept) return own;
    const { entries, values, subclass } = kept;
    const isSubclass = subclass && tagKey !== undefined && subclass.readAs === struct.name;
    const json: Record<string, Json> = isSubclass ? { [tagKey]: null, ...own } : { ...own };
    if (isSubclass) setProperty(json, tagKey, subclass.name);
    const put = (key: string, item: unknown): void =>
      setProperty(
        json,
        key,
        stepInto(key, () => writeAny(item, writing, depth - 1)),
      );
    for (const { key, stored, standIn } of values) {
      const isUnchanged = JSON.stringify(Object.hasOwn(own, key) ? own[key] : undefined) === standIn;
      if (isUnchanged && struct.fields.some((field) => field.name === key && isWritten(field))) put(key, stored);
    }
    for (const [key, item] of entries) if (!isDeclared(struct, key) && !Object.hasOwn(json, key)) put(key, item);
    return json;
  };
}
