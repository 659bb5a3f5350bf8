// What a new state takes over from an earlier one that it was not read as an edit of.
import { equalValues } from "../../../engine/shape/equal-values";
import { Chosen, Encoded, innerOf, Items, labelOf, same, type State, valueOf } from "../state";

/** The same content without the replica's collections, which stay with the object that they belong to. */
export function detached(state: State): State {
  if (state instanceof Chosen) return new Chosen(state.index, detached(state.inner));
  if (!(state instanceof Items)) return state;
  return new Items(state.keys?.map(detached), state.items.map(detached), undefined, state.heap);
}

/** A state from a snapshot, with the collections and the unchanged values that the replica has in the same places. */
export function carryOver(old: State, state: State): State {
  if (old === undefined) return state;
  if (old instanceof Encoded) return same(old, state) && equalValues(old.value, valueOf(state)) ? old : state;
  if (state instanceof Chosen) return new Chosen(state.index, carryOver(innerOf(old, state.index), state.inner));
  if (!(old instanceof Items && state instanceof Items)) return state;
  const places = old.keys && new Map(old.keys.map((key, index) => [labelOf(key), index]));
  // Two keys may have one label, and only the first of them takes over what the replica has.
  const take = (label: unknown, place = places?.get(label) ?? -1): number => (places?.delete(label), place);
  const sources = state.keys?.map((key) => take(labelOf(key))) ?? [...state.items.keys()];
  const keys = state.keys?.map((key, index) => carryOver(old.keys?.[sources[index]], key));
  const items = state.items.map((item, index) => carryOver(old.items[sources[index]], item));
  return new Items(keys, items, old.value, state.heap);
}
