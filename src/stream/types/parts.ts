import { type Bytes, keyOf } from "../../bytes/bytes";
import type { Limits } from "../../bytes/limits";
import { ByteWriter } from "../../bytes/writer";
import type { Shape } from "../../shape/shape";
import { Tag } from "../../shape/tags";
import { cached } from "../../shape/values";
import { checkTypeDepth, isPart, piecesOf } from "./descriptor-writers";

/** Where a part is spelled out: the declaration's id, and its number among that one's parts. */
interface Place {
  readonly id: number;
  readonly index: number;
}

/** Writes the descriptors of one version 2 stream. */
export class PartWriter {
  private readonly places = new Map<Shape, Place>();
  private readonly lastNamed = new Map<string, Shape>();
  private readonly placed: Shape[] = [];
  private firstOfDeclaration = 0;
  private id = 0;
  private schemas = 0;

  constructor(private readonly options: { readonly exact?: boolean; readonly findsTwins?: boolean }) {}

  get size(): number {
    return this.placed.length;
  }

  /** Writes the descriptor of the declaration `id`, and returns how many schemas it has. */
  write(out: ByteWriter, shape: Shape, id: number): number {
    this.id = id;
    this.firstOfDeclaration = this.placed.length;
    this.schemas = 0;
    this.emit(out, shape, 0);
    return this.schemas;
  }

  /** Forgets all but the first `size` parts. */
  truncate(size: number): void {
    while (this.placed.length > size) this.places.delete(this.placed.pop() as Shape);
  }

  /** Declaring any class gives all classes new shapes, which must not make a stream spell them out again. */
  private placeOfTwin(shape: Shape, limits: Limits): Place | undefined {
    const twin =
      shape.kind === "struct" && shape.name !== undefined && this.options.findsTwins
        ? this.lastNamed.get(shape.name)
        : undefined;
    const place = twin && this.places.get(twin);
    return place && version2Fingerprint(shape, limits) === version2Fingerprint(twin, limits) ? place : undefined;
  }

  private emit(out: ByteWriter, shape: Shape, depth: number): void {
    if (shape.kind === "mapped") return this.emit(out, shape.base, depth);
    checkTypeDepth(depth + 1, out);
    const target = shape.kind === "typed" ? shape.base : shape;
    const place = target && (this.places.get(target) ?? this.placeOfTwin(target, out.limits));
    if (place) {
      this.schemas++;
      out.writeVarUint(shape.kind === "typed" ? Tag.typedByEarlierPart : Tag.earlierPart);
      out.writeVarUint(place.id);
      return out.writeVarUint(place.index);
    }
    if (isPart(shape))
      this.places.set(shape, { id: this.id, index: this.placed.push(shape) - 1 - this.firstOfDeclaration });
    if (shape.kind === "struct" && shape.name !== undefined) this.lastNamed.set(shape.name, shape);
    const { pieces, schemas } = piecesOf(shape, out.limits, this.options.exact ?? false);
    this.schemas += schemas;
    for (const piece of pieces) {
      if ("shape" in piece) this.emit(out, piece.shape, depth + piece.depth);
      else out.copyIn(piece);
    }
  }
}

/** The descriptor as it would be at the start of a stream. It is equal for shapes that are stored alike. */
export function wholeDescriptor(shape: Shape, limits: Limits, exact = false): Bytes {
  const out = new ByteWriter();
  out.limits = { ...limits, maxMessageBytes: Infinity };
  new PartWriter({ exact }).write(out, shape, 0);
  return out.toBytes();
}

const fingerprints = new WeakMap<Shape, string>();

export function version2Fingerprint(shape: Shape, limits: Limits): string {
  return cached(fingerprints, shape, () => keyOf(wholeDescriptor(shape, limits)));
}
