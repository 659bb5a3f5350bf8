import { DecodeError, type FatewireError } from "../../base/errors/errors";
import { withoutAnnotations } from "../codec/values/rules";
import { classlessPlan } from "../shape/classless-plan";
import type { Declared, DeclaredStruct, DeclaredUnion, VariantPicker } from "../shape/declared";
import type { LazyPlan, Plan, Shape } from "../shape/plan";
import { formsIn, type Stored, type StoredStruct } from "../shape/stored";
import { structIn } from "../shape/struct";
import type { PolymorphicWire, UnionWire } from "../shape/wire";
import { mismatchReason, refusal } from "./losses";

/** The picker of a union without labels, which can also plan how stored data is read as that union. */
export interface PlanningPicker extends VariantPicker {
  readonly plan: (stored: Stored, union: DeclaredUnion, planner: Planner) => Plan;
}

/** What planning a union needs from the resolver. */
export interface Planner {
  resolve(stored: Stored, wanted: Declared): Plan;
  canRead(stored: Stored, wanted: Declared): boolean;
  byClass(stored: PolymorphicWire, wanted: Declared): Plan;
  /** Reads a struct, given today's field for each stored one. `given` has the plans of some, by their stored positions. */
  fields(stored: StoredStruct, wanted: DeclaredStruct, targets: readonly number[], given?: Map<number, Plan>): Plan;
}

export function mayBeOneStruct({ labels, variants }: UnionWire<Stored>, wanted: Declared): boolean {
  const isStruct = ({ kind }: Shape): boolean => kind === "struct" || kind === "polymorphic";
  return (
    !labels && variants.length > 0 && [wanted, ...variants].every(isStruct) && structIn(wanted)?.form !== "wrapper"
  );
}

/** Reads each form of a type as if it alone were stored in this place. */
export function eachForm(forms: Stored, planOf: (form: Stored) => Plan): Plan {
  return { kind: "union", variants: (formsIn(forms) as Stored[]).map((form) => lazyPlan(form, () => planOf(form))) };
}

export function asOneStruct(stored: UnionWire<Stored>, wanted: Declared, planner: Planner): Plan {
  const variants = stored.variants.map((variant) => planner.resolve(variant, withoutAnnotations(wanted)));
  const lastResort = (): FatewireError => new DecodeError(mismatchReason(stored, wanted), { code: "type-mismatch" });
  return { ...stored, variants, lastResort };
}

export const REMOVED = "Add it back to the union to read this value, or convert it with .migrate(OldType, convert).";

export function byLabels(stored: UnionWire<Stored>, wanted: DeclaredUnion, planner: Planner): Plan {
  return eachVariant(stored, wanted, (variant, index) => {
    const label = stored.labels?.[index] as string;
    const same: Declared | undefined = wanted.variants[wanted.labels?.indexOf(label) ?? -1];
    return same
      ? planner.resolve(variant, same)
      : refusal(variant, () => mismatchReason(variant, wanted, REMOVED), "unknown variant", label);
  });
}

/** Each variant is planned when it is first needed, so that a union costs no more than the variants that its values have. */
export function eachVariant(
  stored: UnionWire<Stored>,
  wanted: Declared,
  planOf: (variant: Stored, index: number) => Plan,
): Plan {
  const variants = stored.variants.map((variant, index) => lazyPlan(variant, () => planOf(variant, index)));
  return { ...stored, origin: { stored, wanted }, variants };
}

export function lazyPlan(stored: Stored, make: () => Plan): LazyPlan {
  let made: Plan | undefined;
  const plan = (): Plan => {
    if (made) return made;
    // A recursive type meets this plan again while it is being made. There it counts as readable.
    made = classlessPlan(stored);
    try {
      return (made = make());
    } catch (error) {
      made = undefined;
      throw error;
    }
  };
  return { kind: "lazy", stored, plan };
}
