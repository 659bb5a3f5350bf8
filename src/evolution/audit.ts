import { unknownConstant } from "../codec/closures/enum";
import { explainDecode, type Step, stepsOf } from "../errors/path";
import { show } from "../errors/show";
import { mapChildren } from "../shape/children";
import type { FieldShape, Shape, StructShape, TypedShape } from "../shape/shape";
import { stepOf } from "../shape/struct";
import { addedFields, canBeAdded, hasInitialisers, matchFields, missingField } from "./fields";

/** Something that a plan does to stored data besides reading it. */
export interface Loss {
  readonly kind: "unreadable" | "dropped" | "added";
  readonly steps: readonly Step[];
  readonly reason: string;
}

export interface AuditOptions {
  /** The stored classes that may stand in an open union. Without them, only its base is followed, if at all. */
  readonly declared?: readonly Shape[];
  /** Whether the class gives an added field a value by itself. */
  readonly initialises?: (wanted: StructShape, field: FieldShape) => boolean;
  /** Called with each plan that is reached. `false` leaves it and all below it out. */
  readonly visit?: (plan: Shape, steps: readonly Step[]) => boolean;
}

export function belongsTo(declared: Shape, { name }: TypedShape): boolean {
  return declared.kind === "struct" && (declared.name === name || declared.supertypes.includes(name));
}

/** Finds out what a plan would refuse, skip and make up, without any data. `makePlan` may fail as a whole. */
export function audit(
  makePlan: () => Shape,
  { declared = [], initialises = hasInitialisers, visit }: AuditOptions = {},
): Loss[] {
  const losses: Loss[] = [];
  const seen = new Set<Shape>();
  const queue: [make: () => Shape, steps: Step[]][] = [[makePlan, []]];

  function auditFields(stored: StructShape, wanted: StructShape, steps: Step[]): void {
    const targets = matchFields(stored, wanted);
    stored.fields.forEach(({ name }, position) => {
      const reason = `the stored field ${show(name)} would be skipped. If it was renamed, list ${show(name)} in the aliases of its new name.`;
      if (targets[position] < 0) losses.push({ kind: "dropped", steps: [...steps, name], reason });
    });
    for (const field of addedFields(wanted, targets)) {
      const kind = canBeAdded(field) || initialises(wanted, field) ? "added" : "unreadable";
      losses.push({ kind, steps: [...steps, field.key ?? field.name], reason: missingField(field).reason });
    }
  }

  function auditPlan(plan: Shape, steps: Step[]): void {
    if (seen.has(plan) || visit?.(plan, steps) === false) return;
    seen.add(plan);
    const follow = (make: () => Shape, step?: Step): number =>
      queue.push([make, step === undefined ? steps : [...steps, step]]);
    if (plan.kind === "mapped") plan.refuse?.();
    if (plan.kind === "lazy") follow(plan.plan);
    if (plan.kind === "enum") {
      for (const name of plan.names.filter((_, ordinal) => plan.values[ordinal] === undefined)) {
        losses.push({ kind: "unreadable", steps, reason: unknownConstant(name) });
      }
    }
    if (plan.kind === "typed" && plan.select) {
      for (const each of declared) if (belongsTo(each, plan)) follow(plan.select.bind(undefined, each));
    }
    if (plan.kind === "struct") {
      const { stored, wanted } = plan.origin ?? {};
      if (stored?.kind === "struct" && wanted?.kind === "struct") auditFields(stored, wanted, steps);
      plan.fields.forEach((field, index) => field.key !== undefined && follow(() => field.shape, stepOf(plan, index)));
    } else {
      mapChildren(plan, (child, step) => (follow(() => child, step), child));
    }
  }

  for (const [make, steps] of queue) {
    try {
      auditPlan(make(), steps);
    } catch (thrown) {
      losses.push({
        kind: "unreadable",
        steps: [...steps, ...stepsOf(thrown)],
        reason: explainDecode(thrown, "", 0).reason,
      });
    }
  }
  return losses;
}
