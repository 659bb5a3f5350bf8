import { cached } from "../../base/support/collections";
import { childrenOf, reachedFrom, type Visible, wireOf } from "./children";
import { literalOf } from "./describe";
import type { Shape } from "./plan";
import { isStoredConstant } from "./struct";

// The one definition of "stored alike". It goes by structure, so it does not matter which parts are the same object.

/** How much counts: what version 1 of the stream declares, what version 2 does, or all that a history records. */
export type Detail = "version 1" | "version 2" | "history";

/** What is stored of a shape itself, leaving its children aside. */
export function storedTraits(shape: Visible, detail: Detail = "version 2"): readonly unknown[] {
  const { kind } = shape;
  const varint = detail === "history" && "varint" in shape && shape.varint;
  switch (shape.kind) {
    case "scalar":
      return [kind, detail === "history" ? shape.name : shape.tag];
    case "typedArray":
    case "polymorphic":
      return [kind, varint, shape.name];
    case "constant":
      return [kind, shape.isStored && detail !== "version 1" && literalOf(shape.value)];
    case "enum":
      return [kind, varint, ...shape.names];
    case "array":
    case "map":
      return [kind, varint, shape.form];
    case "optional":
      return [kind, shape.absent === null];
    case "struct": {
      const flags = [shape.polymorphic, shape.overridden, detail === "history" && shape.keyed].map(Boolean);
      return [
        kind,
        shape.form,
        shape.name,
        ...flags,
        shape.fields.length,
        ...shape.fields.map(({ name }) => name),
        ...shape.supertypes,
      ];
    }
    case "union":
      return [kind, shape.variants.length, ...(shape.labels ?? [])];
    case "untyped":
      return [kind, shape.deferred];
    case "string":
    case "adapter":
      return [kind, varint];
  }
}

const visibleChildren = (shape: Shape): Visible[] => childrenOf(shape).map((child) => wireOf(child));

/**
 * Numbers all shapes that the roots reach, so that two get the same number if they are stored alike. Shapes start in
 * groups by their own traits, and a group is split for as long as its members have children in different groups.
 */
function groupsOf(roots: readonly Visible[], detail: Detail): Map<Shape, number> {
  const groups = new Map<Shape, number>();
  const [children, parents] = [new Map<Shape, Shape[]>(), new Map<Shape, Shape[]>()];
  const byTraits = new Map<string, number>();
  const sizes: number[] = [];
  const shapes = new Set(roots);
  for (const shape of shapes) {
    const group = cached(byTraits, JSON.stringify(storedTraits(shape, detail)), () => sizes.push(0) - 1);
    groups.set(shape, group);
    sizes[group]++;
    const own = visibleChildren(shape);
    children.set(shape, own);
    for (const child of own) {
      shapes.add(child);
      cached(parents, child, () => []).push(shape);
    }
  }
  for (let unsettled: Set<Shape> = shapes; unsettled.size > 0;) {
    const splits = new Map<number, Map<string, Shape[]>>();
    for (const shape of unsettled) {
      const signature = String(children.get(shape)?.map((child) => groups.get(child)));
      cached(
        cached(splits, groups.get(shape) as number, () => new Map()),
        signature,
        (): Shape[] => [],
      ).push(shape);
    }
    unsettled = new Set();
    for (const [group, bySignature] of splits) {
      const parts = [...bySignature.values()].sort((a, b) => a.length - b.length);
      // If every member would leave, the largest part stays, so that its parents need no second look.
      if (parts.flat().length === sizes[group]) parts.pop();
      for (const part of parts) {
        sizes[group] -= part.length;
        sizes.push(part.length);
        for (const shape of part) {
          groups.set(shape, sizes.length - 1);
          for (const parent of parents.get(shape) ?? []) unsettled.add(parent);
        }
      }
    }
  }
  return groups;
}

function byDetail<T>(): Record<Detail, WeakMap<Shape, T>> {
  return { "version 1": new WeakMap(), "version 2": new WeakMap(), history: new WeakMap() };
}

const keys = /* @__PURE__ */ byDetail<string>();

/** A text that is equal for two shapes exactly if they are stored alike. */
export function storedKey(shape: Shape, detail: Detail = "version 2"): string {
  return cached(keys[detail], shape, () => {
    const queue = [wireOf(shape)];
    const groups = groupsOf(queue, detail);
    const places = new Map([[groups.get(queue[0]), 0]]);
    const placeOf = (child: Visible): number => cached(places, groups.get(child), () => queue.push(child) - 1);
    const rows: unknown[] = [];
    for (const each of queue) rows.push(storedTraits(each, detail), visibleChildren(each).map(placeOf));
    return JSON.stringify(rows);
  });
}

/** The last grouping that each union was a part of. Comparing two types then settles the unions inside them too. */
const groupings = /* @__PURE__ */ byDetail<Map<Shape, number>>();

/** A number for each shape, equal exactly where their keys would be. This costs one pass, however many they are. */
export function alikeNumbers(shapes: readonly Shape[], detail: Detail = "version 2"): number[] {
  const roots = shapes.map((shape) => wireOf(shape));
  let groups = groupings[detail].get(roots[0]);
  if (!roots.every((root) => groups?.has(root))) {
    groups = groupsOf(roots, detail);
    for (const shape of groups.keys()) if (shape.kind === "union") groupings[detail].set(shape, groups);
  }
  return roots.map((root) => groups?.get(root) as number);
}

/** Whether a stored type has constants and does not say what any of them is, as in version 1. */
export function hidesConstants(stored: Shape): boolean {
  const constants = reachedFrom(wireOf(stored), visibleChildren).filter((shape) => shape.kind === "constant");
  return constants.length > 0 && !constants.some(isStoredConstant);
}

/** Whether data of the first type is stored as the second would store it. */
export function storedAlike(stored: Shape, other: Shape): boolean {
  const isAlikeIn = (detail: Detail): boolean => new Set(alikeNumbers([stored, other], detail)).size === 1;
  return isAlikeIn("version 2") || (hidesConstants(stored) && isAlikeIn("version 1"));
}
