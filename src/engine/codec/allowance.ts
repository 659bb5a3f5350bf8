import { childrenOf, reachedFrom } from "../shape/children";
import type { Family } from "../shape/declared";
import { hasIdentity } from "../shape/identity";
import type { Plan } from "../shape/plan";
import { INDEXED_HEAP } from "../shape/sizes";
import type { Stored, StoredStruct } from "../shape/stored";
import { belongsTo, variantsOf } from "../shape/struct";
import type { Compiler } from "./codec";

/** Its argument is the list of types that a stream has declared. */
export type HeapPerByte = (types: readonly object[]) => number;

/** What an object takes besides itself while a value with references is read: a `Pending`, its parts and its edges. */
export const BOOKKEEPING_HEAP = 160;

/** The plans inside this one that give a part of the declared type. Skipped fields and `AnySchema` give none. */
function declaredParts(plan: Plan, types: readonly Stored[]): Plan[] {
  if (plan.origin && !plan.origin.wanted) return [];
  if (plan.kind === "struct") return plan.fields.flatMap(({ key, shape }) => (key === undefined ? [] : shape));
  if (plan.kind === "lazy") return [plan.plan(types)];
  if (plan.kind !== "polymorphic") return childrenOf(plan);
  const { select, name } = plan;
  return select
    ? types.filter((type) => belongsTo(type, name)).map((type) => select(type as StoredStruct))
    : variantsOf(plan as Family);
}

/**
 * The most memory that reading by this plan can be charged for each byte. Memory is charged for the items of a
 * collection, for a value that may be absent or one of several, and for an object that is referred to. Each of those has
 * bytes of its own, so the highest ratio among them bounds the whole.
 */
export function heapPerByte(root: Plan, { sizes, references }: Compiler): HeapPerByte {
  return (types) => {
    const parts = (plan: Plan): Plan[] => declaredParts(plan, types as Stored[]);
    const bytesOf = (plans: Plan[]): number =>
      Math.max(
        1,
        plans.reduce((sum, plan) => sum + sizes.least(plan), 0),
      );
    let [ratio, largest] = [0, 0];
    for (const plan of reachedFrom(root, parts)) {
      if (plan.origin && !plan.origin.wanted) continue;
      largest = Math.max(largest, sizes.bodyHeap(plan.origin?.wanted ?? plan));
      const children = childrenOf(plan);
      if (plan.kind === "array" || plan.kind === "map")
        ratio = Math.max(
          ratio,
          (sizes.itemHeap(plan) + (plan.form === "record" ? INDEXED_HEAP : 0)) / bytesOf(children),
        );
      if (plan.kind === "optional" || plan.kind === "union" || plan.kind === "polymorphic")
        for (const part of parts(plan)) ratio = Math.max(ratio, sizes.heap(part) / bytesOf([part]));
      if (references && (hasIdentity(plan) || "base" in plan))
        ratio = Math.max(
          ratio,
          (BOOKKEEPING_HEAP + sizes.bodyHeap(plan)) / (plan.kind === "struct" ? bytesOf(children) : 1),
        );
    }
    // The sender chooses the skipped fields, so they must not raise it beyond the largest part of the declared type.
    return 1 + Math.min(ratio, 2 * largest + 2 * BOOKKEEPING_HEAP);
  };
}
