import type { Plan } from "../shape/plan";
import { SAFE_INT, SCALARS, toSafeInt } from "../shape/scalars";
import type { ScalarWire } from "../shape/wire";
import { losing, mismatchReason } from "./losses";

/** The bits of an integer's magnitude, which is what a float's mantissa must hold. */
const magnitude = (bits: number): number => (bits < 0 ? -bits - 1 : bits);
const MANTISSAS: Partial<Record<string, number>> = { float: 24, double: 53 };

const isBig = ({ bits = 0 }: ScalarWire): boolean => Math.abs(bits) === 64;
const toBigInt = BigInt as (value: unknown) => bigint;

/** How to read a stored scalar as another, if every value survives that or is checked. */
export function widen(stored: ScalarWire, wanted: ScalarWire): Plan | undefined {
  if (stored.name === wanted.name || (stored.name === "float" && wanted.name === "double")) return stored;
  if (wanted.name === SAFE_INT.name && isBig(stored)) {
    const reason = (): string => mismatchReason(stored, wanted, "A value beyond 2^53 would be refused. Keep a bigint.");
    return losing({ kind: "converted", base: stored, convert: toSafeInt as (value: unknown) => number }, () => ({
      cause: "out of range",
      reason: reason(),
    }));
  }
  if (stored.bits === undefined) return undefined;
  // A stream declares a safe int as a long, and so only a history knows that it would fit a double.
  const storedBits = stored.tag === SCALARS.long.tag ? -64 : stored.bits;
  const room = wanted.bits === undefined ? (MANTISSAS[wanted.name] ?? 0) : magnitude(wanted.bits);
  const losesSign = storedBits < 0 && (wanted.bits ?? -1) > 0;
  if (magnitude(storedBits) > room || losesSign) return undefined;
  return isBig(wanted) && !isBig(stored) ? { kind: "converted", base: stored, convert: toBigInt } : stored;
}
