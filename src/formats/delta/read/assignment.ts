import { SchemaError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { hasSetter, isObject, isOrdinaryKey, type Properties } from "../../../base/support/objects";
import { evaluate, quote } from "../../../engine/codec/codegen/source";
import { assigningFailed, assignmentOrder, getField, setField } from "../../../engine/codec/values/assembly";
import type { DeclaredStruct } from "../../../engine/shape/declared";
import type { ChoicePart, CollectionPart, Part, Recipe } from "../model/parts";
import { Chosen, Items, NOTHING, same, type State, type Tracked, valueOf } from "../state";
import { withinField } from "../walks";
import { emptyCollection, fillCollection } from "./collections";

export type Wrap = ((made: object) => object) | undefined;

export function wrapped(made: unknown, wrap: Wrap): unknown {
  if (!wrap || !isObject(made)) return made;
  const result = wrap(made);
  if (isObject(result)) return result;
  throw new SchemaError(`wrap() must return the object or a stand-in for it, got ${show(result)}.`);
}

/** How to update the objects of a struct. The first one shows which fields have setters, and which keys are optional. */
export function recipeOf(struct: DeclaredStruct, first: object, generates: boolean): Recipe {
  const { build, fields } = struct;
  const assign = (build.how === "start" && build.assign) || setField;
  // The setter that every object has for `__proto__` is never used.
  const runsSetter = fields.map(({ key, access }) => Boolean(access) || (key !== "__proto__" && hasSetter(first, key)));
  const assigners = fields.map((field, index): Recipe["assigners"][number] => {
    const { key, access, omitsKey } = field;
    if (omitsKey && !runsSetter[index] && !Object.hasOwn(first, key))
      return (made, value) => (value === undefined ? delete (made as Properties)[key] : assign(field, made, value));
    const isSimple = generates && assign === setField && !access && !omitsKey && isOrdinaryKey(key);
    const text = `"use strict"; const [failed] = constants; return function assign(object, value) {
      try { object[${quote(key)}] = value; } catch (error) { throw failed(error, ${quote(key)}); } };`;
    const generated = isSimple ? (evaluate(text)?.([assigningFailed]) as Recipe["assigners"][number]) : undefined;
    return generated ?? ((object, value) => assign(field, object, value));
  });
  return { order: assignmentOrder(struct), assigners, hasSetters: runsSetter.includes(true) };
}

/** Whether the replica has something else in a field: a client may have assigned it, or a setter may have made a copy. */
const lacks = ({ type, next = [], value }: Tracked, index: number): boolean =>
  !Object.is(getField(type.struct.fields[index], value), valueOf(next[index]));

const differs = (object: Tracked, index: number): boolean =>
  !same(object.next?.[index], object.fields[index]) || lacks(object, index);

export const copiesObjects = (object: Tracked): boolean =>
  object.type.parts.some(({ holdsObjects }, index) => holdsObjects && lacks(object, index));

/** Assigns the fields that have changed, or else all, and says whether there were any. A snapshot has unchanged ones. */
export function update(object: Tracked, all: boolean, wrap: Wrap): boolean {
  const { type, fields, value, mayDiffer } = object;
  const { order, assigners, hasSetters } = type.recipe as Recipe;
  const assignsAll = all || fields === NOTHING || (hasSetters && order.some((index) => differs(object, index)));
  let hasChanged = assignsAll;
  for (let at = 0; at < order.length; at++) {
    const index = order[at];
    if (!assignsAll && (mayDiffer & (1 << index)) === 0) continue;
    let shown = (object.next as State[])[index];
    try {
      if (typeof shown === "object") shown = showState(type.parts[index], shown, wrap);
    } catch (error) {
      throw withinField(error, type, index);
    }
    // A writer also sends a change that is lost in rounding.
    if (!assignsAll && (mayDiffer === -1 || shown === fields[index]) && !differs(object, index)) continue;
    assigners[index](value, shown);
    hasChanged = true;
  }
  return hasChanged;
}

/** What the replica has for a state, with all collections in it brought up to date. */
export function showState(part: Part, state: State, wrap: Wrap): unknown {
  if (state instanceof Chosen) return showState((part as ChoicePart).options[state.index], state.inner, wrap);
  if (!(state instanceof Items) || state.isShown) return valueOf(state);
  const { form, key, item } = part as CollectionPart;
  const keys = state.keys?.map((each) => showState(key as Part, each, wrap)) ?? NOTHING;
  const items = state.items.map((each) => showState(item, each, wrap));
  fillCollection(form, (state.value ??= wrapped(emptyCollection(form), wrap)), keys, items);
  state.isShown = true;
  return state.value;
}
