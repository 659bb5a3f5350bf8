import type { ArrayShape, MapShape, Shape, UnionShape } from "../../shape/shape";
import type { Compiler } from "../codec";
import { distinctnessCheck } from "../distinct";

/** Beyond this, a chain of comparisons is slower than the closure's look-up. */
export const MAX_INLINE_VARIANTS = 24;

/** The variants of an open union by what picks them: a class, a name or a declared type. */
export type SeenVariants = ReadonlyMap<unknown, Shape>;

export function isInlineUnion({ labels, variants }: UnionShape): boolean {
  return !labels && variants.length > 0 && variants.length <= MAX_INLINE_VARIANTS;
}

/** Items of no width, keys that may merge, and the keys of records need the closure's care. */
export function isInlineCollection(shape: ArrayShape | MapShape, { sizes }: Compiler): boolean {
  const key = shape.kind === "map" ? shape.key : shape.element;
  if (sizes.least(key) === 0) return false;
  return shape.form === "array" || ((shape.form === "set" || shape.form === "map") && !distinctnessCheck(key));
}
