import { isObject, isPlainObject, setProperty, TYPE_KEY } from "../../../base/support/objects";
import type { StoredStruct } from "../../shape/stored";
import { attach, Box, keeping, Kept, type KeptLayout, keptOn } from "./kept";

// An instance of an unknown class in `AnySchema` is plain data to the program, which may look at it and edit it. So it
// shows copies of its kept values, and a field is written as it was stored for as long as its copy is unchanged.

/** The property that shows a kept field. A class that is stored as one value shows it as `value`. */
export const shownKey = ({ stored }: KeptLayout, name: string): string => (stored.form === "wrapper" ? "value" : name);

export const blankFor = ({ form, polymorphic, name }: StoredStruct): object =>
  form === "tuple" ? [] : polymorphic ? { [TYPE_KEY]: name } : {};

/** Gives the object a copy of each kept value. */
export function showKept(object: object, { layout, values }: Kept, copies = new Map<unknown, unknown>()): void {
  layout.fields.forEach(({ name }, index) =>
    setProperty(object, shownKey(layout, name), shownCopy(values[index], copies)),
  );
}

export function shownCopy(value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (!isObject(value) || keeping.targets.has(value)) return value;
  if (value instanceof Box) return shownCopy(value.value, copies);
  if (copies.has(value)) return copies.get(value);
  const copy = (item: unknown): unknown => shownCopy(item, copies);
  const begin = <T>(blank: T): T => (copies.set(value, blank), blank);
  const kept = keptOn(value);
  if (kept) {
    const object = begin(blankFor(kept.layout.stored));
    attach(object, new Kept(kept.layout, kept.values, [], true));
    showKept(object, kept, copies);
  } else if (value instanceof Map) {
    const map = begin(new Map());
    for (const [key, item] of value) map.set(copy(key), copy(item));
  } else if (value instanceof Set) {
    const set = begin(new Set());
    for (const item of value) set.add(copy(item));
  } else if (Array.isArray(value) || isPlainObject(value)) {
    const object = begin(Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value)));
    for (const [key, item] of Object.entries(value)) setProperty(object, key, copy(item));
  }
  return copies.get(value) ?? value;
}
