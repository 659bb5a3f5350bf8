import type { Step } from "../../../base/errors/path";
import { childrenOf } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import { fieldValues, stepOf } from "../../shape/struct";
import { variantIndex } from "../variants/choice";
import { entriesOf, itemsOf, keysOf, stepFor } from "./contents";

/** The values that stand directly inside this one. The keys and the values of a map take turns. */
export function partsOf(type: Declared, value: unknown): readonly unknown[] {
  if (type.kind === "array") return itemsOf(type, value);
  if (type.kind === "map") return entriesOf(type, value).flat();
  if (type.kind === "struct") return fieldValues(type, value);
  if (type.kind === "mapped") return [type.toBase(value)];
  if (type.kind === "union") return type.labels ? Object.values(value as object) : [value];
  return type.kind === "polymorphic" || (type.kind === "optional" && value !== type.absent) ? [value] : [];
}

/** The type that the part with this index is written as. */
export function typeOfPart(type: Declared, value: unknown, index: number): Declared {
  if (type.kind === "array") return type.element;
  if (type.kind === "map") return index % 2 === 0 ? type.key : type.value;
  if (type.kind === "struct") return type.fields[index].shape;
  if (type.kind === "union") return type.variants[variantIndex(type, value)];
  return type.kind === "polymorphic" ? type.variantOf(value) : childrenOf(type)[0];
}

/** The step that the part with this index adds to an error's path, if it adds one. */
export function stepOfPart(type: Declared, value: unknown, index: number): Step | undefined {
  if (type.kind === "map") return stepFor(keysOf(type, value)[index >> 1], index >> 1);
  if (type.kind === "union") return type.labels?.[variantIndex(type, value)];
  return type.kind === "struct" ? stepOf(type, index) : type.kind === "array" ? index : undefined;
}
