import { keyOf } from "../../../base/bytes/bytes";
import type { ByteWriter } from "../../../base/bytes/writer";
import { within } from "../../../base/errors/path";
import { cached } from "../../../base/support/collections";
import { classOf } from "../../../base/support/objects";
import { checkStruct } from "../../../engine/codec/closures/struct";
import { descendWriting } from "../../../engine/codec/guards";
import { changedWhileWritten, itemsOf, keysOf, stepFor } from "../../../engine/codec/values/contents";
import { checkWritten } from "../../../engine/codec/values/rules";
import type { ClassList } from "../model/classes";
import type { Model } from "../model/model";
import type { CaptureField, ChoicePart, CollectionPart, ObjectPart, ObjectType, Part, ValuePart } from "../model/parts";
import { behindChoices, Chosen, Encoded, innerOf, Items, NOTHING, settle, type State, Tracked } from "../state";
import { withinObject } from "../walks";
import { compareFields, comparisonOf } from "./comparison";

/** Walks the user's value, and notes in `next` of each object what has changed. That counts only after `commit`. */
export class Capture {
  readonly root = new Tracked(0, this.model.holder, undefined);
  /** The objects of earlier messages that have changed. */
  changed: Tracked[] = [];
  private added: Tracked[] = [];
  private readonly byType = new Map<ObjectType, Map<unknown, Tracked>>();
  /** Takes back what the current walk has done to `byType`, other than adding objects. */
  private undo: (() => void)[] = [];
  /** The objects whose fields the walk compares. A queue in place of recursion lets a chain of any length through. */
  private queue: Tracked[] = [];
  private reached = 0;
  private walks = 0;
  private lastNumber = 0;

  constructor(
    private readonly model: Model,
    private readonly classes: ClassList,
    private readonly scratch: ByteWriter,
  ) {}

  walk(value: unknown): void {
    this.walks++;
    this.reached = 0;
    this.root.value = value;
    for (const object of (this.queue = [this.root])) {
      const { type, fields } = object;
      if (type.assigned.length === 0) continue;
      try {
        const comparison = (type.comparison ??= comparisonOf(type, this.model.generates));
        const next = comparison.fields(object.value, object.next ?? fields, this.field);
        if (!next) continue;
        object.next = next;
        object.mayDiffer = -1;
        if (fields !== NOTHING) this.changed.push(object);
      } catch (error) {
        throw withinObject(error, object, this.root);
      }
    }
  }

  commit(): void {
    for (const objects of [this.changed, this.added, [this.root]]) settle(objects);
    let unreached = -this.reached;
    for (const known of this.byType.values()) unreached += known.size;
    for (const known of unreached > 0 ? this.byType.values() : [])
      for (const object of known.values()) if (object.reachedIn !== this.walks) known.delete(object.value);
    this.classes.commit();
    this.reset();
  }

  rollBack(): void {
    for (const object of [this.root, ...this.changed]) object.next = undefined;
    for (const { type, value } of this.added) this.byType.get(type)?.delete(value);
    for (const step of this.undo.reverse()) step();
    this.lastNumber -= this.added.length;
    this.classes.rollBack();
    this.reset();
  }

  private reset(): void {
    [this.queue, this.changed, this.added, this.undo] = [[], [], [], []];
  }

  private readonly field: CaptureField = (part, value, old) =>
    this.state(part, value, old, this.scratch.limits.maxDepth);

  /** Like `field`, but a change that is lost in rounding is none, because it would make the object anew. */
  private readonly argument: CaptureField = (part, value, old) => {
    const state = this.field(part, value, old);
    if (old === undefined || state instanceof Encoded || Object.is(state, old)) return state;
    const [now, before] = [state, old].map((each) => this.encoded(part as ValuePart, each, undefined, Infinity).bytes);
    return now === before ? old : state;
  };

  /** `old` is what stood in this place before. It is returned if it still fits, and is otherwise only a hint. */
  private state(part: Part, value: unknown, old: State, depth: number): State {
    if (part.kind === "value") return part.isPrimitive ? value : this.encoded(part, value, old, depth);
    let state: State;
    if (part.kind === "object") state = this.object(part, value, old);
    else if (part.kind === "choice") state = this.choice(part, value, old, depth);
    else state = this.collection(part, value, old instanceof Items ? old : undefined, depth);
    if (part.rules) checkWritten(part.rules, value);
    return state;
  }

  private encoded(part: ValuePart, value: unknown, old: State, depth: number): Encoded {
    this.scratch.at = 0;
    part.write(this.scratch, value, depth);
    const bytes = keyOf(this.scratch.bytes.subarray(0, this.scratch.at));
    return old instanceof Encoded && old.bytes === bytes ? old : new Encoded(bytes);
  }

  private choice(part: ChoicePart, value: unknown, old: State, depth: number): Chosen {
    const index = part.pick(value);
    const inner = this.state(part.options[index], value, innerOf(old, index), depth);
    return old instanceof Chosen && old.index === index && Object.is(old.inner, inner) ? old : new Chosen(index, inner);
  }

  private collection(part: CollectionPart, value: unknown, old: Items | undefined, depth: number): Items {
    const { form } = part;
    const isList = form === "array" || form === "set";
    const keys = isList ? undefined : keysOf({ form }, value);
    const map = value as Map<unknown, unknown>;
    const values = isList ? itemsOf({ form }, value) : form === "map" ? [...map.values()] : Object.values(map);
    if (keys && keys.length !== values.length) changedWhileWritten();
    const inner = descendWriting(this.scratch, depth);

    /** Returns `olds` itself if no item has changed. */
    const statesOf = (item: Part, list: readonly unknown[], olds = NOTHING): readonly State[] => {
      const compareList = item.kind === "object" && !item.rules ? item.type?.comparison?.list : undefined;
      let states: State[] | undefined = list.length === olds.length ? undefined : [];
      for (let index = 0, { length } = list; index < length; index++) {
        const end = compareList && !states ? compareList(list, olds, index, this.walks, this.changed) : index;
        this.reached += end - index;
        if ((index = end) === length) break;
        try {
          const state = this.state(item, list[index], olds[index], inner);
          if (states || !Object.is(state, olds[index])) (states ??= olds.slice(0, index)).push(state);
        } catch (error) {
          throw within(error, stepFor(keys?.[index], index), value);
        }
      }
      return states ?? olds;
    };
    const keyStates = keys && statesOf(part.key as Part, keys, old?.keys);
    const items = statesOf(part.item, values, old?.items);
    if (old && items === old.items && keyStates === old.keys) return ((old.value = value), old);
    part.checkDistinct?.(keys ?? values);
    return new Items(keyStates, items, value);
  }

  private object(part: ObjectPart, value: unknown, old: State): Tracked {
    const type = part.type ?? this.classOf(part, value);
    // Most objects are where they were, which saves looking them up.
    const isInPlace = old instanceof Tracked && old.value === value && old.type === type && type.arguments.length === 0;
    const object = isInPlace ? old : this.lookUp(type, value);
    if (object.reachedIn === this.walks) return object;
    object.reachedIn = this.walks;
    this.reached++;
    this.queue.push(object);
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
    const old = found?.fields ?? type.parts.map(() => undefined);
    const next = type.arguments.length > 0 ? compareFields(type, type.arguments, value, old, this.argument) : undefined;
    if (found && !next) return found;
    // An object whose arguments have changed gets a new number, which makes it a new object to the reader.
    if (found) this.undo.push(() => known.set(value, found));
    const object = new Tracked(++this.lastNumber, type, value);
    object.next = next ?? (old as State[]);
    known.set(value, object);
    this.added.push(object);
    return object;
  }

  /** Lets a new root take the place of the last one, if that was an object of its type. */
  private continueRoot(type: ObjectType, known: Map<unknown, Tracked>): Tracked | undefined {
    const last = behindChoices(this.root.fields[0]);
    if (!(last instanceof Tracked) || last.type !== type || last.reachedIn === this.walks) return undefined;
    const bind = (value: unknown): unknown => (known.delete(last.value), known.set((last.value = value), last));
    const lastValue = last.value;
    this.undo.push(() => bind(lastValue));
    bind(this.root.value);
    return last;
  }
}
