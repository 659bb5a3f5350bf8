import type { Limits } from "../../../base/bytes/limits";
import { cached } from "../../../base/support/collections";
import { isObject } from "../../../base/support/objects";
import { changedWhileWritten } from "../../codec/values/contents";
import { pickerOf } from "../../codec/variants/choice";
import { mapChildren } from "../../shape/children";
import type { Declared, DeclaredStruct, Family } from "../../shape/declared";
import { withLazyList } from "../../shape/plan";
import { FORMS_MARK } from "../../shape/stored";
import { carrying } from "./carrying";
import { AS_DECLARED, emptyRecipe, formKey, type Recipe, recipeOf } from "./forms";
import { structFor } from "./plain-structs";
import { holdsObjects, isHolder, Survey, targetAt } from "./survey";

// An object that neither keeps anything nor leads to one that does is written as its declared type, so the newer program
// reads it like any old data. Every other object is written as a form, whose children have forms of their own.

/** How the objects in some place are written. Without a recipe, that is as their declared type. */
interface Choice {
  readonly recipe: Recipe | undefined;
  readonly target: Declared | undefined;
}

/** The choices in one child of a form: by the key of the type that stands there, and then by their own keys. */
type Places = Map<string, Map<string, Choice>>;

/** By the key of a form, for each of its children. The key of the value as a whole is empty. */
type PlacesByForm = Map<string, Places[]>;

function choiceKey(type: Declared, { recipe, target }: Choice): string {
  const key = recipe ? formKey(recipe.formOf(target ?? type)) : "";
  return target ? `> ${formKey(target)} ${key}` : key;
}

/** For each type, whether each object that keeps nothing itself leads to one that does. */
type Holders = Map<Declared, WeakMap<object, boolean>>;

function placesIn({ mentions }: Survey, holders: Holders): PlacesByForm {
  const forms: PlacesByForm = new Map();
  for (const { holder, child, place, target, found } of mentions) {
    if (holder && !holder.holdsKept) continue;
    if (found?.recipe === AS_DECLARED && isObject(found.value))
      cached(holders, found.type, () => new WeakMap()).set(found.value, found.holdsKept);
    if (!place) continue;
    const recipe = target?.kind === "untyped" ? AS_DECLARED : found?.holdsKept ? found.recipe : undefined;
    const children = cached(forms, holder ? formKey(holder.recipe.formOf(holder.type)) : "", (): Places[] => []);
    const choices = cached((children[child] ??= new Map()), formKey(place), () => new Map());
    choices.set(choiceKey(place, { recipe, target }), { recipe, target });
  }
  return forms;
}

/** Makes the type that writes values whose objects have these forms in these places. */
class Extension {
  /** What the survey of the value that is being written has found. */
  holders: Holders = new Map();
  readonly type: Declared;
  private readonly extended = new WeakMap<Declared, Declared>();

  constructor(
    root: Declared,
    private readonly places: PlacesByForm,
    private readonly survey: (type: Declared, value: unknown) => Survey,
  ) {
    this.type = this.typeAt(root, places.get("")?.[0]);
  }

  private typeAt(type: Declared, places: Places | undefined): Declared {
    if (!holdsObjects(type)) return type;
    if (isHolder(type)) return this.choiceAmong(type, places?.get(formKey(type)));
    if (type.kind === "untyped" || type.kind === "polymorphic") return this.extend(type);
    const layer = { ...(type.kind === "mapped" ? carrying(type) : type), unrefined: undefined };
    const extended = mapChildren<Declared>(layer, (child) => this.typeAt(child, places));
    // The declared variants decide, since the forms have fields that no object shows.
    return type.kind === "union"
      ? ({ ...extended, picker: () => ({ pick: pickerOf(type).pick }) } as Declared)
      : extended;
  }

  private choiceAmong(type: Declared, choices: ReadonlyMap<string, Choice> | undefined): Declared {
    if (!choices) return type.keptAs ? this.extend(emptyRecipe(type).formOf(type)) : type;
    const keys = [...choices.keys()].sort();
    const forms = keys.map((key) => this.formOf(type, choices.get(key) as Choice));
    if (forms.length === 1) return forms[0];
    const indexes = new Map(keys.map((key, index) => [key, index]));
    const pick = (value: unknown): number =>
      indexes.get(choiceKey(type, this.choose(type, value))) ?? changedWhileWritten();
    return { kind: "union", variants: [...forms, FORMS_MARK], picker: () => ({ pick }) };
  }

  private choose(place: Declared, value: unknown): Choice {
    const target = targetAt(place, value);
    const type = target ?? place;
    const recipe = recipeOf(type, value);
    if (recipe !== AS_DECLARED || type.keptAs || type.kind === "untyped") return { recipe, target };
    // A getter or a conversion may give another object than it gave the survey.
    const holdsKept = this.holders.get(type)?.get(value as object) ?? this.survey(type, value).keepers.length > 0;
    return { recipe: holdsKept ? recipe : undefined, target };
  }

  private formOf(place: Declared, { recipe, target }: Choice): Declared {
    return recipe ? this.extend(recipe.formOf(target ?? place)) : (target ?? place);
  }

  /** The form, with the types of the objects that it holds. */
  private extend(form: Declared): Declared {
    return cached(this.extended, form, (): Declared => {
      if (form.kind === "untyped")
        return { ...form, instances: this.extend(form.instances) as Family, writesKept: true };
      if (form.kind === "polymorphic") {
        const variantOf = (value: unknown): DeclaredStruct => {
          const struct = structFor(form, value);
          return this.formOf(struct, this.choose(struct, value)) as DeclaredStruct;
        };
        return { ...form, base: undefined, variantOf, writesKept: true };
      }
      const [copy, places] = [{ ...form, unrefined: undefined }, this.places.get(formKey(form)) ?? []];
      const withChildren = (): Declared => {
        let child = 0;
        return mapChildren<Declared>(copy, (type) => this.typeAt(type, places[child++]));
      };
      // A struct's fields wait until they are needed, because the struct may hold itself.
      return form.kind === "struct"
        ? (withLazyList({ ...copy }, "fields", () => (withChildren() as DeclaredStruct).fields) as Declared)
        : withChildren();
    });
  }
}

/** Each takes generated code, so only this many are remembered for a type. */
const MAX_EXTENSIONS = 32;
const extensions = new WeakMap<Declared, { bySignature: Map<string, Extension>; numbers: Map<string, number> }>();

const surveyor =
  (references: boolean, limits: Limits) =>
  (type: Declared, value: unknown): Survey =>
    new Survey("write", references, limits).of(type, value);

/** The type that writes the value with the data that it keeps, or `undefined` if it keeps none. */
export function typeWithKept(
  type: Declared,
  value: unknown,
  references: boolean,
  limits: Limits,
): Declared | undefined {
  const survey = surveyor(references, limits);
  const [whole, holders] = [survey(type, value), new Map()];
  if (whole.keepers.length === 0) return undefined;
  const places = placesIn(whole, holders);
  if ((extensions.get(type)?.bySignature.size ?? 0) > MAX_EXTENSIONS) extensions.delete(type);
  const { bySignature, numbers } = cached(extensions, type, () => ({ bySignature: new Map(), numbers: new Map() }));
  // The keys are long, so the signature has a number for each.
  const numberOf = (key: string): number => cached(numbers, key, () => numbers.size);
  let signature = `${references} ${limits.maxDepth}`;
  for (const [form, children] of places)
    children.forEach((byType, child) => {
      for (const [place, choices] of byType) signature += `;${[form, place, ...choices.keys()].map(numberOf)} ${child}`;
    });
  const extension = cached(bySignature, signature, () => new Extension(type, places, survey));
  extension.holders = holders;
  return extension.type;
}
