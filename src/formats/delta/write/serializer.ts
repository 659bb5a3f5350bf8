import type { Bytes } from "../../../base/bytes/bytes";
import { type Limits, limitsFrom } from "../../../base/bytes/limits";
import { ByteWriter } from "../../../base/bytes/writer";
import { SchemaError } from "../../../base/errors/errors";
import { explainEncode } from "../../../base/errors/path";
import type { Input, Type } from "../../../declare/schema/schema";
import { bytesOfHex } from "../../history/fingerprint";
import type { CodecOptions } from "../../value/options";
import { MessageKind, SHORT_PLACES, Stamp, STAMP_SIZE } from "../format";
import { ClassList } from "../model/classes";
import { type Model, modelFor } from "../model/model";
import { BodyWriter } from "./body-writer";
import { Capture } from "./capture";

/** Writes the messages that keep the replicas of one value up to date. */
export interface DeltaSerializer<T> {
  /** Everything at first, and then what has changed since the last write. If it throws, nothing counts as sent. */
  write(value: T): Bytes;
  /** Everything as of the last `write`, for a reader that joins late or has missed a message. */
  snapshot(): Bytes;
}

/** Messages are carved from buffers of at least this size, because allocating one costs a third of a small tick. */
const SLAB = 16 * 1024;

const randomized = (bytes: Bytes): Bytes =>
  globalThis.crypto?.getRandomValues(bytes) ?? bytes.map(() => Math.random() * 256);

class Writer<T> implements DeltaSerializer<T> {
  private readonly w = new ByteWriter();
  private readonly classes = new ClassList();
  private readonly capture: Capture;
  /** It is made by the first write, because some hosts give no random numbers while a module loads. */
  private stamp: Stamp | undefined;
  private written = 0;
  private messages = 0;
  private lastSize = 0;
  private isBusy = false;

  constructor(
    private readonly model: Model,
    limits: Limits,
  ) {
    const scratch = new ByteWriter();
    this.w.limits = scratch.limits = limits;
    scratch.message.types = this.classes;
    this.capture = new Capture(model, this.classes, scratch);
  }

  write(value: T): Bytes {
    return this.alone(() => {
      try {
        this.capture.walk(value);
        const bytes = this.message(this.written, this.written === 0);
        this.capture.commit();

        this.written++;
        return bytes;
      } catch (thrown) {
        this.capture.rollBack();

        throw thrown;
      }
    });
  }

  snapshot(): Bytes {
    if (this.written === 0) throw new SchemaError("A snapshot holds what has been written. Call write() first.");
    return this.alone(() => this.message(this.written - 1, true));
  }

  private alone(work: () => Bytes): Bytes {
    if (this.isBusy) throw new SchemaError("A getter, a rule or a conversion has called the serializer that runs it.");
    this.isBusy = true;
    try {
      return work();
    } catch (thrown) {
      throw explainEncode(thrown, this.model.name);
    } finally {
      this.isBusy = false;
    }
  }

  private message(place: number, isSnapshot: boolean): Bytes {
    const { w } = this;
    const stamp = (this.stamp ??= new Stamp(randomized(new Uint8Array(STAMP_SIZE))));
    stamp.place = place;
    const wanted = SLAB + this.lastSize;
    w.at = w.start;
    // The length is 0 if an earlier message's buffer was transferred.
    if (w.bytes.length - w.at <= this.lastSize || w.end > 2 * wanted) w.moveTo(new Uint8Array(wanted));
    w.writeUnsignedByte(isSnapshot ? MessageKind.snapshot : MessageKind.changes);
    if (isSnapshot) for (const bytes of [stamp.bytes, bytesOfHex(this.model.holder.fingerprint)]) w.copyIn(bytes);
    else w.writeUnsignedShort(place % SHORT_PLACES);
    this.classes.write(w, isSnapshot);
    const body = new BodyWriter(w, this.classes, this.capture.root, ++this.messages);
    if (isSnapshot) body.writeSnapshot();
    else body.writeChanges(this.capture.changed);
    w.writeInt(stamp.checksumOf(w.view, w.start, w.at));
    w.checkSize(w.at - w.start);
    const bytes = new Uint8Array(w.view.buffer as ArrayBuffer, w.start, w.at - w.start);
    w.start = w.at;
    if (!isSnapshot) this.lastSize = bytes.length;
    return bytes;
  }
}

/** Makes a writer that compares a value with what it has sent last, and sends the difference. */
export function deltaSerializer<S extends Type>(type: S, options?: CodecOptions): DeltaSerializer<Input<S>> {
  return new Writer(modelFor(type, options), limitsFrom(options?.limits));
}
