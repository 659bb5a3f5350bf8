import { show } from "../../../base/errors/show";
import { isBuiltIn, isObject } from "../../../base/support/objects";
import { resolved } from "../../codec/graph/pending";
import type { Declared, DeclaredUntyped } from "../../shape/declared";
import type { Read } from "../../shape/wire";
import { cannotKeep, keeping, type KeepingRead, type Kept, keptOn } from "./kept";
import { Survey } from "./survey";

/** Makes the reader of a whole value, given the function that the graph of its references calls once its objects exist. */
type RootReader = (onBuilt: (targets: readonly unknown[]) => void) => Read;

const LOST = "a conversion, a migration, a setter or a create function";

/**
 * Reads a whole value by a plan that keeps. Code of the user's may replace the objects that kept data belongs to, so the
 * finished value is searched for all that was kept, and refused if some of it would not be written again.
 */
export function keepingReader(
  wanted: Declared,
  any: DeclaredUntyped,
  references: boolean,
  rootReader: RootReader,
): Read {
  const read = rootReader((targets) => {
    const { later } = keeping.current as Required<KeepingRead>;
    later.targets = targets.filter(isTarget);
    for (const target of later.targets) keeping.targets.set(target, undefined);
    for (const box of later.boxes) box.value = resolved(box.value);
    for (const fillIn of later.shows) fillIn();
  });
  return (r, depth) => {
    const outer = keeping.current;
    const later = references ? { boxes: [], shows: [], targets: [] } : undefined;
    const { kept } = (keeping.current = { any, kept: new Set<Kept>(), later });
    let value: unknown;
    try {
      value = read(r, depth);
    } finally {
      keeping.current = outer;
    }
    if (kept.size === 0) return value;
    keeping.isUsed = true;
    const survey = new Survey("read", references, r.limits).of(wanted, value);
    for (const keeper of survey.keepers) kept.delete(keptOn(keeper.value) as Kept);
    for (const each of kept) {
      const names = each.layout.fields.map(({ name }) => show(name)).join(", ") || show(each.layout.stored.name);
      throw cannotKeep(`the unknown ${names} belongs to an object that ${LOST} replaces`);
    }
    for (const target of later?.targets ?? []) {
      if (!survey.types.has(target)) throw cannotKeep(`an unknown field points to an object that ${LOST} replaces`);
      keeping.targets.set(target, survey.types.get(target));
    }
    return value;
  };
}

/** A date or a typed array is written in one way wherever it stands, so it needs no type of its own. */
const isTarget = (value: unknown): value is object =>
  isObject(value) && !isBuiltIn(value, "Date") && !ArrayBuffer.isView(value);
