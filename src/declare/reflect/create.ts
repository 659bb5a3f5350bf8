import { nameOf } from "../../engine/classes/shared";
import { getField, setField } from "../../engine/codec/values/assembly";
import { SchemaError } from "../../base/errors/errors";
import { isThenable, refusePromise } from "../../base/errors/promises";
import { show } from "../../base/errors/show";
import type { Build, Property } from "../../engine/shape/building";
import type { DeclaredField } from "../../engine/shape/declared";
import { equalValues } from "../../engine/shape/equal-values";
import { type Class, isObject, type Properties, setProperty } from "../../base/support/objects";

type Create = (fields: Properties) => unknown;

/** Assigns a stored field that `create` did not look at. One that cannot be assigned must have its value already. */
function assignLeftover(field: Property, instance: unknown, value: unknown): void {
  try {
    setField(field, instance, value);
  } catch (error) {
    if (!equalValues(getField(field, instance), value, true)) throw error;
  }
}

function checked(Owner: Class, instance: unknown): unknown {
  if (isThenable(instance)) refusePromise(instance, `The create function of ${nameOf(Owner)}`);
  if (isObject(instance)) return instance;
  throw new SchemaError(`The create function of ${nameOf(Owner)} must return an instance, got ${show(instance)}.`);
}

/** Goes by the source text, because `create.length` leaves out rest parameters and those with a default. */
function takesNothing(create: Create): boolean {
  const source = Function.prototype.toString.call(create);
  return /^[\w\s]*\(\s*\)/.test(source) && !/\barguments\b|\[native code]/.test(source);
}

/** Builds an instance with `@Container({ create })`, and then assigns the stored fields that it did not look at. */
export function throughCreate(Owner: Class, fields: readonly DeclaredField[], create: Create): Build {
  if (takesNothing(create))
    return { how: "start", needs: [], start: () => checked(Owner, create({})), assign: assignLeftover };
  let inOrder: number[] | undefined;
  const watch = (values: unknown[], seen: Set<unknown>): unknown => {
    const named: Properties = {};
    // There is a hole, not `undefined`, where old data lacks a field.
    values.forEach((value, index) => {
      if (value !== undefined || !fields[index].omitsKey) setProperty(named, fields[index].key, value);
    });

    const watched = new Proxy(named, { get: (target, key) => (seen.add(key), target[key as string]) });
    const made = checked(Owner, create(watched));
    const instance = (made === watched ? named : made) as Properties;
    // The fields are linked only after this function has been made.
    inOrder ??= [...fields.keys()].sort((a, b) => (fields[a].rank ?? 0) - (fields[b].rank ?? 0));
    const leftovers = inOrder.filter((index) => index in values && !seen.has(fields[index].key));
    if (leftovers.length === 0) return instance;
    // An instance that has kept the whole argument gets the plain object, which can be cloned and posted.
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(instance))) {
      if (value === watched) Reflect.set(instance, key, named);
    }
    for (const index of leftovers) assignLeftover(fields[index], instance, values[index]);
    return instance;
  };
  return { how: "call", make: (values) => watch(values, new Set()), watch };
}
