import { EncodeError } from "../../errors/errors";
import { type Step, within } from "../../errors/path";
import { misfit, show } from "../../errors/show";
import { minSize } from "../../shape/min-size";
import type { ArrayShape, MapShape, Read, Write } from "../../shape/shape";
import { isBuiltIn, isPlainObject, type Properties, setProperty } from "../../shape/values";
import type { Compiler, Kind } from "../codec";
import { descendReading, descendWriting } from "../guards";

/** Lists inside lists could each claim the whole input, so only this much is allocated on a count's word. */
export const TRUSTED_COUNT = 1024;

export function itemsOf({ form }: Pick<ArrayShape, "form">, value: unknown): readonly unknown[] {
  if (form === "array" ? Array.isArray(value) : isBuiltIn(value, "Set")) {
    return form === "array" ? (value as unknown[]) : [...(value as Set<unknown>)];
  }
  throw misfit(form === "array" ? "an array" : "a Set", value);
}

export function entriesOf({ form }: Pick<MapShape, "form">, value: unknown): [unknown, unknown][] {
  if (form === "map") {
    if (!isBuiltIn(value, "Map")) throw misfit("a Map", value, "Use recordOf() for a plain object.");
    return [...(value as Map<unknown, unknown>)];
  }
  if (!isPlainObject(value)) throw misfit("a plain object", value);
  if (Object.getOwnPropertySymbols(value).some((key) => Object.prototype.propertyIsEnumerable.call(value, key))) {
    throw new EncodeError("the object has a symbol as a key, which cannot be stored.");
  }
  return Object.entries(value);
}

/** Doubles get a loop of their own: passing each one to a closure would box it. */
export function holdsDoubles({ element }: ArrayShape): boolean {
  return element.kind === "scalar" && element.name === "double";
}

export const arrayKind: Kind<ArrayShape> = {
  writer(shape, compiler): Write {
    const writeElement = compiler.writerOf(shape.element);
    const varint = shape.varint || compiler.compact;
    const doubles = holdsDoubles(shape);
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
    };
  },
  reader(shape, compiler): Read {
    const readElement = compiler.readerOf(shape.element);
    const varint = shape.varint || compiler.compact;
    const itemSize = minSize(shape.element, compiler.compact);
    const doubles = holdsDoubles(shape);
    const readItems: Read = (r, depth) => {
      const inner = descendReading(r, depth);
      const count = r.readCount(varint, itemSize);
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
      if (set.size < items.length) throw r.damaged("a set holds the same element twice.");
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

function stepFor(key: unknown, index: number): Step {
  return typeof key === "string" || typeof key === "number" ? key : index;
}

export const mapKind: Kind<MapShape> = {
  writer(shape, compiler: Compiler): Write {
    const writeKey = compiler.writerOf(shape.key);
    const writeValue = compiler.writerOf(shape.value);
    return (w, value, depth) => {
      const entries = entriesOf(shape, value);
      const inner = descendWriting(w, depth);
      w.writeCount(entries.length, shape.varint || compiler.compact);
      let index = 0;
      try {
        for (; index < entries.length; index++) {
          writeKey(w, entries[index][0], inner);
          writeValue(w, entries[index][1], inner);
        }
      } catch (error) {
        throw within(error, stepFor(entries[index][0], index), value);
      }
    };
  },
  reader(shape, compiler): Read {
    const readKey = compiler.readerOf(shape.key);
    const readValue = compiler.readerOf(shape.value);
    const entrySize = minSize(shape.key, compiler.compact) + minSize(shape.value, compiler.compact);
    return (r, depth) => {
      const inner = descendReading(r, depth);
      const count = r.readCount(shape.varint || compiler.compact, entrySize);
      const map = shape.form === "map" ? new Map<unknown, unknown>() : undefined;
      const record: Properties = {};
      for (let index = 0; index < count; index++) {
        let key: unknown;
        try {
          key = readKey(r, inner);
          if (map ? map.has(key) : Object.hasOwn(record, key as string)) {
            throw r.damaged(`the key ${show(key)} is stored twice.`);
          }
          if (map) map.set(key, readValue(r, inner));
          else setProperty(record, key as string, readValue(r, inner));
        } catch (error) {
          throw within(error, stepFor(key, index));
        }
      }
      return map ?? record;
    };
  },
};
