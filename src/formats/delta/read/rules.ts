// The codec of a value checks its rules. Those of objects, collections and choices are checked here.
import { stepInto } from "../../../base/errors/path";
import { checkRead } from "../../../engine/codec/values/rules";
import { stepFor } from "../../../engine/codec/values/contents";
import { stepOf } from "../../../engine/shape/struct";
import type { Part } from "../model/parts";
import { type Chosen, Items, type State, type Tracked, valueOf } from "../state";
import { showState } from "./assignment";
import { detached } from "./succession";

/** Checks all that can be checked while the replica is still untouched. What holds no objects is tried on a copy. */
export function checkBeforeApplying(part: Part, state: State): void {
  const keywords = part.rules?.filter(({ keyword }) => keyword);
  if (!part.holdsObjects) checkRead(part.rules, showState(part, detached(state), undefined));
  // The keywords of a collection only count its items.
  else if (state instanceof Items) checkRead(keywords, state.items);
}

/** Checks the other rules in the fields of an object. They look at objects, and so need the replica to be up to date. */
export function checkAfterApplying({ type, next, fields }: Tracked): void {
  type.parts.forEach((part, index) => {
    if (part.holdsObjects) stepInto(stepOf(type.struct, index), () => check(part, (next ?? fields)[index]));
  });
}

function check(part: Part | undefined, state: State): void {
  if (!part?.holdsObjects) return;
  if (part.kind === "choice") check(part.options[(state as Chosen).index], (state as Chosen).inner);
  else if (part.kind === "object") {
    const { type, value } = state as Tracked;
    if (part.family) checkRead(part.variants.get(type.struct.name)?.rules, value);
  } else if (part.kind === "collection") {
    const { keys, items } = state as Items;
    items.forEach((item, index) =>
      stepInto(stepFor(keys?.[index], index), () => (check(part.key, keys?.[index]), check(part.item, item))),
    );
  }
  if (part.rules) checkRead(part.rules, valueOf(state));
}
