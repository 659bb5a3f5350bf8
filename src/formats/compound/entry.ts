import { sameBytes } from "../../base/bytes/bytes";
import { misfitOf } from "../../engine/codec/values/check";
import { DecodeError } from "../../base/errors/errors";
import { explainDecode } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import { audit } from "../../engine/evolution/audit";
import { readUntypedAs } from "../../engine/evolution/loose/untyped";
import { resolverFor } from "../../engine/evolution/resolver";
import { schemaFor, type Type } from "../../declare/schema/schema";
import { typesWithin } from "../../engine/shape/children";
import { deserializer, StreamDeserializer } from "../stream/deserializer";
import { serializeInOldestVersion } from "../stream/serializer";
import { type ReadOptions, settingsFor, tableFor } from "../value/options";
import { type JavaType, shapeOfJavaType } from "./java-type";

/** One value of a compound. A loaded `object` stays bytes until it is asked for, and is saved as those until changed. */
export interface Entry {
  /** It is missing while a loaded `object` has not been asked for. */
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

function encodeValue({ value, type }: Entry, options: ReadOptions | undefined): Uint8Array {
  return serializeInOldestVersion(value, type, options);
}

/** The entry as an object stream of one value. */
export function streamOf(entry: Entry, options: ReadOptions | undefined): Uint8Array {
  if (entry.stored && !entry.pristine) return entry.stored;
  const bytes = encodeValue(entry, options);
  return entry.stored && entry.pristine && sameBytes(bytes, entry.pristine) ? entry.stored : bytes;
}

/** The value after a migration of `type`, if one is from the type that the entry was set or loaded as. */
function migratedValueOf(entry: Entry, type: Type, options: ReadOptions | undefined): { value: unknown } | undefined {
  const { linker } = tableFor(options);
  const wanted = linker.link(type);
  if (!typesWithin(wanted).some(({ migrations }) => migrations)) return undefined;
  const own = entry.type ? linker.link(entry.type) : entry.javaType && shapeOfJavaType(entry.javaType);
  if (!own || misfitOf(own, entry.value)) return undefined;
  const stream = serializeInOldestVersion(entry.value, entry.type ?? schemaFor(own), options);
  const input = new StreamDeserializer(stream, options);
  input.hasNext();
  const { shape, types } = input.stream.frames;
  let migrates = false;
  audit(resolverFor(linker).resolve(shape, wanted), types?.shapes ?? [], (plan) => {
    migrates ||= plan.kind === "converted" && plan.migration !== undefined;
  });
  return migrates ? { value: input.read(type) } : undefined;
}

export function valueOf(key: string, entry: Entry, type: Type | undefined, options: ReadOptions | undefined): unknown {
  if ("value" in entry) {
    if (!type || type === entry.type) return entry.value;
    const shape = tableFor(options).linker.link(type);
    const migrated = migratedValueOf(entry, type, options);
    if (migrated) return migrated.value;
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
