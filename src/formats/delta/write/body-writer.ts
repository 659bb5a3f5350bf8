import type { ByteWriter } from "../../../base/bytes/writer";
import { within } from "../../../base/errors/path";
import { Edit, END_OF_EDITS, KINDS, Mention, toZigZag, writeNumber } from "../format";
import type { CollectionPart, ObjectPart, Part } from "../model/parts";
import { Chosen, type Encoded, Items, labelOf, NOTHING, same, type State, stepOfItem, Tracked } from "../state";
import { withinField, withinObject } from "../state";
import type { ClassList } from "./class-list";
import { matchLabels, pairLeftovers } from "./matching";

/** Writes states as the body of a message. It never looks at the user's objects. */
export class BodyWriter {
  private messages = 0;
  private isSnapshot = false;
  private lastMentioned = 0;
  /** The objects whose fields are still to be written, each with the fields of the object that it succeeds. */
  private waiting: [object: Tracked, old: readonly State[]][] = [];

  constructor(
    private readonly w: ByteWriter,
    private readonly classes: ClassList,
    private readonly root: Tracked,
  ) {}

  writeSnapshot(): void {
    this.begin(true);
    this.waiting.push([this.root, NOTHING]);
    this.writeWaiting();
  }

  writeChanges(changed: Tracked[]): void {
    this.begin(false);
    if (changed.some((object, at) => at > 0 && object.number < changed[at - 1].number))
      changed.sort((a, b) => a.number - b.number);
    let number = -1;
    for (const object of changed) {
      writeNumber(this.w, object.number - number - 1);
      number = object.number;
      this.changedFields(object);
      if (this.waiting.length > 0) this.writeWaiting();
    }
  }

  private begin(isSnapshot: boolean): void {
    this.messages++;
    this.isSnapshot = isSnapshot;
    this.lastMentioned = 0;
    if (this.waiting.length > 0) this.waiting = [];
  }

  private changedFields(object: Tracked): void {
    const { w } = this;
    const { fields, type, mayDiffer } = object;
    const { parts } = type;
    const next = object.next as State[];
    // It counts from the start of the message, which moves when the buffer grows.
    const mask = w.claim((parts.length + 7) >> 3) - w.start;
    let index = 0;
    try {
      for (; index < parts.length; index++) {
        if ((index & 7) === 0) w.bytes[w.start + mask + (index >> 3)] = 0;
        if ((mayDiffer & (1 << index)) === 0 || Object.is(next[index], fields[index])) continue;
        w.bytes[w.start + mask + (index >> 3)] |= 1 << (index & 7);
        this.state(parts[index], next[index], fields[index]);
      }
    } catch (error) {
      throw withinObject(withinField(error, type, index), object, this.root);
    }
  }

  private writeWaiting(): void {
    for (const [object, old] of this.waiting) {
      const { parts } = object.type;
      const fields = object.next ?? object.fields;
      let index = 0;
      try {
        for (; index < parts.length; index++) this.state(parts[index], fields[index], old[index]);
      } catch (error) {
        throw withinObject(withinField(error, object.type, index), object, this.root);
      }
    }
    this.waiting = [];
  }

  /** `old` is what the reader has in this place, if anything. */
  private state(part: Part, state: State, old: State): void {
    const { w } = this;
    switch (part.kind) {
      case "value":
        return part.isPrimitive ? part.write(w, state, w.limits.maxDepth) : this.encoded(state as Encoded);
      case "object":
        return this.mention(part, state as Tracked, old);
      case "collection":
        return this.edits(part, state as Items, old instanceof Items ? old : undefined);
      case "choice": {
        const { index, inner } = state as Chosen;
        if (part.options.length > 1) w.writeVarUint(index);
        return this.state(
          part.options[index],
          inner,
          old instanceof Chosen && old.index === index ? old.inner : undefined,
        );
      }
    }
  }

  private encoded({ bytes: text }: Encoded): void {
    const start = this.w.claim(text.length);
    const { bytes } = this.w;
    for (let at = 0; at < text.length; at++) bytes[start + at] = text.charCodeAt(at);
  }

  private mention(part: ObjectPart, object: Tracked, old: State): void {
    const { number, type } = object;
    const isNew = (this.isSnapshot || object.fields === NOTHING) && object.introducedIn !== this.messages;
    // A copy is a new object, but the collections in it are mostly those of the object that it replaces.
    const succeeds =
      isNew && old instanceof Tracked && old.type === type && type.parts.some(({ kind }) => kind !== "value");
    const kind = succeeds ? Mention.successor : isNew ? Mention.new : Mention.known;
    writeNumber(this.w, KINDS * toZigZag(number - this.lastMentioned) + kind);
    this.lastMentioned = number;
    if (!isNew) return;
    object.introducedIn = this.messages;
    if (part.family) this.w.writeVarUint(this.classes.placeOf(type.struct, false));
    this.waiting.push([object, succeeds ? old.fields : NOTHING]);
  }

  private edits(part: CollectionPart, now: Items, old: Items | undefined): void {
    const { w } = this;
    const { keys, items } = now;
    const oldItems = old?.items ?? NOTHING;
    const sources = sourcesOf(part, now, old);
    const editAt = (at: number): number =>
      sources[at] < 0 ? Edit.insert : same(items[at], oldItems[sources[at]]) ? Edit.copy : Edit.replace;
    let [at, cursor] = [0, 0];
    try {
      while (at < items.length) {
        const [edit, from] = [editAt(at), sources[at]];
        let count = 1;
        while (
          at + count < items.length &&
          editAt(at + count) === edit &&
          (from < 0 || sources[at + count] === from + count)
        )
          count++;
        if (from >= 0 && from !== cursor) writeNumber(w, KINDS * toZigZag(from - cursor) + Edit.jump);
        if (from >= 0) cursor = from + count;
        writeNumber(w, KINDS * count + edit);
        const end = at + count;
        for (; at < end && edit !== Edit.copy; at++) {
          if (keys && from < 0) this.state(part.key as Part, keys[at], undefined);
          this.state(part.item, items[at], from < 0 ? undefined : oldItems[sources[at]]);
        }
        at = end;
      }
    } catch (error) {
      throw within(error, stepOfItem(keys, at));
    }
    w.writeVarUint(END_OF_EDITS);
  }
}

/** For each item, the index of the old one that it is a copy of or replaces, or else -1. */
function sourcesOf({ mayRepeat }: CollectionPart, { keys, items }: Items, old: Items | undefined): Int32Array {
  const before = old?.keys ?? old?.items ?? NOTHING;
  if (before.length === 0) return new Int32Array(items.length).fill(-1);
  const sources = matchLabels(before.map(labelOf), (keys ?? items).map(labelOf), mayRepeat);
  if (!keys) pairLeftovers(sources, before.length);
  return keys ? sources.map((source, at) => (source >= 0 && same(keys[at], before[source]) ? source : -1)) : sources;
}
