import type { Plan, Shape } from "../../shape/plan";
import type { ArrayWire, MapWire, UnionWire } from "../../shape/wire";
import { hasFloatingKeys } from "../closures/maps";
import type { Compiler } from "../codec";

/** Beyond this, a chain of comparisons is slower than the closure's look-up. */
export const MAX_INLINE_VARIANTS = 24;

/** The index of a variant then takes one byte. */
const MAX_UNION_VARIANTS = 127;

/** The variants of a family by what picks them: a class, a name or a declared type. */
export type SeenVariants = ReadonlyMap<unknown, Plan>;

export function isInlineUnion({ labels, variants }: UnionWire<Shape>): boolean {
  return !labels && variants.length > 0 && variants.length <= MAX_UNION_VARIANTS;
}

/** Items of no width, keys that may be -0, and records need the closure's care. */
export function isInlineCollection(shape: ArrayWire<Shape> | MapWire<Shape>, { sizes }: Compiler): boolean {
  const key = shape.kind === "map" ? shape.key : shape.element;
  if (sizes.least(key) === 0) return false;
  return !(shape.kind === "map" && hasFloatingKeys(shape)) && shape.form !== "record" && shape.form !== "bare";
}

export function isLargeUnion(shape: Shape): boolean {
  return shape.kind === "union" && shape.variants.length > MAX_INLINE_VARIANTS;
}
