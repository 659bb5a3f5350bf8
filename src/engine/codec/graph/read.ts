import type { ByteReader } from "../../../base/bytes/reader";
import { DecodeError } from "../../../base/errors/errors";
import { wireOf } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import { describe } from "../../shape/describe";
import type { MappedPlan, Plan } from "../../shape/plan";
import { storedAlike } from "../../shape/stored-key";
import { BOOKKEEPING_HEAP } from "../allowance";
import { charge } from "../guards";
import { addsRules, checkMade } from "../values/made-values";
import { isMigration, MigratingCycles } from "./migrating-cycles";
import { type BodyReader, Pending, resolved } from "./pending";
import { readAlike } from "./same-type";
import { agree, type Entry, unclosableCycle, Walk } from "./walk";

/** With this, the objects in skipped fields are built too. It is told which objects of today's types they point to. */
export type OnBuilt = (targets: readonly unknown[], reader: ByteReader) => void;

/** Reads a value with references in two passes: all bytes into parts, then the objects, children first. */
export class ReadGraph extends Walk<Pending> {
  /** Whether the references that are being met are in a field that the reader does not have. */
  isSkipping = false;
  /** The boxes of kept data, which hold a `Pending` until all objects are built. */
  readonly boxes: { boxed: unknown }[] = [];
  /** The first entry of each stored object, by its number. */
  private readonly objects: Pending[] = [];
  /** While the bytes of an object are read a second time: the number that the next new object in them got at first. */
  private rereadId = -1;
  private hasMigrations = false;
  private hasHooks = false;
  private hasSkipped = false;
  /** For each entry, the objects that it refers to in skipped fields, if those are kept. */
  private readonly keptTargets: Pending[][] = [];

  constructor(
    private readonly reader: ByteReader,
    private readonly depth: number,
    private readonly onBuilt?: OnBuilt,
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
      const first = objects[entry.id];
      const isFirst = first === entry;
      if (isFirst) {
        entry.offset = end;
        entry.firstNewId = objects.length;
      }
      this.enter(index);
      this.rereadId = isFirst ? -1 : first.firstNewId;
      try {
        entry.parts = this.readParts(entry);
      } catch (thrown) {
        throw this.locate(thrown, entry);
      }
      if (isFirst) end = reader.at;
    }
    reader.at = end;
    this.buildAll();
    this.onBuilt?.(this.buildKept(), reader);
    this.runChecks();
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
    else if (this.onBuilt) (this.keptTargets[current] ??= []).push(entry);
    return entry;
  }

  /** Puts off a conversion until the object that it was given is complete. */
  convert(conversion: BodyReader, base: Pending): Pending {
    const { edges, current } = this;
    if (this.isSkipping) return base;
    // The holder now depends on the result of the conversion, and no longer on its base.
    edges.pop();
    let entry = base.other;
    while (entry && !(entry.id < 0 && entry.parts === base && converterOf(entry.body) === converterOf(conversion)))
      entry = entry.other;
    if (!entry) {
      entry = this.addBeside(base, conversion, -1, this.references - 1);
      entry.parts = base;
      edges.add(entry.index, base.index, !isMigration(entry));
      this.hasMigrations ||= isMigration(entry);
    }
    edges.add(current, entry.index, this.isStrict);
    return entry;
  }

  protected replay(entry: Pending): void {
    this.readParts(entry);
  }

  private readParts(entry: Pending): unknown {
    this.isSkipping = entry.isSkipped;
    this.reader.at = this.objects[entry.id].offset;
    return entry.body.read(this.reader, this.depth);
  }

  private add(body: BodyReader, id: number, parent: number, ordinal: number): Pending {
    charge(this.reader, BOOKKEEPING_HEAP + body.heap);
    const entry = new Pending(this.entries.length, body, id, this.isSkipping, parent, ordinal);
    this.entries.push(entry);
    if (this.isSkipping) this.hasSkipped = true;
    else if (body.needsOrder) this.hasHooks = true;
    return entry;
  }

  private addBeside(first: Pending, body: BodyReader, id: number, ordinal: number): Pending {
    const entry = this.add(body, id, this.current, ordinal);
    entry.other = first.other;
    return (first.other = entry);
  }

  /** The entry for an object that was first met in a skipped field or as another type. A new entry has its bytes read again. */
  private asAnotherPlan(first: Pending, body: BodyReader, ordinal: number): Pending {
    if (!agree(storedAlike, first.body.shape, body.shape) || !agree(storedAlike, body.shape, first.body.shape)) {
      const [found, wanted] = [first.body.shape, body.shape].map((shape) => describe(wireOf(shape)));
      throw this.reader.damaged(`a reference to ${wanted} points to object ${first.id}, which is stored as ${found}.`);
    }
    if (this.isSkipping) return first;
    let entry: Pending | undefined = first;
    while (entry && (entry.id < 0 || entry.isSkipped || !agree(readAlike, entry.body.shape, body.shape)))
      entry = entry.other;
    if (!entry) return this.addBeside(first, body, first.id, ordinal);
    const shared = entry;
    if (agree(plansAddRules, shared.body.shape, body.shape))
      this.checkLater((passed) => checkMade(body.shape.origin?.wanted as Declared, shared.value, passed));
    return shared;
  }

  protected override locate(thrown: unknown, entry: Entry): unknown {
    const { reader } = this;
    const { at } = reader;
    reader.message.heapLeft = Infinity;
    const error = super.locate(thrown, entry);
    reader.at = at;
    return error;
  }

  private buildAll(): void {
    const { entries, edges } = this;
    const needsOrder = this.hasMigrations || edges.strict.length > 0 || this.hasHooks;
    try {
      if (needsOrder) return this.buildInOrder(false);
      const wanted = this.hasSkipped ? entries.filter((entry) => !entry.isSkipped) : entries;
      this.start(wanted);
      if (wanted.some(({ body, value }) => body.hasSetters(value))) this.buildInOrder(true);
      else this.finish(wanted);
    } catch (thrown) {
      throw this.locate(thrown, entries[this.current]);
    }
  }

  /** Builds the objects that only skipped fields refer to. Returns the others that those refer to, which are built already. */
  private buildKept(): unknown[] {
    const { entries, keptTargets } = this;
    const reached = new Set(keptTargets.flatMap((targets, holder) => (entries[holder].isSkipped ? [] : targets)));
    const [unknown, known] = [[] as Pending[], [] as unknown[]];
    for (const first of reached) {
      let entry: Pending | undefined = first;
      while (entry && (entry.isSkipped || entry.id < 0)) entry = entry.other;
      if (entry) known.push((first.value = entry.value));
      else unknown.push(first);
      if (!entry) for (const target of keptTargets[first.index] ?? []) reached.add(target);
    }
    // A built-in class such as `DataView` is made from its typed array, so structs start last.
    const isStruct = ({ body }: Pending): number => Number(body.shape.kind === "struct");
    try {
      this.start(unknown.sort((a, b) => isStruct(a) - isStruct(b)));
      this.finish(unknown);
    } catch (thrown) {
      throw this.locate(thrown, entries[this.current]);
    }
    for (const box of this.boxes) box.boxed = resolved(box.boxed);
    return known;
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
    let migrations: MigratingCycles | undefined;
    for (let at = 0; at < order.length;) {
      const group = [entries[order[at++]]];
      while (at < order.length && groupOf[order[at]] === groupOf[group[0].index]) group.push(entries[order[at++]]);
      if (group.length > 1 && this.hasMigrations && group.some(isMigration)) {
        (migrations ??= new MigratingCycles(
          entries,
          edges,
          this.reader,
          (entry) => (this.current = entry.index),
        )).build(group);
        continue;
      }
      if (!areStarted) this.start(group);
      this.finish(group);
    }
  }

  private start(group: readonly Pending[]): void {
    for (const entry of group) {
      this.current = entry.index;
      entry.value = entry.body.start(entry.parts, this.reader);
    }
  }

  private finish(group: readonly Pending[]): void {
    for (const { index, body, value, parts } of group) {
      this.current = index;
      body.connect(value, parts, group.length > 1);
    }
    for (const { index, body, value, parts } of group) {
      this.current = index;
      body.complete?.(value, parts, this.reader);
    }
    for (const { index, body, value } of group) {
      this.current = index;
      body.afterRead?.(value);
    }
  }
}

const converterOf = ({ shape }: BodyReader): unknown =>
  shape.kind === "converted" ? shape.convert : (shape as MappedPlan).fromBase;

const plansAddRules = (first: Plan, { origin }: Plan): boolean =>
  origin?.wanted !== undefined && addsRules(first.origin?.wanted, origin.wanted);
