import { ByteReader } from "../bytes/reader";
import { ByteWriter } from "../bytes/writer";
import { childrenOf } from "../shape/children";
import { checkUuid } from "../shape/scalars";
import type { OpaqueShape, Shape } from "../shape/shape";

/** Runs a hand-written codec there and back. */
function throughAdapter({ write, read, table }: OpaqueShape, value: unknown): unknown {
  const writer = new ByteWriter();
  const scope = (writer.message.adapter = { depth: writer.limits.maxDepth, table });
  write(writer, value);
  const reader = new ByteReader(writer.toBytes());
  reader.message.adapter = scope;
  return read(reader);
}

/** What a value becomes by being stored as this shape. Collections and instances are taken to stay what they are. */
export function readBack(shape: Shape, value: unknown): unknown {
  switch (shape.kind) {
    case "scalar":
      if (shape.name === "float") return Math.fround(value as number);
      if (shape.name === "uuid") return checkUuid(value);
      return shape.bits !== undefined && value === 0 ? 0 : value;
    case "optional":
      return value === shape.absent ? value : readBack(shape.inner, value);
    case "mapped":
      return shape.fromBase(readBack(shape.base, shape.toBase(value)));
    case "opaque":
      return throughAdapter(shape, value);
    case "typed":
      return shape.base?.converts && !shape.Base ? readBack(shape.base, value) : value;
    case "struct": {
      const { converts, split, build, fields } = shape;
      if (!converts || !split || build.how !== "call") return value;
      return build.make(split(value).map((part, index) => readBack(fields[index].shape, part)));
    }
    case "string":
    case "typedArray":
    case "enum":
    case "array":
    case "map":
    case "union":
    case "dynamic":
    case "lazy":
      return value;
  }
}

/** Whether functions of the user's decide what comes back. */
export function converts(shape: Shape): boolean {
  if (shape.kind === "optional" || shape.kind === "union") return childrenOf(shape).some(converts);
  if (shape.kind === "typed") return !shape.Base && shape.base?.converts === true;
  return (
    shape.kind === "mapped" ||
    shape.kind === "opaque" ||
    (shape.kind === "struct" && shape.converts === true && !shape.owner)
  );
}
