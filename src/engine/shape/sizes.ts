import { isIndexLike } from "../../base/support/objects";
import { builtInNamed } from "./built-ins";
import type { Shape } from "./plan";
import { isZigZag } from "./scalars";
import type { ArrayWire, FieldWire, MapWire, OptionalWire, StructWire } from "./wire";

/** Estimates for V8 on 64 bits, in bytes. */
const SLOT = 8;
const OBJECT = 24;
const SCALAR_HEAP: Partial<Record<string, number>> = { double: 16, float: 16, uuid: 56, date: 96, "any date": 96 };
/** What the built-in classes take besides their stored fields. */
const BUILT_IN_HEAP = { Error: 400, RegExp: 0, ArrayBuffer: 0, DataView: 0, URL: 160 };
/** The hash table of an object that has keys such as `"1000"`. */
export const INDEXED_HEAP = 128;
/** The record of what an object keeps, with its list of values. */
const KEPT_HEAP = 192;
const COLLECTION_HEAP = { array: 48, set: 152, map: 184, record: 56, bare: 184 };
const ENTRY_HEAP = { array: SLOT, set: 24, map: 32, record: 64, bare: 64 };

/** The memory of a struct's object, without the values of its fields. */
export function ownHeap(shape: Extract<Shape, { kind: "struct" }>): number {
  const { fields, form, name } = shape;
  const builtIn = builtInNamed(name);
  const indexes = form === "record" ? fields.filter((field) => isIndexLike(field.name)).length : 0;
  const special = builtIn ? BUILT_IN_HEAP[builtIn] : indexes > 0 ? INDEXED_HEAP + ENTRY_HEAP.record * indexes : 0;
  const kept = "keeps" in shape && shape.keeps ? KEPT_HEAP : 0;
  return objectHeap(fields.length + (("added" in shape && shape.added?.length) || 0)) + special + kept;
}

function objectHeap(fields: number): number {
  return OBJECT + SLOT * fields;
}

/** Whether the memory of an optional is charged even when it is absent. For small values that saves a step. */
export function isPaidInAdvance({ inner }: OptionalWire<Shape>): boolean {
  return inner.kind === "scalar" || inner.kind === "string" || inner.kind === "enum";
}

/** What values cost in one layout: on the wire, and in memory once they are read. */
export class Sizes {
  private readonly leastBytes = new WeakMap<object, number>();
  private readonly heapBytes = new WeakMap<object, number>();

  constructor(
    private readonly inStream: boolean,
    /** Whether only a reference to the value stands in its place. */
    private readonly isReference: (shape: Shape) => boolean,
  ) {}

  /** No value of this shape takes fewer bytes. A count that needs more than the input holds is refused at once. */
  least(shape: Shape): number {
    if (this.isReference(shape)) return 1;
    switch (shape.kind) {
      case "scalar":
        return isZigZag(shape, this.inStream) ? 1 : shape.size;
      case "mapped":
      case "converted":
        return this.least(shape.base);
      case "lazy":
      case "refusal":
        return this.least(shape.stored);
      case "constant":
      case "adapter":
        return Number(this.inStream);
      case "struct":
        return Math.max(this.sum(this.leastBytes, shape, this.least), Number(this.inStream));
      case "string":
      case "typedArray":
      case "enum":
      case "array":
      case "map":
      case "optional":
      case "polymorphic":
      case "union":
      case "untyped":
        return 1;
    }
  }

  /** The memory that every value of this shape takes. What depends on the data is charged when the data is met. */
  heap(shape: Shape): number {
    return this.isReference(shape) ? 0 : this.bodyHeap(shape);
  }

  /** Like `heap`, but it counts the value also where a reference stands in its place. */
  bodyHeap(shape: Shape): number {
    switch (shape.kind) {
      case "scalar":
        return Math.abs(shape.bits ?? 0) > 32 ? OBJECT : (SCALAR_HEAP[shape.name] ?? 0);
      case "string":
      case "adapter":
        return OBJECT;
      case "typedArray":
        return 200;
      case "array":
      case "map":
        return COLLECTION_HEAP[shape.form];
      case "optional":
        return isPaidInAdvance(shape) ? this.heap(shape.inner) : 0;
      case "mapped":
      case "converted":
        return OBJECT + this.heap(shape.base);
      case "lazy":
        return this.heap(shape.stored);
      case "struct":
        return ownHeap(shape) + this.sum(this.heapBytes, shape, this.heap);
      case "union":
        return shape.labels ? objectHeap(4) : 0;
      case "constant":
      case "refusal":
      case "enum":
      case "polymorphic":
      case "untyped":
        return 0;
    }
  }

  /** The memory for each element or entry of a collection. */
  itemHeap(shape: ArrayWire<Shape> | MapWire<Shape>): number {
    if (shape.kind === "map") return ENTRY_HEAP[shape.form] + this.heap(shape.key) + this.heap(shape.value);
    // An array of numbers holds them in its slots.
    const unboxed = shape.form === "array" && shape.element.kind === "scalar" && this.heap(shape.element) <= 16;
    return ENTRY_HEAP[shape.form] + (unboxed ? 0 : this.heap(shape.element));
  }

  private sum(
    known: WeakMap<object, number>,
    shape: StructWire<FieldWire<Shape>>,
    measure: (field: Shape) => number,
  ): number {
    if (!known.has(shape)) {
      // A struct that holds itself finds this number while its sum is being worked out.
      known.set(shape, 1);
      let total = 0;
      for (const field of shape.fields) total += measure.call(this, field.shape);
      known.set(shape, Math.min(total, 2 ** 48));
    }
    return known.get(shape) as number;
  }
}
