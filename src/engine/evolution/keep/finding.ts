import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import type { Carried, Carrier } from "../../../base/support/kept";
import { isPlainData } from "../../../base/support/objects";
import type { Declared } from "../../shape/declared";
import { cannotKeep, stillBelongs } from "./carrying";
import type { LooseKept } from "./loose";
import { type Bounds, Walk } from "./walk";

/**
 * Code of the user's may replace the objects that kept data belongs to. This looks for all of `kept` in a value that has
 * been read, and throws if some of it would not be written again. With references it returns the types of the objects.
 */
export function findKept(
  root: Declared,
  value: unknown,
  kept: readonly Carried[],
  { key, any, bounds, references }: { key: keyof Carrier; any?: Declared; bounds: Bounds; references?: boolean },
): ReadonlyMap<unknown, Declared[]> {
  const types = new Map<unknown, Declared[]>();
  const walk = new Walk<void>(bounds, references ? new Map() : undefined, (type, object) => {
    if (references) {
      const known = cached(types, object, () => []);
      if (known.includes(type)) return;
      known.push(type);
    }
    const carried = (object as Carrier | null)?.[key] as (Carried & Partial<LooseKept>) | undefined;
    if (carried) {
      const { readAs } = carried;
      if (
        type.kind === "struct"
          ? !readAs || type.isView || stillBelongs(readAs, type)
          : type.kind === "untyped" && isPlainData(object)
      )
        carried.isFound ||= true;
      // The properties of an unknown class are only copies of what it keeps.
      if (!readAs) return;
      for (const [, item] of (any && carried.entries) ?? []) walk.part(any as Declared, item, undefined, 0);
    }
    walk.enter(type, object);
  });
  walk.run(root, value);
  const lost = kept.find(({ isFound }) => !isFound);
  if (!lost) return types;
  const names = lost.keys().map(show).join(", ") || "class";
  throw cannotKeep(`the unknown ${names} belongs to an object that ${REPLACERS} replaces`);
}

export const REPLACERS = "a conversion, a migration, a setter or a create function";
