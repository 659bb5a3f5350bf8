import { type Step, within } from "../../base/errors/path";
import { mapChildren } from "./children";
import type { Plan } from "./plan";
import { stepOf } from "./struct";

/**
 * The first refusal that no choice of a variant or a class gets past, as an error with its path. When the answer is for
 * choosing among plans, lazy ones are looked into, and a last resort counts as a refusal.
 */
export function firstRefusal(root: Plan, isForChoice = false): unknown {
  const sources = new Map<Plan, [parent: Plan, step: Step | undefined] | undefined>([[root, undefined]]);
  for (const plan of sources.keys()) {
    const follow = (next: Plan, step?: Step): Plan => (sources.has(next) || sources.set(next, [plan, step]), next);
    const refuse = plan.kind === "refusal" ? plan.error : isForChoice ? plan.lastResort : undefined;
    if (refuse) {
      let error: unknown = refuse();
      for (let source = sources.get(plan); source; source = sources.get(source[0]))
        if (source[1] !== undefined) error = within(error, source[1]);
      return error;
    }
    if (plan.kind === "lazy" && isForChoice) follow(plan.plan([]));
    else if (plan.kind === "struct")
      plan.fields.forEach(({ key, shape }, index) => key !== undefined && follow(shape, stepOf(plan, index)));
    else if (plan.kind !== "union" || plan.lastResort) mapChildren(plan, follow);
  }
  return undefined;
}

/** Returns the plan. It throws if the types do not fit, even where the value at hand would not show that. */
export function refuseMisfit(plan: Plan): Plan {
  const error = firstRefusal(plan);
  if (error) throw error;
  return plan;
}
