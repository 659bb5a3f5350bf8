import type { Step } from "../../base/errors/path";
import { sameItems } from "../../base/support/collections";
import { constantIndex } from "../../engine/evolution/constants";
import { matchFields } from "../../engine/evolution/fields";
import { sharedTags } from "../../engine/evolution/tags";
import { reachedFrom, wireOf } from "../../engine/shape/children";
import { agreeThroughout, childPairs, type MetPairs } from "../../engine/shape/compare";
import type { Declared } from "../../engine/shape/declared";
import { describe } from "../../engine/shape/describe";
import type { Shape } from "../../engine/shape/plan";
import type { Stored } from "../../engine/shape/stored";
import { storedKey, storedTraits } from "../../engine/shape/stored-key";
import { belongsTo, classNameOf, isNamed, structIn, variantsOf } from "../../engine/shape/struct";

/** What decides the bytes of a shape itself in the fixed layout, and the order of its children. */
function layoutTraits(shape: Shape): unknown[] {
  const keyed = shape.kind === "struct" && shape.keyed === true;
  return [shape.kind, "varint" in shape && shape.varint, shape.kind === "scalar" && shape.tag, keyed];
}

const startsWith = (whole: readonly unknown[], start: readonly unknown[] = []): boolean =>
  sameItems(whole.slice(0, start.length), start);

function changeAt(stored: Stored, wanted: Declared): string | undefined {
  const changed = `it was ${describe(stored)} and is ${describe(wanted)}`;
  if (!sameItems(layoutTraits(stored), layoutTraits(wanted)))
    return describe(stored) === describe(wanted) ? "its encoding has changed" : changed;
  if (stored.kind === "struct" && wanted.kind === "struct") {
    const [before, now] = [stored, wanted].map(({ fields }) => fields.map((field) => field.name).join(", "));
    const inPlace =
      stored.fields.length === wanted.fields.length &&
      matchFields(stored, wanted).every((target, position) => target === position);
    if (!inPlace) return `its fields were stored as ${before || "none"}, and are now stored as ${now || "none"}`;
    return undefined;
  }
  if (stored.kind === "constant")
    return sameItems(storedTraits(stored), storedTraits(wireOf(wanted))) ? undefined : changed;
  if (stored.kind === "enum" && wanted.kind === "enum")
    return stored.names.every((name, ordinal) => constantIndex(wanted, name) === ordinal) ? undefined : changed;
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

function keepsName(stored: Stored, wanted: Declared): boolean {
  const struct = structIn(wanted);
  const name = classNameOf(stored);
  return name === undefined || !struct || isNamed(struct, name);
}

type Place = [stored: Stored, wanted: Declared, steps: Step[]];

/**
 * The places where bytes that `encode` wrote for the stored type mean something else to today's. `judged` remembers the
 * pairs that have been compared, so that a class is reported once.
 */
export function layoutChanges(
  root: Stored,
  today: Declared,
  declared: readonly Stored[],
  judged: MetPairs,
): { steps: Step[]; reason: string }[] {
  const changes: { steps: Step[]; reason: string }[] = [];
  const membersOf = (shape: Stored): Stored[] =>
    shape.kind === "polymorphic" ? declared.filter((each) => belongsTo(each, shape.name)) : [];
  const identify = ([stored, wanted]: Place): [unknown, unknown] | undefined => {
    if (stored.kind !== "struct" && stored.kind !== "union") return undefined;
    // The subclasses that a class may hold are no part of its own structure.
    const all = classNameOf(stored) !== undefined && [stored, ...new Set(reachedFrom(stored).flatMap(membersOf))];
    const [keys, type] = [all && all.map((each) => storedKey(each, "history")), wireOf(wanted)];
    return [keys ? keys.sort().join() : stored, type.kind === "struct" ? type.fields : type];
  };
  const compare = ([stored, given, steps]: Place): Place[] => {
    const wanted = wireOf(given);
    const isTypedRoot = stored.kind === "struct" && stored.polymorphic && stored === root;
    if (wanted.kind === "polymorphic" && (stored.kind === "polymorphic" || isTypedRoot))
      return (isTypedRoot ? [stored] : membersOf(stored)).flatMap((old): Place[] => {
        const variant = variantsOf(wanted).find((each) => isNamed(each, classNameOf(old)));
        return variant ? [[old, variant, steps]] : [];
      });
    const change = changeAt(stored, wanted);
    if (change) changes.push({ steps, reason: `${change}, ${CONSEQUENCE}` });
    return change
      ? []
      : childPairs(stored, wanted).map(([old, type, step]) => [
          old,
          type,
          step === undefined ? steps : [...steps, step],
        ]);
  };
  agreeThroughout([root, today, []], compare, identify, judged);
  return changes;
}

const CONSEQUENCE =
  "so what encode() wrote means something else now. Read such bytes with the old type, or use serialize().";
