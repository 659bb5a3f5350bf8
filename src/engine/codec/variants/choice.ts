import { misfit } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { isObject } from "../../../base/support/objects";
import type { DeclaredUnion, VariantPicker } from "../../shape/declared";

export function labelIndex(labels: readonly string[], value: unknown): number {
  const keys = isObject(value) ? Object.keys(value) : [];
  return keys.length === 1 ? labels.indexOf(keys[0]) : -1;
}

function byLabel({ labels = [] }: DeclaredUnion): VariantPicker {
  const pick = (value: unknown): number => {
    const index = labelIndex(labels, value);
    if (index < 0) throw misfit(labels.map((label) => `{ ${label} }`).join(" or "), value);
    return index;
  };
  return { pick };
}

const pickers = new WeakMap<DeclaredUnion, VariantPicker>();

export const pickerOf = (union: DeclaredUnion): VariantPicker =>
  cached(pickers, union, () => (union.pickerFor ?? byLabel)(union));

/** The variant that the value is written as. It throws if there is none. */
export const variantIndex = (union: DeclaredUnion, value: unknown): number => pickerOf(union).pick(value);
