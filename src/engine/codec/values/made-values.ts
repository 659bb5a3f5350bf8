import { type Step, within } from "../../../base/errors/path";
import { childrenOf, typesWithin } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import { fieldValues, stepOf } from "../../shape/struct";
import { cached } from "../../../base/support/collections";
import { getProperty, isObject } from "../../../base/support/objects";
import { stepFor } from "../closures/collections";
import { entriesOf, itemsOf } from "./contents";
import { outlines } from "../variants/matching";
import { variantIndex } from "../variants/picker";
import { checkRead } from "./rules";

// A reader checks the rules of `refine` part by part as it goes. A value that comes from a migration, a default or an
// initialiser has passed no reader, so it is checked here.

interface Part {
  readonly type: Declared;
  readonly value: unknown;
  readonly step?: Step;
  readonly holder?: Part;
}

const ruled = new WeakMap<Declared, boolean>();

export function hasRulesWithin(type: Declared): boolean {
  return cached(ruled, type, () => typesWithin(type).some(({ rules }) => rules));
}

function partsOf({ type, value }: Part): Part[] {
  if (type.kind === "array")
    return itemsOf(type, value).map((item, step) => ({ type: type.element, value: item, step }));
  if (type.kind === "map")
    return entriesOf(type, value).flatMap((entry, index) =>
      childrenOf(type).map((child, side) => ({ type: child, value: entry[side], step: stepFor(entry[0], index) })),
    );
  if (type.kind === "struct") {
    const values = fieldValues(type, value);
    return type.fields.map(({ shape }, index) => ({ type: shape, value: values[index], step: stepOf(type, index) }));
  }
  if (type.kind === "union") {
    const index = variantIndex(type, value);
    const step = type.labels?.[index];
    return [{ type: type.variants[index], value: step === undefined ? value : getProperty(value, step), step }];
  }
  if (type.kind === "polymorphic") return [{ type: type.variantOf(value), value }];
  if (type.kind === "mapped") return [{ type: type.base, value: type.toBase(value) }];
  return type.kind === "optional" && value !== type.absent ? [{ type: type.inner, value }] : [];
}

/** The objects that have passed, by type. */
export type Passed = WeakMap<Declared, WeakSet<object>>;

/** Throws if the value breaks a rule at any depth, and else returns it. Objects that have `passed` are left out. */
export function checkMade(type: Declared, value: unknown, passed: Passed = new WeakMap()): unknown {
  if (!hasRulesWithin(type)) return value;
  // A list in place of recursion lets a chain of any length through.
  const parts: Part[] = [{ type, value }];
  const marked: Part[] = [];
  for (const part of parts) {
    try {
      // A rule is shown only values of its type.
      if (!hasRulesWithin(part.type) || !outlines.matches(part.type, part.value)) continue;
      if (isObject(part.value)) {
        const objects = cached(passed, part.type, () => new WeakSet());
        if (objects.has(part.value)) continue;
        objects.add(part.value);
        marked.push(part);
      }
      checkRead(part.type.rules, part.value);
      for (const inner of partsOf(part)) parts.push({ ...inner, holder: part });
    } catch (thrown) {
      for (const each of marked) passed.get(each.type)?.delete(each.value as object);
      let error = thrown;
      for (let place: Part | undefined = part; place; place = place.holder)
        if (place.step !== undefined) error = within(error, place.step);
      throw error;
    }
  }
  return value;
}
