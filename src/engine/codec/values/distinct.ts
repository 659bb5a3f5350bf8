import { EncodeError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { childrenOf } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import { variantIndex } from "../variants/choice";
import { converts, FAILED, readBack, tried } from "./read-back";

function mayMerge(type: Declared): boolean {
  if (type.kind === "optional" || type.kind === "union") return childrenOf(type).some(mayMerge);
  return converts(type) || (type.kind === "scalar" && (type.name === "float" || type.name === "uuid"));
}

/** Returns a check that refuses members or keys which become equal once stored, if values of this type can. */
export function distinctnessCheck(type: Declared): ((items: readonly unknown[]) => void) | undefined {
  if (!mayMerge(type)) return undefined;
  return (items) => {
    const seen = new Map<unknown, unknown>();
    for (const item of items) {
      const stored = tried(() => readBack(type, item, variantIndex));
      // A conversion that is only meant for writing must not stop the writing.
      if (stored === FAILED) continue;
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
