import { descriptorCost, type Limits, version1Cost } from "../../base/bytes/limits";
import type { TypeIds } from "../../base/bytes/message";
import { ByteWriter } from "../../base/bytes/writer";
import { descriptorOf, DescriptorWriter } from "../../engine/descriptor/writer";
import type { Declared } from "../../engine/shape/declared";
import { storedKey } from "../../engine/shape/stored-key";
import { CHECKSUM_SIZE, DECLARATION, type Dialect } from "./format";
import { closeFrame, openFrame } from "./framing";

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

  private readonly idsByKey = new Map<string, number>();
  private readonly keys: string[] = [];
  private readonly descriptors: DescriptorWriter;
  private readonly ids = new WeakMap<object, number>();
  /** The shapes that were given an id since the last `settle`. */
  private readonly unsettled: object[] = [];
  private cost = 0;
  private settled = { types: 0, parts: 0, cost: 0 };
  private lastShape: object | undefined;
  private lastId = 0;

  constructor(
    private readonly dialect: Dialect,
    private readonly limits: Limits,
    isCanonical = false,
  ) {
    this.pending.limits = { ...limits, maxMessageBytes: Infinity };
    this.descriptors = new DescriptorWriter(dialect.version, isCanonical);
  }

  get losesConstants(): boolean {
    return this.descriptors.losesConstants;
  }

  idOf(shape: object): number {
    if (shape !== this.lastShape) {
      this.lastId = this.ids.get(shape) ?? this.declare(shape as Declared);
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
    this.settled = { types: this.salts.length, parts: this.descriptors.size, cost: this.cost };
  }

  /** Takes back what was declared since the last `settle`. */
  rollBack(): void {
    const { settled, keys, unsettled } = this;
    while (keys.length > settled.types) this.idsByKey.delete(keys.pop() as string);
    while (unsettled.length > 0) this.ids.delete(unsettled.pop() as object);

    if (this.salts.length > settled.types) this.salts.length = settled.types;
    this.descriptors.truncate(settled.parts);
    this.cost = settled.cost;
    this.pending.at = 0;
    this.lastShape = undefined;
  }

  private declare(shape: Declared): number {
    const key = storedKey(shape, `version ${this.dialect.version}`);
    let id = this.idsByKey.get(key);
    if (id === undefined) {
      id = this.salts.length;
      this.writeFrame(shape, id);
      this.idsByKey.set(key, id);
      this.keys.push(key);
      this.unsettled.push(shape);
    } else if (id >= this.settled.types) {
      this.unsettled.push(shape);
    }
    this.ids.set(shape, id);
    return id;
  }

  private writeFrame(shape: Declared, id: number): void {
    const { pending, limits } = this;
    const { version, checksum } = this.dialect;
    if (id >= limits.maxTypes) throw pending.exceeds("the number of types", "maxTypes");
    const start = pending.at;
    const payload = openFrame(pending, checksum, 1);
    pending.writeVarUint(DECLARATION);
    if (version === 2) pending.writeVarUint(id);
    const schemas = this.descriptors.write(pending, shape, id);
    const size = pending.at - payload - 1;
    this.cost +=
      version === 1 ? version1Cost(size, descriptorOf(shape, 1, limits), schemas) : descriptorCost(size, schemas);
    if (this.cost > limits.maxDescriptorBytes)
      throw pending.exceeds("the size of the declarations", "maxDescriptorBytes");
    closeFrame(pending, start, payload, checksum, 0);
    this.salts.push(checksum && version === 2 ? pending.view.getInt32(pending.at - CHECKSUM_SIZE) : 0);
  }
}
