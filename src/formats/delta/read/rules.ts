// The codec of a value checks its rules. Those of objects, collections and choices are checked here.
import { stepInto } from "../../../base/errors/path";
import { checkRead } from "../../../engine/codec/values/rules";
import { stepFor } from "../../../engine/codec/values/contents";

import type { Part } from "../model/parts";
import { type Chosen, Items, type State, type Tracked, valueOf } from "../state";
import { withinField, withinObject } from "../walks";
import { showState } from "./assignment";
import { detached } from "./succession";

/** Checks all that can be checked while the replica is still untouched. What holds no objects is tried on a copy. */
export function checkBeforeApplying(part: Part, state: State): void {
  const keywords = part.rules?.filter(({ keyword }) => keyword);
  if (!part.holdsObjects) checkRead(part.rules, showState(part, detached(state), undefined));
  // The keywords of a collection only count its items.
  else if (state instanceof Items) checkRead(keywords, state.items);
}

/** Checks the other rules. They look at objects, and so need the replica to be up to date. */
export function checkAfterApplying(root: Tracked, objects: Iterable<Tracked>): void {
  for (const object of objects) {
    object.type.parts.forEach((part, index) => {
      try {
        check(part, (object.next ?? object.fields)[index]);
      } catch (error) {
        throw withinObject(withinField(error, object.type, index), object, root);
      }
    });
  }
}

function check(part: Part | undefined, state: State): void {
  if (!part?.holdsObjects) return;
  if (part.kind === "choice") check(part.options[(state as Chosen).index], (state as Chosen).inner);
  if (part.kind === "object") checkRead(part.variants.get((state as Tracked).type.struct.name)?.rules, valueOf(state));
  if (part.kind === "collection") {
    const { keys, items } = state as Items;
    for (let at = 0; at < items.length; at++)
      stepInto(stepFor(keys?.[at], at), () => (check(part.key, keys?.[at]), check(part.item, items[at])));
  }
  if (part.rules) checkRead(part.rules, valueOf(state));
}
