import { EncodeError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { isObject, isPlainData, isPlainObject, setProperty, TYPE_KEY } from "../../../base/support/objects";
import type { Declared, DeclaredStruct, DeclaredUntyped, Family } from "../../../engine/shape/declared";
import { equalValues } from "../../../engine/shape/equal-values";
import type { StoredStruct } from "../../../engine/shape/stored";
import { acceptAnything, declaredStruct } from "../../../engine/shape/struct";
import { attach, carriedBy, isKept, Kept, type KeptField, LACKING, type Layout, type Origin } from "./kept";
import { type Box, keptType } from "./stored-values";

// An instance of an unknown class in `AnySchema` is plain data to the program, which may look at it and edit it. So it
// shows copies of its kept values, and a field is written as it was stored for as long as its copy is unchanged.

/** The property that shows a kept field. A class that is stored as one value shows it as `value`. */
const shownKey = ({ stored }: Layout, name: string): string => (stored.form === "wrapper" ? "value" : name);

export const blankFor = ({ form, polymorphic, name }: StoredStruct): object =>
  form === "tuple" ? [] : polymorphic ? { [TYPE_KEY]: name } : {};

const isSimple = (type: Declared): boolean =>
  type.kind === "optional" ? isSimple(type.inner) : ["scalar", "string", "enum"].includes(type.kind);

const shownLayouts = new WeakMap<Layout, Layout>();

export function shownLayout(whole: Layout): Layout {
  const shown = (field: KeptField): KeptField => {
    const type = field.type.kind === "mapped" ? field.type.base : field.type;
    // An edited number or string must still fit its stored type, or the newer program could not read it.
    if (isSimple(type)) return { ...field, type, restore: (current) => current };
    const restore: KeptField["restore"] = (current, { values, origin }) =>
      equalValues(current, shownCopy(values[field.index], origin)) ? values[field.index] : LACKING;
    return { ...field, restore };
  };
  return cached(shownLayouts, whole, () => ({ ...whole, fields: whole.fields.map(shown), isShown: true }));
}

/** Gives the object a copy of each kept value. */
export function showKept(object: object, { layout, values, origin }: Kept, copies = new Map<unknown, unknown>()): void {
  for (const { name, index } of layout.fields)
    setProperty(object, shownKey(layout, name), shownCopy(values[index], origin, copies));
}

function shownCopy(value: unknown, origin: Origin, copies = new Map<unknown, unknown>()): unknown {
  if (!isObject(value) || origin.targets.has(value)) return value;
  if (!isPlainData(value) && "boxed" in value) return shownCopy((value as unknown as Box).boxed, origin, copies);
  if (copies.has(value)) return copies.get(value);
  const copy = (item: unknown): unknown => shownCopy(item, origin, copies);
  const begin = <T>(blank: T): T => (copies.set(value, blank), blank);
  const whole = carriedBy(value);
  if (isKept(whole)) {
    const [object, kept] = [
      begin(blankFor(whole.layout.stored)),
      new Kept(shownLayout(whole.layout), whole.values, origin),
    ];
    attach(object, kept);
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

/** Objects can be edited in ever new ways, so only this many structs of a layout are remembered. */
const MAX_STRUCTS = 256;
const structs = new WeakMap<Layout, Map<string, DeclaredStruct>>();

/** The struct of a typed value. Plain data that keeps something has no class to give it one, so its keys are its fields. */
export function structFor(family: Family, value: unknown, any: DeclaredUntyped): DeclaredStruct {
  const kept = carriedBy(value);
  if (!isKept(kept) || family.Base || family.base || !isPlainData(value)) return family.variantOf(value);
  const { stored, readAs, isShown } = kept.layout;
  if (!readAs && !isShown) return keptType(stored, any) as DeclaredStruct;
  const keys = Object.keys(value as object).filter((key) => !(stored.polymorphic && key === TYPE_KEY));
  const isOneValue = isShown && stored.form === "wrapper";
  if (isOneValue && String(keys) !== "value")
    throw new EncodeError(
      `the unknown class ${show(stored.name)} is stored as one value, and so has only the property value.`,
    );
  const names = new Map(readAs?.fields.map(({ key, name }) => [key, name]));
  const fields = keys.map((key) => ({
    name: isOneValue ? stored.fields[0].name : (names.get(key) ?? key),
    key,
    shape: any,
  }));
  const known = cached(structs, kept.layout, () => new Map());
  if (known.size > MAX_STRUCTS) known.clear();
  return cached(known, JSON.stringify(keys), () =>
    declaredStruct({ form: stored.form, whyUnfit: acceptAnything, fields, hasOwnKeys: true }),
  );
}
