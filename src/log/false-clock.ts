import { DecodeError } from "../errors/errors";
import { show } from "../errors/show";
import { childrenOf, mapChildren } from "../shape/children";
import { SCALARS } from "../shape/scalars";
import type { MappedShape, ScalarShape, Shape } from "../shape/shape";
import { cached } from "../shape/values";
import { isClock, isLong, TIME_FIELD } from "./format";

// A date, an unsigned int and a safe int are stored as longs. Where every reader takes a long for the time in
// nanoseconds, they are stored as doubles instead, which hold them exactly.

/** The long that stands for one of those. Lowering puts this very shape in its place. */
export const LOWERED_LONG: ScalarShape = { ...SCALARS.long };

function exactLong(double: unknown): bigint {
  if (Number.isSafeInteger(double)) return BigInt(double as number);
  throw new DecodeError(`the stored ${show(double)} is not an integer. Read it as a double.`, {
    code: "type-mismatch",
  });
}

export const LONG_AS_DOUBLE: MappedShape = {
  kind: "mapped",
  base: SCALARS.double,
  toBase: Number,
  fromBase: exactLong,
};

/** A stored double in such a place. */
export const TIME_DOUBLE: ScalarShape = { ...SCALARS.double };

function asDouble(shape: Shape): Shape {
  if (shape === LOWERED_LONG) return LONG_AS_DOUBLE;
  const isTransparent = shape.kind === "mapped" || (shape.kind === "struct" && shape.form === "wrapper");
  return isTransparent ? mapChildren(shape, asDouble) : shape;
}

/** The lowered shape of a channel, with no long that would take over the log's clock by mistake. */
export function withoutFalseClock(channel: string, shape: Shape): Shape {
  const same = <S extends Shape>(inner: S): S => withoutFalseClock(channel, inner) as S;
  if (shape.kind === "typed")
    return { ...shape, base: shape.base && same(shape.base), variantOf: (value) => same(shape.variantOf(value)) };
  if (shape.kind === "mapped" || (shape.kind === "struct" && shape.form === "wrapper")) return mapChildren(shape, same);
  if (shape.kind !== "struct") return isClock(channel, shape) ? asDouble(shape) : shape;
  return {
    ...shape,
    fields: shape.fields.map((field) =>
      field.name === TIME_FIELD ? { ...field, shape: asDouble(field.shape) } : field,
    ),
  };
}

/** Whether the messages of a lowered shape set the log's clock. */
export function carriesTime(channel: string, lowered: Shape): boolean {
  const bare = (shape: Shape): Shape => {
    const inner =
      shape.kind === "typed"
        ? shape.base
        : shape.kind === "mapped" || (shape.kind === "struct" && shape.form === "wrapper")
          ? childrenOf(shape)[0]
          : undefined;
    return inner ? bare(inner) : shape;
  };
  const shape = bare(lowered);
  return (
    isClock(channel, shape) ||
    (shape.kind === "struct" && shape.fields.some((field) => field.name === TIME_FIELD && isLong(bare(field.shape))))
  );
}

/** Marks the double of a stored channel that may stand for a long. */
export function withTimeDouble(channel: string, shape: Shape): Shape {
  const mark = (each: Shape): Shape => (each === SCALARS.double ? TIME_DOUBLE : each);
  if (shape.kind !== "struct") return isClock(channel, SCALARS.long) ? mark(shape) : shape;
  return cached(marked, shape, () => ({
    ...shape,
    fields: shape.fields.map((field) => (field.name === TIME_FIELD ? { ...field, shape: mark(field.shape) } : field)),
  }));
}

const marked = new WeakMap<Shape, Shape>();
