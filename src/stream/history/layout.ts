import type { Step } from "../../errors/path";
import { belongsTo } from "../../evolution/audit";
import { matchFields } from "../../evolution/fields";
import { sharedTags } from "../../evolution/tags";
import { childrenOf, mapChildren } from "../../shape/children";
import { asStored, sameItems } from "../../shape/compare";
import { describe } from "../../shape/describe";
import type { Shape, StructShape } from "../../shape/shape";
import { isNamed, storableConstant, structIn } from "../../shape/struct";
import { variantsOf } from "./descriptors";

/** What decides the bytes of a shape itself in the fixed layout, and the order of its children. */
function layoutTraits(shape: Shape): unknown[] {
  const form = "form" in shape && shape.kind === "struct" ? shape.keyed : undefined;
  return [shape.kind, "varint" in shape && shape.varint, shape.kind === "scalar" && shape.tag, form];
}

const startsWith = (whole: readonly unknown[], start: readonly unknown[] = []): boolean =>
  sameItems(whole.slice(0, start.length), start);

function changeAt(stored: Shape, wanted: Shape): string | undefined {
  const changed = `it was ${describe(stored)} and is ${describe(wanted)}`;
  if (!sameItems(layoutTraits(stored), layoutTraits(wanted)))
    return describe(stored) === describe(wanted) ? "its encoding has changed" : changed;
  if (stored.kind === "struct" && wanted.kind === "struct") {
    const [before, now] = [stored, wanted].map(({ fields }) => fields.map((field) => field.name).join(", "));
    const inPlace =
      stored.fields.length === wanted.fields.length &&
      matchFields(stored, wanted).every((target, position) => target === position);
    if (!inPlace) return `its fields were stored as ${before || "none"}, and are now stored as ${now || "none"}`;
    return Object.is(storableConstant(stored)?.value, storableConstant(wanted)?.value) ? undefined : changed;
  }
  if (stored.kind === "enum" && wanted.kind === "enum")
    return startsWith(wanted.names, stored.names) ? undefined : changed;
  if (stored.kind === "union" && wanted.kind === "union") {
    const keepsPlaces =
      wanted.variants.length >= stored.variants.length &&
      startsWith(wanted.labels ?? [], stored.labels) &&
      stored.variants.every(
        (variant, index) => sharedTags(variant, wanted.variants[index]) && keepsName(variant, wanted.variants[index]),
      );
    return keepsPlaces ? undefined : changed;
  }
  return stored.kind === "typedArray" && describe(stored) !== describe(wanted) ? changed : undefined;
}

function keepsName(stored: Shape, wanted: Shape): boolean {
  const struct = structIn(wanted);
  const name = stored.kind === "struct" || stored.kind === "typed" ? stored.name : undefined;
  return name === undefined || !struct || isNamed(struct, name);
}

/** The places where bytes that `encode` wrote for the stored type mean something else to today's. */
export function layoutChanges(
  root: Shape,
  today: Shape,
  declared: readonly Shape[],
  isNew: (stored: Shape, wanted: Shape) => boolean,
): { steps: Step[]; reason: string }[] {
  const changes: { steps: Step[]; reason: string }[] = [];
  const queue: [stored: Shape, wanted: Shape, steps: Step[]][] = [[root, today, []]];
  for (const [stored, given, steps] of queue) {
    const wanted = asStored(given);
    if (!isNew(stored, wanted)) continue;
    if (
      wanted.kind === "typed" &&
      (stored.kind === "typed" || (stored.kind === "struct" && stored.typed && stored === root))
    ) {
      for (const old of stored.kind === "typed" ? declared.filter((each) => belongsTo(each, stored)) : [stored]) {
        const variant = variantsOf(wanted).find((each) => isNamed(each, (old as StructShape).name));
        if (variant) queue.push([old, variant, steps]);
      }
      continue;
    }
    const change = changeAt(stored, wanted);
    if (change) {
      changes.push({
        steps,
        reason: `${change}, so what encode() wrote means something else now. Read such bytes with the old type, or use serialize().`,
      });
      continue;
    }
    const children = childrenOf(wanted);
    let index = 0;
    mapChildren(
      stored,
      (child, step) => (queue.push([child, children[index++], step === undefined ? steps : [...steps, step]]), child),
    );
  }
  return changes;
}
