import { typedArrayName } from "../../../base/bytes/bytes";
import { BUILT_IN_NAMES, builtInOf, builtInStructOf } from "../../shape/built-ins";
import type { Declared, DeclaredUntyped } from "../../shape/declared";
import type { Plan, UntypedPlan } from "../../shape/plan";
import { ANY_DATE, SCALARS, VAR_STRING } from "../../shape/scalars";
import { TYPED_ARRAYS, typedArrayCode } from "../../shape/typed-arrays";
import type { MapWire } from "../../shape/wire";
import { classOf, isBuiltIn, isPlainObject } from "../../../base/support/objects";
import type { Layout } from "../codec";

/** The byte before an untyped value. `docs/formats.md` specifies what follows each. */
export const ValueTag = {
  null: 0,
  undefined: 1,
  false: 2,
  true: 3,
  int: 4,
  double: 5,
  bigint: 6,
  string: 7,
  date: 8,
  array: 9,
  object: 10,
  bareObject: 11,
  map: 12,
  set: 13,
  instance: 14,
  /** Stored as a typed date is, so that one `Date` can be referred to from both kinds of field. */
  validDate: 15,
  objectWithNewKeys: 16,
  objectWithKnownKeys: 17,
  /** The first of those for `BUILT_IN_NAMES`. */
  builtIn: 18,
  /** The first of those for `TYPED_ARRAYS`. */
  typedArray: 32,
} as const;

/** The shape behind each tag of an object. */
export function shapesByTag(any: DeclaredUntyped, layout: Layout): Declared[];
export function shapesByTag(any: UntypedPlan, layout: Layout): Plan[];
export function shapesByTag(given: UntypedPlan, layout: Layout): Plan[] {
  // The shapes below only hold it, so they serve as plans if it is just a plan.
  const any = given as DeclaredUntyped;
  const shapes: Declared[] = [];
  const record: MapWire<Declared> = { kind: "map", form: "record", varint: true, key: VAR_STRING, value: any };
  shapes[ValueTag.date] = ANY_DATE;
  shapes[ValueTag.array] = { kind: "array", form: "array", varint: true, element: any };
  shapes[ValueTag.object] = record;
  shapes[ValueTag.bareObject] = { ...record, form: "bare" };
  shapes[ValueTag.map] = { kind: "map", form: "map", varint: true, key: any, value: any };
  shapes[ValueTag.set] = { kind: "array", form: "set", varint: true, element: any };
  shapes[ValueTag.instance] = any.instances;
  TYPED_ARRAYS.forEach(
    ({ name }, code) => (shapes[ValueTag.typedArray + code] = { kind: "typedArray", name, varint: true }),
  );
  if (layout === 2) shapes[ValueTag.validDate] = SCALARS.date;
  if (layout !== 1)
    BUILT_IN_NAMES.forEach((name, code) => (shapes[ValueTag.builtIn + code] = builtInStructOf(name, any)));
  // A migration may change its argument, so the objects inside that are not shared with other references.
  const { privateTo } = given as Plan;
  return privateTo ? shapes.map((shape) => ({ ...shape, privateTo })) : shapes;
}

export function objectTag(value: object, any: DeclaredUntyped, references: boolean): number {
  if (isPlainObject(value)) return Object.getPrototypeOf(value) ? ValueTag.object : ValueTag.bareObject;
  // The name rules out subclasses, whose class would be lost.
  const name = classOf(value)?.name;
  if (name === "Array" && Array.isArray(value)) return ValueTag.array;
  if (any.isRegistered(value)) return ValueTag.instance;
  if (name === "Date" && isBuiltIn(value, name))
    return references && SCALARS.date.fits(value) ? ValueTag.validDate : ValueTag.date;
  if (name === "Map" && isBuiltIn(value, name)) return ValueTag.map;
  if (name === "Set" && isBuiltIn(value, name)) return ValueTag.set;
  const code = typedArrayCode(typedArrayName(value));
  if (code >= 0 && (name === "Buffer" || name === TYPED_ARRAYS[code].name)) return ValueTag.typedArray + code;
  const builtIn = builtInOf(value);
  return builtIn ? ValueTag.builtIn + BUILT_IN_NAMES.indexOf(builtIn) : ValueTag.instance;
}
