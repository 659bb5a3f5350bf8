import { childrenOf, reachedFrom, wireOf } from "../shape/children";
import type { Declared } from "../shape/declared";
import { literalOf } from "../shape/describe";
import type { Shape } from "../shape/plan";
import type { Stored } from "../shape/stored";
import { classNameOf, isStoredConstant } from "../shape/struct";
import type { ConstantWire } from "../shape/wire";
import { matchFields } from "./fields";

/** A field's tag as it is stored: a constant, or the name in an enum of one. */
function storedTag(shape: Shape): string | undefined {
  const stored = wireOf(shape);
  if (stored.kind === "enum") return stored.names.length === 1 ? literalOf(stored.names[0]) : undefined;
  return isStoredConstant(stored) ? literalOf(stored.value) : undefined;
}

/** The tags of a variant by the names of their fields. */
export function tagsOf(variant: Shape): Map<string, string> {
  const tags = new Map<string, string>();
  const struct = wireOf(variant);
  for (const { name, shape } of struct.kind === "struct" && struct.form !== "wrapper" ? struct.fields : []) {
    const tag = storedTag(shape);
    if (tag !== undefined) tags.set(name, tag);
  }
  return tags;
}

/** The fields of a stored variant whose tags the candidate has too, or `undefined` if it has a different one. */
export function sharedTags(stored: Stored, candidate: Declared): string[] | undefined {
  const [tags, wanted] = [tagsOf(stored), wireOf(candidate)];
  const names: string[] = [];
  if (stored.kind !== "struct" || wanted.kind !== "struct") return names;
  for (const [position, target] of matchFields(stored, wanted).entries()) {
    const { name } = stored.fields[position];
    const tag = tags.get(name);
    if (tag === undefined || target < 0) continue;
    const theirs = wireOf(wanted.fields[target].shape);
    const accepted =
      theirs.kind === "enum"
        ? [...theirs.names, ...(theirs.aliases?.keys() ?? [])].map(literalOf)
        : [storedTag(theirs) ?? tag];
    if (!accepted.includes(tag)) return undefined;
    names.push(name);
  }
  return names;
}

/** The constants in a variant, as far as they are not inside a class. */
export function constantsIn(variant: Shape): ConstantWire[] {
  const next = (shape: Shape): Shape[] =>
    classNameOf(shape) === undefined ? childrenOf(shape).map((child) => wireOf(child)) : [];
  return reachedFrom(wireOf(variant), next).filter((shape) => shape.kind === "constant");
}
