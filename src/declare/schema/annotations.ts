import { tracked } from "../../engine/classes/changes";
import type { Linker } from "../../engine/classes/contracts";
import { withRules } from "../../engine/codec/values/rules";
import type { Rule } from "../../engine/shape/building";
import type { Declared, Migration } from "../../engine/shape/declared";

/** The arguments of one call of `migrate` or `refine`. */
export type Annotation = { readonly old: unknown; readonly convert: Migration["convert"] } | Rule;

/** A copy of the type that carries the annotation too. */
export function annotate<T extends Declared>(type: T, annotation: Annotation, linker: Linker): T {
  if ("check" in annotation) return withRules(type, [annotation]);
  const migration = { from: tracked(() => linker.link(annotation.old)), convert: annotation.convert };
  return { ...type, migrations: [...(type.migrations ?? []), migration], unrefined: undefined };
}
