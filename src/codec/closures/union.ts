import { typedArrayName } from "../../bytes/bytes";
import { within } from "../../errors/path";
import { misfit } from "../../errors/show";
import { describe } from "../../shape/describe";
import type { Shape, StructShape, UnionShape } from "../../shape/shape";
import { getProperty, isObject, isPlainObject, type Properties } from "../../shape/values";
import type { Kind } from "../codec";
import { entriesOf, itemsOf } from "./collections";

/** How far `variantIndex` looks into a value to tell variants apart. It bounds the work for recursive unions. */
const DEEPEST_LOOK = 4;

function structMatches(shape: StructShape, value: unknown, levels: number): boolean {
  if (shape.whyUnfit(value) !== undefined) return false;
  if (shape.owner !== undefined) return true;
  const { fields, split } = shape;
  if (
    !split &&
    !(isPlainObject(value) && Object.keys(value).every((key) => fields.some((field) => field.key === key)))
  ) {
    return false;
  }
  if (levels === 0) return true;
  const parts = split?.(value) ?? fields.map((field) => getProperty(value, field.key as string));
  return fields.every((field, index) => matches(field.shape, parts[index], levels - 1));
}

/** Whether the value is of this shape, as far as `levels` of nesting show. */
function matches(shape: Shape, value: unknown, levels: number): boolean {
  const inside = (child: Shape, item: unknown): boolean => levels === 0 || matches(child, item, levels - 1);
  try {
    switch (shape.kind) {
      case "scalar":
        // A float takes any number, but a variant that stores it exactly comes first.
        return shape.fits(value) || (levels === 0 && shape.name === "float" && typeof value === "number");
      case "string":
        return typeof value === "string";
      case "typedArray":
        return typedArrayName(value) === shape.name;
      case "enum":
        return shape.values.includes(value);
      case "array":
        return (
          (shape.form === "set" ? isObject(value) : Array.isArray(value)) &&
          itemsOf(shape, value).every((item) => inside(shape.element, item))
        );
      case "map":
        return (
          isObject(value) &&
          entriesOf(shape, value).every(([key, item]) => inside(shape.key, key) && inside(shape.value, item))
        );
      case "optional":
        return value === shape.absent || matches(shape.inner, value, levels);
      case "struct":
        return structMatches(shape, value, levels);
      case "typed":
        return shape.Base ? value instanceof shape.Base : structMatches(shape.variantOf(value), value, levels);
      case "union":
        return shape.labels
          ? labelIndex(shape.labels, value) >= 0
          : shape.variants.some((variant) => matches(variant, value, levels));
      case "mapped":
        return matches(shape.base, shape.toBase(value), levels);
      case "opaque":
      case "dynamic":
        return true;
    }
  } catch {
    // A getter or conversion that throws on this value was written for another variant.
    return false;
  }
}

function labelIndex(labels: readonly string[], value: unknown): number {
  const keys = isObject(value) ? Object.keys(value) : [];
  return keys.length === 1 ? labels.indexOf(keys[0]) : -1;
}

export function variantIndex(shape: UnionShape, value: unknown): number {
  const { labels, variants } = shape;
  let index = labels
    ? labelIndex(labels, value)
    : variants.findIndex((variant) => matches(variant, value, DEEPEST_LOOK));
  // With no full match, writing the variant of the right outline gives an error that has the path.
  if (index < 0 && !labels) index = variants.findIndex((variant) => matches(variant, value, 0));
  if (index >= 0) return index;
  if (labels) throw misfit(labels.map((label) => `{ ${label} }`).join(" or "), value);
  throw misfit(describe(shape), value, "Add its type to the union.");
}

export const unionKind: Kind<UnionShape> = {
  writer(shape, compiler) {
    const writers = shape.variants.map((variant) => compiler.writerOf(variant));
    return (w, value, depth) => {
      const index = variantIndex(shape, value);
      const label = shape.labels?.[index];
      w.writeVarUint(index);
      try {
        writers[index](w, label === undefined ? value : (value as Properties)[label], depth);
      } catch (error) {
        throw label === undefined ? error : within(error, label, value);
      }
    };
  },
  reader({ variants, labels }, compiler) {
    const readers = variants.map((variant) => compiler.readerOf(variant));
    return (r, depth) => {
      const index = r.readVarInt();
      if (!(index in readers)) throw r.damaged(`a union of ${readers.length} variants has no variant ${index}.`);
      if (!labels) return readers[index](r, depth);
      try {
        return { [labels[index]]: readers[index](r, depth) };
      } catch (error) {
        throw within(error, labels[index]);
      }
    };
  },
};
