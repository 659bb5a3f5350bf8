import type { Shape, StructShape, UnionShape, VariantPicker } from "../shape/shape";
import { extendsOrIs, isInheritedKey, isObject } from "../shape/values";
import { classOfVariant, variantIndex, variantTableOf } from "./variants";

/** The broad kind of the values that a variant takes. Variants of different kinds never compete. */
function domainOf(variant: Shape): string {
  if (classOfVariant(variant)) return "instance";
  switch (variant.kind) {
    case "scalar":
      if (variant.name === "boolean") return "boolean";
      if (variant.name === "date") return "collection";
      return variant.name === "char" || variant.name === "uuid"
        ? "string"
        : Math.abs(variant.bits ?? 0) === 64
          ? "bigint"
          : "number";
    case "string":
      return "string";
    case "array":
    case "typedArray":
      return "collection";
    case "map":
      return variant.form === "map" ? "collection" : "plain";
    case "struct":
      if (variant.constant)
        return variant.constant.value == null
          ? "absent"
          : isObject(variant.constant.value)
            ? "anything"
            : typeof variant.constant.value;
      return variant.split ? "anything" : "plain";
    case "enum":
    case "optional":
    case "typed":
    case "union":
    case "mapped":
    case "opaque":
    case "dynamic":
    case "lazy":
      return "anything";
  }
}

function competes(variant: Shape, other: Shape, comesFirst: boolean): boolean {
  const [Owner, Rival] = [classOfVariant(variant), classOfVariant(other)];
  if (Owner && Rival) return extendsOrIs(Owner, Rival) || Object.hasOwn(Rival, Symbol.hasInstance);
  // The class may extend a built-in collection.
  return [domainOf(variant), "anything", Owner && comesFirst && "collection"].includes(domainOf(other));
}

function pickerOf(shape: UnionShape): VariantPicker {
  const { variants, labels } = shape;
  const { discriminant, others } = variantTableOf(shape);
  const isContested = others.some((index) => ["plain", "anything"].includes(domainOf(variants[index])));
  const tagKey =
    labels || isContested || !discriminant || isInheritedKey(discriminant.key) ? undefined : discriminant.key;
  const byTag = new Map<unknown, { index: number; keys: Set<unknown> }>();
  for (const [tag, [index, rival]] of discriminant?.variants ?? []) {
    const keys = new Set((variants[index] as StructShape).fields.map((field) => field.key));
    if (rival === undefined) byTag.set(tag, { index, keys });
  }
  const pick = (value: unknown): number => {
    const isPlain = tagKey !== undefined && isObject(value) && Object.getPrototypeOf(value) === Object.prototype;
    const tagged = isPlain ? byTag.get(value[tagKey]) : undefined;
    if (tagged === undefined) return variantIndex(shape, value);
    for (const key in value as object) if (!tagged.keys.has(key)) return variantIndex(shape, value);
    return tagged.index;
  };
  const isUncontested = (index: number): boolean =>
    !variants.some((other, place) => place !== index && competes(variants[index], other, place < index));
  return { pick, tagKey, byTag, isUncontested };
}

/** A union that can be written. Its picker is made on first use, because the fields of its variants are linked later. */
export function unionShape(variants: readonly Shape[], labels?: readonly string[]): UnionShape {
  let picker: VariantPicker | undefined;
  const shape: UnionShape = { kind: "union", variants, labels, picker: () => (picker ??= pickerOf(shape)) };
  return shape;
}
