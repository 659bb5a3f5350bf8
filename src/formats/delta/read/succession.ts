// What a new state takes over from an earlier one that it was not read as an edit of.
import type { ByteReader } from "../../../base/bytes/reader";
import { charge } from "../../../engine/codec/guards";
import { Chosen, Encoded, Items, labelOf, same, type State } from "../state";
import { COLLECTION_HEAP } from "./heap";

/** The memory of one more reference in a list. */
const SLOT_HEAP = 8;

/** The same content without the replica's collections, which stay with the object that they belong to. */
export function detached(state: State, r: ByteReader): State {
  if (state instanceof Chosen) return new Chosen(state.index, detached(state.inner, r));
  if (!(state instanceof Items)) return state;
  charge(r, COLLECTION_HEAP + SLOT_HEAP * state.items.length);
  const detach = (each: State): State => detached(each, r);
  const copy = new Items(state.keys?.map(detach), state.items.map(detach), undefined);
  copy.heap = state.heap;
  return copy;
}

/** A state from a snapshot, with the collections and the unchanged values that the replica has in the same places. */
export function carryOver(old: State, state: State): State {
  if (old instanceof Encoded) return same(old, state) ? old : state;
  if (old instanceof Chosen && state instanceof Chosen && old.index === state.index)
    return new Chosen(old.index, carryOver(old.inner, state.inner));
  if (!(old instanceof Items && state instanceof Items)) return state;
  const places = old.keys && new Map(old.keys.map((key, index) => [labelOf(key), index]));
  const sources = state.items.map((_, index) => {
    if (!places) return index;
    const label = labelOf(state.keys?.[index]);
    const source = places.get(label) ?? -1;
    // Two keys may have one label, and only the first of them takes over what the replica has.
    places.delete(label);
    return source;
  });
  const carried = new Items(
    state.keys?.map((key, index) => carryOver(old.keys?.[sources[index]], key)),
    state.items.map((item, index) => carryOver(old.items[sources[index]], item)),
    old.value,
  );
  carried.heap = state.heap;
  return carried;
}
