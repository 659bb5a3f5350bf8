import { hexOf } from "../../base/bytes/bytes";
import { DEFAULT_LIMITS, type Limits } from "../../base/bytes/limits";
import { ByteReader } from "../../base/bytes/reader";
import { StreamDescriptorReader } from "../../engine/descriptor/stream-reader";
import { descriptorOf } from "../../engine/descriptor/writer";
import { typesWithin } from "../../engine/shape/children";
import type { Declared, DeclaredStruct } from "../../engine/shape/declared";
import { describeUpToClasses } from "../../engine/shape/describe";
import type { Stored } from "../../engine/shape/stored";
import { variantsOf } from "../../engine/shape/struct";
import { cached } from "../../base/support/collections";
import { bytesOfHex } from "./fingerprint";

/** A history is the program's own file, so it is not held to the limits of input. */
const NO_LIMITS: Limits = { ...DEFAULT_LIMITS, maxDescriptorBytes: Infinity };

const descriptors = new WeakMap<Declared, string>();

/** The descriptor of a type as a history records it, in hex. */
export function hexDescriptor(type: Declared): string {
  return cached(descriptors, type, () => hexOf(descriptorOf(type, "history", NO_LIMITS)));
}

export function typeOfDescriptor(hex: string): Stored {
  const reader = new ByteReader(bytesOfHex(hex));
  reader.limits = NO_LIMITS;
  return new StreamDescriptorReader(reader, { format: "history", id: 0 }).read();
}

/** The classes that may stand in the polymorphic fields of a value. */
export function subtypesOf(root: Declared): DeclaredStruct[] {
  return [...new Set(typesWithin(root).flatMap((type) => (type.kind === "polymorphic" ? variantsOf(type) : [])))];
}

/** For the reader of a diff: a line for each field or variant. */
export function linesOf(type: Declared): string[] {
  if (type.kind === "struct")
    return type.fields.map((field) => `${field.name || "value"}: ${describeUpToClasses(field.shape)}`);
  return (
    type.kind === "polymorphic" ? variantsOf(type) : type.kind === "union" && !type.labels ? type.variants : [type]
  ).map(describeUpToClasses);
}
