// Both sides remember what was last sent, apart from the user's objects, which may change at any time. That memory is
// made of states. The content of a state never changes: an edit makes a new one.
import { type Step, within } from "../../base/errors/path";
import { stepFor } from "../../engine/codec/values/contents";
import { stepOf } from "../../engine/shape/struct";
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
  /** In a reader: the memory of the collection with all values in it, and whether `value` has these contents yet. */
  heap = 0;
  isShown = false;

  constructor(
    readonly keys: readonly State[] | undefined,
    readonly items: readonly State[],
    /** The user's collection. */
    public value: unknown,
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
  /** The fields that may differ in `next`, as bits. Field 32 shares its bit with field 0, and so on. */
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

function allSame(a = NOTHING, b = NOTHING): boolean {
  return a.length === b.length && a.every((state, index) => same(state, b[index]));
}

/** What to look an item or a key up by. Different states may have one label, so `same` has the last word. */
export function labelOf(state: State): unknown {
  const inner = behindChoices(state);
  return inner instanceof Encoded ? inner.bytes : inner instanceof Items ? inner.value : inner;
}

/** The step that an item adds to an error's path. */
export const stepOfItem = (keys: readonly State[] | undefined, index: number): Step => stepFor(keys?.[index], index);

/** Calls `visit` for each object that the latest fields of this one hold. `steps` is kept as the path to that object. */
export function forEachHeld(object: Tracked, visit: (held: Tracked) => void, steps?: (Step | undefined)[]): void {
  const { parts, struct } = object.type;
  const fields = object.next ?? object.fields;
  for (let index = 0; index < fields.length; index++) {
    if (!parts[index].holdsObjects) continue;
    steps?.push(stepOf(struct, index));
    forEachIn(fields[index], visit, steps);
    steps?.pop();
  }
}

function forEachIn(state: State, visit: (held: Tracked) => void, steps?: (Step | undefined)[]): void {
  if (state instanceof Tracked) return visit(state);
  if (state instanceof Chosen) return forEachIn(state.inner, visit, steps);
  if (!(state instanceof Items)) return;
  const { keys, items } = state;
  for (let index = 0; index < items.length; index++) {
    steps?.push(stepOfItem(keys, index));
    if (keys) forEachIn(keys[index], visit, steps);
    forEachIn(items[index], visit, steps);
    steps?.pop();
  }
}

/** Adds the shortest path from the root to an object to a failure. Objects are handled from a queue, so no stack has it. */
export function withinObject(thrown: unknown, target: Tracked, root: Tracked): unknown {
  const ways = new Map<Tracked, { holder: Tracked; steps: (Step | undefined)[] } | undefined>([[root, undefined]]);
  const steps: (Step | undefined)[] = [];
  for (const holder of ways.keys()) {
    if (ways.has(target)) break;
    forEachHeld(holder, (held) => ways.has(held) || ways.set(held, { holder, steps: [...steps] }), steps);
  }
  let error = thrown;
  for (let way = ways.get(target); way; way = ways.get(way.holder))
    for (const step of way.steps.reverse()) if (step !== undefined) error = within(error, step);
  return error;
}

/** Adds the step of a field to a failure. */
export function withinField(thrown: unknown, { struct }: ObjectType, index: number): unknown {
  const step = stepOf(struct, index);
  return step === undefined ? thrown : within(thrown, step);
}
