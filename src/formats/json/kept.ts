import { DEFAULT_LIMITS, type Limits, overLimit } from "../../base/bytes/limits";
import { DecodeError, SchemaError } from "../../base/errors/errors";
import { stepInto } from "../../base/errors/path";
import { type Carrier, KEPT_JSON } from "../../base/support/kept";
import { setProperty } from "../../base/support/objects";
import { fromAnotherRelease } from "../../engine/classes/releases";
import { stillBelongs } from "../../engine/evolution/keep/carrying";
import { findKept } from "../../engine/evolution/keep/finding";
import type { LooseKept } from "../../engine/evolution/keep/loose";
import type { Keeper } from "../../engine/evolution/loose/format";
import type { LooseRead } from "../../engine/evolution/loose/pass";
import type { Declared, DeclaredStruct } from "../../engine/shape/declared";
import { anyJsonReader, anyJsonWriter } from "./any";
import { isWritten, type ReadableStruct } from "./fields";
import type { Json, Mapping } from "./mapping";
import { type JsonWrite, Writing } from "./write/writing";

// Under `unknownFields: "keep"`, an object carries what its reader did not know, and the writer puts that back.

/** Whether the key belongs to a field. One that JSON lacks in either direction is known by its property name too. */
function isDeclared({ fields }: DeclaredStruct, key: string): boolean {
  return fields.some(
    (field) => field.name === key || field.aliases?.includes(key) || (field.json && field.key === key),
  );
}

export function jsonKeeper(mapping: Mapping, writerOf: (type: Declared) => JsonWrite): Keeper {
  return {
    key: KEPT_JSON,
    read: anyJsonReader(mapping),
    write: (type, value) => writerOf(type)(value, new Writing(), DEFAULT_LIMITS.maxDepth),
    refusal: ({ name = "A struct" }) =>
      new SchemaError(
        `${name} is read as a frozen object or as no object, so it cannot keep unknown keys. Use unknownFields: "skip".`,
        { code: "unsupported" },
      ),
    sift(readable, { entries, replaced, typeName }) {
      const struct = (readable as ReadableStruct).declared ?? readable;
      const unknown = entries?.filter(([key]) => !isDeclared(struct, key));
      return [struct, { entries: unknown, replaced: replaced?.filter(({ field }) => isWritten(field)), typeName }];
    },
  };
}

const boundsOf = (limits: Limits): Parameters<typeof findKept>[3]["bounds"] => ({
  limits,
  exceeds: (what, limit) => new DecodeError(...overLimit(what, limits, limit)),
});

/** Makes the reader of a whole value refuse it if code of the user's has replaced an object that keeps something. */
export function findingKept(type: Declared, read: LooseRead): LooseRead {
  const find = (value: unknown, { kept, settings }: Parameters<LooseRead>[1]): unknown =>
    findKept(type, value, kept, { key: KEPT_JSON, bounds: boundsOf(settings.limits) });
  return (json, pass, depth) => {
    const value = read(json, pass, depth);
    const complaint = { code: "unknown-field", message: "has an unknown field that cannot be kept" };
    if (pass.builds && pass.misfits === 0 && pass.kept.length > 0)
      pass.guard(() => find(value, pass), value, complaint);
    return value;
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
    const kept = writing.openViews === 0 ? ((value as Carrier | undefined)?.[KEPT_JSON] as LooseKept) : undefined;
    if (kept && !kept.readAs) throw new SchemaError(fromAnotherRelease("The data that this object keeps"));
    if (!kept || !stillBelongs(kept.readAs, struct)) return own;
    const isSubclass = kept.typeName !== undefined && tagKey !== undefined && kept.readAs.name === struct.name;
    const json: Record<string, Json> = isSubclass ? { [tagKey]: null, ...own } : { ...own };
    if (isSubclass) setProperty(json, tagKey, kept.typeName);
    const put = (key: string, item: unknown): void =>
      setProperty(
        json,
        key,
        stepInto(key, () => writeAny(item, writing, depth - 1)),
      );
    for (const [key, item] of kept.restored(struct, value, own))
      if (struct.fields.some((field) => field.name === key && isWritten(field))) put(key, item);
    for (const [key, item] of kept.entries) if (!isDeclared(struct, key) && !Object.hasOwn(json, key)) put(key, item);
    return json;
  };
}
