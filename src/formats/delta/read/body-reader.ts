import { keyOf } from "../../../base/bytes/bytes";
import type { ByteReader } from "../../../base/bytes/reader";
import { within } from "../../../base/errors/path";

import { charge, chargeItems, descendReading } from "../../../engine/codec/guards";
import { collision, stepFor } from "../../../engine/codec/values/contents";

import { Edit, END_OF_EDITS, fromZigZag, KINDS, Mention, readNumber } from "../format";
import { type ListedClass, readListedClass, structOf, typeMismatch } from "../model/classes";
import type { Model } from "../model/model";
import type { ChoicePart, CollectionPart, ObjectPart, ObjectType, Part, ValuePart } from "../model/parts";
import { behindChoices, Chosen, Encoded, innerOf, Items, NOTHING, type State, Tracked } from "../state";
import { withinField, withinObject } from "../walks";
import { CHOSEN_HEAP, COLLECTION_HEAP, ENCODED_HEAP, heapOf, heapOfAll, itemHeap, objectHeap } from "./heap";
import { checkBeforeApplying } from "./rules";
import { carryOver, detached } from "./succession";

/** Reads the body of one message into `next` of the objects that it is about. It leaves the replica alone. */
export class BodyReader {
  /** The objects that have got a `next`, the new ones included. */
  readonly touched: Tracked[] = [];
  readonly added: Tracked[] = [];
  /** How much more memory the reader will hold, before the objects that have left are counted. */
  growth = 0;
  /** Whether a field that holds objects has changed, so that some may have left. */
  movesObjects = false;
  private lastMentioned = 0;
  private takenOver = 0;
  readonly root = this.objects.get(0) as Tracked;
  /** The objects whose fields are still to be read, each with the fields of the object that it succeeds. */
  private readonly waiting: [object: Tracked, old: readonly State[]][] = [];

  constructor(
    private readonly r: ByteReader,
    private readonly model: Model,
    private readonly objects: Map<number, Tracked>,
    /** A number that no other message of this reader has. */
    private readonly message: number,
    private readonly isSnapshot: boolean,
  ) {}

  read(): void {
    const { r, objects, waiting } = this;
    if (this.isSnapshot) {
      this.movesObjects = true;
      this.introduce(this.root, NOTHING);
      this.readWaiting();
      return r.requireEnd();
    }
    for (let number = -1; r.at < r.end;) {
      number += readNumber(r) + 1;
      const object = objects.get(number);
      if (!object || object.next) throw r.damaged(`it changes object ${number}, which the replica does not have.`);
      this.changedFields(object, object.fields.slice());
      this.touched.push(object);
      if (waiting.length > 0) this.readWaiting();
    }
  }

  /** Reads a mask and the marked fields into `next`, which has the old states. */
  private changedFields(object: Tracked, next: State[]): void {
    const { r } = this;
    const { parts, arguments: fixed } = object.type;
    const size = (parts.length + 7) >> 3;
    const mask = r.take(size);
    if (size > 0 && r.bytes[mask + size - 1] >> (parts.length - 8 * size + 8))
      throw r.damaged("it changes a field that the object does not have.", size);

    let mayDiffer = parts.length > 31 ? -1 : 0;
    for (let byte = 0; byte < size; byte++) {
      for (let bits = r.bytes[mask + byte]; bits !== 0; bits &= bits - 1) {
        const index = 8 * byte + 31 - Math.clz32(bits & -bits);
        if (fixed.length > 0 && fixed.includes(index)) throw r.damaged("it changes a constructor's argument.");
        const old = next[index];
        mayDiffer |= 1 << index;
        const state = (next[index] = this.field(object, index, old));
        if (typeof state !== "number" || typeof old !== "number") this.growth += heapOf(state) - heapOf(old);
        if (parts[index].holdsObjects) this.movesObjects = true;
      }
    }
    object.next = next;
    object.mayDiffer = mayDiffer;
  }

  private introduce(object: Tracked, old: readonly State[]): void {
    object.introducedIn = this.message;
    object.mayDiffer = -1;
    this.touched.push(object);
    this.waiting.push([object, old]);
  }

  private readWaiting(): void {
    for (const [object, old] of this.waiting) {
      const { type, fields } = object;
      // A snapshot also has the objects that the replica has already, whose collections must be carried over.
      if (old === NOTHING) object.next = type.parts.map((_, at) => carryOver(fields[at], this.field(object, at)));
      else this.changedFields(object, old.map(detached));
      this.growth += heapOfAll(old === NOTHING ? object.next : old) - heapOfAll(fields);
      if (fields === NOTHING) this.growth += objectHeap(type);
      // A successor copies fields at no cost in bytes. Without a bound, a short message could take very long.
      if ((this.takenOver += heapOfAll(old)) > this.r.message.heapBudget)
        throw this.r.exceeds("what it copies", "maxHeapBytes");
    }
    this.waiting.length = 0;
  }

  private field(object: Tracked, index: number, old?: State): State {
    try {
      return this.state(object.type.parts[index], old, this.r.limits.maxDepth);
    } catch (error) {
      throw withinObject(withinField(error, object.type, index), object, this.root);
    }
  }

  /** `old` is what stood in this place before, if anything. */
  private state(part: Part, old: State, depth: number): State {
    if (part.kind === "value") return part.isPrimitive ? part.read(this.r, depth) : this.encoded(part, depth);
    if (part.kind === "object") return this.mention(part, old);
    const state = part.kind === "choice" ? this.choice(part, old, depth) : this.edits(part, old, depth);
    if (part.rules) checkBeforeApplying(part, state);
    return state;
  }

  private encoded({ read, heap }: ValuePart, depth: number): Encoded {
    const { r } = this;
    const [start, heapBefore] = [r.at, r.message.heapLeft];
    charge(r, ENCODED_HEAP + heap);
    const value = read(r, depth);
    // The bytes are held once as they are, and once more as the text or the binary data in the value.
    charge(r, 2 * (r.at - start));
    return new Encoded(keyOf(r.bytes.subarray(start, r.at)), value, heapBefore - r.message.heapLeft);
  }

  private choice({ options }: ChoicePart, old: State, depth: number): Chosen {
    const { r } = this;
    const index = options.length > 1 ? r.readVarInt() : 0;
    if (!(index in options)) throw r.damaged(`a choice of ${options.length} options has no option ${index}.`);
    charge(r, CHOSEN_HEAP);
    return new Chosen(index, this.state(options[index], innerOf(old, index), depth));
  }

  private mention(part: ObjectPart, old: State): Tracked {
    const { r, objects } = this;
    const code = readNumber(r);
    const kind = code % KINDS;
    const number = (this.lastMentioned += fromZigZag((code - kind) / KINDS));
    if (number < 1 || kind > Mention.successor) throw r.damaged(`${code} is not the mention of an object.`);
    let object = objects.get(number);
    if (kind === Mention.known) {
      if (!object) throw r.damaged(`it refers to object ${number}, which the replica does not have.`);
      const { struct, fingerprint } = object.type;
      if (object.type === (part.type ?? this.classOf(part, { name: struct.name ?? "", fingerprint }))) return object;
      throw typeMismatch("the writer has one object in two places that have different types here");
    }
    const type = part.type ?? this.classOf(part, readListedClass(r));
    if (object && (!this.isSnapshot || object.type !== type || object.introducedIn === this.message))
      throw r.damaged(`it introduces object ${number} a second time.`);
    const succeeds = kind === Mention.successor;
    if (succeeds && !(old instanceof Tracked && old.type === type && type.arguments.length === 0))
      throw r.damaged(`object ${number} succeeds no object that it can copy.`);
    charge(r, objectHeap(type));
    if (!object) this.added.push((object = new Tracked(number, type, undefined)));
    objects.set(number, object);
    this.introduce(object, succeeds ? (old as Tracked).fields : NOTHING);
    return object;
  }

  private classOf({ family, variants }: ObjectPart, listed: ListedClass): ObjectType {
    const known = variants.get(listed.name)?.type;
    if (known?.fingerprint === listed.fingerprint) return known;
    const variant = this.model.variantOf(structOf(listed, family!, false));
    // The two names differ if the writer's is an alias here.
    variants.set(listed.name, variant).set(variant.type.struct.name, variant);
    return variant.type;
  }

  private edits(part: CollectionPart, old: State, depth: number): Items {
    const { r } = this;
    const inner = descendReading(r, depth);
    const before = old instanceof Items ? old : undefined;
    const [oldKeys, oldItems] = [before?.keys ?? NOTHING, before?.items ?? NOTHING];
    const keys: State[] | undefined = part.key && [];
    const items: State[] = [];
    const isTaken = part.mayRepeat || !before ? undefined : new Uint8Array(oldItems.length);
    let hasNewMembers = false;
    charge(r, COLLECTION_HEAP);
    for (let code = readNumber(r), cursor = 0; code !== END_OF_EDITS; code = readNumber(r)) {
      const edit = code % KINDS;
      const count = (code - edit) / KINDS;
      if (edit === Edit.jump) {
        cursor += fromZigZag(count);
        continue;
      }
      if (edit === Edit.insert ? count > r.remaining : cursor < 0 || cursor + count > oldItems.length)
        throw r.damaged(`an edit of ${count} items does not fit the collection.`);
      hasNewMembers ||= edit === Edit.insert || (edit === Edit.replace && !keys);
      chargeItems(r, part.form, items.length + count, 0);
      charge(r, count * itemHeap(part));
      try {
        for (let left = count; left > 0; left--) {
          if (edit === Edit.insert) {
            keys?.push(this.state(part.key as Part, undefined, inner));
            items.push(this.state(part.item, undefined, inner));
            continue;
          }
          if (isTaken && isTaken[cursor]++) throw r.damaged("an edit uses one item twice.");
          keys?.push(oldKeys[cursor]);
          const item = oldItems[cursor++];
          items.push(edit === Edit.copy ? item : this.state(part.item, item, inner));
        }
      } catch (error) {
        throw within(error, stepFor(keys?.[items.length], items.length));
      }
    }
    const members = hasNewMembers && part.form !== "array" ? (keys ?? items).map(behindChoices) : NOTHING;
    if (new Set(members.map((each) => (each instanceof Encoded ? each.value : each))).size < members.length)
      throw collision("two keys or members");
    const heap = COLLECTION_HEAP + items.length * itemHeap(part) + heapOfAll(keys) + heapOfAll(items);
    return new Items(keys, items, before?.value, heap);
  }
}
