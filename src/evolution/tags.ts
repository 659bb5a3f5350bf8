import { childrenOf } from "../shape/children";
import { asStored } from "../shape/compare";
import { literalOf } from "../shape/describe";
import type { Shape, StructShape } from "../shape/shape";
import { isUnit, storableConstant } from "../shape/struct";
import { matchFields } from "./fields";

const asStruct = (shape: Shape): StructShape | undefined => {
  const stored = asStored(shape);
  return stored.kind === "struct" && stored.form !== "wrapper" ? stored : undefined;
};

/** A field's tag as it is stored: a constant, or the name in an enum of one. */
function storedTag(shape: Shape): string | undefined {
  const stored = asStored(shape);
  if (stored.kind === "enum") return stored.names.length === 1 ? literalOf(stored.names[0]) : undefined;
  const constant = storableConstant(stored);
  return constant && literalOf(constant.value);
}

/** The tags of a variant by the names of their fields. */
export function tagsOf(variant: Shape): Map<string, string> {
  const tags = new Map<string, string>();
  for (const { name, shape } of asStruct(variant)?.fields ?? []) {
    const tag = storedTag(shape);
    if (tag !== undefined) tags.set(name, tag);
  }
  return tags;
}

/** The fields of a stored variant whose tags the candidate has too, or `undefined` if it has a different one. */
export function sharedTags(variant: Shape, candidate: Shape): string[] | undefined {
  const [stored, wanted] = [asStruct(variant), asStruct(candidate)];
  const names: string[] = [];
  if (!stored || !wanted) return names;
  for (const [position, target] of matchFields(stored, wanted).entries()) {
    const { name, shape } = stored.fields[position];
    const tag = storedTag(shape);
    if (tag === undefined || target < 0) continue;
    const theirs = asStored(wanted.fields[target].shape);
    const accepted = theirs.kind === "enum" ? theirs.names.map(literalOf) : [storedTag(theirs) ?? tag];
    if (!accepted.includes(tag)) return undefined;
    names.push(name);
  }
  return names;
}

/** The units in a variant, as far as they are not inside a class. */
export function unitsIn(variant: Shape): Shape[] {
  const shapes = new Set([asStored(variant)]);
  for (const shape of shapes) {
    const isClass = shape.kind === "struct" && shape.name !== undefined;
    if (!isClass) for (const child of childrenOf(shape)) shapes.add(asStored(child));
  }
  return [...shapes].filter((shape) => isUnit(shape) && (shape as StructShape).name === undefined);
}
