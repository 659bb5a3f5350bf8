import { keyOf } from "../../bytes/bytes";
import { descriptorCost, type Limits } from "../../bytes/limits";
import type { TypeIds } from "../../bytes/message";
import { ByteWriter } from "../../bytes/writer";
import type { Shape } from "../../shape/shape";
import { cached } from "../../shape/values";
import { CHECKSUM_SIZE, DECLARATION, type Dialect, type StreamVersion } from "../format";
import { closeFrame, openFrame } from "../framing";
import { Version1Writer } from "./descriptor-writers";
import { PartWriter, version2Fingerprint } from "./parts";

const version1Fingerprints = new WeakMap<Shape, string>();

/** A text that is equal for shapes which this version stores alike. */
export function fingerprintOf(shape: Shape, version: StreamVersion, limits: Limits): string {
  if (version === 2) return version2Fingerprint(shape, limits);
  return cached(version1Fingerprints, shape, () => {
    const writer = new Version1Writer(new Map(), limits);
    writer.write(shape);
    return keyOf(writer.toBytes());
  });
}

/** In version 1, names that a declaration only points to cost the reader too, so it counts as no less than its fingerprint. */
export function version1Cost(size: number, fingerprint: string, schemas: number): number {
  return descriptorCost(Math.max(size, fingerprint.length), schemas);
}

/** What writing a value's frame needs to know of the types. */
export interface Declarer extends TypeIds {
  /** For each type, what goes into the checksums of its values. It ties them to the very declaration. */
  readonly salts: readonly number[];
  /** The frames that must be written before the current value, if there are any. */
  pendingFrames(): Uint8Array | undefined;
}

/** Numbers the types of a stream that is being written, and makes the frames that declare them. */
export class Declarations implements Declarer {
  readonly pending = new ByteWriter();
  readonly salts: number[] = [];
  losesConstants = false;
  private readonly idsByFingerprint = new Map<string, number>();
  private readonly fingerprints: string[] = [];
  private readonly nameIds = new Map<string, number>();
  private readonly parts = new PartWriter({ findsTwins: true });
  private readonly ids = new WeakMap<object, number>();
  /** The shapes that were given an id since the last `settle`. */
  private readonly unsettled: object[] = [];
  private cost = 0;
  private settled = { types: 0, names: 0, parts: 0, cost: 0 };
  private lastShape: object | undefined;
  private lastId = 0;

  constructor(
    private readonly dialect: Dialect,
    private readonly limits: Limits,
  ) {
    this.pending.limits = { ...limits, maxMessageBytes: Infinity };
  }

  idOf(shape: object): number {
    if (shape !== this.lastShape) {
      this.lastId = this.ids.get(shape) ?? this.declare(shape as Shape);
      this.lastShape = shape;
    }
    return this.lastId;
  }

  pendingFrames(): Uint8Array | undefined {
    const { bytes, at } = this.pending;
    return at > 0 ? bytes.subarray(0, at) : undefined;
  }

  /** The pending frames have been written. */
  settle(): void {
    this.pending.at = this.unsettled.length = 0;
    this.settled = { types: this.salts.length, names: this.nameIds.size, parts: this.parts.size, cost: this.cost };
  }

  /** Takes back what was declared since the last `settle`. */
  rollBack(): void {
    const { settled, fingerprints, unsettled, nameIds } = this;
    while (fingerprints.length > settled.types) this.idsByFingerprint.delete(fingerprints.pop() as string);
    while (unsettled.length > 0) this.ids.delete(unsettled.pop() as object);
    if (nameIds.size > settled.names) for (const [name, id] of nameIds) if (id > settled.names) nameIds.delete(name);
    if (this.salts.length > settled.types) this.salts.length = settled.types;
    this.parts.truncate(settled.parts);
    this.cost = settled.cost;
    this.pending.at = 0;
    this.lastShape = undefined;
  }

  private declare(shape: Shape): number {
    const fingerprint = fingerprintOf(shape, this.dialect.version, this.limits);
    let id = this.idsByFingerprint.get(fingerprint);
    if (id === undefined) {
      id = this.salts.length;
      this.writeFrame(shape, id, fingerprint);
      this.idsByFingerprint.set(fingerprint, id);
      this.fingerprints.push(fingerprint);
      this.unsettled.push(shape);
    } else if (id >= this.settled.types) {
      this.unsettled.push(shape);
    }
    this.ids.set(shape, id);
    return id;
  }

  private writeFrame(shape: Shape, id: number, fingerprint: string): void {
    const { pending, limits } = this;
    const { version, checksum } = this.dialect;
    if (id >= limits.maxTypes) throw pending.exceeds("the number of types", "maxTypes");
    const start = pending.at;
    const payload = openFrame(pending, checksum, 1);
    pending.writeVarUint(DECLARATION);
    if (version === 1) {
      const writer = new Version1Writer(this.nameIds, limits);
      writer.write(shape);
      pending.writeBytes(writer.toBytes());
      this.cost += version1Cost(pending.at - payload - 1, fingerprint, writer.schemas);
      this.losesConstants ||= writer.losesConstants;
    } else {
      pending.writeVarUint(id);
      const schemas = this.parts.write(pending, shape, id);
      this.cost += descriptorCost(pending.at - payload - 1, schemas);
    }
    if (this.cost > limits.maxDescriptorBytes)
      throw pending.exceeds("the size of the declarations", "maxDescriptorBytes");
    closeFrame(pending, start, payload, checksum, 0);
    this.salts.push(checksum && version === 2 ? pending.view.getInt32(pending.at - CHECKSUM_SIZE) : 0);
  }
}
