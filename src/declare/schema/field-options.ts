import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import type { DeclaredField } from "../../engine/shape/declared";
import { firstDuplicate } from "../../base/support/collections";

export function checkAliases(aliases: unknown): void {
  if (aliases === undefined || (Array.isArray(aliases) && aliases.every((alias) => typeof alias === "string"))) return;
  throw new SchemaError(`aliases is a list of names, got ${show(aliases)}.`);
}

export function checkDefault(makeDefault: unknown): void {
  if (makeDefault === undefined || typeof makeDefault === "function") return;
  throw new SchemaError(`A field's default is a function, such as () => ${show(makeDefault)}.`);
}

export function checkFieldNames(owner: string, fields: readonly Pick<DeclaredField, "name" | "aliases">[]): void {
  const duplicate = firstDuplicate(fields.flatMap(({ name, aliases = [] }) => [...new Set([name, ...aliases])]));
  if (duplicate === undefined) return;
  throw new SchemaError(`Two fields of ${owner} have the name or alias ${show(duplicate)}. Rename one.`);
}

/** Options, or the index that `lists.map(enumOf)` passes in their place, which is ignored. */
export type OrIndex<Options> = Options | number;

/** A field of a struct before it is linked. */
export interface Member {
  readonly name: string;
  readonly type: unknown;
  readonly aliases?: readonly string[];
  readonly default?: () => unknown;
}
