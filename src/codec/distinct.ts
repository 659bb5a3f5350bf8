import { EncodeError } from "../errors/errors";
import { show } from "../errors/show";
import { childrenOf } from "../shape/children";
import type { Shape } from "../shape/shape";
import { pickerFor } from "../shape/struct";
import { converts, readBack } from "./read-back";

function mayMerge(shape: Shape): boolean {
  if (shape.kind === "optional" || shape.kind === "union") return childrenOf(shape).some(mayMerge);
  return converts(shape) || (shape.kind === "scalar" && (shape.name === "float" || shape.name === "uuid"));
}

function storedAs(shape: Shape, value: unknown): unknown {
  if (shape.kind === "optional" && value !== shape.absent) return storedAs(shape.inner, value);
  if (shape.kind === "mapped") return shape.fromBase(storedAs(shape.base, shape.toBase(value)));
  if (shape.kind === "union" && !shape.labels) return storedAs(shape.variants[pickerFor(shape).pick(value)], value);
  return readBack(shape, value);
}

/** Returns what refuses members or keys that become equal once stored, if values of this shape can. */
export function distinctnessCheck(shape: Shape): ((items: readonly unknown[]) => void) | undefined {
  if (!mayMerge(shape)) return undefined;
  return (items) => {
    const seen = new Map<unknown, unknown>();
    for (const item of items) {
      let stored: unknown;
      try {
        stored = storedAs(shape, item);
      } catch {
        // A conversion that is only meant for writing must not stop the writing.
        continue;
      }
      if (seen.has(stored)) {
        throw new EncodeError(
          `${show(seen.get(stored))} and ${show(item)} are both stored as ${show(stored)}, so one would be lost. ` +
            "Remove one, or use a schema that keeps them apart.",
        );
      }
      seen.set(stored, item);
    }
  };
}
