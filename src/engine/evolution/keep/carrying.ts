import { DecodeError } from "../../../base/errors/errors";
import { cached } from "../../../base/support/collections";
import { type Carrier, KEPT_BYTES, KEPT_JSON } from "../../../base/support/kept";
import { isObject, isPlainData } from "../../../base/support/objects";
import { wireOf } from "../../shape/children";
import type { DeclaredMapped, DeclaredStruct } from "../../shape/declared";
import { isNamed } from "../../shape/struct";
import { tagsOf } from "../tags";

// Which objects kept data belongs to. Bytes and JSON both go by these rules.

/**
 * Whether what an object kept when it was read as one struct still belongs to it when it is written as another. It means
 * nothing to another class or variant. A view, or a struct with only some of the fields, is meant to leave things out.
 */
export function stillBelongs(readAs: DeclaredStruct, writtenAs: DeclaredStruct): boolean {
  if (writtenAs.isView) return false;
  if (readAs === writtenAs || writtenAs.hasOwnKeys) return true;
  if (readAs.name !== undefined && writtenAs.name !== undefined) return isNamed(writtenAs, readAs.name);
  const tags = tagsOf(writtenAs);
  if ([...tagsOf(readAs)].some(([name, tag]) => (tags.get(name) ?? tag) !== tag)) return false;
  return readAs.fields.every(({ key }) => writtenAs.fields.some((field) => field.key === key));
}

export const CANNOT_CARRY = "it has data that this type does not know, and is read as a frozen object or as no object";

export function cannotKeep(reason: string): DecodeError {
  return new DecodeError(`${reason}, so unknownFields: "keep" would lose it.`, { code: "unsupported" });
}

function passOn(from: unknown, to: unknown, key: keyof Carrier): unknown {
  const carried = (from as Carrier | undefined)?.[key];
  if (!carried || !isObject(to) || (to as Carrier)[key] === carried) return to;
  // Plain data is copied, because the function may give the same object to others too.
  if (isPlainData(to)) return Object.assign(Array.isArray(to) ? [] : {}, to, { [key]: carried });
  return (Reflect.set(to, key, carried), to);
}

const conversions = new WeakMap<object, (value: unknown) => unknown>();
const carriers = new WeakMap<DeclaredMapped, DeclaredMapped>();

/** A `.map` over a struct, with functions that pass what is kept from the one object on to the other. */
export function carrying(type: DeclaredMapped): DeclaredMapped {
  if (type.isBox || wireOf(type).kind !== "struct") return type;
  const passingOn = (convert: (value: unknown) => unknown): ((value: unknown) => unknown) =>
    cached(conversions, convert, () => (from) => passOn(from, passOn(from, convert(from), KEPT_BYTES), KEPT_JSON));
  return cached(carriers, type, () => ({
    ...type,
    fromBase: passingOn(type.fromBase),
    toBase: passingOn(type.toBase),
  }));
}
