import { sameBytes } from "../bytes/bytes";
import { misfitOf } from "../codec/check";
import { DecodeError } from "../errors/errors";
import { explainDecode } from "../errors/path";
import { show } from "../errors/show";
import { readUntypedAs } from "../evolution/plain/untyped";
import type { Type } from "../schema/schema";
import { deserializer } from "../stream/deserializer";
import { serializeInOldestVersion } from "../stream/serializer";
import { type ReadOptions, settingsFor, tableFor } from "../value/options";
import type { JavaType } from "./java-type";

/** One value of a compound. A loaded `object` stays bytes until it is asked for, and is saved as those until changed. */
export interface Entry {
  value?: unknown;
  /** What it was set or last fetched as. */
  type?: Type;
  /** What it was loaded as. */
  javaType?: JavaType;
  /** The object stream that it was loaded from. */
  stored?: Uint8Array;
  /** How `value` encoded just after it was read from `stored`, to tell whether it has been changed since. */
  pristine?: Uint8Array;
}

function isUnread(entry: Entry): boolean {
  return !("value" in entry);
}

function encodeValue({ value, type }: Entry, options: ReadOptions | undefined): Uint8Array {
  return serializeInOldestVersion(value, type, options);
}

/** The entry as an object stream of one value. */
export function streamOf(entry: Entry, options: ReadOptions | undefined): Uint8Array {
  if (entry.stored && !entry.pristine) return entry.stored;
  const bytes = encodeValue(entry, options);
  return entry.stored && entry.pristine && sameBytes(bytes, entry.pristine) ? entry.stored : bytes;
}

export function valueOf(key: string, entry: Entry, type: Type | undefined, options: ReadOptions | undefined): unknown {
  if (!isUnread(entry)) {
    if (!type || type === entry.type) return entry.value;
    const shape = tableFor(options).linker.link(type);
    try {
      return entry.type && !misfitOf(shape, entry.value)
        ? entry.value
        : readUntypedAs(shape, entry.value, settingsFor(options));
    } catch (thrown) {
      const error = explainDecode(thrown, "value", 0);
      if (!(error instanceof DecodeError)) throw error;
      if (!entry.stored)
        throw new DecodeError(
          `The entry ${show(key)} is of another type: ${error.path === "value" ? "" : `at ${error.path}, `}${error.reason}`,
          { code: error.code },
        );
    }
  }
  // Going through bytes lets the wanted type evolve what is stored.
  const stored = streamOf(entry, options);
  const wanted = type ?? entry.type;
  Object.assign(entry, { value: deserializer(stored, options).read(wanted as Type), type: wanted, stored });
  try {
    entry.pristine = encodeValue(entry, options);
  } catch {
    // What cannot be written again, such as the record of an override with no decoder, keeps its bytes.
    entry.pristine = undefined;
  }
  return entry.value;
}
