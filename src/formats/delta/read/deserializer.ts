import { type Limits, limitsFrom } from "../../../base/bytes/limits";
import { ByteReader } from "../../../base/bytes/reader";
import { SchemaError } from "../../../base/errors/errors";
import { explainDecode } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import type { Infer, Type } from "../../../declare/schema/schema";
import { beginReading } from "../../../engine/codec/guards";
import type { CodecOptions } from "../../value/options";
import type { Stamp } from "../format";
import { type ListedClass, typeMismatch } from "../model/classes";
import { type Model, modelFor } from "../model/model";
import { forEachHeld, settle, Tracked } from "../state";
import { BodyReader } from "./body-reader";
import { ASK_FOR_SNAPSHOT, heapOfClasses, readClasses, readFingerprint, readStamp } from "./envelope";
import { requireNext, startsSnapshot } from "./envelope";
import { DEFAULT_HEAP_BYTES, heapOfAll, objectHeap } from "./heap";
import { Replica, type ReplicaHooks } from "./replica";

/** The options of `deltaDeserializer`. `limits.maxHeapBytes` bounds all that the reader holds, and is 256 MiB by default. */
export interface DeltaDeserializerOptions extends CodecOptions, ReplicaHooks {}

/** Keeps a replica of one writer's value up to date. */
export interface DeltaDeserializer<T> {
  /** Applies the writer's next message or a snapshot, and returns the replica. */
  read(message: Uint8Array | ArrayBuffer): T;
}

/** What a reader has from one writer. */
class Feed {
  readonly root: Tracked;
  readonly objects: Map<number, Tracked>;
  classes: readonly ListedClass[] = [];
  /** The memory of all objects and classes. */
  heap = 0;

  constructor(
    model: Model,
    /** That of the last message. */
    readonly stamp: Stamp,
  ) {
    this.root = new Tracked(0, model.holder, undefined);
    this.objects = new Map([[0, this.root]]);
  }

  /** The objects that the root no longer leads to. `walk` is a number that no other walk has had. */
  unreached(walk: number): Tracked[] {
    const reached: Tracked[] = [];
    const reach = (object: Tracked): void => {
      if (object.reachedIn === walk) return;
      object.reachedIn = walk;
      reached.push(object);
    };
    reach(this.root);
    for (const object of reached) forEachHeld(object, reach);
    if (reached.length === this.objects.size) return [];
    return [...this.objects.values()].filter((object) => object.reachedIn !== walk);
  }
}

class Reader<T> implements DeltaDeserializer<T> {
  private feed: Feed | undefined;
  private messages = 0;
  private isBusy = false;

  constructor(
    private readonly model: Model,
    private readonly limits: Limits & { readonly maxHeapBytes: number },
    private readonly replica: Replica,
  ) {}

  read(message: Uint8Array | ArrayBuffer): T {
    if (this.isBusy) throw new SchemaError("A hook or a setter has called the deserializer that runs it.");
    const r = new ByteReader(message as Uint8Array);
    r.limits = this.limits;
    this.isBusy = true;
    let isIntact = false;
    try {
      const isSnapshot = startsSnapshot(r);
      const [feed, place] = isSnapshot ? this.openSnapshot(r) : this.openChanges(r);
      isIntact = true;
      this.readBody(r, feed, place, isSnapshot);
      return this.replica.value as T;
    } catch (thrown) {
      throw explainDecode(thrown, this.model.name, r.position, { whole: isIntact });
    } finally {
      this.isBusy = false;
    }
  }

  private openSnapshot(r: ByteReader): [Feed, place: number] {
    const { feed, model } = this;
    const stamp = readStamp(r, feed?.stamp);
    if (readFingerprint(r) !== model.holder.fingerprint) throw typeMismatch("the writer's type differs from this one");
    return [feed?.stamp.hasWriterOf(stamp) ? feed : new Feed(model, stamp), stamp.place];
  }

  private openChanges(r: ByteReader): [Feed, place: number] {
    const { feed } = this;
    if (!feed) throw r.damaged(`it holds changes, and there is no replica yet. ${ASK_FOR_SNAPSHOT}`);
    if (this.replica.isHalfUpdated) throw r.damaged(`an earlier message was applied only in part. ${ASK_FOR_SNAPSHOT}`);
    requireNext(r, feed.stamp);
    return [feed, feed.stamp.place + 1];
  }

  private readBody(r: ByteReader, feed: Feed, place: number, isSnapshot: boolean): void {
    const { root, objects } = feed;
    const body = new BodyReader(r, this.model, objects, ++this.messages, isSnapshot);
    const { touched, added } = body;
    let departed: Tracked[];
    try {
      beginReading(r, 0);
      const classes = (r.message.types = readClasses(r, isSnapshot ? [] : feed.classes));
      body.read();
      departed = body.movesObjects ? feed.unreached(this.messages) : [];
      let heap = feed.heap + body.growth;
      if (classes !== feed.classes) heap += heapOfClasses(classes) - heapOfClasses(feed.classes);
      for (const { type, next, fields } of departed) heap -= objectHeap(type) + heapOfAll(next ?? fields);
      if (heap > this.limits.maxHeapBytes) throw r.exceeds("the replica's size in memory", "maxHeapBytes");
      this.replica.prepare(root, added, r);
      [feed.classes, feed.heap, feed.stamp.place] = [classes, heap, place];
    } catch (thrown) {
      for (const object of touched) object.next = undefined;
      for (const { number } of added) objects.delete(number);
      throw thrown;
    }
    // From here on the message counts as read, even if the user's code fails.
    for (const { number } of departed) objects.delete(number);
    if (this.feed && this.feed !== feed) departed = [...this.feed.objects.values()];
    this.feed = feed;
    try {
      this.replica.apply(root, touched, departed, objects);
    } finally {
      settle(touched);
    }
  }
}

/** Makes a reader that builds a replica from the messages of a `deltaSerializer`, and updates it in place. */
export function deltaDeserializer<S extends Type>(
  type: S,
  options: DeltaDeserializerOptions = {},
): DeltaDeserializer<Infer<S>> {
  const { wrap, onAdd, onChange, onRemove } = options;
  const hooks = { wrap, onAdd, onChange, onRemove };
  for (const [name, hook] of Object.entries(hooks)) {
    if (hook !== undefined && typeof hook !== "function")
      throw new SchemaError(`The option ${name} takes a function, got ${show(hook)}.`);
  }
  const model = modelFor(type, options);
  const limits = limitsFrom(options.limits);
  const maxHeapBytes = limits.maxHeapBytes ?? DEFAULT_HEAP_BYTES;
  return new Reader(model, { ...limits, maxHeapBytes }, new Replica(model, hooks));
}
