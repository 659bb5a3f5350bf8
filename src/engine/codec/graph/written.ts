import type { ByteWriter } from "../../../base/bytes/writer";
import { EncodeError } from "../../../base/errors/errors";
import { cached } from "../../../base/support/collections";
import { isObject } from "../../../base/support/objects";
import type { Declared } from "../../shape/declared";
import type { Write } from "../../shape/wire";
import { addsRules, checkMade } from "../values/made-values";
import { ReuseWatch } from "./reuse";
import { sameType } from "./same-type";
import { agree, type Entry, unclosableCycle, Walk } from "./walk";

/** How the objects of one shape are written. */
export interface BodyWriter {
  readonly shape: Declared;
  write: Write;
}

interface WrittenEntry extends Entry {
  readonly value: unknown;
  readonly body: BodyWriter;
  /** The entry of the same object under a type that disagrees with this one, or 0. */
  other: number;
}

/** Writes a value with references: the value itself, then each object in the order in which it was first referred to. */
export class WrittenGraph extends Walk<WrittenEntry> {
  private readonly ids = new Map<unknown, number>();
  /** The place of each strict edge's reference, for an error's path. */
  private readonly strictPlaces = new Map<number, Entry>();
  private conversions: Map<unknown, Map<unknown, unknown>> | undefined = undefined;
  private reuse: ReuseWatch | undefined = undefined;

  constructor(
    private readonly writer: ByteWriter,
    private readonly depth: number,
  ) {
    super();
  }

  write(root: BodyWriter, value: unknown): void {
    const { entries, edges, writer, depth } = this;
    entries.push({ value, body: root, other: 0, parent: -1, ordinal: 0 });
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index];
      this.enter(index);
      try {
        entry.body.write(writer, entry.value, depth);
      } catch (thrown) {
        throw this.locate(thrown, entry);
      }
    }
    this.reuse?.finish();
    this.runChecks();
    const edge = edges.strict.length > 0 ? edges.findUnclosable(edges.groups(entries.length)) : undefined;
    if (edge === undefined) return;
    const place = this.strictPlaces.get(edge) as Entry;
    throw this.locate(
      new EncodeError(unclosableCycle(entries[place.parent].body.shape), { code: "circular-value" }),
      place,
    );
  }

  /** Writes a reference: the number of an object that has one, or 0 for the next new one. */
  refer(body: BodyWriter, value: unknown): void {
    const { entries, edges, current } = this;
    const ordinal = this.countReference();
    if (this.isReplaying) return;
    // A conversion or an override may store a primitive as a struct, and that has no identity.
    const isShared = typeof value === "object" || typeof value === "function";
    const first = isShared ? (this.ids.get(value) ?? 0) : 0;
    let id = first;
    while (id !== 0 && entries[id].body !== body && !agree(sameType, entries[id].body.shape, body.shape))
      id = entries[id].other;
    this.writer.writeVarUint(id);
    if (id === 0) {
      id = entries.push({ value, body, other: first, parent: current, ordinal }) - 1;
      if (isShared) this.ids.set(value, id);
      if (id > MAX_OBJECTS)
        throw new EncodeError(`it has more than ${MAX_OBJECTS} objects. Split it up.`, { code: "limit-exceeded" });
    }
    if (entries[id].body !== body && agree(addsRules, entries[id].body.shape, body.shape))
      this.checkLater((passed) => checkMade(body.shape, value, passed));
    if (this.isStrict) this.strictPlaces.set(edges.to.length, { parent: current, ordinal });
    edges.add(current, id, this.isStrict);
  }

  /** Converts each object only once. A shared object then stays shared as its base, and a cycle through it ends. */
  convert(toBase: (value: unknown) => unknown, value: unknown): unknown {
    if (!isObject(value)) return toBase(value);
    return cached(
      cached((this.conversions ??= new Map()), toBase, () => new Map()),
      value,
      () => toBase(value),
    );
  }

  /** Takes note of what a function of the user's has returned, to be written later. */
  watch(result: unknown): void {
    if (!this.isReplaying) (this.reuse ??= new ReuseWatch()).watch(result);
  }

  protected replay({ body, value }: WrittenEntry): void {
    this.writer.restartValue();
    body.write(this.writer, value, this.depth);
  }
}

/** A `Map` holds 2^24 entries, and a getter that makes a new object each time has to be stopped before that. */
const MAX_OBJECTS = 10_000_000;
