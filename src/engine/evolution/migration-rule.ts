import { DecodeError } from "../../base/errors/errors";
import type { Step } from "../../base/errors/path";
import { refusePromise } from "../../base/errors/promises";
import { show } from "../../base/errors/show";
import { cached } from "../../base/support/collections";
import { sameType } from "../codec/graph/same-type";
import { checkMade, hasRulesWithin, type Passed } from "../codec/values/made-values";
import { outlines } from "../codec/variants/matching";
import type { Rule } from "../shape/building";
import { childrenOf, typesBehind, typesWithin } from "../shape/children";
import type { Declared, DeclaredStruct, Family, Migration } from "../shape/declared";
import { outline } from "../shape/describe";
import { classNameOf, isNamed, structIn, variantsOf } from "../shape/struct";
import { type StoredPath, VARIANT_MARK } from "./audit";
import { type Dropped, dropsMore } from "./dropped";
import { storedNameOf } from "./fields";

// Rules 3 and 4 of "Which migration runs" in the manual. They serve stored types and loose values alike.

/** What one type makes of some data by the ordinary rules. */
export interface Attempt {
  readonly canRead: boolean;
  readonly dropped: Dropped;
}

const keepsAllOf = (attempt: Attempt, other: Attempt): boolean => !dropsMore(attempt.dropped, other.dropped);

/** The first attempt that keeps all that the others keep, if there is one. */
export function keepingMost<A extends Attempt>(attempts: readonly A[]): A | undefined {
  return attempts.find((attempt) => attempts.every((other) => keepsAllOf(attempt, other)));
}

function hasField(type: Declared, path: StoredPath): boolean {
  const below = (form: Declared, step: Step): Declared[] => {
    if (form.kind === "struct")
      return form.fields
        .filter((field) => storedNameOf(field, (name) => name === String(step)) !== undefined)
        .map(({ shape }) => shape);
    if (form.kind === "union") return form.variants.filter((_, index) => form.labels?.[index] === step);
    return form.kind === "array" || form.kind === "map" ? childrenOf(form) : [];
  };
  let types = [type];
  for (const step of path) {
    if (!String(step).startsWith(VARIANT_MARK))
      types = [...new Set(types.flatMap((each) => typesBehind(each)))].flatMap((form) => below(form, step));
  }
  return types.length > 0;
}

/** The migration that runs for data of some other version: none, one, or several if the rule cannot decide. */
export function migrationsToRun(
  type: Declared,
  today: Attempt,
  olds: readonly (Attempt & { migration: Migration })[],
): Migration[] {
  const candidates = olds.filter(
    (old) => old.canRead && !dropsMore(old.dropped, today.dropped, (path) => hasField(type, path)),
  );
  const useful = candidates.filter((old) => !today.canRead || !keepsAllOf(today, old));
  const best = keepingMost(useful);
  return (best ? [best] : useful).map(({ migration }) => migration);
}

export function undecided(migrations: readonly Migration[]): string {
  const names = migrations.map(({ from }) => outline(from())).join(" and ");
  return `the migrations from ${names} could each read it, and each would drop a field that another keeps. Add a migration from this very version.`;
}

export function holdsNewerObject(old: Declared): string {
  return `it has the fields of the old type ${outline(old)}, but holds an object of another version, so that migration cannot run. Let the old type hold today's type of that object.`;
}

/** A class's migration takes only data that was stored under its name, an alias, its old type's name, or no name. */
export function takesDataNamed(type: Declared, migration: Migration, name: string | undefined): boolean {
  if (name === undefined || classNameOf(type) === undefined || isNamed(type, name)) return true;
  // The migration of a base class leaves the subclasses alone that today's program still has.
  const known = type.kind === "polymorphic" ? type.variantNamed(name, []) : undefined;
  return !known && oldTypeNames(migration, name);
}

/** Whether the old type of the migration is a class of this name. */
function oldTypeNames(migration: Migration, name: string): boolean {
  return typesBehind(migration.from()).some(
    (form) =>
      isNamed(form, name) || form.migrations?.some((earlier) => earlier !== migration && oldTypeNames(earlier, name)),
  );
}

/** Today's class for a stored one: by its name or an alias, else by the name of an old type, else a fallback. */
export function variantFor(family: Family, name: string, supertypes: readonly string[]): DeclaredStruct | undefined {
  return (
    family.variantNamed(name, []) ??
    variantsOf(family).find(({ migrations }) => migrations?.some((migration) => oldTypeNames(migration, name))) ??
    family.variantNamed(name, supertypes)
  );
}

const passedRules: Passed = new WeakMap();

/**
 * The rules of the type, at every depth, as one rule for the result of a migration. Results hold each other, in a graph
 * even all of each other, so an object that has passed is not checked again.
 */
export function rulesForResult(type: Declared): Rule[] | undefined {
  return hasRulesWithin(type)
    ? [{ check: (value) => (checkMade(type, value, passedRules), true), message: "" }]
    : undefined;
}

const converters = new WeakMap<Migration, (old: unknown) => unknown>();

/** The migration's function with its checks. It is always the same one, so that a shared object is converted once. */
export function converterOf(migration: Migration, type: Declared): (old: unknown) => unknown {
  const { convert } = migration;
  return cached(converters, migration, () => (old) => {
    const value = refusePromise(convert(old), "A migration");
    if (!outlines.matches(type, value))
      throw new DecodeError(`its migration must give ${outline(type)}, but gave ${show(value)}.`, {
        code: "invalid-value",
      });
    if (value !== old) structIn(type)?.afterRead?.(value);
    return value;
  });
}

/**
 * A migration gets a copy of the old value, which it may change. The copy ends at classes, and at the structs that
 * today's type has too. Those may be passed on to the result, where they must be the same objects as elsewhere.
 */
export function staysShared(today: Declared, struct: DeclaredStruct, isArgument: boolean): boolean {
  return (
    (!isArgument && struct.owner !== undefined) ||
    typesWithin(today).some((type) => type.kind === "struct" && sameType(type, struct))
  );
}
