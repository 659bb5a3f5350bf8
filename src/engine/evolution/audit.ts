import type { Step } from "../../base/errors/path";
import { mapChildren } from "../shape/children";
import type { Loss, Plan } from "../shape/plan";
import type { Stored, StoredStruct } from "../shape/stored";
import { belongsTo, classNameOf, ownerOf, stepOf } from "../shape/struct";

/** A place in the stored data: the names of fields, `null` for the items of a collection, and marks for variants. */
export type StoredPath = readonly Step[];

/** Starts the step of a stored path that says which variant or class the rest lies in. */
export const VARIANT_MARK = "\0";

export interface PlacedLoss extends Loss {
  /** The place as an error would give it. */
  readonly steps: readonly Step[];
  readonly storedPath: StoredPath;
  /** The nearest class around it, with the number of steps that lead to that class. */
  readonly inClass?: { readonly stored: Stored; readonly Owner: unknown; readonly depth: number };
  /** It lies inside a value that is read as a fallback. */
  readonly isInFallback: boolean;
}

/**
 * Lists what a plan loses, without any data. `declared` are the stored classes that may stand in polymorphic fields.
 * `visit` is called with each plan that is reached.
 */
export function audit(root: Plan, declared: readonly Stored[], visit?: (plan: Plan) => void): PlacedLoss[] {
  const losses: PlacedLoss[] = [];
  const places = new Map<Plan, Omit<PlacedLoss, keyof Loss>>([
    [root, { steps: [], storedPath: [], isInFallback: false }],
  ]);
  for (const [plan, place] of places) {
    visit?.(plan);
    const own = plan.losses?.() ?? [];
    const isInFallback = place.isInFallback || own.some(({ cause }) => cause === "fallback");
    const { stored, wanted } = plan.origin ?? {};
    const inClass =
      stored?.kind === "struct" && stored.name !== undefined && wanted
        ? { stored, Owner: ownerOf(wanted), depth: place.steps.length }
        : place.inClass;
    const at = (step?: Step, storedStep = step): typeof place => ({
      steps: step === undefined ? place.steps : [...place.steps, step],
      storedPath: storedStep === undefined ? place.storedPath : [...place.storedPath, storedStep],
      inClass,
      isInFallback,
    });
    const follow = (next: Plan, step?: Step, storedStep?: Step): unknown =>
      places.has(next) || places.set(next, at(step, storedStep));
    for (const loss of own) losses.push({ ...loss, ...at(loss.field) });
    if (plan.kind === "lazy") {
      follow(plan.plan(declared));
    } else if (plan.kind === "polymorphic") {
      for (const each of declared)
        if (plan.select && belongsTo(each, plan.name))
          follow(plan.select(each as StoredStruct), undefined, VARIANT_MARK + classNameOf(each));
    } else if (plan.kind === "struct") {
      const isWrapper = plan.form === "wrapper";
      plan.fields.forEach(
        ({ key, name, shape }, index) =>
          key !== undefined && follow(shape, stepOf(plan, index), isWrapper ? undefined : name),
      );
    } else if (plan.kind === "union") {
      plan.variants.forEach((variant, index) =>
        follow(variant, plan.labels?.[index], plan.labels?.[index] ?? VARIANT_MARK + index),
      );
    } else {
      mapChildren(plan, (child, step) => (follow(child, step), child));
    }
  }
  return losses;
}
