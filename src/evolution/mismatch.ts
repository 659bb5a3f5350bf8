import { outline } from "../codec/untyped/conform";
import { DecodeError } from "../errors/errors";
import type { MappedShape, Shape } from "../shape/shape";

export function mismatch(
  stored: Shape,
  wanted: Shape,
  remedy = "Only lossless changes are made. Convert it with .migrate(OldType, convert).",
): DecodeError {
  return new DecodeError(`it is stored as ${outline(stored)}, which cannot be read as ${outline(wanted)}. ${remedy}`, {
    code: "type-mismatch",
  });
}

/** A shape that is only ever read. */
export function readAs(base: Shape, fromBase: (base: unknown) => unknown): MappedShape {
  return { kind: "mapped", base, fromBase, toBase: fromBase };
}

/** A plan for which only a value is an error, and not the type that might hold one. */
export function refusing(stored: Shape, refuse: () => never): Shape {
  return { ...readAs(stored, refuse), refuse };
}

/** A plan that reads some values and refuses others. `why` says so, for whoever needs to know in advance. */
export function partial(plan: MappedShape, why: () => DecodeError): Shape {
  return {
    ...plan,
    refuse() {
      throw why();
    },
  };
}
