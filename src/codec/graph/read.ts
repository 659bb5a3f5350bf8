import type { ByteReader } from "../../bytes/reader";
import { DecodeError } from "../../errors/errors";
import { asStored, readAlike, sameType, storedAlike } from "../../shape/compare";
import { describe } from "../../shape/describe";
import type { Read, Shape } from "../../shape/shape";
import { charge } from "../guards";
import { agree, type Entry, unclosableCycle, Walk } from "./walk";

/** How the objects of one plan are read, and then built. */
export interface BodyReader {
  readonly shape: Shape;
  readonly heap: number;
  /** Gives the parts of an object, in which a `Pending` stands for each reference. */
  read: Read;
  /** Whether `start` needs other objects finished, or `afterRead` does. */
  readonly needsOrder: boolean;
  /** Makes the object, so that others can point to it. */
  start(parts: unknown): unknown;
  /** Whether putting the parts in place runs code of the user's. It takes an instance to tell. */
  hasSetters(built: unknown): boolean;
  /** Puts in place what can be without running such code. `hasPartners` says that others on its cycle will. */
  connect(built: unknown, parts: unknown, hasPartners: boolean): void;
  /** And then the rest. */
  readonly complete?: (built: unknown, parts: unknown) => void;
  readonly afterRead?: (built: unknown) => void;
}

/** An object that has been referred to, and may not have been built yet. No code of the user's ever sees one. */
export class Pending implements Entry {
  value: unknown = undefined;
  parts: unknown = undefined;
  /** The same stored object as another type, or through a conversion. */
  other: Pending | undefined = undefined;

  constructor(
    readonly index: number,
    readonly body: BodyReader,
    /** The number of the stored object, or -1 for the result of a conversion. */
    readonly id: number,
    /** It is read only to get past it. */
    readonly isSkipped: boolean,
    readonly parent: number,
    readonly ordinal: number,
  ) {}
}

export const resolved = (part: unknown): unknown => (part instanceof Pending ? part.value : part);

/** What a `Pending`, its parts and its edges take until the value is built. */
const BOOKKEEPING_HEAP = 160;

/** Reads a value with references in two passes: all bytes into parts, then the objects, children first. */
export class ReadGraph extends Walk<Pending> {
  /** Whether the references that are being met are in a field that the reader does not have. */
  isSkipping = false;
  /** By the number of each stored object: its first entry, and where its bytes begin. */
  private readonly objects: Pending[] = [];
  private readonly starts: number[] = [];
  /** While an object is read a second time: the number that its next new reference had the first time. */
  private rereadId = -1;
  private readonly firstNewIds: number[] = [];

  constructor(
    private readonly reader: ByteReader,
    private readonly depth: number,
  ) {
    super();
  }

  read(root: BodyReader): unknown {
    const { entries, objects, reader } = this;
    objects.push(this.add(root, 0, -1, 0));
    let end = reader.at;
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index];
      if (entry.id < 0) continue;
      const isFirst = objects[entry.id] === entry;
      if (isFirst) {
        this.starts.push(end);
        this.firstNewIds.push(objects.length);
      }
      this.enter(index);
      this.rereadId = isFirst ? -1 : this.firstNewIds[entry.id];
      try {
        entry.parts = this.readParts(entry);
      } catch (thrown) {
        throw this.located(thrown, entry);
      }
      if (isFirst) end = reader.at;
    }
    reader.at = end;
    this.buildAll();
    return resolved(entries[0].parts);
  }

  /** Reads a reference. */
  refer(body: BodyReader): unknown {
    const { objects, reader, current } = this;
    const ordinal = this.countReference();
    const stored = reader.readVarInt();
    if (this.isReplaying) return {};
    const id = stored !== 0 ? stored : this.rereadId >= 0 ? this.rereadId++ : objects.length;
    let entry: Pending | undefined = objects[id];
    if (entry === undefined) {
      if (stored !== 0) throw reader.damaged(`a reference points to object ${stored >>> 0}, which does not exist.`);
      objects.push((entry = this.add(body, id, current, ordinal)));
    } else if (entry.body !== body || entry.isSkipped) {
      entry = this.asAnotherPlan(entry, body, ordinal);
    }
    if (!this.isSkipping) this.edges.add(current, entry.index, this.isStrict);
    return entry;
  }

  /** Puts off a conversion until the object that it was given is complete. */
  convert(conversion: BodyReader, base: Pending): Pending {
    const { edges, current } = this;
    if (this.isSkipping) return base;
    edges.pop();
    let entry = base.other;
    while (entry && !(entry.id < 0 && entry.parts === base && agree(sameType, entry.body.shape, conversion.shape)))
      entry = entry.other;
    if (!entry) {
      entry = this.addBeside(base, conversion, -1, this.references - 1);
      entry.parts = base;
      edges.add(entry.index, base.index, true);
    }
    edges.add(current, entry.index, this.isStrict);
    return entry;
  }

  protected replay(entry: Pending): void {
    this.readParts(entry);
  }

  private readParts(entry: Pending): unknown {
    this.isSkipping = entry.isSkipped;
    this.reader.at = this.starts[entry.id];
    return entry.body.read(this.reader, this.depth);
  }

  private add(body: BodyReader, id: number, parent: number, ordinal: number): Pending {
    charge(this.reader, BOOKKEEPING_HEAP + body.heap);
    const entry = new Pending(this.entries.length, body, id, this.isSkipping, parent, ordinal);
    this.entries.push(entry);
    return entry;
  }

  private addBeside(first: Pending, body: BodyReader, id: number, ordinal: number): Pending {
    const entry = this.add(body, id, this.current, ordinal);
    entry.other = first.other;
    return (first.other = entry);
  }

  /** An object that was first met in a skipped field, or as another of today's types, is read again. */
  private asAnotherPlan(first: Pending, body: BodyReader, ordinal: number): Pending {
    if (!agree(storedAlike, first.body.shape, body.shape) || !agree(storedAlike, body.shape, first.body.shape)) {
      const [found, wanted] = [first.body.shape, body.shape].map((shape) => describe(asStored(shape)));
      throw this.reader.damaged(`a reference to ${wanted} points to object ${first.id}, which is stored as ${found}.`);
    }
    if (this.isSkipping) return first;
    for (let entry: Pending | undefined = first; entry; entry = entry.other) {
      if (entry.id >= 0 && !entry.isSkipped && agree(readAlike, entry.body.shape, body.shape)) return entry;
    }
    return this.addBeside(first, body, first.id, ordinal);
  }

  private located(thrown: unknown, entry: Entry): unknown {
    const { reader } = this;
    const { at } = reader;
    reader.message.heapLeft = Infinity;
    const error = this.locate(thrown, entry);
    reader.at = at;
    return error;
  }

  private buildAll(): void {
    const { entries, edges } = this;
    const needsOrder = edges.strict.length > 0 || entries.some(({ body, isSkipped }) => body.needsOrder && !isSkipped);
    try {
      if (needsOrder) return this.buildInOrder(false);
      const wanted = entries.filter((entry) => !entry.isSkipped);
      this.start(wanted);
      if (wanted.some(({ body, value }) => body.hasSetters(value))) this.buildInOrder(true);
      else this.finish(wanted);
    } catch (thrown) {
      throw this.located(thrown, entries[this.current]);
    }
  }

  /** Builds each group of objects that reach each other after all that it refers to. */
  private buildInOrder(areStarted: boolean): void {
    const { entries, edges } = this;
    const groups = edges.groups(entries.length);
    const unclosable = edges.findUnclosable(groups);
    if (unclosable !== undefined) {
      this.current = edges.from[unclosable];
      throw new DecodeError(unclosableCycle(entries[this.current].body.shape), { code: "circular-value" });
    }
    const { order, groupOf } = groups;
    for (let at = 0; at < order.length;) {
      const group = [entries[order[at++]]];
      while (at < order.length && groupOf[order[at]] === groupOf[group[0].index]) group.push(entries[order[at++]]);
      if (!areStarted) this.start(group);
      this.finish(group);
    }
  }

  private start(group: readonly Pending[]): void {
    for (const entry of group) {
      this.current = entry.index;
      entry.value = entry.body.start(entry.parts);
    }
  }

  private finish(group: readonly Pending[]): void {
    for (const { index, body, value, parts } of group) {
      this.current = index;
      body.connect(value, parts, group.length > 1);
    }
    for (const { index, body, value, parts } of group) {
      this.current = index;
      body.complete?.(value, parts);
    }
    for (const { index, body, value } of group) {
      this.current = index;
      body.afterRead?.(value);
    }
  }
}
