import { cached } from "../../../base/support/collections";
import { KEPT_BYTES } from "../../../base/support/kept";
import { isObject, isPlainData } from "../../../base/support/objects";
import { wireOf } from "../../shape/children";
import type { DeclaredMapped } from "../../shape/declared";
import { keptOn } from "./kept";

const conversions = new WeakMap<object, (value: unknown) => unknown>();
const carriers = new WeakMap<DeclaredMapped, DeclaredMapped>();

/** A `.map` over a struct, with functions that pass what is kept from the one object on to the other. */
export function carrying(type: DeclaredMapped): DeclaredMapped {
  if (type.isBox || wireOf(type).kind !== "struct") return type;
  const passingOn = (convert: (value: unknown) => unknown): ((value: unknown) => unknown) =>
    cached(conversions, convert, () => (from) => {
      const [to, kept] = [convert(from), keptOn(from)];
      if (!kept || !isObject(to) || keptOn(to) === kept) return to;
      // Plain data is copied, because the function may give the same object to others too.
      if (isPlainData(to)) return Object.assign(Array.isArray(to) ? [] : {}, to, { [KEPT_BYTES]: kept });
      return (Reflect.set(to, KEPT_BYTES, kept), to);
    });
  return cached(carriers, type, () => ({
    ...type,
    fromBase: passingOn(type.fromBase),
    toBase: passingOn(type.toBase),
  }));
}
