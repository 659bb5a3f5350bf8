import { ByteReader } from "../../../base/bytes/reader";
import { ByteWriter } from "../../../base/bytes/writer";
import { isStackOverflow, SchemaError } from "../../../base/errors/errors";
import { DEFAULT_SETTINGS } from "../../shape/building";
import { childrenOf } from "../../shape/children";
import type { Declared, DeclaredAdapter, DeclaredUnion } from "../../shape/declared";
import { checkUuid } from "../../shape/scalars";

export const FAILED: unique symbol = Symbol("failed");

/**
 * Runs a getter or a conversion of the user's on a value that it may not have been written for. If it throws, the
 * answer is `FAILED`. Running out of stack says nothing about the value, and is thrown on.
 */
export function tried<T>(userCode: () => T): T | typeof FAILED {
  try {
    return userCode();
  } catch (error) {
    if (isStackOverflow(error) || error instanceof SchemaError) throw error;
    return FAILED;
  }
}

function throughAdapter({ write, read, table }: DeclaredAdapter, value: unknown): unknown {
  const writer = new ByteWriter();
  const scope = (writer.message.adapter = { depth: writer.limits.maxDepth, table });
  write(writer, value);
  const reader = new ByteReader(writer.toBytes());
  reader.message.adapter = scope;
  return read(reader);
}

/**
 * What a value becomes by being stored as this type. Collections and instances are taken to stay what they are, and so
 * is the value of a union unless `pick` is given.
 */
export function readBack(
  type: Declared,
  value: unknown,
  pick?: (union: DeclaredUnion, value: unknown) => number,
): unknown {
  switch (type.kind) {
    case "scalar":
      if (type.name === "float") return Math.fround(value as number);
      if (type.name === "uuid") return checkUuid(value);
      return type.bits !== undefined && value === 0 ? 0 : value;
    case "optional":
      return value === type.absent ? value : readBack(type.inner, value, pick);
    case "mapped":
      return type.fromBase(readBack(type.base, type.toBase(value), pick));
    case "adapter":
      return throughAdapter(type, value);
    case "polymorphic":
      return type.base?.converts && !type.Base ? readBack(type.base, value) : value;
    case "struct": {
      const { converts, split, build, fields } = type;
      if (!converts || !split || build.how !== "call") return value;
      return build.make(
        split(value).map((part, index) => readBack(fields[index].shape, part)),
        DEFAULT_SETTINGS,
      );
    }
    case "union":
      return pick && !type.labels ? readBack(type.variants[pick(type, value)], value, pick) : value;
    case "string":
    case "typedArray":
    case "constant":
    case "enum":
    case "array":
    case "map":
    case "untyped":
      return value;
  }
}

/** Whether functions of the user's decide what comes back. */
export function converts(type: Declared): boolean {
  if (type.kind === "optional" || type.kind === "union") return childrenOf(type).some(converts);
  if (type.kind === "polymorphic") return !type.Base && type.base?.converts === true;
  return (
    type.kind === "mapped" ||
    type.kind === "adapter" ||
    (type.kind === "struct" && type.converts === true && !type.owner)
  );
}
