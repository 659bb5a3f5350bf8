import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import type { DeclaredField, JsonAccess } from "../../engine/shape/declared";
import { firstDuplicate } from "../../base/support/collections";

export function checkAliases(aliases: unknown): void {
  if (aliases === undefined || (Array.isArray(aliases) && aliases.every((alias) => typeof alias === "string"))) return;
  throw new SchemaError(`aliases is a list of names, got ${show(aliases)}.`);
}

/** The options that a field of a class and a field of a `struct` have in common. */
export interface MemberOptions<T = unknown> {
  /** Earlier wire names, for reading old data. */
  readonly aliases?: readonly string[];
  /** Makes the value for data that lacks this field. It is called anew for each instance. */
  readonly default?: () => T;
  /** Leaves the field out of JSON: always (`"hidden"`), when writing (`"writeOnly"`) or when reading (`"readOnly"`). */
  readonly json?: JsonAccess;
}

/** Checks the options of a field, and leaves out any others. */
export function memberOptions({ aliases, default: makeDefault, json }: MemberOptions): MemberOptions {
  checkAliases(aliases);
  if (makeDefault !== undefined && typeof makeDefault !== "function")
    throw new SchemaError(`A field's default is a function, such as () => ${show(makeDefault)}.`);
  if (json !== undefined && !["hidden", "writeOnly", "readOnly"].includes(json))
    throw new SchemaError(`A field's json is "hidden", "writeOnly" or "readOnly", not ${show(json)}.`);
  return { aliases, default: makeDefault, json };
}

export function checkFieldNames(owner: string, fields: readonly Pick<DeclaredField, "name" | "aliases">[]): void {
  const duplicate = firstDuplicate(fields.flatMap(({ name, aliases = [] }) => [...new Set([name, ...aliases])]));
  if (duplicate === undefined) return;
  throw new SchemaError(`Two fields of ${owner} have the name or alias ${show(duplicate)}. Rename one.`);
}

/** Options, or the index that `lists.map(enumOf)` passes in their place, which is ignored. */
export type OrIndex<Options> = Options | number;

/** A field of a struct before it is linked. */
export interface Member extends MemberOptions, Pick<DeclaredField, "name" | "position"> {
  readonly type: unknown;
}
