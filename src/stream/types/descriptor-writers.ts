import type { Bytes } from "../../bytes/bytes";
import { descriptorDepth, type Limits } from "../../bytes/limits";
import { ByteWriter } from "../../bytes/writer";
import { writePrimitive } from "../../codec/untyped/primitives";
import { DescriptorWriter } from "../../shape/descriptor";
import { SAFE_INT } from "../../shape/scalars";
import type { Shape, StructShape } from "../../shape/shape";
import { storableConstant } from "../../shape/struct";
import { StructFlag, Tag } from "../../shape/tags";

/** What the descriptors of both versions have in common: structs have flags and names. */
abstract class StreamDescriptorWriter extends DescriptorWriter {
  protected depth = 0;

  constructor(
    limits: Limits,
    protected readonly exact = false,
  ) {
    super(new ByteWriter(), true);
    this.out.limits = { ...limits, maxMessageBytes: Infinity };
  }

  override write(shape: Shape): void {
    if (shape.kind === "mapped") return this.write(shape.base);
    checkTypeDepth(++this.depth, this.out);
    this.writeOwn(shape);
    this.depth--;
  }

  protected writeOwn(shape: Shape): void {
    super.write(shape);
  }

  protected override struct(shape: StructShape): void {
    const { name, typed, custom, form } = shape;
    const flags = {
      named: name !== undefined,
      typed,
      custom,
      tuple: form === "tuple",
      wrapper: form === "wrapper",
      keyed: this.exact && shape.keyed,
    };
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
}

export function checkTypeDepth(depth: number, writer: ByteWriter): void {
  if (depth > descriptorDepth(writer.limits)) throw writer.exceeds("the nesting of its type", "maxDepth");
}

/** Writes the descriptors of version 1, in which each name is spelled out once in a stream. */
export class Version1Writer extends StreamDescriptorWriter {
  /** Whether a constant was left out that a reader would need. It takes a unit for `null`. */
  losesConstants = false;

  constructor(
    private readonly nameIds: Map<string, number>,
    limits: Limits,
  ) {
    super(limits);
  }

  toBytes(): Bytes {
    return this.out.toBytes();
  }

  protected override struct(shape: StructShape): void {
    const constant = storableConstant(shape);
    this.losesConstants ||= constant !== undefined && constant.value !== null;
    super.struct(shape);
  }

  protected override name(name: string): void {
    const id = this.nameIds.get(name);
    this.number(id ?? 0);
    if (id !== undefined) return;
    this.out.writeVarString(name);
    this.nameIds.set(name, this.nameIds.size + 1);
  }
}

/** Whether a version 2 stream spells this shape out once, and points to it from then on. */
export function isPart(shape: Shape): boolean {
  return shape.kind === "enum" || shape.kind === "union" || (shape.kind === "struct" && !storableConstant(shape));
}

/** The version 2 descriptor of a shape, cut where it may point to an earlier one. */
export interface Pieces {
  readonly pieces: readonly (Uint8Array | { readonly shape: Shape; readonly depth: number })[];
  readonly schemas: number;
}

class PieceWriter extends StreamDescriptorWriter implements Pieces {
  readonly pieces: Pieces["pieces"][number][] = [];

  cut(): void {
    if (this.out.at > 0) this.pieces.push(this.out.toBytes());
    this.out.at = 0;
  }

  protected override writeOwn(shape: Shape): void {
    const constant = storableConstant(shape);
    if (this.depth > 1 && (isPart(shape) || shape.kind === "typed")) {
      this.cut();
      this.pieces.push({ shape, depth: this.depth - 1 });
    } else if (constant) {
      this.schemas++;
      this.number(Tag.constant);
      writePrimitive(this.out, constant.value);
    } else if (this.exact && shape.kind === "scalar" && shape.name === SAFE_INT.name) {
      this.number(Tag.safeInt);
    } else {
      super.writeOwn(shape);
    }
  }

  protected override counted(shape: { readonly varint: boolean }, tag: number, varintTag: number): void {
    this.number(this.exact && shape.varint ? varintTag : tag);
  }

  protected override name(name: string): void {
    this.out.writeVarString(name);
  }
}

const known = [new WeakMap<Shape, Pieces>(), new WeakMap<Shape, Pieces>()];

/** An `exact` descriptor, which only a history has, also tells apart what differs in the fixed layout alone. */
export function piecesOf(shape: Shape, limits: Limits, exact: boolean): Pieces {
  let pieces = known[Number(exact)].get(shape);
  if (!pieces) {
    const writer = new PieceWriter(limits, exact);
    writer.write(shape);
    writer.cut();
    known[Number(exact)].set(shape, (pieces = { pieces: writer.pieces, schemas: writer.schemas }));
  }
  return pieces;
}
