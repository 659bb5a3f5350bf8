import { tracked } from "../../engine/classes/changes";
import type { Linker } from "../../engine/classes/contracts";
import { withRules } from "../../engine/codec/values/rules";
import type { Rule } from "../../engine/shape/building";
import type { Declared, Meta, Migration } from "../../engine/shape/declared";
import { type KeywordRule, withKeywords } from "./keywords";

/** The arguments of one call of `migrate`, `refine` or `meta`. */
export type Annotation =
  | { readonly old: unknown; readonly convert: Migration["convert"] }
  | Rule
  | { readonly keywords: readonly KeywordRule[] }
  | { readonly meta: Meta };

/** What is added to a type after its `id` belongs to the place where it is used, and not to its definition. */
export interface MetaWithId extends Meta {
  /** The annotations that the type had when it got its `id`. */
  readonly atId?: readonly [meta: Meta, rules: readonly Rule[] | undefined];
}

/** A copy of the type that carries the annotation too. */
export function annotate<T extends Declared>(type: T, annotation: Annotation, linker: Linker): T {
  if ("check" in annotation) return withRules(type, [annotation]);
  if ("keywords" in annotation) return withKeywords(type, annotation.keywords) as T;
  if ("meta" in annotation) {
    const words = { ...type.meta, ...annotation.meta };
    const meta: MetaWithId = annotation.meta.id ? { ...words, atId: [words, type.rules] } : words;
    return { ...type, meta, unrefined: type.unrefined ?? type };
  }
  const migration = { from: tracked(() => linker.link(annotation.old)), convert: annotation.convert };
  return { ...type, migrations: [...(type.migrations ?? []), migration], unrefined: undefined };
}
