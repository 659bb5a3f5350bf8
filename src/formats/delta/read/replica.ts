import { starter } from "../../../engine/codec/values/assembly";
import type { ReadSettings } from "../../../engine/shape/building";
import type { Model } from "../model/model";
import { same, type Tracked, valueOf } from "../state";
import { holdersOf, innermostFirst, withinObject } from "../walks";
import { copiesObjects, recipeOf, showState, update, wrapped } from "./assignment";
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
  /** Some object has a setter or `@AfterRead`, which may look at the objects in its fields. */
  private runsCode = false;
  /** Some setter has stored a copy of an object, and so must run again whenever anything in that object changes. */
  private hasCopies = false;
  /** The objects that `onRemove` has yet to be told about. They wait here if a hook fails. */
  private readonly departed = new Set<Tracked>();

  constructor(
    private readonly model: Model,
    private readonly hooks: ReplicaHooks,
  ) {}

  /** Makes the new objects. Nothing holds them yet, so a constructor that throws leaves the replica as it was. */
  prepare(root: Tracked, added: readonly Tracked[], settings: ReadSettings): void {
    forEach(added, root, (object) => {
      const { type, next = [] } = object;
      const made = starter(type.struct)(type.arguments.length > 0 ? next.map(valueOf) : [], settings);
      type.recipe ??= recipeOf(type.struct, Object(made), this.model.generates);
      this.runsCode ||= type.recipe.hasSetters || type.struct.afterRead !== undefined;
      object.value = wrapped(made, this.hooks.wrap);
    });
  }

  apply(root: Tracked, touched: Tracked[], departed: readonly Tracked[], objects: Map<number, Tracked>): void {
    const { model, runsCode, isHalfUpdated: all } = this;
    const { wrap, onAdd, onChange, onRemove } = this.hooks;
    this.isHalfUpdated = true;
    for (const object of departed) if (object.isAnnounced) this.departed.add(object);
    for (const holder of this.hasCopies ? holdersOf(touched, objects.values()) : [])
      touched.push(Object.assign(holder, { next: holder.fields, mayDiffer: 0 }));
    const changed: Tracked[] = [];
    const hasHooks = Boolean(onAdd ?? onChange ?? onRemove);
    // Without code of the user's, it is enough that an object is filled before the one that has introduced it.
    forEach(runsCode ? innermostFirst(touched) : touched.reverse(), root, (object) => {
      if (update(object, all, wrap) && (hasHooks || runsCode)) changed.push(object);
      if (runsCode && object.type.recipe?.hasSetters) this.hasCopies ||= copiesObjects(object);
    });
    if (root.next) this.value = showState(model.holder.parts[0], root.next[0], wrap);
    if (runsCode) forEach(changed, root, ({ type, value }) => type.struct.afterRead?.(value));
    if (model.hasRulesOnObjects && touched.length > 0) checkAfterApplying(root, objects.values());
    if (hasHooks) this.announce(root, changed.reverse(), all);
    this.isHalfUpdated = false;
  }

  private announce(root: Tracked, changed: readonly Tracked[], all: boolean): void {
    const { onAdd, onChange, onRemove } = this.hooks;
    const updated = changed.filter((object) => object.isAnnounced);
    forEach(changed, root, (object) => {
      if (!object.isAnnounced) onAdd?.(object.value as object);
      object.isAnnounced = true;
    });
    forEach(onChange ? updated : [], root, ({ type, value, fields, next = [] }) => {
      const indexes = type.recipe?.order.filter((index) => all || !same(next[index], fields[index])) ?? [];
      const keys = indexes.map((index) => type.struct.fields[index].key);
      if (keys.length > 0) onChange?.(value as object, keys);
    });
    for (const object of this.departed) {
      this.departed.delete(object);
      onRemove?.(object.value as object);
    }
  }
}

/** Leaves out the holder of the root, which is no object of the user's. */
function forEach(objects: readonly Tracked[], root: Tracked, work: (object: Tracked) => void): void {
  for (const object of objects) {
    try {
      if (object !== root) work(object);
    } catch (error) {
      throw withinObject(error, object, root);
    }
  }
}
