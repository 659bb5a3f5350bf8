import { type Bytes, keyOf } from "../bytes/bytes";
import { descriptorCost, descriptorDepth, type Limits } from "../bytes/limits";
import type { TypeIds } from "../bytes/message";
import { ByteWriter } from "../bytes/writer";
import { DescriptorWriter } from "../shape/descriptor";
import type { Shape, StructShape } from "../shape/shape";
import { StructFlag, Tag } from "../shape/tags";
import { cached } from "../shape/values";

/** Writes a stream's descriptors, in which structs have names, and each name is spelled out once. */
class StreamDescriptorWriter extends DescriptorWriter {
  private depth = 0;

  constructor(
    out: ByteWriter,
    private readonly nameIds: Map<string, number>,
    limits: Limits,
  ) {
    super(out, true);
    out.limits = { ...limits, maxMessageBytes: Infinity };
  }

  override write(shape: Shape): void {
    if (shape.kind === "mapped") return this.write(shape.base);
    if (++this.depth > descriptorDepth(this.out.limits)) throw this.out.exceeds("the nesting of its type", "maxDepth");
    super.write(shape);
    this.depth--;
  }

  protected override struct(shape: StructShape): void {
    const { name, typed, custom, form } = shape;
    const flags = { named: name !== undefined, typed, custom, tuple: form === "tuple", wrapper: form === "wrapper" };
    this.number(Tag.struct);
    this.number(
      Object.entries(StructFlag).reduce(
        (bits, [flag, bit]) => (flags[flag as keyof typeof flags] ? bits | bit : bits),
        0,
      ),
    );
    if (name !== undefined) {
      this.name(name);
      this.names(shape.supertypes);
    }
    this.number(shape.fields.length);
    this.fields(shape);
  }

  protected override name(name: string): void {
    const id = this.nameIds.get(name);
    this.number(id ?? 0);
    if (id !== undefined) return;
    this.out.writeVarString(name);
    this.nameIds.set(name, this.nameIds.size + 1);
  }
}

function descriptorOf(shape: Shape, nameIds: Map<string, number>, limits: Limits): { bytes: Bytes; schemas: number } {
  const out = new ByteWriter();
  const writer = new StreamDescriptorWriter(out, nameIds, limits);
  writer.write(shape);
  return { bytes: out.toBytes(), schemas: writer.schemas };
}

const fingerprints = new WeakMap<Shape, string>();

/** The descriptor as it would be at the start of a stream. It is equal for shapes that are stored alike. */
export function fingerprintOf(shape: Shape, limits: Limits): string {
  return cached(fingerprints, shape, () => keyOf(descriptorOf(shape, new Map(), limits).bytes));
}

/** Names that a declaration only points to cost the reader too, so it counts as no less than its fingerprint. */
export function declarationCost(size: number, fingerprint: string, schemas: number): number {
  return descriptorCost(Math.max(size, fingerprint.length), schemas);
}

/** Numbers the types of a stream that is being written. */
export class Declarations implements TypeIds {
  /** The descriptors that must be written before the current value. */
  readonly pending: Bytes[] = [];
  private readonly idsByFingerprint = new Map<string, number>();
  private ids = new WeakMap<object, number>();
  private readonly nameIds = new Map<string, number>();
  private cost = 0;
  private settled = { types: 0, names: 0, cost: 0 };
  private lastShape: object | undefined;
  private lastId = 0;

  constructor(private readonly writer: ByteWriter) {}

  idOf(shape: object): number {
    if (shape !== this.lastShape) {
      this.lastId = this.ids.get(shape) ?? this.declare(shape as Shape);
      this.lastShape = shape;
    }
    return this.lastId;
  }

  /** The pending descriptors have been written. */
  settle(): void {
    this.pending.length = 0;
    this.settled = { types: this.idsByFingerprint.size, names: this.nameIds.size, cost: this.cost };
  }

  /** Takes back what a value that failed declared. */
  rollBack(): void {
    const { types, names, cost } = this.settled;
    for (const [fingerprint, id] of this.idsByFingerprint) if (id >= types) this.idsByFingerprint.delete(fingerprint);
    for (const [name, id] of this.nameIds) if (id > names) this.nameIds.delete(name);
    this.cost = cost;
    this.pending.length = 0;
    this.ids = new WeakMap();
    this.lastShape = undefined;
  }

  private declare(shape: Shape): number {
    const { writer, idsByFingerprint } = this;
    const fingerprint = fingerprintOf(shape, writer.limits);
    const id = cached(idsByFingerprint, fingerprint, () => {
      if (idsByFingerprint.size >= writer.limits.maxTypes) throw writer.exceeds("the number of types", "maxTypes");
      const { bytes, schemas } = descriptorOf(shape, this.nameIds, writer.limits);
      this.cost += declarationCost(bytes.length, fingerprint, schemas);
      if (this.cost > writer.limits.maxDescriptorBytes)
        throw writer.exceeds("the size of the declarations", "maxDescriptorBytes");
      this.pending.push(bytes);
      return idsByFingerprint.size;
    });
    this.ids.set(shape, id);
    return id;
  }
}
