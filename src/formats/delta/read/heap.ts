// Estimates of what a reader holds, for V8 on 64 bits, in bytes. Each counts the replica and the state behind it.
import type { CollectionPart, ObjectType } from "../model/parts";
import { Chosen, Encoded, Items, type State } from "../state";

export const DEFAULT_HEAP_BYTES = 256 * 1024 * 1024;
export const CLASS_HEAP = 256;
export const ENCODED_HEAP = 80;
export const CHOSEN_HEAP = 40;
export const COLLECTION_HEAP = 400;
const ITEM_HEAP = { array: 32, set: 64, map: 96, record: 128, bare: 128 };

export const objectHeap = ({ parts }: ObjectType): number => 280 + 48 * parts.length;
export const itemHeap = ({ form }: CollectionPart): number => ITEM_HEAP[form];
export const heapOfClasses = (classes: readonly { name: string }[]): number =>
  classes.length * CLASS_HEAP + heapOfAll(classes.map(({ name }) => name));

/** The memory of a state beyond its place in an object or a collection. The objects that it refers to count apart. */
export function heapOf(state: State): number {
  if (typeof state !== "object") return typeof state === "string" ? 24 + 2 * state.length : 0;
  if (state instanceof Chosen) return CHOSEN_HEAP + heapOf(state.inner);
  return state instanceof Encoded || state instanceof Items ? state.heap : 0;
}

export const heapOfAll = (states: readonly State[] = []): number =>
  states.reduce<number>((heap, state) => heap + heapOf(state), 0);
