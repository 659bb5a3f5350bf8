import type { ScalarShape, Shape } from "../shape/shape";

/** The bits of an integer's magnitude, which is what a float's mantissa must hold. */
const magnitude = (bits: number): number => (bits < 0 ? -bits - 1 : bits);
const MANTISSAS: Partial<Record<string, number>> = { float: 24, double: 53 };

/** How to read a stored scalar as another, if every value survives that. */
export function widen(stored: ScalarShape, wanted: ScalarShape): Shape | undefined {
  if (stored.name === wanted.name || (stored.name === "float" && wanted.name === "double")) return stored;
  if (stored.bits === undefined) return undefined;
  const room = wanted.bits === undefined ? (MANTISSAS[wanted.name] ?? 0) : magnitude(wanted.bits);
  const losesSign = stored.bits < 0 && (wanted.bits ?? -1) > 0;
  if (magnitude(stored.bits) > room || losesSign) return undefined;
  const becomesBig = Math.abs(wanted.bits ?? 0) === 64 && Math.abs(stored.bits) < 64;
  return becomesBig ? readAs(stored, (value) => BigInt(value as number)) : stored;
}

/** A shape that is only ever read. */
export function readAs(base: Shape, fromBase: (base: unknown) => unknown): Shape {
  return { kind: "mapped", base, fromBase, toBase: (value) => value };
}
