import { type Absent, makerOf, otherAbsent } from "../codec/values/absence";
import { wireOf } from "../shape/children";
import type { Declared } from "../shape/declared";
import { noted, type Plan } from "../shape/plan";
import type { Stored } from "../shape/stored";
import { isStoredConstant } from "../shape/struct";
import type { ConstantWire } from "../shape/wire";
import { mismatch } from "./losses";

// `null` and `undefined` stay what they are if today's type allows that. Otherwise one is read as the other, unless
// the stored type has both, since two different values must not become one.

const isAbsence = (stored: Stored): stored is ConstantWire & { value: Absent } =>
  isStoredConstant(stored) && stored.value == null;

function holds(stored: Stored, absent: Absent): boolean {
  if (stored.kind === "optional") return stored.absent === absent || holds(stored.inner, absent);
  if (stored.kind === "union") return !stored.labels && stored.variants.some((variant) => holds(variant, absent));
  return isAbsence(stored) && stored.value === absent;
}

/** The plan where the stored type or today's is an optional, and the other can be absent too. Else `undefined`. */
export function absencePlan(
  stored: Stored,
  wanted: Declared,
  resolve: (stored: Stored, wanted: Declared) => Plan,
): Plan | undefined {
  const makerFor = (absent: Absent): (() => unknown) | undefined =>
    makerOf(wanted, absent) ?? (holds(stored, otherAbsent(absent)) ? undefined : makerOf(wanted, otherAbsent(absent)));
  const constant = (base: ConstantWire & { value: Absent }): Plan => {
    const make = makerFor(base.value);
    return make ? { kind: "converted", base, convert: make } : mismatch(base, wanted);
  };

  if (stored.kind === "optional") {
    if (wanted.kind === "optional" && wanted.absent === stored.absent) {
      // The stored type may have the same absent value a second time, further in.
      const isDoubled =
        holds(stored.inner, stored.absent) && !makerOf(wanted.inner, stored.absent) && !wanted.inner.migrations;
      return { ...stored, inner: resolve(stored.inner, isDoubled ? wanted : wanted.inner) };
    }
    // A union that has an optional among its variants is matched variant by variant.
    const isCounterpart =
      wanted.kind === "optional" ||
      (wanted.kind === "union" && !wanted.variants.some((variant) => wireOf(variant).kind === "optional"));
    const ifAbsent = isCounterpart ? makerFor(stored.absent) : undefined;
    return ifAbsent && { ...stored, inner: resolve(stored.inner, wanted), ifAbsent };
  }
  if (wanted.kind !== "optional") return undefined;
  if (isAbsence(stored)) return constant(stored);
  if (stored.kind !== "union" || stored.labels) return undefined;

  const { inner } = wanted;
  const absences = stored.variants.filter(isAbsence);
  const rest = stored.variants.filter((variant) => !absences.includes(variant as never));
  if (absences.every(({ value }) => makerOf(inner, value))) return undefined;
  if (rest.length === 1)
    return {
      ...stored,
      variants: stored.variants.map((variant) => (isAbsence(variant) ? constant(variant) : resolve(variant, inner))),
    };
  // The other variants are matched as the union that they are without the absent ones.
  const others = resolve({ kind: "union", variants: rest }, inner);
  if (others.kind !== "union") return undefined;
  const planOf = (variant: Stored): Plan =>
    isAbsence(variant) ? constant(variant) : noted(others.variants[rest.indexOf(variant)], { rules: others.rules });
  return { ...stored, variants: stored.variants.map(planOf) };
}
