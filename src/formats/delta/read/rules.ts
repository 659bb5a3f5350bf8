// The codec of a value checks its rules. Those of objects, collections and choices are checked here.
import { stepInto } from "../../../base/errors/path";
import { checkRead } from "../../../engine/codec/values/rules";
import { stepOf } from "../../../engine/shape/struct";
import type { ChoicePart, CollectionPart, Part } from "../model/parts";
import { type Chosen, Items, type State, stepOfItem, type Tracked, valueOf } from "../state";
import { emptyCollection, fillCollection } from "./collections";

/** Checks all that can be checked while the replica is still untouched. */
export function checkBeforeApplying(part: ChoicePart | CollectionPart, state: State): void {
  if (!part.holdsObjects) checkRead(part.rules, previewOf(part, state));
  // The keywords of a collection only count its items.
  else if (state instanceof Items)
    checkRead(
      part.rules?.filter(({ keyword }) => keyword),
      state.items,
    );
}

/** What the replica would have for a state that holds no objects. */
function previewOf(part: Part, state: State): unknown {
  if (part.kind === "choice") return previewOf(part.options[(state as Chosen).index], (state as Chosen).inner);
  if (part.kind !== "collection") return valueOf(state);
  const { keys = [], items } = state as Items;
  const preview = emptyCollection(part.form);
  fillCollection(
    part.form,
    preview,
    keys.map((key) => previewOf(part.key as Part, key)),
    items.map((item) => previewOf(part.item, item)),
  );
  return preview;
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
      stepInto(stepOfItem(keys, index), () => (check(part.key, keys?.[index]), check(part.item, item))),
    );
  }
  if (part.rules) checkRead(part.rules, valueOf(state));
}
