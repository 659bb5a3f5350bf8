import type { ByteReader } from "../../../base/bytes/reader";
import type { DecodeError } from "../../../base/errors/errors";
import { within } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { firstDuplicate } from "../../../base/support/collections";
import { childrenOf } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import type { Plan } from "../../shape/plan";
import type { ArrayWire, MapWire, Read, Write } from "../../shape/wire";
import type { Compiler, Kind } from "../codec";
import { chargeItems, descendReading, descendWriting } from "../guards";
import { collision, itemsOf } from "../values/contents";
import { distinctnessCheck } from "../values/distinct";

/** Nested lists could each claim to fill the whole input, so room is made in advance for this many items at most. */
export const TRUSTED_COUNT = 1024;

/** Doubles get a loop of their own: passing each one to a closure would box it. */
export function holdsDoubles({ element }: ArrayWire<Plan>): boolean {
  return element.kind === "scalar" && element.name === "double" && !element.rules;
}

export const arrayKind: Kind<ArrayWire<Declared>, ArrayWire<Plan>> = {
  writer(shape, compiler): Write {
    const writeElement = compiler.writerOf(shape.element);
    const varint = shape.varint || compiler.inStream;
    const doubles = holdsDoubles(shape);
    const checkDistinct = shape.form === "set" ? distinctnessCheck(shape.element) : undefined;
    return (w, value, depth) => {
      const items = itemsOf(shape, value);
      const inner = descendWriting(w, depth);
      const { length } = items;
      w.writeCount(length, varint);
      let index = 0;
      try {
        if (doubles) {
          w.reserve(length * 8);
          index = copyDoubles(items, length, w.view, w.at);
          w.at += index * 8;
        }
        for (; index < length; index++) writeElement(w, items[index], inner);
      } catch (error) {
        throw within(error, index, value);
      }
      checkDistinct?.(items);
    };
  },
  reader(shape, compiler): Read {
    const readElement = compiler.readerOf(shape.element);
    const varint = shape.varint || compiler.inStream;
    const itemSize = compiler.sizes.least(shape.element);
    const itemHeap = compiler.sizes.itemHeap(shape);
    const doubles = holdsDoubles(shape);
    const readItems: Read = (r, depth) => {
      const inner = descendReading(r, depth);
      const count = r.readCount(varint, itemSize);
      // Items of no width have a limit of their own, which ends a long list of them.
      const possible = itemSize > 0 ? count : Math.min(count, r.limits.maxEmptyValues + r.end - r.message.origin);
      chargeItems(r, shape.form, possible, itemHeap);
      if (doubles) return readDoubles(r.view, r.take(count * 8), count);
      const items = new Array<unknown>(count <= TRUSTED_COUNT ? count : 0);
      let index = 0;
      try {
        for (; index < count; index++) items[index] = readElement(r, inner);
      } catch (error) {
        throw within(error, index);
      }
      return items;
    };
    if (shape.form === "array") return readItems;
    return (r, depth) => {
      const items = readItems(r, depth) as unknown[];
      const set = new Set(items);
      if (set.size < items.length) throw repeatedElement(r, shape.element);
      return set;
    };
  },
};

/** Returns how many elements were numbers before the first that is not. */
function copyDoubles(items: readonly unknown[], length: number, view: DataView, at: number): number {
  for (let index = 0; index < length; index++) {
    const item = items[index];
    if (typeof item !== "number") return index;
    view.setFloat64(at + index * 8, item);
  }
  return length;
}

export function readDoubles(view: DataView, at: number, count: number): number[] {
  const items = new Array<number>(count);
  let index = 0;
  // Four at a time share the engine's checks, which saves a third.
  for (; index + 4 <= count; index += 4, at += 32) {
    items[index] = view.getFloat64(at);
    items[index + 1] = view.getFloat64(at + 8);
    items[index + 2] = view.getFloat64(at + 16);
    items[index + 3] = view.getFloat64(at + 24);
  }
  for (; index < count; index++, at += 8) items[index] = view.getFloat64(at);
  return items;
}

/** Whether reading can turn two different stored values into one. */
function mayCollide(plan: Plan): boolean {
  if (plan.kind === "lazy") return mayCollide(plan.plan([]));
  if (plan.kind === "enum") return firstDuplicate(plan.values) !== undefined;
  if (plan.kind === "optional" || plan.kind === "union") return childrenOf(plan).some(mayCollide);
  return plan.kind === "converted" || plan.kind === "mapped";
}

export function repeatedElement(r: ByteReader, element: Plan): DecodeError {
  return mayCollide(element) ? collision("two members of the set") : r.damaged("a set holds the same element twice.");
}

export function repeatedKey(r: ByteReader, keyPlan: Plan, key: unknown): DecodeError {
  return mayCollide(keyPlan) ? collision("two keys of the map") : r.damaged(`the key ${show(key)} is stored twice.`);
}

/** Reads the number of entries of a map or a record, and charges their memory. */
export function entryCounter(shape: MapWire<Plan>, { sizes, inStream }: Compiler): (r: ByteReader) => number {
  const entrySize = sizes.least(shape.key) + sizes.least(shape.value);
  const entryHeap = sizes.itemHeap(shape);
  return (r) => {
    const count = r.readCount(shape.varint || inStream, entrySize);
    chargeItems(r, shape.form, entrySize > 0 ? count : Math.min(count, r.limits.maxEmptyValues), entryHeap);
    return count;
  };
}
