// Both sides remember what was last sent, apart from the user's objects, which may change at any time. That memory is
// made of states. The content of a state never changes: an edit makes a new one.
import type { ObjectType } from "./model/parts";

/** An instance of one of the classes below, or else a primitive value, which is its own state. */
export type State = unknown;

/** The fields of an object that no finished message has had yet, and the items of a collection that was not there. */
export const NOTHING: readonly State[] = [];

/** A value that could change in place, and that is therefore compared by its bytes. */
export class Encoded {
  constructor(
    /** One character for each byte. */
    readonly bytes: string,
    /** In a reader: the value, and the memory of both. */
    readonly value?: unknown,
    readonly heap = 0,
  ) {}
}

/** The option that a choice has taken. */
export class Chosen {
  constructor(
    readonly index: number,
    readonly inner: State,
  ) {}
}

/** The contents of a collection. */
export class Items {
  /** In a reader: whether `value` has these contents yet. */
  isShown = false;

  constructor(
    readonly keys: readonly State[] | undefined,
    readonly items: readonly State[],
    /** The user's collection, and in a reader its memory with that of all values in it. */
    public value: unknown,
    readonly heap = 0,
  ) {}
}

/** An object. Its state stays the same while its fields change, so that its holders do not change with them. */
export class Tracked {
  fields = NOTHING;
  /** The fields according to the message that is under way. If that fails, they are dropped. */
  next: State[] | undefined = undefined;
  /** The numbers of the last walk that has reached it, and of the last message that has introduced it. */
  reachedIn = 0;
  introducedIn = 0;
  /** The fields that differ in `next`, as bits, or -1 if any may. */
  mayDiffer = -1;
  /** In a reader: whether `onAdd` has been told about it. */
  isAnnounced = false;

  constructor(
    readonly number: number,
    readonly type: ObjectType,
    /** The user's object. */
    public value: unknown,
  ) {}
}

/** Makes the `next` fields of these objects count. */
export function settle(objects: readonly Tracked[]): void {
  for (const object of objects) {
    object.fields = object.next ?? object.fields;
    object.next = undefined;
  }
}

/** What a choice held, if it had taken this option. */
export const innerOf = (old: State, index: number): State =>
  old instanceof Chosen && old.index === index ? old.inner : undefined;

export const behindChoices = (state: State): State => (state instanceof Chosen ? behindChoices(state.inner) : state);

/** In a reader: what the replica has for a state. */
export function valueOf(state: State): unknown {
  if (typeof state !== "object") return state;
  if (state instanceof Chosen) return valueOf(state.inner);
  return state instanceof Tracked || state instanceof Items || state instanceof Encoded ? state.value : state;
}

/** Whether two states of one part have the same content. */
export function same(a: State, b: State): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== "object") return false;
  if (a instanceof Encoded) return b instanceof Encoded && a.bytes === b.bytes;
  if (a instanceof Chosen) return b instanceof Chosen && a.index === b.index && same(a.inner, b.inner);
  return a instanceof Items && b instanceof Items && allSame(a.keys, b.keys) && allSame(a.items, b.items);
}

const allSame = (a = NOTHING, b = NOTHING): boolean =>
  a.length === b.length && a.every((each, at) => same(each, b[at]));

/** What to look an item or a key up by. Different states may have one label, so `same` has the last word. */
export function labelOf(state: State): unknown {
  if (typeof state !== "object") return state;
  if (state instanceof Chosen) return labelOf(state.inner);
  return state instanceof Encoded ? state.bytes : state instanceof Items ? state.value : state;
}
