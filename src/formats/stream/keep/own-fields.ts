import { DecodeError } from "../../../base/errors/errors";
import { within } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { isObject } from "../../../base/support/objects";
import { unknownConstant } from "../../../engine/codec/closures/enum";
import { resolved } from "../../../engine/codec/graph/pending";
import { setField, starter } from "../../../engine/codec/values/assembly";
import { distinct } from "../../../engine/codec/values/contents";
import { tried } from "../../../engine/codec/values/read-back";
import { checkRead, withRules } from "../../../engine/codec/values/rules";
import { cannotKeep } from "../../../engine/evolution/keep/carrying";
import {
  cannotRestore,
  collectedEnum,
  constantsFor,
  type Fallbacks,
  fallbacksIn,
  itemsIn,
  mapItems,
  sharedCopy,
} from "../../../engine/evolution/keep/collections";
import { type Build, DEFAULT_SETTINGS } from "../../../engine/shape/building";
import { childrenOf, reachedFrom, wireOf } from "../../../engine/shape/children";
import type { Declared } from "../../../engine/shape/declared";
import type { Plan, StructPlan } from "../../../engine/shape/plan";
import type { Stored } from "../../../engine/shape/stored";
import { type KeptField, LACKING } from "./kept";
import { Box } from "./stored-values";

// Some fields that the object declares are still written as they were stored: an enum that may hold an unknown constant,
// and a field that an unknown subclass or variant stores under another type. Such a field is read as a stored value. That
// is kept, and today's value is made from it.

export interface OwnField extends KeptField {
  /** What to keep, given the stored value and what the field of the built object holds. */
  readonly keep: (stored: unknown, held: unknown) => unknown;
}

/** What the plan would have read, given the stored value. The plan holds no struct, map or untyped value. */
export function asToday(plan: Plan, stored: unknown): unknown {
  let value = stored;
  if (plan.kind === "refusal") throw plan.error();
  if (plan.kind === "lazy") value = asToday(plan.plan([]), stored);
  else if (plan.kind === "constant") value = plan.value;
  else if (plan.kind === "mapped") value = plan.fromBase(asToday(plan.base, stored));
  else if (plan.kind === "converted") value = plan.convert(asToday(plan.base, stored), DEFAULT_SETTINGS);
  else if (plan.kind === "union") value = asToday(plan.variants[(stored as Box).variant], (stored as Box).boxed);
  else if (plan.kind === "optional")
    value = stored !== plan.absent ? asToday(plan.inner, stored) : plan.ifAbsent ? plan.ifAbsent() : stored;
  else if (plan.kind === "enum" && (value = plan.values[plan.names.indexOf(stored as string)]) === undefined)
    throw new DecodeError(unknownConstant(stored as string), { code: "unknown-type" });
  else if (plan.kind === "array") {
    const items = [...(stored as unknown[])].map((item) => asToday(plan.element, resolved(item)));
    value = sharedCopy(stored as object, plan.form === "set" ? distinct(new Set(items), items.length) : items);
  }
  return checkRead(plan.rules, value);
}

/** The same build, for values of which those with a plan in `plans` are stored values. `keys` has the key of each value. */
export function fromStoredValues(plan: StructPlan, keys: readonly unknown[], plans: ReadonlyMap<unknown, Plan>): Build {
  const { build } = plan;
  const today = (value: unknown, key: unknown): unknown => {
    try {
      return plans.has(key) ? asToday(plans.get(key) as Plan, value) : value;
    } catch (thrown) {
      throw within(thrown, key as string);
    }
  };
  if (build.how === "call")
    return {
      how: "call",
      make: (values, settings) =>
        build.make(
          values.map((value, at) => today(value, keys[at])),
          settings,
        ),
    };
  const { needs = [], assign = setField, start = starter(plan) } = build.how === "start" ? build : {};
  return {
    how: "start",
    needs,
    start: (needed) =>
      start(
        needed.map((value, at) => today(value, needs[at])),
        DEFAULT_SETTINGS,
      ),
    assign: (field, built, value) => assign(field, built, today(value, field.key)),
  };
}

/** The constants and absent values of a stored type, as stored values. */
function constantsOf(stored: Stored): unknown[] {
  if (stored.kind === "enum") return [...stored.names];
  if (stored.kind === "constant") return [stored.value];
  if (stored.kind === "union")
    return stored.variants.flatMap((variant, index) => constantsOf(variant).map((value) => new Box(index, value)));
  return [...(stored.kind === "optional" ? [stored.absent] : []), ...childrenOf(stored).flatMap(constantsOf)];
}

const unboxed = (stored: unknown): unknown => (stored instanceof Box ? unboxed(stored.boxed) : stored);

/** How a declared field was read. Without a plan it cannot be, and gets its default. */
export interface FieldReading {
  readonly stored: Stored;
  readonly declared: Declared;
  readonly plan?: Plan;
  /** Whether a stored constant is one that the plan reads as a fallback. */
  readonly isLost?: (stored: unknown) => boolean;
}

export function ownField(field: KeptField, reading: FieldReading): OwnField {
  const [{ name, index }, { stored, declared, plan }] = [field, reading];
  const collected = plan && collectedEnum(declared);
  const itemPlan = plan && (collected ? reachedFrom(plan).at(-1) : plan);
  const read = (item: unknown): unknown => tried(() => asToday(itemPlan as Plan, item));
  const isLost = (item: unknown): boolean => !plan || (item != null && reading.isLost?.(unboxed(item)) === true);
  let known: Map<unknown, unknown> | undefined;
  const constantFor = (value: unknown): unknown => {
    if (!known) {
      // Where an alias makes two stored names one value, today's name comes last, and so is the one that is written.
      const names = reachedFrom(declared).flatMap((type): readonly unknown[] =>
        type.kind === "enum" ? type.names : [],
      );
      const all = plan ? constantsOf(stored).filter((each) => !isLost(each)) : [];
      known = new Map([...all, ...all.filter((each) => names.includes(each))].map((each) => [read(each), each]));
    }
    return known.has(value) ? known.get(value) : LACKING;
  };
  if (collected)
    return {
      ...field,
      isCollected: true,
      keep: (value) => (itemsIn(value).some(isLost) ? fallbacksIn(name, collected.fallback, value, read) : undefined),
      isUnknown: ({ values }) => values[index] !== undefined,
      restore(current, { values }) {
        const fallbacks = values[index] as Fallbacks | undefined;
        const constants = fallbacks && constantsFor(fallbacks, current);
        const restored = mapItems(current, (item, at) =>
          item == null ? item : (constants?.get(at) ?? constantFor(item)),
        );
        if (!itemsIn(restored).includes(LACKING)) return restored;
        if (!constants?.size) return LACKING;
        throw cannotRestore(fallbacks as Fallbacks, "it now has a constant that cannot be stored beside them");
      },
    };
  return {
    ...field,
    keep(value, held) {
      if (!isObject(held) || Object.isFrozen(held)) return [value, held];
      if (!isLost(value)) return [value, LACKING];
      throw cannotKeep(`the stored ${show(name)} is replaced by an object, whose changes cannot be noticed`);
    },
    isUnknown: ({ values }) => isLost((values[index] as unknown[])[0]),
    restore(current, { values }) {
      const [value, held] = values[index] as unknown[];
      return Object.is(current, held) ? value : constantFor(current);
    },
  };
}

/** The declared type of a field, narrowed to what an unknown subclass or variant stores there. */
export function narrowed(declared: Declared, kept: Declared): Declared {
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
