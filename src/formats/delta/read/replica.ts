import type { ReadSettings } from "../../../engine/shape/building";
import type { Model } from "../model/model";
import { forEachHeld, NOTHING, type Tracked, withinObject } from "../state";
import { Assignment } from "./assignment";
import { checkAfterApplying } from "./rules";

/** How a program takes part in keeping its replica up to date. */
export interface ReplicaHooks {
  /** Runs on each new object and collection before it is filled, and the reader uses its result. Vue's `reactive` fits. */
  wrap?(this: void, object: object): object;
  /** Told about each object that has entered the state, once the whole message is applied. */
  onAdd?(this: void, object: object): void;
  /** Told about each object whose fields have changed, with their property names. An edit of a collection counts. */
  onChange?(this: void, object: object, keys: string[]): void;
  /** Told about each object that has left the state. */
  onRemove?(this: void, object: object): void;
}

/** Applies messages that have been read in full to the user's objects, and runs the user's code. */
export class Replica {
  /** The root, as the user has it. */
  value: unknown;
  /** The user's code has failed while a message was applied, so nothing is known about what the objects hold. */
  isHalfUpdated = false;
  private readonly assignment: Assignment;
  /** The objects that `onRemove` has yet to be told about. They wait here if a hook fails. */
  private readonly departed = new Set<Tracked>();

  constructor(
    private readonly model: Model,
    private readonly hooks: ReplicaHooks,
  ) {
    this.assignment = new Assignment(hooks.wrap);
  }

  /** Makes the new objects. Nothing holds them yet, so a constructor that throws leaves the replica as it was. */
  prepare(root: Tracked, touched: readonly Tracked[], settings: ReadSettings): void {
    forEach(touched, root, (object) => object.fields === NOTHING && this.assignment.make(object, settings));
  }

  apply(root: Tracked, touched: readonly Tracked[], departed: readonly Tracked[], objects: Map<number, Tracked>): void {
    const { assignment, model } = this;
    const all = this.isHalfUpdated;
    this.isHalfUpdated = true;
    for (const object of departed) if (object.isAnnounced) this.departed.add(object);
    const runsCode = touched.some((object) => object !== root && assignment.runsCode(object.type));
    const changed: Tracked[] = [];
    // Without code of the user's, it is enough that an object is filled before the one that has introduced it.
    forEach(runsCode ? innermostFirst(touched) : [...touched].reverse(), root, (object) => {
      if (assignment.update(object, all)) changed.push(object);
    });
    if (root.next) this.value = assignment.showField(model.holder, 0, root.next[0]);
    if (runsCode) forEach(changed, root, ({ type, value }) => type.struct.afterRead?.(value));
    if (model.hasRulesOnObjects && touched.length > 0)
      for (const object of objects.values()) inObject(object, root, checkAfterApplying);
    this.announce(root, changed.reverse(), all);
    this.isHalfUpdated = false;
  }

  private announce(root: Tracked, changed: readonly Tracked[], all: boolean): void {
    const { onAdd, onChange, onRemove } = this.hooks;
    const updated = onChange ? changed.filter((object) => object.isAnnounced) : [];
    forEach(changed, root, (object) => {
      if (object.isAnnounced) return;
      object.isAnnounced = true;
      onAdd?.(object.value as object);
    });
    forEach(updated, root, (object) => onChange?.(object.value as object, this.assignment.changedKeys(object, all)));
    for (const object of this.departed) {
      this.departed.delete(object);
      onRemove?.(object.value as object);
    }
  }
}

/** Leaves out the holder of the root, which is no object of the user's. */
function forEach(objects: readonly Tracked[], root: Tracked, work: (object: Tracked) => unknown): void {
  for (const object of objects) if (object !== root) inObject(object, root, work);
}

function inObject(object: Tracked, root: Tracked, work: (object: Tracked) => unknown): void {
  try {
    work(object);
  } catch (error) {
    throw withinObject(error, object, root);
  }
}

/** The objects in an order in which each comes after those among them that it holds, as far as cycles allow. */
function innermostFirst(objects: readonly Tracked[]): Tracked[] {
  const [unopened, unfinished] = [new Set(objects), new Set(objects)];
  const order: Tracked[] = [];
  const stack = [...objects].reverse();
  for (let object = stack.pop(); object; object = stack.pop()) {
    if (unopened.delete(object)) {
      stack.push(object);
      forEachHeld(object, (held) => unopened.has(held) && stack.push(held));
    } else if (unfinished.delete(object)) order.push(object);
  }
  return order;
}
