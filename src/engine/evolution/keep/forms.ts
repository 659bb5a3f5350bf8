import { EncodeError } from "../../../base/errors/errors";
import { cached } from "../../../base/support/collections";
import { changedWhileWritten } from "../../codec/values/contents";
import { withRules } from "../../codec/values/rules";
import { wireOf } from "../../shape/children";
import type { Declared, DeclaredField, DeclaredStruct } from "../../shape/declared";
import { outline } from "../../shape/describe";
import { storedKey, storedTraits } from "../../shape/stored-key";
import { fieldValues, isNamed, namedField } from "../../shape/struct";
import { tagsOf } from "../tags";
import { type KeptField, type KeptLayout, keptOn, type KeptStruct } from "./kept";
import { shownKey } from "./shown";

// An object with kept data is written as a form of its declared struct: a struct that has the kept fields too.

/** How the form of some objects is made from their declared type. */
export interface Recipe {
  formOf(type: Declared): Declared;
}

/** The recipe of an object that keeps nothing itself. */
export const AS_DECLARED: Recipe = { formOf: (type) => type };

const keys = new WeakMap<Declared, string>();

/** A text that is equal for forms that are stored alike, leaving aside the forms of the objects that they hold. */
export const formKey = (form: Declared): string =>
  keys.get(form) ?? cached(keys, form, () => (form.keptAs ? `kept ${storedKey(form.keptAs)}` : storedKey(form)));

/** What becomes of a kept field: it is left out, it is written, or the declared field is written as closely as it can be. */
const [LEFT_OUT, WRITTEN, NARROWED] = ["0", "1", "2"];

/** The type for an edited field of an unknown subclass or variant. The newer program reads only what that stores there. */
function narrowed(declared: Declared, kept: Declared): Declared {
  const stored = wireOf(kept);
  if (declared.kind === "optional") {
    if (stored.kind === "optional")
      return { ...declared, inner: narrowed(declared.inner, stored.inner), unrefined: undefined };
    return stored.kind === "union" ? declared : withRules(narrowed(declared.inner, kept), declared.rules);
  }
  const isWidened =
    declared.kind === "scalar"
      ? stored.kind === "scalar" && stored.fits(0n) === declared.fits(0n)
      : declared.kind === "string" && stored.kind === "enum";
  return isWidened ? withRules(stored, declared.rules) : declared;
}

function extended(base: DeclaredStruct, layout: KeptLayout, states: string, standsIn: boolean): DeclaredStruct {
  const { stored } = layout;
  const byName = new Map<string, { field: DeclaredField; declared?: number; kept?: KeptField }>(
    base.fields.map((field, declared) => [field.name, { field, declared }]),
  );
  layout.fields.forEach((kept, index) => {
    const { name, type } = kept;
    const own = byName.get(name);
    if (states[index] === WRITTEN)
      byName.set(name, { field: { ...namedField(name, type), key: own?.field.key ?? name }, kept });
    else if (states[index] === NARROWED && own) own.field = { ...own.field, shape: narrowed(own.field.shape, type) };
  });
  // In the stored order, a form that has lost nothing is the very type that the newer program wrote.
  const names = new Set([...stored.fields.map(({ name }) => name), ...byName.keys()]);
  const parts = [...names].flatMap((name) => byName.get(name) ?? []);
  const { name, supertypes, polymorphic, overridden } = standsIn ? stored : base;
  const form: DeclaredStruct = {
    ...base,
    ...{ name, supertypes, polymorphic, overridden, unrefined: undefined, keptAs: undefined },
    fields: parts.map(({ field }) => field),
    split(value) {
      // An object of another layout has the same form if it keeps the same fields, so they are found by name.
      const { layout: its, values } = keptOn(value) ?? changedWhileWritten();
      const [own, { indexes }] = [fieldValues(base, value), factsOf(its)];
      return parts.map(({ declared, kept }) =>
        kept ? values[indexes.get(kept.name) as number] : own[declared as number],
      );
    },
  };
  const fieldKeys = parts.map(({ field, kept }) => (kept ? `kept ${storedKey(kept.stored)}` : storedKey(field.shape)));
  keys.set(form, JSON.stringify(storedTraits(form)) + fieldKeys.join());
  return form;
}

/** Objects can be edited in ever new ways, so only this many recipes of a layout are remembered. */
const MAX_RECIPES = 256;

interface LayoutFacts {
  readonly indexes: ReadonlyMap<string, number>;
  readonly recipes: Map<string, Recipe>;
  /** For each struct, the index of its field with each kept name, or -1. It is `false` for another type. */
  readonly namesakes: WeakMap<DeclaredStruct, number[] | false>;
}

const layoutFacts = new WeakMap<KeptLayout, LayoutFacts>();

function factsOf(layout: KeptLayout): LayoutFacts {
  return cached(layoutFacts, layout, () => ({
    indexes: new Map(layout.fields.map(({ name }, index) => [name, index])),
    recipes: new Map(),
    namesakes: new WeakMap(),
  }));
}

function recipeOfLayout(layout: KeptLayout, states: string, standsIn: boolean): Recipe {
  const { recipes } = factsOf(layout);
  if (recipes.size > MAX_RECIPES) recipes.clear();
  return cached(recipes, standsIn ? `${states}+` : states, () => {
    const forms = new WeakMap<Declared, Declared>();
    return { formOf: (base) => cached(forms, base, () => extended(base as DeclaredStruct, layout, states, standsIn)) };
  });
}

/**
 * Whether `base` is another class, a variant with another tag, or a struct with only some of the fields. What an object
 * keeps means nothing to the first two, and the last is meant to leave things out.
 */
function isOtherType(readAs: DeclaredStruct, base: KeptStruct): boolean {
  if (base.isUntyped) return false;
  if (readAs.name !== undefined && base.name !== undefined) return !isNamed(base, readAs.name);
  const tags = tagsOf(base);
  if ([...tagsOf(readAs)].some(([name, tag]) => (tags.get(name) ?? tag) !== tag)) return true;
  return !readAs.fields.every(({ key }) => base.fields.some((field) => field.key === key));
}

export function recipeOf(type: Declared, value: unknown): Recipe {
  const kept = type.kind === "struct" && !type.isView ? keptOn(value) : undefined;
  if (!kept) return AS_DECLARED;
  const [base, { layout, held, isShown }] = [type as DeclaredStruct, kept];
  const { fields, standIn, tag, stored, readAs } = layout;
  const namesakes = cached(factsOf(layout).namesakes, base, () =>
    readAs && isOtherType(readAs, base)
      ? false
      : fields.map(({ name }) => base.fields.findIndex((field) => field.name === name)),
  );
  if (!namesakes) return AS_DECLARED;
  const own = held.length > 0 ? fieldValues(base, value) : held;
  const isUnchanged = (index: number): boolean =>
    namesakes[index] >= 0 && Object.is(own[namesakes[index]], held[index]);
  const standsIn = standIn !== undefined && standIn.name === base.name;
  const isOther = standsIn || (tag !== undefined && isUnchanged(fields.indexOf(tag)));
  let states = "";
  fields.forEach(({ name, role }, index) => {
    if (role === "unknown") {
      const isDeleted = isShown && !Object.hasOwn(value as object, shownKey(layout, name));
      states += namesakes[index] < 0 && !isDeleted ? WRITTEN : LEFT_OUT;
    } else if (role === "shared" && !isOther) states += LEFT_OUT;
    else states += isUnchanged(index) ? WRITTEN : role === "shared" ? NARROWED : LEFT_OUT;
  });
  if (!standsIn && !states.includes(WRITTEN)) return AS_DECLARED;
  if (base.form === stored.form) return recipeOfLayout(layout, states, standsIn);
  throw new EncodeError(`it keeps data that was stored as ${outline(stored)}, which has no place in ${outline(base)}.`);
}

/** The recipe for a place that holds no object in this value, such as the items of an empty list. */
export function emptyRecipe(type: Declared): Recipe {
  const layout = (type as KeptStruct).wholeLayout?.();
  return layout ? recipeOfLayout(layout, WRITTEN.repeat(layout.fields.length), true) : AS_DECLARED;
}
