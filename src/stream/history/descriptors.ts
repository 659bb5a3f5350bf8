import { hexOf } from "../../bytes/bytes";
import { DEFAULT_LIMITS, type Limits } from "../../bytes/limits";
import { ByteReader } from "../../bytes/reader";
import { childrenOf } from "../../shape/children";
import { describeUpToClasses } from "../../shape/describe";
import { SAFE_INT, VAR_STRING } from "../../shape/scalars";
import type { Shape, StructShape, TypedShape } from "../../shape/shape";
import { isUnit } from "../../shape/struct";
import { StructFlag, Tag } from "../../shape/tags";
import { cached } from "../../shape/values";
import { STREAM_FLAGS, Version2Reader } from "../types/descriptor-readers";
import { wholeDescriptor } from "../types/parts";
import { bytesOfHex } from "./fingerprint";

/** A history is the program's own file, so it is not held to the limits of input. */
const NO_LIMITS: Limits = { ...DEFAULT_LIMITS, maxDescriptorBytes: Infinity };

const WITH_VARINT = new Map<number, number>([
  [Tag.varString, Tag.string],
  [Tag.ordinal, Tag.enum],
  [Tag.list, Tag.array],
  [Tag.varSet, Tag.set],
  [Tag.varMap, Tag.map],
  [Tag.varRecord, Tag.record],
  [Tag.varTypedArray, Tag.typedArray],
]);

/** Reads a descriptor that also tells apart what differs in the fixed layout alone. */
class ExactReader extends Version2Reader {
  protected override knownFlags = STREAM_FLAGS | StructFlag.keyed;

  protected override shapeOf(tag: number): Shape {
    if (tag === Tag.safeInt) return SAFE_INT;
    if (tag === Tag.varString) return VAR_STRING;
    const plain = WITH_VARINT.get(tag);
    return plain === undefined ? super.shapeOf(tag) : Object.assign(super.shapeOf(plain), { varint: true });
  }
}

const descriptors = new WeakMap<Shape, string>();

/** In hex. */
export function exactDescriptor(shape: Shape): string {
  return cached(descriptors, shape, () => hexOf(wholeDescriptor(shape, NO_LIMITS, true)));
}

export function shapeOfDescriptor(hex: string): Shape {
  const reader = new ByteReader(bytesOfHex(hex));
  reader.limits = NO_LIMITS;
  return new ExactReader(reader, 0, () => undefined).read();
}

/** All shapes that a value of this one may hold, those of known subclasses included. */
export function reachedFrom(root: Shape): Shape[] {
  const shapes = new Set([root]);
  for (const shape of shapes)
    for (const child of shape.kind === "typed" ? variantsOf(shape) : childrenOf(shape)) shapes.add(child);
  return [...shapes];
}

export function variantsOf({ base, knownVariants }: TypedShape): StructShape[] {
  return [...new Set([...(base ? [base] : []), ...(knownVariants?.() ?? [])])];
}

/** The classes that may stand in the open unions of a value, in the order of their descriptors. */
export function subtypesOf(root: Shape): Shape[] {
  const variants = reachedFrom(root).flatMap((shape) => (shape.kind === "typed" ? variantsOf(shape) : []));
  const byDescriptor = new Map(variants.map((variant) => [exactDescriptor(variant), variant]));
  byDescriptor.delete(exactDescriptor(root));
  return [...byDescriptor.keys()].sort().map((descriptor) => byDescriptor.get(descriptor) as Shape);
}

/** For the reader of a diff: a line for each field or variant. */
export function linesOf(shape: Shape): string[] {
  if (shape.kind === "struct" && !isUnit(shape))
    return shape.fields.map((field) => `${field.name || "value"}: ${describeUpToClasses(field.shape)}`);
  return (shape.kind === "union" && !shape.labels ? shape.variants : [shape]).map(describeUpToClasses);
}
