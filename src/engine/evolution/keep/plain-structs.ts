import { EncodeError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { getProperty, isPlainData, TYPE_KEY } from "../../../base/support/objects";
import type { Declared, DeclaredField, DeclaredStruct, Family } from "../../shape/declared";
import { equalValues } from "../../shape/equal-values";
import type { Stored } from "../../shape/stored";
import { acceptAnything, declaredStruct } from "../../shape/struct";
import { type KeptLayout, keptOn, keptType } from "./kept";
import { shownCopy, shownKey } from "./shown";

/** Objects can be edited in ever new ways, so only this many structs of a layout are remembered. */
const MAX_STRUCTS = 256;
const structs = new WeakMap<KeptLayout, Map<string, DeclaredStruct>>();

const isSimple = (type: Declared): boolean =>
  type.kind === "optional" ? isSimple(type.inner) : ["scalar", "string", "enum"].includes(type.kind);

/** The struct of a value in a place that takes any class. Plain data that keeps something has its own keys as fields. */
export function structFor(family: Family, value: unknown): DeclaredStruct {
  const kept = keptOn(value);
  if (!kept || family.Base || family.base || !isPlainData(value)) return family.variantOf(value);
  const { layout, values, isShown } = kept;
  const { any, stored } = layout;
  const shown = new Map(isShown ? layout.fields.map((field, index) => [shownKey(layout, field.name), index]) : []);
  // An unchanged copy is written from the kept value, and so is no field of this struct.
  const isField = (key: string): boolean =>
    shown.has(key)
      ? !equalValues(getProperty(value, key), shownCopy(values[shown.get(key) as number]))
      : !(stored.polymorphic && key === TYPE_KEY);
  const keys = Object.keys(value as object).filter(isField);
  if (stored.form === "wrapper" && isShown && (keys.some((key) => !shown.has(key)) || !("value" in (value as object))))
    throw new EncodeError(
      `the unknown class ${show(stored.name)} is stored as one value, and so has only the property value.`,
    );

  const known = cached(structs, layout, () => new Map());
  if (known.size > MAX_STRUCTS) known.clear();
  const fieldFor = (key: string): DeclaredField => {
    const { name = key, stored: before = any } = layout.fields[shown.get(key) ?? -1] ?? {};
    const type = keptType(before as Stored, any);
    // An edited number or string must still fit its stored type, or the newer program could not read it.
    return { name, key, shape: isSimple(type) ? type : any };
  };
  return cached(known, JSON.stringify([isShown, keys]), () => ({
    ...declaredStruct({ form: stored.form, whyUnfit: acceptAnything, fields: keys.map(fieldFor) }),
    isUntyped: true,
  }));
}
