import { DecodeError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { mapChildren } from "../../engine/shape/children";
import type { Declared, DeclaredMapped, DeclaredStruct } from "../../engine/shape/declared";
import { SCALARS } from "../../engine/shape/scalars";
import type { Stored, StoredStruct } from "../../engine/shape/stored";
import type { ScalarWire } from "../../engine/shape/wire";
import { cached } from "../../base/support/collections";
import { isClock, TIME_FIELD } from "./format";

// A date, an unsigned int and a safe int are stored as longs. Where every reader takes a long for the time in
// nanoseconds, they are stored as doubles instead, which hold them exactly.

/** The long that lowering makes of those three types. It is an object of its own, so that it can be told from a real long. */
export const LOWERED_LONG: ScalarWire = { ...SCALARS.long };

function exactLong(double: unknown): bigint {
  if (Number.isSafeInteger(double)) return BigInt(double as number);
  throw new DecodeError(`the stored ${show(double)} is not an integer. Read it as a double.`, {
    code: "type-mismatch",
  });
}

export const LONG_AS_DOUBLE: DeclaredMapped = {
  kind: "mapped",
  base: SCALARS.double,
  toBase: Number,
  fromBase: exactLong,
};

/** A stored double where readers look for the time. It may have been written by `LONG_AS_DOUBLE`. */
export const TIME_DOUBLE: ScalarWire = { ...SCALARS.double };

/** A copy of the struct with its field `timestamp` changed, if it has one. */
export function mapTimeField<S extends DeclaredStruct | StoredStruct>(
  struct: S,
  change: (field: S["fields"][number]) => S["fields"][number],
): S {
  return { ...struct, fields: struct.fields.map((field) => (field.name === TIME_FIELD ? change(field) : field)) };
}

function asDouble(shape: Declared): Declared {
  if (shape === LOWERED_LONG) return LONG_AS_DOUBLE;
  // One AdvantageScope decoder takes an optional long for the time too.
  const isTransparent =
    shape.kind === "mapped" || shape.kind === "optional" || (shape.kind === "struct" && shape.form === "wrapper");
  return isTransparent ? mapChildren(shape, asDouble) : shape;
}

/** The lowered shape of a channel, with no long that would take over the log's clock by mistake. */
export function withoutFalseClock(channel: string, shape: Declared): Declared {
  const same = <S extends Declared>(inner: S): S => withoutFalseClock(channel, inner) as S;
  if (shape.kind === "polymorphic")
    return { ...shape, base: shape.base && same(shape.base), variantOf: (value) => same(shape.variantOf(value)) };
  if (shape.kind === "mapped" || (shape.kind === "struct" && shape.form === "wrapper")) return mapChildren(shape, same);
  if (shape.kind !== "struct") return isClock(channel, shape) ? asDouble(shape) : shape;
  return mapTimeField(shape, (field) => ({ ...field, shape: asDouble(field.shape) }));
}

/** Marks the double of a stored channel that may stand for a long. */
export function withTimeDouble(channel: string, shape: Stored): Stored {
  const mark = (each: Stored): Stored =>
    each.kind === "optional" ? { ...each, inner: mark(each.inner) } : each === SCALARS.double ? TIME_DOUBLE : each;
  if (shape.kind !== "struct") return isClock(channel, SCALARS.long) && shape === SCALARS.double ? TIME_DOUBLE : shape;
  return cached(marked, shape, () => mapTimeField(shape, (field) => ({ ...field, shape: mark(field.shape) })));
}

const marked = new WeakMap<Stored, Stored>();
