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
import { settle, Tracked } from "../state";
import { unreached } from "../walks";
import { BodyReader } from "./body-reader";
import { ASK_FOR_SNAPSHOT, readClasses, readFingerprint, readStamp, requireNext, startsSnapshot } from "./envelope";
import { DEFAULT_HEAP_BYTES, heapOfAll, heapOfClasses, objectHeap } from "./heap";
import { Replica, type ReplicaHooks } from "./replica";

/** The options of `deltaDeserializer`. `limits.maxHeapBytes` bounds all that the reader holds, and is 256 MiB by default. */
export interface DeltaDeserializerOptions extends CodecOptions, ReplicaHooks {}

/** Keeps a replica of one writer's value up to date. */
export interface DeltaDeserializer<T> {
  /** Applies the writer's next message or a snapshot, and returns the replica. */
  read(message: Uint8Array | ArrayBuffer): T;
}

/** What a reader has from one writer. */
interface Feed {
  readonly stamp: Stamp;
  /** That of the last message that was read. The stamp has that of the last one that was tried. */
  place: number;
  readonly objects: Map<number, Tracked>;
  classes: readonly ListedClass[];
  /** The memory of all objects and classes. */
  heap: number;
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

    try {
      const isSnapshot = startsSnapshot(r);
      this.readBody(r, isSnapshot ? this.openSnapshot(r) : this.openChanges(r), isSnapshot);
      return this.replica.value as T;
    } catch (thrown) {
      throw explainDecode(thrown, this.model.name, r.position, { whole: r.end < r.bytes.length });
    } finally {
      this.isBusy = false;
    }
  }

  private openSnapshot(r: ByteReader): Feed {
    const { feed, model } = this;
    const stamp = readStamp(r, feed);
    if (readFingerprint(r) !== model.holder.fingerprint) throw typeMismatch("the writer's type differs from this one");
    if (feed?.stamp.hasWriterOf(stamp)) return Object.assign(feed, { stamp });
    const objects = new Map([[0, new Tracked(0, model.holder, undefined)]]);
    return { stamp, place: 0, objects, classes: [], heap: 0 };
  }

  private openChanges(r: ByteReader): Feed {
    const { feed } = this;
    if (!feed) throw r.damaged(`it holds changes, and there is no replica yet. ${ASK_FOR_SNAPSHOT}`);
    if (this.replica.isHalfUpdated) throw r.damaged(`an earlier message was applied only in part. ${ASK_FOR_SNAPSHOT}`);
    requireNext(r, feed.stamp, feed.place);
    return feed;
  }

  private readBody(r: ByteReader, feed: Feed, isSnapshot: boolean): void {
    const { objects } = feed;
    const body = new BodyReader(r, this.model, objects, ++this.messages, isSnapshot);
    const { root, touched, added } = body;
    let departed: Tracked[];
    try {
      beginReading(r, 0);
      const classes = (r.message.types = readClasses(r, isSnapshot ? [] : feed.classes));
      body.read();
      departed = body.movesObjects ? unreached(objects, root, this.messages) : [];
      let heap = feed.heap + body.growth;
      if (classes !== feed.classes) heap += heapOfClasses(classes) - heapOfClasses(feed.classes);
      for (const { type, next, fields } of departed) heap -= objectHeap(type) + heapOfAll(next ?? fields);
      if (heap > this.limits.maxHeapBytes) throw r.exceeds("the replica's size in memory", "maxHeapBytes");
      this.replica.prepare(root, added, r);
      feed.classes = classes;
      feed.heap = heap;
      feed.place = feed.stamp.place;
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
  options?: DeltaDeserializerOptions,
): DeltaDeserializer<Infer<S>> {
  const { wrap, onAdd, onChange, onRemove } = options ?? {};
  const hooks = { wrap, onAdd, onChange, onRemove };
  const wrong = Object.entries(hooks).find(([, hook]) => hook !== undefined && typeof hook !== "function");
  if (wrong) throw new SchemaError(`The option ${wrong[0]} takes a function, got ${show(wrong[1])}.`);
  const [model, limits] = [modelFor(type, options), limitsFrom(options?.limits)];
  const maxHeapBytes = limits.maxHeapBytes ?? DEFAULT_HEAP_BYTES;
  return new Reader(model, { ...limits, maxHeapBytes }, new Replica(model, hooks));
}
