import type { ByteWriter } from "../../../base/bytes/writer";
import { within } from "../../../base/errors/path";
import { stepFor } from "../../../engine/codec/values/contents";
import { Edit, END_OF_EDITS, KINDS, Mention, toZigZag, writeNumber } from "../format";
import type { ClassList } from "../model/classes";
import type { CollectionPart, ObjectPart, Part } from "../model/parts";
import { type Chosen, type Encoded, innerOf, Items, NOTHING, same, type State, Tracked } from "../state";
import { withinField, withinObject } from "../walks";
import { sourcesOf } from "./matching";

/** Writes states as the body of one message. It never looks at the user's objects. */
export class BodyWriter {
  private isSnapshot = false;
  private lastMentioned = 0;
  /** The objects whose fields are still to be written, each with the fields of the object that it succeeds. */
  private readonly waiting: [object: Tracked, old: readonly State[]][] = [];

  constructor(
    private readonly w: ByteWriter,
    private readonly classes: ClassList,
    private readonly root: Tracked,
    /** A number that no other message of this writer has. */
    private readonly message: number,
  ) {}

  writeSnapshot(): void {
    this.isSnapshot = true;
    this.waiting.push([this.root, NOTHING]);
    this.writeWaiting();
  }

  writeChanges(changed: Tracked[]): void {
    if (changed.some((object, at) => at > 0 && object.number < changed[at - 1].number))
      changed.sort((a, b) => a.number - b.number);
    let number = -1;
    for (const object of changed) {
      writeNumber(this.w, object.number - number - 1);
      number = object.number;
      this.fields(object, object.fields);
      if (this.waiting.length > 0) this.writeWaiting();
    }
  }

  private writeWaiting(): void {
    for (const [object, old] of this.waiting) this.fields(object, old);
    this.waiting.length = 0;
  }

  /** Writes a mask and the fields that differ from `old`, or all fields if there are no old ones. */
  private fields(object: Tracked, old: readonly State[]): void {
    const { w } = this;
    const hasMask = old !== NOTHING;
    const { type, next = object.fields, mayDiffer } = object;
    // This counts from the start of the message, which moves when the buffer grows.
    const mask = hasMask ? w.claim((next.length + 7) >> 3) - w.start : 0;
    for (let index = 0; index < next.length; index++) {
      if (hasMask) {
        if ((index & 7) === 0) w.bytes[w.start + mask + (index >> 3)] = 0;
        if ((mayDiffer & (1 << index)) === 0 || (mayDiffer === -1 && same(next[index], old[index]))) continue;
        w.bytes[w.start + mask + (index >> 3)] |= 1 << (index & 7);
      }
      try {
        this.state(type.parts[index], next[index], old[index]);
      } catch (error) {
        throw withinObject(withinField(error, type, index), object, this.root);
      }
    }
  }

  /** `old` is what the reader has in this place, if anything. */
  private state(part: Part, state: State, old: State): void {
    const { w } = this;
    if (part.kind === "value")
      return part.isPrimitive ? part.write(w, state, Infinity) : this.encoded(state as Encoded);
    if (part.kind === "object") return this.mention(part, state as Tracked, old);
    if (part.kind === "collection") return this.edits(part, state as Items, old instanceof Items ? old : undefined);
    const { index, inner } = state as Chosen;
    if (part.options.length > 1) w.writeVarUint(index);
    this.state(part.options[index], inner, innerOf(old, index));
  }

  private encoded({ bytes: text }: Encoded): void {
    const start = this.w.claim(text.length);
    for (let at = 0, { bytes } = this.w; at < text.length; at++) bytes[start + at] = text.charCodeAt(at);
  }

  private mention(part: ObjectPart, object: Tracked, old: State): void {
    const { number, type } = object;
    const isNew = (this.isSnapshot || object.fields === NOTHING) && object.introducedIn !== this.message;
    // A copy is a new object, but it has mostly the same fields as the one that it replaces. Arguments are never
    // taken over, because the object may be its own argument, as with an override.
    const replaced = old instanceof Tracked && old.type === type && type.arguments.length === 0 ? old.fields : NOTHING;
    const kind = !isNew ? Mention.known : replaced === NOTHING ? Mention.new : Mention.successor;
    writeNumber(this.w, KINDS * toZigZag(number - this.lastMentioned) + kind);
    this.lastMentioned = number;
    if (!isNew) return;
    object.introducedIn = this.message;
    if (part.family) this.w.writeVarUint(this.classes.placeOf(type.struct, false));
    this.waiting.push([object, replaced]);
  }

  private edits(part: CollectionPart, now: Items, old: Items | undefined): void {
    const { keys, items } = now;
    const sources = sourcesOf(now, old, part.mayRepeat);
    const editAt = (at: number): number =>
      sources[at] < 0 ? Edit.insert : same(items[at], old?.items[sources[at]]) ? Edit.copy : Edit.replace;
    for (let at = 0, end = 0, cursor = 0; at < items.length; at = end) {
      const [edit, from] = [editAt(at), sources[at]];
      while (end < items.length && editAt(end) === edit && (from < 0 || sources[end] === from + end - at)) end++;
      if (from >= 0 && from !== cursor) writeNumber(this.w, KINDS * toZigZag(from - cursor) + Edit.jump);
      if (from >= 0) cursor = from + end - at;
      writeNumber(this.w, KINDS * (end - at) + edit);
      try {
        for (; at < end && edit !== Edit.copy; at++) {
          if (keys && from < 0) this.state(part.key as Part, keys[at], undefined);
          this.state(part.item, items[at], from < 0 ? undefined : old?.items[sources[at]]);
        }
      } catch (error) {
        throw within(error, stepFor(keys?.[at], at));
      }
    }
    this.w.writeVarUint(END_OF_EDITS);
  }
}
