import { DecodeError } from "../../../base/errors/errors";
import { within } from "../../../base/errors/path";
import { messageOf } from "../../../base/errors/show";
import { getProperty, setProperty, TYPE_KEY } from "../../../base/support/objects";
import type { Property, ReadSettings } from "../../shape/building";
import type { StructPlan } from "../../shape/plan";

export function cannotAssign(cause: unknown): DecodeError {
  const remedy = "If the class needs its constructor or has no setter, build it with @Container({ create }).";
  return new DecodeError(`assigning it failed: ${messageOf(cause)}. ${remedy}`, { cause, code: "callback-failed" });
}

export const assigningFailed = (cause: unknown, key: string): unknown => within(cannotAssign(cause), key);

export function getField({ key, access }: Property, instance: unknown): unknown {
  return access ? access.get(instance) : getProperty(instance, key as string);
}

export function setField(field: Property, instance: unknown, value: unknown): void {
  const { key, access } = field;
  try {
    if (value === undefined && field.omitsKey && getField(field, instance) === undefined) return;
    if (access) access.set(instance, value);
    else setProperty(instance, key as string, value);
  } catch (error) {
    throw assigningFailed(error, key as string);
  }
}

/** The part of a struct's plan that says how its object is made. */
export type Assembly = Pick<StructPlan, "build" | "added" | "finish" | "afterRead"> & {
  readonly fields: readonly Property[];
};

/** Where each value goes: first those of the stored fields, then those of the added ones. */
export function propertiesOf({ fields, added = [] }: Assembly): Property[] {
  return [...fields, ...added];
}

/** The indexes of the values that are assigned to the object, in the order of assignment. */
export function assignmentOrder(plan: Assembly): number[] {
  const { build } = plan;
  if (build.how === "call") return [];
  const properties = propertiesOf(plan);
  const needs = build.how === "start" ? build.needs : [];
  // A plain object gets the keys that it always has first, so that generated code can make it with one literal.
  const rankOf = (index: number): number =>
    properties[index].rank ?? index + (properties[index].omitsKey ? properties.length : 0);
  return [...properties.keys()]
    .filter((index) => properties[index].key !== undefined && !needs.includes(properties[index].key))
    .sort((a, b) => rankOf(a) - rankOf(b));
}

/** The index of the value for each key that the build needs, or -1 if the data has none. */
export function neededIndexes(plan: Assembly, needs: readonly (string | undefined)[]): number[] {
  const keys = propertiesOf(plan).map(({ key }) => key);
  return needs.map((key) => (key === undefined ? -1 : keys.indexOf(key)));
}

/** The first half of building a struct's object: makes it, from the values that this takes. */
export function starter(plan: Assembly): (values: unknown[], settings: ReadSettings) => unknown {
  const { build } = plan;
  switch (build.how) {
    case "call":
      return build.make;
    case "start": {
      const sources = neededIndexes(plan, build.needs);
      return (values) => build.start(sources.map((index) => values[index]));
    }
    case "assign": {
      const Made = build.Class as new () => unknown;
      return build.construct ? () => new Made() : () => Object.create(Made.prototype);
    }
    case "literal": {
      const { typeName } = build;
      return typeName === undefined ? () => ({}) : () => ({ [TYPE_KEY]: typeName });
    }
  }
}

/** The second half: assigns the values of the given indexes. */
export function filler(
  plan: Assembly,
  order = assignmentOrder(plan),
): (built: unknown, values: readonly unknown[]) => void {
  const properties = propertiesOf(plan);
  const assign = (plan.build.how === "start" && plan.build.assign) || setField;
  return (built, values) => {
    for (let i = 0; i < order.length; i++) assign(properties[order[i]], built, values[order[i]]);
  };
}

/** Returns what builds the struct's object from the values of its fields. */
export function assembler(plan: Assembly): (values: unknown[], settings: ReadSettings) => unknown {
  const { finish, afterRead } = plan;
  const [start, fill] = [starter(plan), filler(plan)];
  return (values, settings) => {
    const built = start(values, settings);
    fill(built, values);
    finish?.(built, values, settings);
    afterRead?.(built);
    return built;
  };
}
