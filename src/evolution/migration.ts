import { Fit, Matcher } from "../codec/matching";
import { outline } from "../codec/untyped/conform";
import { DecodeError } from "../errors/errors";
import { show } from "../errors/show";
import type { Migration, Shape } from "../shape/shape";
import { structIn } from "../shape/struct";
import { cached } from "../shape/values";
import { audit } from "./audit";
import { readAs } from "./mismatch";

const currents = new WeakMap<Shape, Shape>();

export function withoutMigrations<S extends Shape>(shape: S): S {
  return cached(currents, shape, () => ({ ...shape, migrations: undefined })) as S;
}

/** What a plan loses, the gravest kind first. */
function costOf(makePlan: () => Shape): number[] {
  let fails = 1;
  // A migration further down has been judged by itself.
  const losses = audit(makePlan, { visit: (plan) => ((fails = 0), !(plan.kind === "lazy" && plan.migrations)) });
  return [
    fails,
    ...["unreadable", "dropped", "added"].map((kind) => losses.filter((loss) => loss.kind === kind).length),
  ];
}

function isCheaper(a: readonly number[], b: readonly number[]): boolean {
  const first = a.findIndex((count, index) => count !== b[index]);
  return first >= 0 && a[first] < b[first];
}

const outlines = new Matcher(Fit.outline);

/** One function for each migration, so that a shared object is known to be converted alike wherever it is met. */
const conversions = new WeakMap<Migration, (stored: unknown) => unknown>();

function converting(old: Shape, migration: Migration, current: Shape): Shape {
  const hooks = structIn(current)?.afterRead;
  const { convert: userConvert } = migration;
  const convert = (stored: unknown): unknown => {
    const value = userConvert(stored);
    if (!outlines.matches(current, value))
      throw new DecodeError(`its migration must give ${outline(current)}, but gave ${show(value)}.`);
    if (value !== stored) hooks?.(value);
    return value;
  };
  return readAs(
    old,
    cached(conversions, migration, () => convert),
  );
}

/**
 * Chooses between today's type and the old ones. Today's wins unless an old one loses less: a class whose fields have
 * initialisers can "read" nearly anything, by skipping what is stored.
 */
export function chooseMigration(wanted: Shape, planCurrent: () => Shape, planOld: (old: Shape) => Shape): Shape {
  let best = { plan: planCurrent, cost: costOf(planCurrent) };
  for (const migration of wanted.migrations ?? []) {
    if (best.cost.every((count) => count === 0)) break;
    const old = migration.from();
    const plan = (): Shape => converting(planOld(old), migration, withoutMigrations(wanted));
    const cost = costOf(plan);
    if (cost[0] === 0 && isCheaper(cost, best.cost)) best = { plan, cost };
  }
  return best.plan();
}
