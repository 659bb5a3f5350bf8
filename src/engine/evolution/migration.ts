import { cached } from "../../base/support/collections";
import { mapChildren, reachedFrom } from "../shape/children";
import { classlessPlan } from "../shape/classless-plan";
import type { Declared, Migration } from "../shape/declared";
import { type LazyPlan, noted, type Plan, withLazyList } from "../shape/plan";
import type { Stored } from "../shape/stored";
import { classNameOf, isNamed, migrationBetweenAdapters } from "../shape/struct";
import { audit } from "./audit";
import { droppedFrom } from "./dropped";
import { refusal } from "./losses";
import {
  type Attempt,
  converterOf,
  holdsNewerObject,
  migrationsToRun,
  rulesForResult,
  staysShared,
  takesDataNamed,
  undecided,
} from "./migration-rule";
import { differsInAdapters, isStoredAs, type StoredAsOptions, storedAsWhich } from "./stored-as";

/** What choosing a migration needs from the resolver. */
export interface Readings {
  /** The plan for today's type, leaving its migrations aside. */
  today(): Plan;
  old(type: Declared): Plan;
  readonly written: StoredAsOptions["written"];
  /** Whether the data is read with `unknownFields: "keep"`, and so may have objects of several ages. */
  readonly mixesAges: boolean;
}

function attemptOf(plan: Plan, declared: readonly Stored[]): Attempt {
  // A constant or variant that a type lacks is no reason to migrate, and nor is what its fallback skips.
  let isLastResort = false;
  const losses = audit(plan, declared, (part) => (isLastResort ||= part.lastResort !== undefined)).filter(
    ({ isInFallback }) => !isInFallback,
  );
  return {
    canRead:
      !isLastResort &&
      !losses.some(({ cause }) => cause === "mismatch" || cause === "missing field" || cause === "unknown class"),
    dropped: droppedFrom(
      losses.filter(({ cause }) => cause === "skipped field").map(({ storedPath }) => [storedPath, "all"]),
    ),
  };
}

/** A copy of the plan whose objects are read for this migration alone. */
function privateCopy(root: Plan, migration: Migration, today: Declared): Plan {
  const copies = new Map<Plan, Plan>();
  const copy = (plan: Plan, isArgument = false): Plan =>
    cached(copies, plan, (): Plan => {
      if (plan.kind === "lazy") return { ...plan, plan: (declared) => copy(plan.plan(declared), isArgument) };
      if (plan.kind === "converted" && plan.migration) return plan;
      if (plan.kind !== "struct")
        return {
          ...mapChildren(plan, (child) => copy(child, isArgument && plan.kind === "optional")),
          privateTo: migration,
        };
      const wanted = plan.origin?.wanted;
      if (wanted?.kind !== "struct" || staysShared(today, wanted, isArgument)) return plan;
      return withLazyList(noted(plan, { privateTo: migration }), "fields", () =>
        plan.fields.map((field) => (field.key === undefined ? field : { ...field, shape: copy(field.shape) })),
      );
    });
  return copy(root, true);
}

function choose(stored: Stored, today: Declared, readings: Readings, declared: readonly Stored[]): Plan {
  const migrations = (today.migrations ?? []).filter((migration) =>
    takesDataNamed(today, migration, classNameOf(stored)),
  );
  const olds = migrations.map(({ from }) => from());
  if (olds.some((old) => differsInAdapters(today, old))) throw migrationBetweenAdapters();
  const through = (migration: Migration): Plan => {
    const base = privateCopy(readings.old(migration.from()), migration, today);
    return { kind: "converted", base, convert: converterOf(migration, today), migration, rules: rulesForResult(today) };
  };

  const isOurs =
    stored.kind !== "struct" ||
    stored.name === undefined ||
    classNameOf(today) === undefined ||
    isNamed(today, stored.name);
  const match = storedAsWhich(stored, isOurs ? today : undefined, olds, { declared, written: readings.written });
  if (match === today || olds.length === 0) return readings.today();
  if (match) return through(migrations[olds.indexOf(match)]);

  const plan = readings.today();
  const attempts = migrations.map((migration, index) => ({
    migration,
    ...attemptOf(readings.old(olds[index]), declared),
  }));
  // An older program may have put a newer object into one that it made. Today's type would read the outer one without
  // converting it, so the old types that have its very fields are the only candidates.
  const hasOwnFieldsOf = (type: Declared): boolean => isStoredAs(stored, type, { declared, ownFieldsOnly: true });
  const outgrown =
    readings.mixesAges && !hasOwnFieldsOf(today) ? attempts.filter((_, at) => hasOwnFieldsOf(olds[at])) : [];
  const asToday = attemptOf(plan, declared);
  const chosen =
    outgrown.length > 0
      ? migrationsToRun(today, { ...asToday, canRead: false }, outgrown)
      : migrationsToRun(today, asToday, attempts);
  if (chosen.length > 0) return chosen.length === 1 ? through(chosen[0]) : refusal(stored, () => undecided(chosen));
  return outgrown.length > 0 ? refusal(stored, () => holdsNewerObject(outgrown[0].migration.from())) : plan;
}

/** Finds a choice again by the stored classes that it was made for. */
interface Choices {
  plan?: Plan;
  readonly next: WeakMap<Stored, Choices>;
}

/** The plan for a type that has migrations. The choice depends on the stored type alone, its subclasses included. */
export function migratingPlan(stored: Stored, today: Declared, readings: Readings): LazyPlan {
  const variesByStream = reachedFrom(stored).some(({ kind }) => kind === "polymorphic");
  const first: Choices = { next: new WeakMap() };
  let isChoosing = false;
  const plan = (all: readonly Stored[]): Plan => {
    // A recursive type meets this choice again while it is being made. There it counts as losing nothing.
    if (isChoosing) return classlessPlan(stored);
    const declared = variesByStream ? all.filter((each) => each.kind === "struct" && each.polymorphic) : [];
    const choices = declared.reduce<Choices>(
      (known, each) => cached(known.next, each, () => ({ next: new WeakMap() })),
      first,
    );
    isChoosing = true;
    try {
      return (choices.plan ??= choose(stored, today, readings, declared));
    } finally {
      isChoosing = false;
    }
  };
  return { kind: "lazy", stored, plan, variesByStream };
}
