import { keyOf } from "../../../base/bytes/bytes";
import type { ByteWriter } from "../../../base/bytes/writer";
import { within } from "../../../base/errors/path";
import { cached } from "../../../base/support/collections";
import { classOf, type Properties } from "../../../base/support/objects";
import { checkStruct } from "../../../engine/codec/closures/struct";
import { descendWriting } from "../../../engine/codec/guards";
import { changedWhileWritten, itemsOf, keysOf } from "../../../engine/codec/values/contents";
import { checkWritten } from "../../../engine/codec/values/rules";
import { fieldValues } from "../../../engine/shape/struct";
import type { Model } from "../model/model";
import type { CaptureField, ChoicePart, CollectionPart, ObjectPart, ObjectType, Part, ValuePart } from "../model/parts";
import { behindChoices, Chosen, Encoded, Items, NOTHING, type State, settle, stepOfItem, Tracked } from "../state";
import { withinField, withinObject } from "../state";
import type { ClassList } from "./class-list";
import { comparisonOf } from "./comparison";

/** Walks the user's value, and notes in `next` of each object what has changed. That counts only after `commit`. */
export class Capture {
  readonly root: Tracked;
  /** The objects of earlier messages that have changed. */
  changed: Tracked[] = [];
  private readonly byType = new Map<ObjectType, Map<unknown, Tracked>>();
  /** The objects whose fields the walk compares. A queue in place of recursion lets a chain of any length through. */
  private queue: Tracked[] = [];
  /** How many objects there are in `byType` that the walk has not reached. */
  private unreached = 0;
  private count = 0;
  private added: Tracked[] = [];
  /** Takes back what the current walk has done to `byType`, other than adding objects. */
  private undo: (() => void)[] = [];
  private walks = 0;
  private lastNumber = 0;

  constructor(
    private readonly model: Model,
    private readonly classes: ClassList,
    private readonly scratch: ByteWriter,
  ) {
    this.root = new Tracked(0, model.holder, undefined);
  }

  walk(value: unknown): void {
    const { root, model } = this;
    const queue = (this.queue = [root]);
    this.walks++;
    this.unreached = this.count;
    root.value = value;
    for (let at = 0; at < queue.length; at++) {
      const object = queue[at];
      const { type, fields } = object;
      if (type.assigned.length === 0) continue;
      const isNew = fields === NOTHING;
      try {
        const comparison = (type.comparison ??= comparisonOf(type, model.generates));
        const next = comparison.fields(object.value, isNew ? (object.next ??= [undefined]) : fields, this.field);
        if (!next) continue;
        object.next = next;
        object.mayDiffer = -1;
        if (!isNew) this.changed.push(object);
      } catch (error) {
        throw withinObject(error, object, root);
      }
    }
  }

  commit(): void {
    settle(this.changed);
    settle(this.added);
    settle([this.root]);
    if (this.unreached > 0)
      for (const known of this.byType.values())
        for (const object of known.values()) if (object.reachedIn !== this.walks) known.delete(object.value);
    this.count -= this.unreached;
    this.reset();
  }

  rollBack(): void {
    for (const object of [this.root, ...this.changed]) object.next = undefined;
    for (const { type, value } of this.added) this.byType.get(type)?.delete(value);
    for (const step of this.undo.reverse()) step();
    this.lastNumber -= this.added.length;
    this.count -= this.added.length;
    this.reset();
  }

  private readonly field: CaptureField = (part, value, old) =>
    this.stateOf(part, value, old, this.scratch.limits.maxDepth);

  private reset(): void {
    this.queue = [];
    this.changed = [];
    this.added = [];
    this.undo = [];
  }

  /** `old` is what stood in this place before. It is returned if it still fits, and is otherwise only a hint. */
  private stateOf(part: Part, value: unknown, old: State, depth: number): State {
    if (part.kind === "value") return part.isPrimitive ? value : this.encoded(part, value, old, depth);
    const state =
      part.kind === "object"
        ? this.object(part, value, old)
        : part.kind === "choice"
          ? this.choice(part, value, old, depth)
          : this.collection(part, value, old, depth);
    if (part.rules) checkWritten(part.rules, value);
    return state;
  }

  private encoded(part: ValuePart, value: unknown, old: State, depth: number): Encoded {
    const { scratch } = this;
    scratch.at = 0;
    part.write(scratch, value, depth);
    const bytes = keyOf(scratch.bytes.subarray(0, scratch.at));
    return old instanceof Encoded && old.bytes === bytes ? old : new Encoded(bytes);
  }

  private choice(part: ChoicePart, value: unknown, old: State, depth: number): Chosen {
    const index = part.pick(value);
    const before = old instanceof Chosen && old.index === index ? old : undefined;
    const inner = this.stateOf(part.options[index], value, before?.inner, depth);
    return before && Object.is(before.inner, inner) ? before : new Chosen(index, inner);
  }

  private collection(part: CollectionPart, value: unknown, old: State, depth: number): Items {
    const { form } = part;
    const isList = form === "array" || form === "set";
    const keys = isList ? undefined : keysOf({ form }, value);
    const values = isList
      ? itemsOf({ form }, value)
      : form === "map"
        ? [...(value as Map<unknown, unknown>).values()]
        : Object.values(value as Properties);
    if (keys && keys.length !== values.length) changedWhileWritten();
    const inner = descendWriting(this.scratch, depth);
    const before = old instanceof Items ? old : undefined;
    const keyStates = keys && this.statesOf(part.key as Part, keys, before?.keys, inner, keys, value);
    const items = this.statesOf(part.item, values, before?.items, inner, keys, value);
    if (before && items === before.items && keyStates === before.keys) return ((before.value = value), before);
    part.checkDistinct?.(keys ?? values);
    return new Items(keyStates, items, value);
  }

  /** Returns `old` itself if no item has changed. `keys` and `owner` serve an error's path. */
  private statesOf(
    part: Part,
    values: readonly unknown[],
    old = NOTHING,
    depth: number,
    keys: readonly unknown[] | undefined,
    owner: unknown,
  ): readonly State[] {
    const { length } = values;
    let states: State[] | undefined = length === old.length ? undefined : [];
    const compareList = part.kind === "object" && !part.rules ? part.type?.comparison?.list : undefined;
    let index = 0;
    try {
      for (; index < length; index++) {
        if (compareList && !states) {
          this.unreached += index;
          this.unreached -= index = compareList(values, old, index, this.walks, this.changed);
          if (index === length) break;
        }
        const before = index < old.length ? old[index] : undefined;
        const state = this.stateOf(part, values[index], before, depth);
        if (states) states.push(state);
        else if (!Object.is(state, before)) (states = old.slice(0, index)).push(state);
      }
    } catch (error) {
      throw within(error, stepOfItem(keys, index), owner);
    }
    return states ?? old;
  }

  private object(part: ObjectPart, value: unknown, old: State): Tracked {
    const type = part.type ?? this.classOf(part, value);
    // Most objects are where they were, which saves looking them up.
    const isInPlace = old instanceof Tracked && old.value === value && old.type === type && type.arguments.length === 0;
    const object = isInPlace ? old : this.lookUp(type, value);
    if (object.reachedIn !== this.walks) {
      object.reachedIn = this.walks;
      this.unreached--;
      this.queue.push(object);
    }
    return object;
  }

  private classOf({ family, variants }: ObjectPart, value: unknown): ObjectType {
    const Actual = classOf(value);
    let variant = variants.get(Actual);
    if (!variant) variants.set(Actual, (variant = this.model.variantOf(family!.variantOf(value))));
    if (variant.rules) checkWritten(variant.rules, value);
    this.classes.placeOf(variant.type.struct, false);
    return variant.type;
  }

  private lookUp(type: ObjectType, value: unknown): Tracked {
    const known = cached(this.byType, type, () => new Map<unknown, Tracked>());
    let found = known.get(value);
    if (found && (found.reachedIn === this.walks || type.arguments.length === 0)) return found;
    checkStruct(type.struct, value);
    if (!found && Object.is(value, this.root.value)) found = this.continueRoot(type, known);
    const fields = this.argumentsOf(type, value, found?.fields ?? NOTHING);
    if (found && type.arguments.every((index) => Object.is(fields[index], found.fields[index]))) return found;
    // An object whose arguments have changed gets a new number, which makes it a new object to the reader.
    if (found) this.undo.push(() => known.set(value, found));
    const object = new Tracked(++this.lastNumber, type, value);
    object.next = fields;
    known.set(value, object);
    this.added.push(object);
    this.count++;
    this.unreached++;
    return object;
  }

  /** Lets a new root take the place of the last one, if that was an object of its type. */
  private continueRoot(type: ObjectType, known: Map<unknown, Tracked>): Tracked | undefined {
    const last = behindChoices(this.root.fields[0]);
    if (!(last instanceof Tracked) || last.type !== type || last.reachedIn === this.walks) return undefined;
    const bind = (value: unknown): void => {
      known.delete(last.value);
      known.set((last.value = value), last);
    };
    const { value } = last;
    this.undo.push(() => bind(value));
    bind(this.root.value);
    return last;
  }

  /** A list with room for all fields, in which those that the object is made from have their states. */
  private argumentsOf(type: ObjectType, value: unknown, old: readonly State[]): State[] {
    const fields: State[] = type.parts.map(() => undefined);
    const values = type.arguments.length > 0 ? fieldValues(type.struct, value) : NOTHING;
    for (const index of type.arguments) {
      try {
        fields[index] = this.field(type.parts[index], values[index], old[index]);
      } catch (error) {
        throw withinField(error, type, index);
      }
    }
    return fields;
  }
}
