import { wireOf } from "../../shape/children";
import type { Declared, DeclaredField } from "../../shape/declared";
import { checkMade } from "./made-values";
import { checkRead } from "./rules";

// Which types have a value that says "nothing", and what a field gets if the data lacks it.

export type Absent = null | undefined;

/** Makes the value that the type has for this very `null` or `undefined`, if it has one. */
export function makerOf(type: Declared, absent: Absent): (() => unknown) | undefined {
  const make = makerIgnoringRules(type, absent);
  return make && type.rules ? () => checkRead(type.rules, make()) : make;
}

function makerIgnoringRules(type: Declared, absent: Absent): (() => unknown) | undefined {
  if (type.kind === "untyped" || (type.kind === "constant" && type.value === absent)) return () => absent;
  if (type.kind === "optional") return type.absent === absent ? () => absent : makerOf(type.inner, absent);
  if (type.kind === "union" && !type.labels)
    return type.variants.map((variant) => makerOf(variant, absent)).find(Boolean);
  if (type.kind === "struct" && type.form === "wrapper" && !type.owner) return makerOf(type.fields[0].shape, absent);
  const base = type.kind === "mapped" && makerOf(type.base, absent);
  return base ? () => type.fromBase(base()) : undefined;
}

export const otherAbsent = (absent: Absent): Absent => (absent === null ? undefined : null);

/** Makes the value of a field that the data lacks, leaving the initialisers of its class aside. */
export function supplierOf({ default: makeDefault, shape }: DeclaredField): (() => unknown) | undefined {
  if (makeDefault) return () => checkMade(shape, makeDefault());
  const outermost = wireOf(shape);
  if (outermost.kind === "optional") return makerOf(shape, outermost.absent);
  // A constant alone is a tag, which data must really have.
  return outermost.kind === "constant" ? undefined : (makerOf(shape, undefined) ?? makerOf(shape, null));
}
