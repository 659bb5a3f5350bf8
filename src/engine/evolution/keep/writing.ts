import type { Limits } from "../../../base/bytes/limits";
import { cached } from "../../../base/support/collections";
import { changedWhileWritten } from "../../codec/values/contents";
import { pickerOf } from "../../codec/variants/choice";
import { mapChildren } from "../../shape/children";
import type { Declared, DeclaredStruct, Family } from "../../shape/declared";
import { withLazyList } from "../../shape/plan";
import { FORMS_MARK } from "../../shape/stored";
import { carrying, emptyRecipe, type Recipe, recipeOf, structFor } from "./forms";
import { holdsObjects, slotOf, type Slots, Survey } from "./survey";

/** Makes the type that writes one value with its kept data. Each struct in it becomes the forms that its objects have. */
class Extension {
  private readonly types = new WeakMap<Declared, Declared>();
  private readonly copies = new WeakMap<Declared, Declared>();

  constructor(private readonly slots: Slots) {}

  typeFor(type: Declared): Declared {
    if (!holdsObjects(type) || (type.kind === "struct" && type.isView)) return type;
    return cached(this.types, type, () =>
      type.kind === "struct" || type.keptAs ? this.formsOf(type) : this.copyOf(type),
    );
  }

  formFor(type: Declared, recipe: Recipe): Declared {
    const form = recipe.formOf(type);
    return recipe.isOtherType ? this.typeFor(form) : this.copyOf(form);
  }

  private formsOf(type: Declared): Declared {
    const found = [...(this.slots.get(slotOf(type))?.values() ?? [emptyRecipe(type)])];
    const recipes = found.sort((a, b) => (a.key < b.key ? -1 : 1));
    const forms = recipes.map((recipe) => this.formFor(type, recipe));
    if (forms.length === 1) return forms[0];
    const indexes = new Map(recipes.map(({ key }, index) => [key, index]));
    const pick = (value: unknown): number => indexes.get(recipeOf(type, value).key) ?? changedWhileWritten();
    return { kind: "union", variants: [...forms, FORMS_MARK], picker: () => ({ pick }) };
  }

  /** The type itself, with the extended types of its children. */
  private copyOf(type: Declared): Declared {
    return cached(this.copies, type, (): Declared => {
      const copy = { ...(type.kind === "mapped" ? carrying(type) : type), unrefined: undefined };
      if (copy.kind === "struct")
        return withLazyList({ ...copy }, "fields", () =>
          copy.fields.map((field) => ({ ...field, shape: this.typeFor(field.shape) })),
        );
      if (copy.kind === "untyped")
        return { ...copy, instances: this.typeFor(copy.instances) as Family, writesKept: true };
      if (type.kind === "polymorphic") {
        const variantOf = (value: unknown): DeclaredStruct => {
          const struct = structFor(type, value);
          return this.formFor(struct, recipeOf(struct, value)) as DeclaredStruct;
        };
        return { ...type, base: undefined, variantOf, writesKept: true };
      }
      const extended = mapChildren<Declared>(copy, (child) => this.typeFor(child));
      // The declared variants decide, since the forms have fields that no object shows.
      return type.kind === "union"
        ? ({ ...extended, picker: () => ({ pick: pickerOf(type).pick }) } as Declared)
        : extended;
    });
  }
}

/** Each takes generated code, so only this many are remembered for a type. */
const MAX_EXTENSIONS = 32;
const extensions = new WeakMap<Declared, { types: Map<string, Declared>; slotNumbers: Map<string, number> }>();

/** The type that writes the value with the data that it keeps, or `undefined` if it keeps none. */
export function typeWithKept(
  type: Declared,
  value: unknown,
  references: boolean,
  limits: Limits,
): Declared | undefined {
  const { kept, slots } = new Survey("write", references, limits).of(type, value);
  if (kept.size === 0) return undefined;
  const own = recipeOf(type, value);
  if ((extensions.get(type)?.types.size ?? 0) > MAX_EXTENSIONS) extensions.delete(type);
  const { types, slotNumbers } = cached(extensions, type, () => ({ types: new Map(), slotNumbers: new Map() }));
  let signature = String(own.id);
  for (const [slot, recipes] of slots) {
    signature += `;${cached(slotNumbers, slot, () => slotNumbers.size)}`;
    for (const { id } of recipes.values()) signature += ` ${id}`;
  }
  return cached(types, signature, () => {
    const extension = new Extension(slots);
    return type.kind === "struct" ? extension.formFor(type, own) : extension.typeFor(type);
  });
}
