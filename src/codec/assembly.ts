import { DecodeError } from "../errors/errors";
import { within } from "../errors/path";
import { messageOf } from "../errors/show";
import type { FieldShape, StructShape } from "../shape/shape";
import { assignmentOrder } from "../shape/struct";
import { getProperty, setProperty, TYPE_KEY } from "../shape/values";

export function cannotAssign(cause: unknown): DecodeError {
  const remedy = "If the class needs its constructor or has no setter, build it with @Container({ create }).";
  return new DecodeError(`assigning it failed: ${messageOf(cause)}. ${remedy}`, { cause, code: "callback-failed" });
}

type Reachable = Pick<FieldShape, "key" | "access">;

export function getField({ key, access }: Reachable, instance: unknown): unknown {
  return access ? access.get(instance) : getProperty(instance, key as string);
}

export function setField({ key, access }: Reachable, instance: unknown, value: unknown): void {
  try {
    if (access) access.set(instance, value);
    else setProperty(instance, key as string, value);
  } catch (error) {
    throw within(cannotAssign(error), key as string);
  }
}

/** The first half of building a struct's object: makes it, from the values of the fields that this takes. */
export function starter({ build, fields }: StructShape): (values: readonly unknown[]) => unknown {
  switch (build.how) {
    case "call":
      return build.make as (values: readonly unknown[]) => unknown;
    case "start": {
      const sources = build.needs.map((key) =>
        key === undefined ? -1 : fields.findIndex((field) => field.key === key),
      );
      return (values) => build.start(sources.map((index) => values[index]));
    }
    case "assign": {
      const Made = build.Class as new () => unknown;
      return build.construct ? () => new Made() : () => Object.create(Made.prototype);
    }
    case "literal": {
      const { typeName } = build;
      return typeName === undefined ? () => ({}) : () => ({ [TYPE_KEY]: typeName });
    }
  }
}

/** The second half: assigns the fields of the given indexes. */
export function filler(
  shape: StructShape,
  order = assignmentOrder(shape),
): (built: unknown, values: readonly unknown[]) => void {
  const { build, fields } = shape;
  if (build.how === "call") return () => {};
  const assign = (build.how === "start" && build.assign) || setField;
  return (built, values) => {
    for (let i = 0; i < order.length; i++) assign(fields[order[i]], built, values[order[i]]);
  };
}

/** Returns what builds the struct's object from the values of its fields. */
export function assembler(shape: StructShape): (values: unknown[]) => unknown {
  const { finish, afterRead } = shape;
  const [start, fill] = [starter(shape), filler(shape)];
  return (values) => {
    const built = start(values);
    fill(built, values);
    finish?.(built);
    afterRead?.(built);
    return built;
  };
}
