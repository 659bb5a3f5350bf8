import { SchemaError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { hasSetter, isObject, type Properties } from "../../../base/support/objects";
import { assignmentOrder, setField, starter } from "../../../engine/codec/values/assembly";
import type { ReadSettings } from "../../../engine/shape/building";
import type { CollectionPart, ChoicePart, ObjectType, Part } from "../model/parts";
import { Chosen, Items, NOTHING, same, type State, type Tracked, valueOf, withinField } from "../state";
import { emptyCollection, fillCollection } from "./collections";

/** How the objects of one type are made and updated. */
interface Recipe {
  readonly start: (values: unknown[], settings: ReadSettings) => unknown;
  /** The indexes of the assigned fields, in the order of their declaration. */
  readonly order: readonly number[];
  /** One for each field. The first instance shows what these must do, and whether the type has setters. */
  assigners?: readonly ((object: unknown, value: unknown) => void)[];
  hasSetters: boolean;
}

/** Makes the replica's objects and collections, and gives them the content of their states. */
export class Assignment {
  private readonly recipes = new Map<ObjectType, Recipe>();

  constructor(private readonly wrap: ((made: object) => object) | undefined) {}

  /** Makes a new object from its arguments. The other fields wait until all objects are there. */
  make(object: Tracked, settings: ReadSettings): void {
    const { type } = object;
    const recipe = this.recipeOf(type);
    const made = recipe.start(type.arguments.length > 0 ? (object.next as State[]).map(valueOf) : [], settings);
    recipe.assigners ??= this.inspect(type, recipe, Object(made));
    object.value = isObject(made) ? this.wrapped(made) : made;
  }

  /** Whether code of the user's runs for the type, which may look at the objects in its fields. */
  runsCode(type: ObjectType): boolean {
    return type.struct.afterRead !== undefined || this.recipeOf(type).hasSetters;
  }

  /** Assigns the fields that differ from the last message, or else all. Returns whether it has assigned any. */
  update(object: Tracked, all: boolean): boolean {
    const { type, fields, value } = object;
    const next = object.next as State[];
    const { order, assigners = [], hasSetters } = this.recipeOf(type);
    const assignsAll = all || fields === NOTHING || (hasSetters && next.some((state, at) => !same(state, fields[at])));
    let hasChanged = assignsAll;
    for (const index of order) {
      const state = next[index];
      if (!assignsAll && Object.is(state, fields[index])) continue;
      const shown = typeof state === "object" ? this.showField(type, index, state) : state;
      if (!assignsAll && same(state, fields[index])) continue;
      assigners[index](value, shown);
      hasChanged = true;
    }
    return hasChanged;
  }

  /** The properties that `update` finds changed, in the order of their declaration. */
  changedKeys({ type, fields, next = [] }: Tracked, all: boolean): string[] {
    const { order } = this.recipeOf(type);
    return order
      .filter((index) => all || !same(next[index], fields[index]))
      .map((index) => type.struct.fields[index].key);
  }

  /** What the replica has for a field, with all collections in it brought up to date. */
  showField(type: ObjectType, index: number, state: State): unknown {
    try {
      return this.show(type.parts[index], state);
    } catch (error) {
      throw withinField(error, type, index);
    }
  }

  private show(part: Part, state: State): unknown {
    if (state instanceof Chosen) return this.show((part as ChoicePart).options[state.index], state.inner);
    if (!(state instanceof Items) || state.isShown) return valueOf(state);
    const { form, key, item } = part as CollectionPart;
    const keys = state.keys?.map((each) => this.show(key as Part, each)) ?? NOTHING;
    const items = state.items.map((each) => this.show(item, each));
    fillCollection(form, (state.value ??= this.wrapped(emptyCollection(form))), keys, items);
    state.isShown = true;
    return state.value;
  }

  private wrapped(made: object): object {
    const result = this.wrap ? this.wrap(made) : made;
    if (isObject(result)) return result;
    throw new SchemaError(`wrap() must return the object or a stand-in for it, got ${show(result)}.`);
  }

  private recipeOf(type: ObjectType): Recipe {
    let recipe = this.recipes.get(type);
    if (!recipe) {
      recipe = {
        start: starter(type.struct),
        order: assignmentOrder(type.struct),
        assigners: undefined,
        hasSetters: false,
      };
      this.recipes.set(type, recipe);
    }
    return recipe;
  }

  private inspect({ struct: { build, fields } }: ObjectType, recipe: Recipe, first: object): Recipe["assigners"] {
    const assign = (build.how === "start" && build.assign) || setField;
    return fields.map((field) => {
      const { key, access, omitsKey } = field;
      // The setter that every object has for `__proto__` is never used.
      recipe.hasSetters ||= access !== undefined || (key !== "__proto__" && hasSetter(first, key));
      if (!omitsKey || access || Object.hasOwn(first, key) || (key in first && !(key in Object.prototype)))
        return (object, value) => assign(field, object, value);
      return (object, value) =>
        value === undefined ? delete (object as Properties)[key] : assign(field, object, value);
    });
  }
}
