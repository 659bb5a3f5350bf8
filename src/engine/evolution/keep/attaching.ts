import { show } from "../../../base/errors/show";
import { isObject } from "../../../base/support/objects";
import type { DeclaredStruct } from "../../shape/declared";
import type { StructPlan } from "../../shape/plan";
import { fieldValues } from "../../shape/struct";
import { attach, cannotKeep, keeping, Kept, type KeptField, type KeptLayout, NOT_HELD } from "./kept";

/** Where the value of a kept field is among those that a struct's plan reads. */
export interface KeptSource {
  readonly field: KeptField;
  readonly position: number;
  /** For a field that the struct declares: its index, and whether the stored value is one to keep. */
  readonly declared?: { readonly index: number; readonly isKept: (stored: unknown) => boolean };
}

/** The last step in building an object, which attaches what its struct did not know. */
export function attaching(
  layout: KeptLayout,
  sources: readonly KeptSource[],
  wanted: DeclaredStruct,
  finish: StructPlan["finish"],
): StructPlan["finish"] {
  const hasDeclared = sources.some(({ declared }) => declared);
  const isNeeded = layout.standIn !== undefined || sources.some(({ declared }) => !declared);
  return (built, read) => {
    finish?.(built, read);
    const values = sources.map(({ position }) => read[position]);
    const own = hasDeclared ? fieldValues(wanted, built) : undefined;
    const held =
      own &&
      sources.map(({ field, declared }, index) => {
        if (!declared?.isKept(values[index])) return NOT_HELD;
        const value = own[declared.index];
        if (!isObject(value) || Object.isFrozen(value)) return value;
        if (field.role === "shared") return NOT_HELD;
        throw cannotKeep(`the stored ${show(field.name)} is replaced by an object, whose changes cannot be noticed`);
      });
    if (!isNeeded && held?.every((value) => value === NOT_HELD)) return;
    // No copy of an array takes a symbol key along, not even that of Immer.
    if (Array.isArray(built))
      throw cannotKeep("it has an element or a constant that this type does not know, and is a tuple");
    const kept = new Kept(layout, values, held);
    attach(built, kept);
    keeping.current?.kept.add(kept);
  };
}
