import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { shared } from "../../engine/classes/shared";
import type { DeclaredField, DeclaredStruct, Family } from "../../engine/shape/declared";
import { variantsOf } from "../../engine/shape/struct";
import { DEFAULT_TYPE_KEY, type Mapping } from "./mapping";

/**
 * How the JSON of a typed class says which class it is. A subclass of the declared class always has its tag written.
 */
export interface Tag {
  readonly key: string;
  /** If this is false, the key is an ordinary one. */
  readonly isRead: boolean;
  readonly isRequired: boolean;
  /** Whether the declared class itself is written with it. */
  readonly isWrittenForBase: boolean;
}

const hasKey = (fields: readonly DeclaredField[], key: string): boolean =>
  fields.some(({ name, aliases, json }) => json !== "hidden" && (name === key || aliases?.includes(key)));

/** Throws unless the JSON of a class has room for its type name. */
export function requireRoomForTag({ name, form, fields }: DeclaredStruct, key: string): void {
  if (form !== "record")
    throw new SchemaError(
      `The subclass ${name} is not an object in JSON, so it cannot hold its type name. Override it with a CustomStructSchema.`,
      { code: "unsupported" },
    );
  if (hasKey(fields, key))
    throw new SchemaError(`${name} has a field ${show(key)}, which is the key for type names. Choose another typeKey.`);
}

function findTag(family: Family, { readsAnyTypeName, tagsDeclaredClass, typeKey }: Mapping): Tag {
  const { base, Base } = family;
  const key = family.typeKey ?? typeKey;
  // A custom struct with no class has no subclasses.
  if (base && !Base) return { key, isRead: false, isRequired: false, isWrittenForBase: false };
  if (!base || base.abstract || family.typeKey !== undefined)
    return { key, isRead: true, isRequired: true, isWrittenForBase: true };
  const hasTypedBase = base.supertypes.length > 0;
  // Such a class may meet subclasses that this program cannot list. The default key is one that only Fatewire writes.
  const expectsOthers = base.isFallback || base.overridden || (readsAnyTypeName && key === DEFAULT_TYPE_KEY);
  const isRead = hasTypedBase || (Boolean(expectsOthers) && !hasKey(base.fields, key));
  if (isRead && !tagsDeclaredClass) return { key, isRead, isRequired: false, isWrittenForBase: false };
  const hasSubclasses = variantsOf(family).some(({ name }) => name !== base.name);
  const tagsBase = tagsDeclaredClass && base.form === "record";
  return {
    key,
    isRead: isRead || hasSubclasses,
    isRequired: tagsBase && hasSubclasses && !base.isFallback,
    isWrittenForBase: tagsBase && (hasTypedBase || hasSubclasses),
  };
}

/** Returns what gives the family's tag as it is now. That changes when a class gets its first subclass. */
export function currentTag(family: Family, mapping: Mapping): () => Tag {
  let [tag, foundAt] = [undefined as Tag | undefined, -1];
  return () => {
    if (tag && foundAt === shared.changes) return tag;
    const found = findTag(family, mapping);
    if (found.isRead && family.base?.form === "record") requireRoomForTag(family.base, found.key);
    foundAt = shared.changes;
    return (tag = found);
  };
}
