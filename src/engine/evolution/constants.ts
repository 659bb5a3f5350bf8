import { unknownConstant } from "../codec/closures/enum";
import { Fit, Matcher } from "../codec/variants/matching";
import { show } from "../../base/errors/show";
import { childrenOf, reachedFrom } from "../shape/children";
import type { Declared, DeclaredEnum } from "../shape/declared";
import type { EnumPlan, Loss, Plan } from "../shape/plan";
import { isStoredConstant } from "../shape/struct";
import type { ConstantWire, EnumWire } from "../shape/wire";
import { cached } from "../../base/support/collections";
import { fallbackLoss, losing } from "./losses";

/**
 * The index of today's constant for a stored name, or -1. It is found by its name, else by an alias, else by its value
 * in a string enum. `isStored` tells which other names the data has.
 */
export function constantIndex(
  { names, values, aliases }: DeclaredEnum,
  name: string,
  isStored: (name: string) => boolean = () => false,
): number {
  const byName = names.indexOf(name);
  if (byName >= 0) return byName;
  return aliases?.get(name) ?? values.findIndex((value, index) => value === name && !isStored(names[index]));
}

/** Reads a stored enum as an enum, a string or a constant. */
export function enumPlan(stored: EnumWire, wanted: Declared): Plan | undefined {
  const { names } = stored;
  if (wanted.kind === "string") return { ...stored, values: names };
  const only =
    wanted.kind === "constant" && names.includes(wanted.value as string) ? [wanted.value as string] : undefined;
  const today: DeclaredEnum | undefined =
    wanted.kind === "enum" ? wanted : only && { ...stored, names: only, values: only };
  if (!today) return undefined;
  const storedNames = new Set(names);
  const indexes = names.map((name) => constantIndex(today, name, (other) => storedNames.has(other)));
  const lossOf = (name: string): Loss =>
    today.fallback === undefined
      ? { cause: "unknown variant", subject: name, reason: unknownConstant(name) }
      : fallbackLoss("constant", name, fallbackName(today));
  return {
    ...stored,
    values: indexes.map((index) => (index < 0 ? today.fallback : today.values[index])),
    losses: () => names.filter((_, ordinal) => indexes[ordinal] < 0).map(lossOf),
  };
}

const fallbackName = ({ names, values, fallback }: DeclaredEnum): string => names[values.indexOf(fallback)];

/** Reads a stored constant as a type that holds it. */
export function constantPlan(stored: ConstantWire, wanted: Declared): Plan | undefined {
  const giving = (value: unknown): Plan => ({ ...stored, value });
  // Data that does not say what its constant was is taken to have today's.
  if (!stored.isStored) return wanted.kind === "constant" ? giving(wanted.value) : undefined;
  const name = stored.value;
  if (wanted.kind === "enum") {
    // An enum stores the names of its constants, just as a tag stores its own.
    const index = typeof name === "string" ? constantIndex(wanted, name) : -1;
    if (index >= 0) return giving(wanted.values[index]);
    if (wanted.values.includes(name)) return stored;
    return wanted.fallback === undefined
      ? undefined
      : losing(giving(wanted.fallback), () => fallbackLoss("constant", String(name), fallbackName(wanted)));
  }
  const holdsConstants = isStoredConstant(wanted) || wanted.kind === "string" || wanted.kind === "scalar";
  return holdsConstants && new Matcher(Fit.exact).matches({ ...wanted, rules: undefined }, name) ? stored : undefined;
}

/** The stored constants that would be read as the same value as another, which a set or the keys of a map cannot hold. */
export function collisions(key: Plan, wanted: Declared): Loss[] {
  // An enum may have two names for one value. It writes only the first, so those cannot meet.
  const current = new Set(reachedFrom(wanted).flatMap((type) => (type.kind === "enum" ? type.names : [])));
  const choicesIn = (plan: Plan): Plan[] =>
    plan.kind === "lazy" ? [plan.plan([])] : plan.kind === "optional" || plan.kind === "union" ? childrenOf(plan) : [];
  const firstNames = new Map<unknown, string>();
  return reachedFrom(key, choicesIn).flatMap((plan) =>
    (plan.kind === "enum" ? plan.names : []).flatMap((name, ordinal): Loss[] => {
      const value = (plan as EnumPlan).values[ordinal];
      const other = cached(firstNames, value, () => name);
      if (value === undefined || other === name || (current.has(name) && current.has(other))) return [];
      const reason = `${show(other)} and ${show(name)} would be read as one value, so data that has both would be refused. Convert it with .migrate(OldType, convert).`;
      return [{ cause: "out of range", subject: name, reason }];
    }),
  );
}
