import { constantsIn } from "../../engine/evolution/tags";
import { mapChildren, wireOf } from "../../engine/shape/children";
import type { Declared, DeclaredUnion } from "../../engine/shape/declared";
import { describe, literalOf } from "../../engine/shape/describe";
import { isStoredConstant } from "../../engine/shape/struct";
import { firstDuplicate } from "../../base/support/collections";

// A log holds no constants, so the name of a variant's field is all that keeps its identity.

/** The shape with its constants unknown, as a log has it. */
function withoutConstants(shape: Declared, levels: number): Declared {
  if (shape.kind === "constant") return { ...shape, isStored: false };
  if (shape.kind === "struct" && levels === 0) return shape;
  return mapChildren(shape, (child) => withoutConstants(child, shape.kind === "struct" ? levels - 1 : levels));
}

/** The names that go by the variants' types alone. Fatewire 1.0 wrote these for every union. */
export function shortVariantNames({ labels, variants }: DeclaredUnion): readonly string[] {
  const typeNames = variants.map((variant) => describe(withoutConstants(variant, 1)));
  return labels ?? (firstDuplicate(typeNames) === undefined ? typeNames : variants.map((_, index) => String(index)));
}

/** The constants that tell a variant from the others, such as `kind="debit"`, or `""` if it has none. */
function constantsOf(variant: Declared): string {
  const shape = wireOf(variant);
  if (isStoredConstant(shape)) return shape.value === null ? "" : literalOf(shape.value);
  if (shape.kind === "struct" && shape.name !== undefined) return "";
  const parts = shape.kind === "struct" ? shape.fields.map((field) => [field.name, field.shape] as const) : [];
  const tags = parts.flatMap(([name, part]) => (isStoredConstant(part) ? `${name}=${literalOf(part.value)}` : []));
  // Constants further down count only where there are none at the top.
  return (
    tags.length > 0
      ? tags
      : constantsIn(shape)
          .filter(isStoredConstant)
          .map((unit) => describe(unit))
          .filter((text) => text !== "null")
  ).join();
}

export function variantNames(shape: DeclaredUnion): readonly string[] {
  const short = shortVariantNames(shape);
  const constants = shape.variants.map(constantsOf);
  if (shape.labels || constants.every((text) => text === "")) return short;
  const names = constants.map((text, index) => text || describe(shape.variants[index]));
  const isRepeated = (name: string): boolean => names.indexOf(name) !== names.lastIndexOf(name);
  return names.map((name, index) => (isRepeated(name) ? `${name} ${index}` : name));
}
