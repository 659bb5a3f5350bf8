import { SchemaError } from "../../base/errors/errors";
import type { Linker } from "../../engine/classes/contracts";
import type { Declared, DeclaredField, DeclaredStruct } from "../../engine/shape/declared";
import { declaredStruct, omitsKey, structIn } from "../../engine/shape/struct";
import { keyTreeOf } from "./mask";
import { Schema, type Type } from "./schema";
import { checkNeeds } from "./view-needs";
import { isProperty, type Narrowing, rulesForView, type ViewRule } from "./view-rules";
import type { View } from "./view-variants";

/** What one call of `pick`, `omit`, `partial` or `extend` does to the fields of a struct. */
export interface ViewRecipe extends Omit<Narrowing, "source"> {
  /** Gives the fields of the view. It is called once those of the source are linked. */
  readonly choose: (fields: DeclaredField[], source: DeclaredStruct, site: Site) => DeclaredField[];
}

/** Where a view is being linked. */
export interface Site {
  readonly linker: Linker;
  /** The type that the outermost view was made of. */
  readonly type: Type;
  /** What an error calls this view, such as `pick(Order).customer`. */
  readonly place: string;
}

/** Checks the needs of the rules that no earlier view has checked. */
export function checkRules(rules: readonly ViewRule[], source: DeclaredStruct, { linker, place, type }: Site): void {
  for (const { needs, origin } of rules)
    if (needs && !origin) checkNeeds(keyTreeOf(needs, "needs"), source, (step) => linker.later(place, type, step));
}

/** Makes the view of `linked`, which is a struct or the family of a class, and has the fields of `source`. */
export function linkView(linked: Declared, source: View, recipe: ViewRecipe, site: Site): View {
  const view = { ...declaredStruct({ isView: true }), madeFrom: source.owner ?? source.madeFrom };
  const rules = [...new Set([structIn(linked), linked].flatMap((each) => each?.rules ?? []))];
  checkRules(rules, source, site);
  // This waits its turn behind the fields of the source, which may hold this very view.
  site.linker.later(site.place, site.type, () => {
    for (const field of recipe.choose(source.fields.filter(isProperty), source, site))
      view.fields.push({ ...field, access: undefined, rank: undefined, omitsKey: omitsKey(field.shape) });
  });
  const carriedOver = rulesForView(rules, { ...recipe, source }, view);
  return carriedOver ? { ...view, rules: carriedOver } : view;
}

/** The struct that has the fields of a class or a `struct()`. For an overridden class, that of its decorators. */
function sourceOf(type: Declared, caller: string): DeclaredStruct {
  const struct = structIn(type);
  const source = struct?.overridden ? struct.derived?.() : struct;
  if (source?.form === "record") return source;
  throw new SchemaError(`${caller}() takes a class with @Container, a struct() or a view.`);
}

/** The schema that the function named `caller` returns. */
export function viewSchema<T>(caller: string, type: Type, recipe: ViewRecipe): Schema<T> {
  const schema = new Schema<T>((linker) => {
    const linked = linker.link(type);
    const source = sourceOf(linked, caller);
    return linkView(linked, source, recipe, { linker, type, place: `${caller}(${source.name ?? "…"})` });
  });
  return Object.assign(schema, { isView: true });
}
