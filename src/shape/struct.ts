import { hasLoneSurrogate } from "../bytes/utf8";
import { SchemaError } from "../errors/errors";
import type { Step } from "../errors/path";
import { expected, show } from "../errors/show";
import type { FieldShape, Shape, StructShape, UnionShape, VariantPicker } from "./shape";
import { type Class, isObject } from "./values";

/** A struct that is written from any object and read as a plain one, except where `differences` say otherwise. */
export function structShape(differences: Partial<StructShape>): StructShape {
  return {
    kind: "struct",
    form: "record",
    name: undefined,
    aliases: [],
    supertypes: [],
    typed: false,
    custom: false,
    keyed: false,
    fields: [],
    owner: undefined,
    whyUnfit: whyNoObject,
    split: undefined,
    build: { how: "literal" },
    finish: undefined,
    derived: undefined,
    ...differences,
  };
}

export function whyNoObject(value: unknown): string | undefined {
  return isObject(value) && !Array.isArray(value) ? undefined : expected("an object", value);
}

export const acceptAnything = (): undefined => undefined;

/** The parts of a wrapper that make it invisible. */
export const WRAPPER: Partial<StructShape> = {
  form: "wrapper",
  split: (value) => [value],
  build: { how: "call", make: (values) => (values.length > 0 ? values[0] : null) },
};

export function plainField(name: string, shape: FieldShape["shape"]): FieldShape {
  return { name, key: name, shape };
}

/** A field's step in an error's path. A wrapper adds none. */
export function stepOf({ form, fields }: StructShape, index: number): Step | undefined {
  return form === "wrapper" ? undefined : form === "tuple" ? index : (fields[index].key ?? fields[index].name);
}

/** The parts of a struct that make its value an array. */
export const TUPLE: Partial<StructShape> = { form: "tuple", build: { how: "start", needs: [], start: () => [] } };

export function unitShape(value: unknown): StructShape {
  return structShape({
    ...WRAPPER,
    constant: { value },
    whyUnfit: (given) => (Object.is(given, value) ? undefined : `expected ${show(value)}, got ${show(given)}.`),
    build: { how: "call", make: () => value },
  });
}

export function isUnit(shape: Shape): boolean {
  return shape.kind === "struct" && shape.form === "wrapper" && shape.fields.length === 0;
}

/** The constant of a `unit`, if it is of a type that a declaration can hold. */
export function storableConstant(shape: Shape): StructShape["constant"] {
  const constant = shape.kind === "struct" ? shape.constant : undefined;
  const value = constant?.value;
  if (typeof value === "string" && hasLoneSurrogate(value)) return undefined;
  return Object(value) === value || typeof value === "symbol" ? undefined : constant;
}

/** The only value of a shape that has just one, and so can tell the variants of a union apart. */
export function soleValue(shape: Shape): StructShape["constant"] {
  if (shape.kind === "enum") return shape.values.length === 1 ? { value: shape.values[0] } : undefined;
  return shape.kind === "struct" ? shape.constant : undefined;
}

/** The indexes of the fields that are assigned to the object, in the order of assignment. */
export function assignmentOrder({ fields, build }: StructShape): number[] {
  const needs = build.how === "start" ? build.needs : [];
  return [...fields.keys()]
    .filter((index) => fields[index].key !== undefined && !needs.includes(fields[index].key))
    .sort((a, b) => (fields[a].rank ?? a) - (fields[b].rank ?? b));
}

/** The struct of a class, whether or not it is typed. */
export function structIn(shape: Shape): StructShape | undefined {
  return shape.kind === "typed" ? shape.base : shape.kind === "struct" ? shape : undefined;
}

export function isNamed(struct: StructShape | undefined, name: string | undefined): boolean {
  return struct !== undefined && name !== undefined && (struct.name === name || struct.aliases.includes(name));
}

/** The class of the user's that a shape stores, if it does. */
export function ownerOf(shape: Shape): Class | undefined {
  return shape.kind === "typed" ? shape.Base : shape.kind === "struct" ? shape.owner : undefined;
}

export function pickerFor({ picker }: UnionShape): VariantPicker {
  if (picker) return picker();
  throw new SchemaError("a stored union can only be read.");
}
