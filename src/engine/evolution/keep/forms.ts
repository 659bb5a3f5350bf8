import { EncodeError } from "../../../base/errors/errors";
import { cached } from "../../../base/support/collections";
import { KEPT_BYTES } from "../../../base/support/kept";
import { getProperty, isObject, isPlainData, TYPE_KEY } from "../../../base/support/objects";
import { changedWhileWritten } from "../../codec/values/contents";
import { withRules } from "../../codec/values/rules";
import { wireOf } from "../../shape/children";
import type { Declared, DeclaredField, DeclaredMapped, DeclaredStruct, Family } from "../../shape/declared";
import { outline } from "../../shape/describe";
import { equalValues } from "../../shape/equal-values";
import { storedKey } from "../../shape/stored-key";
import { acceptAnything, declaredStruct, fieldValues, namedField } from "../../shape/struct";
import { keeping, type Kept, type KeptField, type KeptLayout, keptOn, type KeptStruct } from "./kept";
import { shownCopy, shownKey } from "./shown";

// An object with kept data is written as a form of its declared struct: a struct that has the kept fields too.

/** How the form of some objects is made from their declared type. */
export interface Recipe {
  /** Equal for recipes that give the same stored type. */
  readonly key: string;
  /** Unique to this recipe, and cheaper to compare than its key. */
  readonly id: number;
  /** The form is a declared type, which has forms of its own. */
  readonly isOtherType?: boolean;
  formOf(type: Declared): Declared;
}

let recipeCount = 0;

function recipe(key: string, make: (type: Declared) => Declared): Recipe {
  const forms = new WeakMap<Declared, Declared>();
  return { key, id: recipeCount++, formOf: (type) => cached(forms, type, () => make(type)) };
}

/** The recipe of an object that keeps nothing. */
export const AS_DECLARED: Recipe = { key: "", id: -1, formOf: (type) => type };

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
  const byName = new Map<string, { field: DeclaredField; declared?: number; kept?: number }>(
    base.fields.map((field, declared) => [field.name, { field, declared }]),
  );
  layout.fields.forEach(({ name, type }, kept) => {
    const own = byName.get(name);
    if (states[kept] === WRITTEN)
      byName.set(name, { field: { ...namedField(name, type), key: own?.field.key ?? name }, kept });
    else if (states[kept] === NARROWED && own) own.field = { ...own.field, shape: narrowed(own.field.shape, type) };
  });
  // In the stored order, a form that has lost nothing is the very type that the newer program wrote.
  const parts = [...new Set([...stored.fields.map(({ name }) => name), ...byName.keys()])].flatMap(
    (name) => byName.get(name) ?? [],
  );
  const { name, supertypes, polymorphic, overridden } = standsIn ? stored : base;
  return {
    ...base,
    ...{ name, supertypes, polymorphic, overridden, unrefined: undefined, keptAs: undefined },
    fields: parts.map(({ field }) => field),
    split(value) {
      const [own, values] = [fieldValues(base, value), keptOn(value)?.values ?? changedWhileWritten()];
      return parts.map(({ declared, kept }) => (kept === undefined ? own[declared as number] : values[kept]));
    },
  };
}

/** Objects can be edited in ever new ways, so only this many recipes of a layout are remembered. */
const MAX_RECIPES = 256;

interface LayoutFacts {
  readonly key: string;
  readonly recipes: Map<string, Recipe>;
  /** For each struct, the index of its field with each kept name, or -1. */
  readonly namesakes: WeakMap<DeclaredStruct, number[]>;
  readonly plainStructs: Map<string, DeclaredStruct>;
}

const layoutFacts = new WeakMap<KeptLayout, LayoutFacts>();

function factsOf(layout: KeptLayout): LayoutFacts {
  const facts = cached(layoutFacts, layout, () => ({
    key: storedKey(layout.stored) + JSON.stringify(layout.fields.map(({ name }) => name)),
    recipes: new Map(),
    namesakes: new WeakMap(),
    plainStructs: new Map(),
  }));
  for (const cache of [facts.recipes, facts.plainStructs]) if (cache.size > MAX_RECIPES) cache.clear();
  return facts;
}

function recipeOfLayout(layout: KeptLayout, states: string, standsIn: boolean): Recipe {
  const { key, recipes } = factsOf(layout);
  const choice = standsIn ? `${states}+` : states;
  return cached(recipes, choice, () =>
    recipe(choice + key, (base) => extended(base as DeclaredStruct, layout, states, standsIn)),
  );
}

function recipeOfStruct(base: DeclaredStruct, value: unknown, { layout, held, isShown }: Kept): Recipe {
  const { fields, standIn, tag, stored } = layout;
  const namesakes = cached(factsOf(layout).namesakes, base, () =>
    fields.map(({ name }) => base.fields.findIndex((field) => field.name === name)),
  );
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
  const hasRoom =
    base.form === stored.form && (base.form !== "tuple" || base.fields.length >= stored.fields.length - fields.length);
  if (hasRoom) return recipeOfLayout(layout, states, standsIn);
  throw new EncodeError(`it keeps data that was stored as ${outline(stored)}, which has no place in ${outline(base)}.`);
}

const targetRecipes = new WeakMap<Declared, Recipe>();

export function recipeOf(type: Declared, value: unknown): Recipe {
  // Kept data may point to an object of the program's own, which is written as it is everywhere else.
  const target = type.keptAs && keeping.targets.get(value as object);
  if (target)
    return cached(targetRecipes, target, () => ({
      ...recipe(`>${storedKey(target)}`, () => target),
      isOtherType: true,
    }));
  const kept = type.kind === "struct" && !type.isView ? keptOn(value) : undefined;
  return kept ? recipeOfStruct(type as DeclaredStruct, value, kept) : AS_DECLARED;
}

/** The recipe for a place that holds no object in this value, such as the items of an empty list. */
export function emptyRecipe(type: Declared): Recipe {
  const layout = (type as KeptStruct).wholeLayout?.();
  return layout ? recipeOfLayout(layout, WRITTEN.repeat(layout.fields.length), true) : AS_DECLARED;
}

/** The struct of a value in a place that takes any class. A plain object with kept data has its own keys as untyped fields. */
export function structFor(family: Family, value: unknown): DeclaredStruct {
  const kept = keptOn(value);
  if (!kept || family.Base || family.base || !isPlainData(value)) return family.variantOf(value);
  const { layout, values, isShown } = kept;
  const { any, stored } = layout;
  const isKeptCopy = ({ name }: KeptField, index: number): boolean =>
    equalValues(getProperty(value, shownKey(layout, name)), shownCopy(values[index]));
  const copies = isShown ? layout.fields.filter(isKeptCopy).map(({ name }) => shownKey(layout, name)) : [];
  const keys = Object.keys(value as object).filter(
    (key) => !copies.includes(key) && !(stored.polymorphic && key === TYPE_KEY),
  );
  return cached(factsOf(layout).plainStructs, JSON.stringify(keys), () => {
    const fields = keys.map((key) => ({ ...namedField(stored.form === "wrapper" ? "" : key, any), key }));
    return declaredStruct({ form: stored.form, whyUnfit: acceptAnything, fields });
  });
}

const conversions = new WeakMap<object, (value: unknown) => unknown>();
const carriers = new WeakMap<DeclaredMapped, DeclaredMapped>();

/** A `.map` over a struct, with functions that pass what is kept from the one object on to the other. */
export function carrying(type: DeclaredMapped): DeclaredMapped {
  if (type.isBox || wireOf(type).kind !== "struct") return type;
  const passingOn = (convert: (value: unknown) => unknown): ((value: unknown) => unknown) =>
    cached(conversions, convert, () => (from) => {
      const [to, kept] = [convert(from), keptOn(from)];
      if (!kept || !isObject(to) || keptOn(to) === kept) return to;
      // Plain data is copied, because the function may give the same object to others too.
      if (isPlainData(to)) return Object.assign(Array.isArray(to) ? [] : {}, to, { [KEPT_BYTES]: kept });
      return (Reflect.set(to, KEPT_BYTES, kept), to);
    });
  return cached(carriers, type, () => ({
    ...type,
    fromBase: passingOn(type.fromBase),
    toBase: passingOn(type.toBase),
  }));
}
