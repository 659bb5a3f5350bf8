import type { Step } from "../../../base/errors/path";
import { sameItems } from "../../../base/support/collections";
import { wireOf } from "../../shape/children";
import { classlessPlan } from "../../shape/classless-plan";
import { agreeThroughout, childPairs } from "../../shape/compare";
import type { Declared, DeclaredMapped, DeclaredStruct } from "../../shape/declared";
import type { Plan } from "../../shape/plan";
import { storedAlike, storedTraits } from "../../shape/stored-key";

// One object may be referred to under two types. These functions say when it is still stored, or built, only once.

/** What decides the values of a shape itself, beyond what is stored. */
function valueTraits(shape: Plan): readonly unknown[] {
  const declared = shape as Partial<Pick<DeclaredStruct, "converts" | "split"> & Pick<DeclaredMapped, "toBase">>;
  if (shape.kind === "mapped") return [shape.fromBase, declared.toBase];
  if (shape.kind === "converted") return [shape.convert];
  if (shape.kind === "scalar") return [shape.name];
  if (shape.kind === "enum") return shape.values;
  if (shape.kind === "constant") return [shape.value];
  if (shape.kind === "adapter") return [shape.read];
  if (shape.kind !== "struct") return [];
  return [shape.owner, declared.converts && declared.split, ...shape.fields.map((field) => Boolean(field.omitsKey))];
}

/** What decides how a declared type reads data that was stored otherwise. */
function evolutionTraits(type: Declared): readonly unknown[] {
  const fields = type.kind === "struct" ? type.fields : [];
  return [
    ...(type.migrations ?? []),
    type.kind === "union" ? type.variants.indexOf(type.fallback as Declared) : "fallback" in type && type.fallback,
    ...(type.kind === "enum" ? [...(type.aliases ?? [])].flat() : []),
    ...fields.flatMap((field) => [field.default, ...(field.aliases ?? [])]),
  ];
}

function wantedIn(plan: Plan): Plan {
  return plan.origin?.wanted ?? (plan.kind === "lazy" || plan.kind === "refusal" ? classlessPlan(plan.stored) : plan);
}

/** Whether the two give the same values. `evolves` picks the parts whose way of reading old data must agree too. */
export function sameType(first: Plan, second: Plan, evolves?: (part: Plan) => boolean): boolean {
  return agreeThroughout<[Plan, Plan, Step?]>([first, second], (pair) => {
    const [a, b] = [wantedIn(pair[0]), wantedIn(pair[1])];
    const traitsOf = (part: Plan): unknown[] => [
      part.kind,
      ...storedTraits(wireOf(part)),
      ...valueTraits(part),
      ...(evolves?.(a) ? evolutionTraits(part as Declared) : []),
    ];
    return a === b
      ? []
      : sameItems(traitsOf(a), traitsOf(b)) && (a.kind === "struct" && a.owner ? [] : childPairs(a, b));
  });
}

/** Whether two plans make the same value of one stored object. For old data, their types must also evolve alike. */
export function readAlike(first: Plan, second: Plan): boolean {
  const isOld = [first, second].some((plan) => !storedAlike(plan, wantedIn(plan)));
  // The classes of a family are declared apart, so nothing here shows whether they have changed.
  return (
    first.privateTo === second.privateTo && sameType(first, second, (part) => isOld || part.kind === "polymorphic")
  );
}
