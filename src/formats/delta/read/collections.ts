// Gives a collection of the replica its new contents, with few changes so that its observers hear of no others. Each
// function goes by what the collection holds now, so it also puts right what a client has sorted.
import { isIndexLike, type Properties, setProperty } from "../../../base/support/objects";
import { distinct } from "../../../engine/codec/values/contents";
import type { CollectionPart } from "../model/parts";

type Form = CollectionPart["form"];
type List = readonly unknown[];

export const emptyCollection = (form: Form): object =>
  form === "array" ? [] : form === "set" ? new Set() : form === "map" ? new Map() : {};

export function fillCollection(form: Form, collection: unknown, keys: List, items: List): void {
  const keyed = collection as Map<unknown, unknown> & Set<unknown>;
  if (form === "array") fillArray(collection as unknown[], items);
  else if (form === "set") fillKeyed(keyed, items, (index) => keyed.add(items[index]));
  else if (form === "map") fillKeyed(keyed, keys, (index) => keyed.set(keys[index], items[index]), items);
  else fillRecord(collection as Properties, keys as string[], items);
}

function fillArray(array: unknown[], items: List): void {
  const { length } = array;
  if (length > items.length) array.length = items.length;
  for (let index = 0; index < items.length; index++) {
    if (index >= length) array.push(items[index]);
    else if (!Object.is(array[index], items[index])) array[index] = items[index];
  }
}

/** Keys can be added only at the end, so all that are not wanted or would be out of order are deleted first. */
function fillKeyed(collection: Map<unknown, unknown>, keys: List, put: (index: number) => void, items?: List): void {
  let kept = 0;
  collection.forEach((item, key) => {
    if (kept === keys.length || !Object.is(key, keys[kept])) return void collection.delete(key);
    if (items && !Object.is(item, items[kept])) put(kept);
    kept++;
  });
  for (; kept < keys.length; kept++) put(kept);
  distinct(collection, keys.length);
}

function fillRecord(record: Properties, keys: readonly string[], items: List): void {
  // Keys such as "7" come first and sort themselves, in whatever order they are added.
  const indexes = new Set(keys.filter((key) => isIndexLike(key) && Number(key) < 0xffffffff));
  const named = keys.filter((key) => !indexes.has(key));
  let kept = 0;
  for (const key of Object.keys(record)) {
    if (key === named[kept]) kept++;
    else if (!indexes.has(key)) delete record[key];
  }
  keys.forEach((key, index) => {
    if (!Object.hasOwn(record, key) || !Object.is(record[key], items[index])) setProperty(record, key, items[index]);
  });
}
