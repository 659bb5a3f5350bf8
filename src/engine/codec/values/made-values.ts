import { within } from "../../../base/errors/path";
import { cached, sameItems } from "../../../base/support/collections";
import { isObject } from "../../../base/support/objects";
import { childrenOf, typesWithin } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import { variantsOf } from "../../shape/struct";
import { outlines } from "../variants/matching";
import { partsOf, stepOfPart, typeOfPart } from "./parts";
import { checkRead } from "./rules";

// A reader checks the rules of `refine` part by part as it goes. A value that comes from a migration, a default or an
// initialiser has passed no reader, and a shared object has passed only that of its first place. Those are checked here.

interface Part {
  readonly type: Declared;
  readonly value: unknown;
  readonly holder?: Part;
  readonly index: number;
}

const ruled = new WeakMap<Declared, boolean>();

export function hasRulesWithin(type: Declared): boolean {
  return cached(ruled, type, () => typesWithin(type).some(({ rules }) => rules));
}

function hasRulesInside(type: Declared): boolean {
  return (type.kind === "polymorphic" ? variantsOf(type) : childrenOf(type)).some(hasRulesWithin);
}

/** Whether an object that has been written or read as the first type must still be held against the rules inside the second. */
export function addsRules(first: Declared | undefined, second: Declared): boolean {
  return hasRulesInside(second) && !(first && sameItems(childrenOf(first), childrenOf(second)));
}

/** The objects that have passed, by type. */
export type Passed = WeakMap<Declared, WeakSet<object>>;

/** Throws if the value breaks a rule at any depth, and else returns it. Objects that have `passed` are left out. */
export function checkMade(type: Declared, value: unknown, passed: Passed = new WeakMap()): unknown {
  if (!hasRulesWithin(type)) return value;
  // A list in place of recursion lets a chain of any length through.
  const parts: Part[] = [{ type, value, index: 0 }];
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
      if (part.type.kind === "scalar" && part.type.name === "float")
        checkRead(part.type.rules, Math.fround(part.value as number));
      if (!hasRulesInside(part.type)) continue;
      for (const [index, inner] of partsOf(part.type, part.value).entries())
        parts.push({ type: typeOfPart(part.type, part.value, index), value: inner, holder: part, index });
    } catch (thrown) {
      for (const each of marked) passed.get(each.type)?.delete(each.value as object);
      let error = thrown;
      for (let place = part; place.holder; place = place.holder) {
        const step = stepOfPart(place.holder.type, place.holder.value, place.index);
        if (step !== undefined) error = within(error, step);
      }
      throw error;
    }
  }
  return value;
}
